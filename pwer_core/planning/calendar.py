"""A time-to-event trial in calendar time: from medians and accrual to events and months."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from pwer_core import errors
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import Looks, check_looks
from pwer_core.planning import effects as effect_tools
from pwer_core.planning import enrolment, spreading
from pwer_core.planning.accrual import Accrual, check_pace
from pwer_core.planning.effects import Effects
from pwer_core.planning.timetable import Timetable

_ROUNDS = 3  # the event probabilities and the end depend on each other
_MONTHS = (0.001, 10_000)  # any real trial lies well inside


@dataclass(frozen=True)
class Calendar:
    """Exponential times to event, and patients who enter over time. All times are in months.

    Parameters
    ----------
    median
        On control: one for all, or by stratum with keys as in `Design`.
    accrual, follow_up
        The time over which patients enter, and from the last entry to the last look.
    ramp_up
        The time over which the rate of entry rises evenly from zero.
    pace
        Relative rates of entry, by the month from which they hold. By default entry is even.
    lost
        The share lost to follow-up within 12 months.
    trigger
        The population whose events set the time of a look; without it, all events do.
    relay
        Once a stratum that counts towards the trigger has closed, the later looks wait for the
        planned events of the largest population still open. Without it they are held when the
        trigger would have had its events if nothing had closed.

    Examples
    --------
    >>> from pwer_core import TimeToEvent, sample_size
    >>> design, calendar = Design({"A": 1}), Calendar(12, 24, 12, lost=0.05)
    >>> round(sample_size(design, calendar.effects(design, TimeToEvent(0.7))).exact, 2)
    385.27
    """

    median: float | Mapping[Any, float]
    accrual: float
    follow_up: float
    _: KW_ONLY
    ramp_up: float = 0.0
    lost: float = 0.0
    trigger: str | None = None
    pace: Mapping[float, float] | None = None
    relay: bool = False

    def __post_init__(self) -> None:
        accrual = errors.between(self.accrual, "The accrual time", *_MONTHS)
        for value, what, most in (
            (self.follow_up, "The follow-up", _MONTHS[1]),
            (self.ramp_up, "The ramp-up", accrual),
        ):
            if not 0 <= errors.number(value, what) <= most:
                raise InputError(f"{what} is {value:g} months. Give 0 to {most:g}.")
        enrolment.check_share(self.lost, "The share lost in 12 months")
        check_pace(self.pace, accrual)

    def effects(self, design: Design, effects: Effects) -> dict[Any, Any]:
        """The hazard ratios with the event probabilities that follow, for `sample_size`."""
        return self.timetable(design, effects, 1).with_chances(effects)

    def timetable(
        self,
        design: Design,
        effects: Effects,
        total: float,
        looks: Looks | None = None,
        *,
        dropout: float = 0.0,
    ) -> Timetable:
        """What to expect of `total` patients, of whom the share `dropout` gives no outcome."""
        model = model_of(design)
        if self.trigger is not None and self.trigger not in model.tested:
            raise InputError(
                f"The trigger is {quoted(self.trigger)}. Choose from {listed(model.tested, 12)}."
            )
        medians = effect_tools.per_stratum(model, self.median, "median")
        hazard = np.log(2) / np.array([errors.between(m, "A median", *_MONTHS) for m in medians])
        accrual = Accrual(self.accrual, self.ramp_up, check_pace(self.pace, self.accrual))
        loss, end = -np.log1p(-self.lost) / 12, self.accrual + self.follow_up
        spread = spreading.in_strata(model, effects, accrual.with_event(end, hazard, loss))
        if not spread.first.is_time:
            raise InputError(
                "A calendar is for a time to event. Give hazard ratios, or no calendar."
            )
        fractions = (1.0,) if looks is None else check_looks(looks, len(model.tested)).fractions
        total = errors.positive(total, "The total sample size")
        kept = 1 - enrolment.check_share(dropout, "The drop-out")
        table = Timetable(
            spread, accrual, hazard, loss, end, self.trigger, fractions, total, kept, self.relay
        )
        # Hazard ratios are averaged by events, which depend on them a little in turn.
        for _ in range(_ROUNDS):
            chances = table.by_cell(end).sum(axis=1) / model.cell_shares.sum(axis=1)
            table = replace(table, effects=spreading.in_strata(model, effects, chances))
        return table
