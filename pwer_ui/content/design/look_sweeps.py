"""Curves for a plan with interim looks. Each point needs boundaries, so they are few, in draft."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control import boundaries, critical
from pwer_core.control.criteria import CRITERIA
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.progress import stepwise
from pwer_core.control.sequential import Sequential
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model.design import model_of
from pwer_core.model.trial import TrialModel
from pwer_core.planning.course import Course
from pwer_core.planning.stages import Stages
from pwer_core.plans.overview import Overview
from pwer_core.plans.sizes import Sizes
from pwer_core.studies.shares import share_of, vary_share
from pwer_ui.content import text


class Curves(NamedTuple):
    """Inflation by criterion: at most, on average, and with a single look."""

    maximum: pd.DataFrame
    expected: pd.DataFrame
    single: pd.DataFrame
    present: float
    in_percent: bool


def inflation(
    view: Overview, against: str, stratum: Sequence[str] = (), progress: Progress | None = None
) -> Curves:
    """Against "share" (of `stratum`), "alpha" or "power"."""
    alpha, power, looks = view.plan.alpha, view.plan.power, view.common["FWER"].looks
    model, count = model_of(view.design), 8 if len(view.design.tested) <= 4 else 4
    if against == "share":
        name = f"Share of {text.stratum(stratum, view.design.tested)}"
        present = share_of(view.design, stratum)
        # At exactly 0 or 1 a population may lose its test, and the curves would jump.
        grid = np.union1d(np.linspace(1e-4, 1 - 1e-4, count), [present])
        widened, prevalences = vary_share(view.design, stratum, grid)
        cases = [(widened.changed(prevalence=each), alpha, power) for each in prevalences]
    elif against == "alpha":
        name, present = "One-sided α", alpha
        grid = np.union1d(np.geomspace(0.001, min(0.1, power / 2), count), [alpha])
        cases = [(model, level, power) for level in grid.tolist()]
    else:
        name, present = "Power", power
        grid = np.union1d([0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.96, 0.98, 0.99], [power])
        cases = [(model, alpha, target) for target in grid.tolist()]

    def point(case: TrialModel, level: float, target: float, told: Progress) -> Floats:
        rows = []
        for criterion, each in stepwise(CRITERIA, told):
            found = view.common[criterion]
            if (case, level) != (model, alpha):
                found = boundaries.solve(
                    Sequential(case, looks, Procedure(criterion, level), True, each)
                )
            score = np.asarray(control_of(case).draft.common_score(criterion, level))
            costs = found.inflation(target).iloc[0]
            rows.append([costs.maximum, costs.expected, critical.inflation(score, level, target)])
        return np.array(rows, float).T

    points = {}
    for at, (case, told) in zip(grid.tolist(), stepwise(cases, progress), strict=True):
        try:
            points[at] = point(*case, told)
        except InputError:  # such as a futility bound that this point's efficacy bound is under
            continue
    index, heights = pd.Index(list(points), name=name), np.array(list(points.values()))
    maximum, expected, single = (pd.DataFrame(heights[:, k], index, CRITERIA) for k in range(3))
    return Curves(maximum, expected, single, present, against != "alpha")


def power_by_total(sizes: Sizes, largest: float, progress: Progress | None = None) -> pd.DataFrame:
    """Each population's power over all looks against the maximum size, at the planned bounds."""
    stages, rows = _stages(sizes), {}
    # Evenly spaced in the statistics' mean, which is denser where the curves bend.
    for total, _ in stepwise((largest * np.linspace(0.18, 1, 14) ** 2).tolist(), progress):
        try:
            rows[total] = stages.powers(total)
        except InputError:  # too few for a t test at the first look
            continue
    return pd.DataFrame.from_dict(rows, "index", columns=list(sizes.design.tested))


def by_effect(sizes: Sizes, progress: Progress | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Power and expected size when every effect is a multiple of the assumed one."""
    planned, powers, expected = _stages(sizes), {}, {}
    assumed, normal = planned.alternative, _drafted(planned.normal, planned.normal.sequential.model)
    for factor, _ in stepwise(np.linspace(0, 1.5, 16).round(6).tolist(), progress):
        try:
            alternative = assumed.on(assumed.model, factor)
        except InputError:  # a rate would leave (0, 1)
            break
        stages = replace(planned, alternative=alternative, normal=normal)
        powers[factor] = stages.powers(sizes.total)
        expected[factor] = Course(stages, sizes.total).expected
    each = pd.DataFrame.from_dict(powers, "index", columns=list(sizes.design.tested))
    return each, pd.Series(expected).to_frame(sizes.plan.criterion)


def under_wrong_share(
    sizes: Sizes, stratum: Sequence[str], shares: Floats, progress: Progress | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each criterion's true rate over all looks, and the powers, with everything as planned."""
    planned, rates, powers = _stages(sizes), [], []
    widened, prevalences = vary_share(sizes.design, stratum, shares)
    estimator = planned.alternative.model.estimator
    for prevalence, told in stepwise(list(prevalences), progress):
        true = widened.changed(prevalence=prevalence, min_prevalence=0.0, estimator=estimator)
        spent = {
            criterion: _drafted(sizes.courses[criterion].stages.normal, true).spent
            for criterion, _ in stepwise(CRITERIA, told)
        }
        rates.append({criterion: table[criterion].iloc[-1] for criterion, table in spent.items()})
        stages = replace(planned, alternative=planned.alternative.on(true))
        powers.append(stages.powers(sizes.chosen.total))
    return pd.DataFrame(rates, shares), pd.DataFrame(powers, shares, list(sizes.design.tested))


def _stages(sizes: Sizes) -> Stages:
    return sizes.courses[sizes.plan.criterion].stages


def _drafted(found: Boundaries, model: TrialModel) -> Boundaries:
    """The same bounds in this model, with what follows from them in draft accuracy."""
    sequential = replace(found.sequential, model=model, draft=True)
    return replace(found, sequential=sequential, law=sequential.law())
