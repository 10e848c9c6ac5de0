"""At the look that may change the trial: what the rule recommends, and what each choice offers."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from pwer_core.analysis.monitoring.decisions import remaining_powers
from pwer_core.analysis.monitoring.schedule import Schedule
from pwer_core.arrays import Flags, Floats
from pwer_core.control.adaptive import Interim
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rule import decide
from pwer_core.errors import InputError
from pwer_core.model.adaptation import selected

_EVERY_SET = 3  # of more open populations, only the leading ones are offered
_NEVER = -1e9  # a mean that keeps a dropped population from crossing


class Choice(NamedTuple):
    """The populations `going` on, the trial's `total`, and the `screening` for each new patient.

    That is over the first stage's. `power` and `planned_power` are each population's conditional
    power, if its trend holds and at the planned effects. `growth` is the patients of the open
    strata and arms, over those that were planned there.
    """

    going: tuple[str, ...]
    total: int
    screening: float
    power: pd.Series
    planned_power: pd.Series
    growth: float


class Adapted(NamedTuple):
    """What is `recommended`, what was `decided` if that is known, and the other `choices`.

    After the final look `stages` has each population's z of the first and of the second stage, the
    combined one, and the plain_estimate from all its patients, which the selection biases.
    """

    recommended: Choice
    decided: Choice | None
    choices: list[Choice]
    stages: pd.DataFrame | None = None

    @property
    def departs(self) -> bool:
        """Whether the decision is not the recommendation. The test is valid all the same."""
        return self.decided is not None and self.decided[:2] != self.recommended[:2]


def offered(
    interim: Interim,
    plan: Schedule,
    found: Boundaries,
    benefits: Floats,
    means: Floats,
    decided: Flags | None,
    total: float | None,
) -> Adapted:
    """After the looks of `plan`, with this look's estimated `benefits` and the planned `means`."""
    names, scores, rule = plan.model.tested, plan.scores[-1], interim.adaptation
    rejected = decide(plan.scores, found.rule).rejected[-1]
    is_open = ~rejected & ~np.isnan(scores)
    values = scores if rule.scale == "z" else benefits
    if rule.select != "all" and np.isnan(values[is_open]).any():
        raise InputError("The rule selects by the effect. Give each open population's estimate.")
    values = scores if rule.select == "all" else values

    def choice(going: Flags, total: float | None = None) -> Choice:
        total = total or float(interim.totals(scores[None], going[None], rejected[None])[0])
        total = total if going.any() else interim.entered * interim.total
        # As the mean at the planned end, which is how the second stage's own then comes out.
        stretch = np.sqrt(interim.gains(going[None], np.array([total]))[0] / (1 - interim.fraction))
        powers = (
            np.where(
                going,
                remaining_powers(plan, found, np.where(going, each * stretch, _NEVER)),
                np.nan,
            )
            for each in (scores / interim.fraction**0.5, means)
        )
        growth = interim.growth(
            np.tensordot(going[None], interim.model.cells.served, 1), np.array([total])
        )
        kept = tuple(name for name, goes in zip(names, going, strict=True) if goes)
        series = (plan.model.by_population(each, "conditional_power") for each in powers)
        return Choice(
            kept,
            int(np.ceil(total - 1e-9)),
            interim.screening(going),
            next(series),
            next(series),
            float(growth[0]),
        )

    undecided = is_open & (scores >= plan.futility[len(plan.scores) - 1])
    recommended = choice(selected(rule, names, values[None], undecided[None])[0])
    ranked = [at for at in np.argsort(-scores).tolist() if is_open[at]]
    sets = [
        each
        for size in range(len(ranked), 0, -1)
        for each in (combinations(ranked, size) if len(ranked) <= _EVERY_SET else [ranked[:size]])
    ]
    choices = [choice(np.isin(np.arange(len(names)), each)) for each in sets]
    return Adapted(
        recommended, None if decided is None else choice(decided & is_open, total), choices
    )
