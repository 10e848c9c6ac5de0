"""Patients and events over the months of a time-to-event trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.control.look_tables import by_look, look_index
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.cells import divide
from pwer_core.model.trial import TrialModel
from pwer_core.planning import effects as effect_tools
from pwer_core.planning.accrual import Accrual
from pwer_core.planning.course import Course
from pwer_core.planning.effects import Effects, StratumEffects

_FOR_EVER = 12  # mean times


@dataclass(frozen=True, eq=False, repr=False)
class Timetable:
    """Expected patients and events over time, if nothing stops. `hazard` is by stratum."""

    effects: StratumEffects
    accrual: Accrual
    hazard: Floats
    loss: float
    end: float
    trigger: str | None
    fractions: tuple[float, ...]
    total: float
    kept: float
    relay: bool = False

    def __repr__(self) -> str:
        return self.looks.to_string()

    @property
    def looks(self) -> pd.DataFrame:
        """Each look's month, the patients enrolled, all events, and the events that trigger it."""
        columns = {
            "month": self.months,
            "patients": self.total * self.accrual.enrolled(self.months),
            "events": self._at_looks.sum(axis=(1, 2)),
            "trigger_events": self._at_looks[:, self.triggering].sum(axis=1),
        }
        return pd.DataFrame(columns, look_index(len(self.months)))

    @property
    def events(self) -> pd.DataFrame:
        """Looks x populations: the events in each one's two arms."""
        return by_look(self.model, self.by_population(self._at_looks))

    @property
    def information(self) -> list[dict[tuple[str, ...], float]]:
        """The events by stratum at each look, as `boundaries` takes them."""
        keys = [strata.members(mask, self.model.tested) for mask in self.model.masks.tolist()]
        return [dict(zip(keys, row, strict=True)) for row in self._at_looks.sum(axis=2).tolist()]

    def with_chances(self, effects: Effects) -> dict[Any, Any]:
        """The effects that this timetable is of, with its event probabilities."""
        model, events, patients = (
            self.model,
            self.by_cell(self.end),
            self.total * self.kept * self.model.cell_shares,
        )
        # A population's event probability cannot tell how its strata's medians differ.
        if np.ptp(self.hazard) or effect_tools.by_stratum(model, effects) is not None:
            rows = zip(self.effects.table, events.sum(axis=1) / patients.sum(axis=1), strict=True)
            own = [{at: _seen(each, chance) for at, each in row.items()} for row, chance in rows]
            return StratumEffects(model, own).given()
        chances = self.by_population(events) / self.by_population(patients)
        given = zip(model.tested, effect_tools.by_population(model, effects), chances, strict=True)
        return {name: each and _seen(each, chance) for name, each, chance in given}

    def until(self, events: float) -> "Timetable":
        """The same trial, with its last look at so many of the trigger's events."""
        latest = self.accrual.months + _FOR_EVER / float(
            (self.hazard[:, None] * self.ratios).min() + self.loss
        )
        if events >= (most := self._triggers(latest)):
            raise InputError(
                f"However long they are followed, these patients give about {most:.0f} events, and "
                f"not {events:g}. Enrol more, or wait for fewer."
            )
        return replace(self, end=self._month_of(events, latest))

    def without_effect(self) -> "Timetable":
        """The looks wait for the same events, which then come at another pace."""
        rows = [{at: each.past_null(0) for at, each in row.items()} for row in self.effects.table]
        null = replace(self, effects=replace(self.effects, table=rows))
        try:
            return null.until(self.looks.trigger_events.iloc[-1])
        except InputError:  # they never come, and the trial ends in its planned month
            return null

    def over_time(self, points: int = 61) -> pd.DataFrame:
        """The populations' events, by month."""
        months = np.linspace(0, self.end, points)
        events = self.by_population(np.array([self.by_cell(month) for month in months]))
        return pd.DataFrame(events, pd.Index(months, name="month"), self.model.tested)

    def expected(self, course: Course | None) -> dict[str, float]:
        """The average patients, events and months, if the trial stops as `course` has it."""
        entering = self.total * np.diff(self.accrual.enrolled(self.months), prepend=0)
        enrolling, ending = np.ones((1, 1, 1)), np.ones(1)
        if course is not None:
            enrolling, ending = course.open_cells, course.table.stopping.to_numpy()
        return {
            "patients": float(entering @ (enrolling * self.model.cell_shares).sum(axis=(1, 2))),
            "events": self._expected_events(enrolling, ending),
            "months": float(ending @ self.months),
        }

    @property
    def model(self) -> TrialModel:
        """The design."""
        return self.effects.model

    @cached_property
    def ratios(self) -> Floats:
        """Strata x arms: the hazard ratios."""
        ratios = np.ones(self.model.cell_shares.shape)
        for row, own in enumerate(self.effects.table):
            ratios[row, self.model.arm_of[list(own)]] = [each.effect for each in own.values()]
        return ratios

    @cached_property
    def triggering(self) -> Flags:
        """Strata x arms: whose events set the time of a look."""
        if self.trigger is None:
            return self.model.cells.used
        return self.model.cells.served[self.model.tested.index(self.trigger)]

    def waits_for(self, going: Flags) -> Integers:
        """The population whose `events` the next look waits for, if these go on; -1: as planned."""
        served = self.model.cells.served[:, self.triggering]
        as_planned = (going @ served).all(axis=-1) | ~going.any(axis=-1) | (not self.relay)
        largest = (going * self.by_population(self._at_looks[-1]).round(9)).argmax(axis=-1)
        return np.where(as_planned, -1, largest)

    @cached_property
    def months(self) -> Floats:
        """When the trigger has each look's fraction of its events."""
        last = self._triggers(self.end)
        interim = [self._month_of(each * last, self.end) for each in self.fractions[:-1]]
        return np.array([*interim, self.end])

    def by_cell(self, month: float, closed: float = np.inf) -> Floats:
        """Strata x arms: the events by this month, among those who entered before `closed`."""
        chances = self.accrual.with_event(
            month, self.hazard[:, None] * self.ratios, self.loss, closed
        )
        return self.total * self.kept * self.model.cell_shares * chances

    def by_population(self, by_cell: Floats) -> Floats:
        """Sums over each population's two arms."""
        return np.einsum("...sa,psa->...p", by_cell, self.model.cells.served)

    @cached_property
    def _at_looks(self) -> Floats:
        return np.array([self.by_cell(month) for month in self.months])

    def _expected_events(self, enrolling: Floats, ending: Floats) -> float:
        """Exact for two looks. With more, when a going trial ends is taken not to depend on which
        cells are open."""
        going, total = ending[::-1].cumsum()[::-1], 0.0
        for last, month in enumerate(self.months):
            entered = [self.by_cell(month, closed) for closed in self.months[: last + 1]]
            by_stage = (enrolling[: last + 1] * np.diff(entered, axis=0, prepend=0)).sum(
                axis=(1, 2)
            )
            total += float(by_stage @ divide(ending[last], going[: last + 1]))
        return total

    def _triggers(self, month: float) -> float:
        return float(self.by_cell(month)[self.triggering].sum())

    def _month_of(self, events: float, latest: float) -> float:
        return float(brentq(lambda month: self._triggers(month) - events, 0, latest))


def _seen(endpoint: Any, chance: float) -> Any:
    return replace(endpoint, event_probability=min(float(chance), 1.0))


def entered_by_last_interim(table: Timetable | None, fractions: Sequence[float]) -> float:
    """The share of the patients. With a calendar, entry runs ahead of the information."""
    return fractions[-2] if table is None else float(table.accrual.enrolled(table.months[-2]))
