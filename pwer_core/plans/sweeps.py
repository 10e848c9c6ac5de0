"""Power and error rates as the total, the effects or a prevalence depart from the plan.

The planned tests are held fixed. With interim looks each point is slow, so they are few.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control.criteria import CRITERIA
from pwer_core.control.error_control import control_of
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.progress import stepwise
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model.design import design_of
from pwer_core.model.trial import TrialModel
from pwer_core.numerics.unions import SKETCH
from pwer_core.planning import power
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.size import SampleSize
from pwer_core.planning.stages import Stages
from pwer_core.plans.sizes import Sizes
from pwer_core.studies.shares import share_of, vary_share

_JOINT = ["At least one", "Every population", "Population-wise"]


class Sweep(NamedTuple):
    """Powers in `each` population; at one look `joint` ones, and with more the `expected` size."""

    each: pd.DataFrame
    joint: pd.DataFrame | None = None
    expected: pd.Series | None = None


def power_by_total(sizes: Sizes, largest: float, progress: Progress | None = None) -> Sweep:
    """Against the total, or the maximum one."""
    if (course := sizes.chosen.course) is None:
        totals = np.linspace(largest / 30, largest, 30 if sizes.alternative.model.law.exact else 12)
        return _at_one_look(sizes, totals, [(sizes.alternative, totals)])
    rows = {}
    # Evenly spaced in the statistics' mean, which is denser where the curves bend.
    for total, _ in stepwise((largest * np.linspace(0.18, 1, 14) ** 2).tolist(), progress):
        with suppress(InputError):  # too few for a t test at the first look
            rows[total] = course.stages.powers(total)
    return Sweep(pd.DataFrame(list(rows.values()), list(rows), list(sizes.design.tested)))


def power_by_effect(sizes: Sizes, progress: Progress | None = None) -> Sweep:
    """When every effect is a multiple of the assumed one."""
    assumed, course, cases = sizes.alternative, sizes.chosen.course, {}
    least, count = (0, 16) if course else (0.1, 15 if assumed.model.law.exact else 8)
    with suppress(InputError):  # from there on a rate would leave (0, 1)
        for factor in np.linspace(least, 1.5, count).round(6).tolist():
            cases[factor] = assumed.on(assumed.model, factor)
    factors = np.array(list(cases))
    if course is None:
        return _at_one_look(sizes, factors, [(c, np.array([sizes.total])) for c in cases.values()])
    normal, each, expected = _drafted(course.stages, course.stages.normal.sequential.model), [], []
    for alternative, _ in stepwise(list(cases.values()), progress):
        stages = replace(course.stages, alternative=alternative, normal=normal)
        each.append(stages.powers(sizes.total))
        expected.append(Course(stages, sizes.total).expected)
    powers = pd.DataFrame(each, factors, list(sizes.design.tested))
    return Sweep(powers, expected=pd.Series(expected, factors))


def under_wrong_share(
    sizes: Sizes, stratum: Sequence[str], progress: Progress | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each criterion's true rate, and the chosen one's powers, against a stratum's true share."""
    assumed, chosen, planned = sizes.alternative, sizes.chosen, share_of(sizes.design, stratum)
    count = 20 if assumed.model.law.exact and not chosen.stages else 6
    around = np.linspace(max(planned - 0.25, 0.001), min(planned + 0.25, 0.999), count)
    shares, rates, powers = np.union1d(around, [planned]), [], []
    widened, prevalences = vary_share(design_of(assumed.model), stratum, shares)
    for prevalence, told in stepwise(list(prevalences), progress):
        true = widened.changed(prevalence=prevalence, min_prevalence=0.0)
        rates.append({c: _rate(true, c, sizes.results[c]) for c, _ in stepwise(CRITERIA, told)})
        if chosen.stages:
            stages = replace(chosen.stages, alternative=assumed.on(true))
            powers.append(stages.powers(chosen.total))
        else:
            values, kept = chosen.critical_values.to_numpy(), 1 - sizes.plan.sizing.dropout
            powers.append(assumed.on(true).marginal_powers(values, chosen.total * kept, chosen.df))
    return pd.DataFrame(rates, shares), pd.DataFrame(powers, shares, list(sizes.design.tested))


def _at_one_look(sizes: Sizes, axis: Floats, cases: list[tuple[Alternative, Floats]]) -> Sweep:
    """A row for each total of each case."""
    values, kept = sizes.chosen.critical_values.to_numpy(), 1 - sizes.plan.sizing.dropout
    if stages := sizes.chosen.stages:
        # As in one step, the degrees of freedom stay those of the plan.
        normal = _drafted(stages, stages.normal.sequential.model)
        found = [
            power.Power.of(
                Course(
                    Stages(case.on(case.model.with_df(sizes.chosen.df)), normal, kept, False), total
                )
            )
            for case, totals in cases
            for total in totals.tolist()
        ]
        rows = [
            (p.marginal.to_numpy(), np.array([p.at_least_one, p.all, p.population_wise]))
            for p in found
        ]
    else:
        rows = [power.powers(case, values, n * kept, sizes.chosen.df, SKETCH) for case, n in cases]
    each, joint = map(np.vstack, zip(*rows, strict=True))
    names = list(sizes.design.tested)
    return Sweep(pd.DataFrame(each, axis, names), pd.DataFrame(joint, axis, _JOINT))


def _rate(model: TrialModel, criterion: str, planned: SampleSize) -> float:
    if planned.stages:
        model = model.with_df(planned.stages.normal.sequential.model.df)
        return float(_drafted(planned.stages, model).spent[criterion].iloc[-1])
    control = control_of(model.with_df(planned.df)).draft
    chosen = control.criteria[criterion]
    # Asked as a case among many, since a curve would serve this one value only.
    rates = control.law.crossing(chosen.masks, planned.critical_values.to_numpy()[None]).rates
    return float(chosen.value(rates[0]))


def _drafted(stages: Stages, model: TrialModel) -> Boundaries:
    """The same z bounds in this model, with what follows from them in draft accuracy."""
    sequential = replace(stages.normal.sequential, model=model, draft=True)
    return replace(stages.normal, sequential=sequential, law=sequential.law())
