"""How a trial with looks runs: who is decided when, and how many patients that takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats, Integers
from pwer_core.control import futility
from pwer_core.control.look_tables import Boundaries, by_look, look_index
from pwer_core.control.sequential import on_t_scale
from pwer_core.model.looks import Looks
from pwer_core.planning import enrolment
from pwer_core.planning.crossing_effect import crossing_effects
from pwer_core.planning.stages import Stages


@dataclass(frozen=True, eq=False, repr=False)
class Course:
    """A trial of at most `total`, under the assumed effects or, if `null`, the global null.

    Tables have a row a look. Futility bounds are obeyed. Nothing is computed until it is read.
    """

    stages: Stages
    total: float
    null: bool = False

    def __repr__(self) -> str:
        return self.table.to_string()

    @cached_property
    def under_null(self) -> "Course":
        """The same trial where no treatment works."""
        return Course(self.stages, self.total, null=True)

    @cached_property
    def boundaries(self) -> Boundaries:
        """The bounds, and what they spend."""
        return self.stages.boundaries(self.total)

    @property
    def table(self) -> pd.DataFrame:
        """Each look's fraction, total and any events, and the chance that the trial ends there."""
        fractions, ended = self.stages.normal.fractions, np.append(self._tables[0][:-1, -1], 1)
        table = {"fraction": fractions, "total": self.total * fractions}
        if (events := self._events_by_cell) is not None:
            table["events"] = events.sum() * fractions
        table["stopping"] = np.diff(np.maximum.accumulate(ended.clip(max=1)), prepend=0)
        return pd.DataFrame(table, index=look_index(len(fractions)))

    @property
    def shares(self) -> pd.Series:
        """Each population's share of the patients, or of the events, in its two arms."""
        return enrolment.own_shares(self.stages.alternative)

    @property
    def power(self) -> pd.DataFrame:
        """Each population's chance to have been rejected by each look."""
        return self._by_look(self._exits[0].cumsum(axis=0).clip(max=1))

    @property
    def rejection(self) -> pd.DataFrame:
        """Each population's chance to be rejected at each look."""
        return self._by_look(self._exits[0])

    @property
    def futility(self) -> pd.DataFrame:
        """Each population's chance to stop for futility at each look."""
        return self._by_look(self._exits[1])

    @property
    def planned_statistics(self) -> pd.Series:
        """Each statistic's mean at the last look under the effects, for conditional power."""
        alternative = self.stages.alternative
        means = self.stages.means(self.total)[-1] / alternative.stretch
        return alternative.model.by_population(means, "statistic")

    @cached_property
    def crossing_effects(self) -> pd.DataFrame:
        """The difference or hazard ratio that would just cross; infinite where none can."""
        return self._effects(self.boundaries.values)

    @cached_property
    def futility_effects(self) -> pd.DataFrame:
        """The same for the futility bounds; NaN where a look has none."""
        lower = self.stages.lower(self.total)
        values = on_t_scale(lower.clip(min=-8), self.stages.dfs(self.total))
        return self._effects(np.where(np.isinf(lower), lower, values))

    @cached_property
    def looks(self) -> Looks:
        """The plan's looks with the futility bounds as z, as `monitor` takes them."""
        return self.stages.looks(self.total)

    @property
    def futility_scales(self) -> pd.DataFrame:
        """By look and population, each futility bound on every scale.

        These are `z`, the `effect`, the `conditional_power` if the trend holds, and the `beta`
        that has been spent: the chance to have stopped for futility by then.
        """
        lower, normal = self.stages.lower(self.total), self.stages.normal
        powers = futility.powers_at(lower, normal.fractions, normal.rule)
        scales = {
            "z": self._by_look(np.where(np.isinf(lower), np.nan, lower)),
            "effect": self.futility_effects,
            "conditional_power": self._by_look(powers),
            "beta": self.futility.cumsum(),
        }
        return pd.DataFrame({name: each.stack() for name, each in scales.items()}).dropna(
            subset="z"
        )

    @property
    def expected(self) -> float:
        """The average total; `assumption` says what is counted."""
        return self._average(self.total * self.stages.alternative.cell_shares)

    @property
    def expected_events(self) -> float | None:
        """The average number of events, where they carry the information."""
        return None if self._events_by_cell is None else self._average(self._events_by_cell)

    @property
    def assumption(self) -> str:
        """What "expected" assumes, in plain words."""
        model, sentences = self.stages.alternative.model, []
        if len(model.tested) == 1:
            sentences.append("The trial stops at the look that decides its hypothesis.")
        else:
            sentences.append(
                "A stratum enrols until all its populations are decided, so a decided population "
                "still gains the patients that it shares with an open one."
            )
            if model.treatments == "distinct":
                sentences.append("A treatment's arm closes when its population is decided.")
            sentences.append("The places that this frees go to nobody else.")
        if self.stages.normal.looks.stops_for_futility:
            sentences.append("Every futility bound is obeyed.")
        sentences.append(
            "Nobody is counted whose outcome is still awaited at a look"
            if self._events_by_cell is None
            else "Sizes are counted in step with the events, which come later than enrolment"
        )
        return " ".join(sentences) + ": a real trial will have enrolled more."

    @property
    def joint_powers(self) -> tuple[float, float, float]:
        """At least one, all, and population-wise, over the populations with a benefit."""
        alternative, rejected = self.stages.alternative, self._tables[1]
        model = alternative.model
        effective = int((alternative.drift > 0) @ (1 << np.arange(len(model.tested))))
        if not effective:
            return 0.0, 0.0, 0.0
        spared = _holding(rejected[::-1])  # by set: the chance that none of it is rejected
        by_patient = model.prevalence @ (1 - spared[model.masks & effective])
        chances = np.clip([1 - spared[effective], _holding(rejected)[effective], by_patient], 0, 1)
        return tuple(chances.tolist())

    def some_rejected(self, masks: Integers) -> Floats:
        """For each set of populations, the chance that one of them ends rejected."""
        return 1 - _holding(self._tables[1][::-1])[masks]

    @cached_property
    def open_cells(self) -> Floats:
        """Looks x strata x arms: the chance that a cell still enrols on the way to each look."""
        model = self.stages.alternative.model
        served = model.arm_of[:, None] == np.arange(model.arm_of.max() + 1)
        served[:, 0] = True
        masks = model.masks[:, None] & (1 << np.arange(len(model.tested))) @ served
        closed = [_holding(decided)[masks] for decided in self._tables[0][:-1]]
        return (1 - np.array([masks == 0, *closed])).clip(0, 1)

    def _average(self, by_cell: Floats) -> float:
        steps = np.diff(self.stages.normal.fractions, prepend=0)
        return float(steps @ (self.open_cells * by_cell).sum(axis=(1, 2)))

    @cached_property
    def _events_by_cell(self) -> Floats | None:
        alternative = self.stages.alternative
        if (chances := enrolment.event_chances(alternative)) is None:
            return None
        return self.total * self.stages.kept * alternative.cell_shares * chances[:, None]

    @cached_property
    def _exits(self) -> Floats:
        return self.stages.exits(self.total, null=self.null)

    @cached_property
    def _tables(self) -> tuple[Floats, Floats]:
        left, rejected = self.stages.patterns(self.total, null=self.null)
        return left, rejected[-1]

    def _effects(self, bounds: Floats) -> pd.DataFrame:
        alternative = self.stages.alternative
        analysed = self.total * self.stages.kept * self.stages.normal.fractions
        table = self._by_look(crossing_effects(alternative, bounds, analysed))
        return table.loc[:, [each is not None for each in alternative.endpoints]]

    def _by_look(self, values: Floats) -> pd.DataFrame:
        return by_look(self.stages.alternative.model, values)


def _holding(exactly: Floats) -> Floats:
    """From the chance of each set, by mask, to the chance of a set that holds it."""
    sums = exactly.copy()
    for bit in range(len(sums).bit_length() - 1):
        sides = sums.reshape(-1, 2, 1 << bit)
        sides[:, 0] += sides[:, 1]
    return sums
