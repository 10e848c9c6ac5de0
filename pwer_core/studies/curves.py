"""Curves through a design: to three digits, where more would be slow."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.control import batch, boundaries, step_down
from pwer_core.control.criteria import CRITERIA, STEP_DOWN_FWER, UNADJUSTED
from pwer_core.control.critical import STEP_DOWN, Procedure, inflation
from pwer_core.control.error_control import control_of
from pwer_core.control.graph import Transitions
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.progress import stepwise
from pwer_core.control.sequential import Sequential
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError, check_alpha, check_power, choice
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import Looks, check_looks
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.numerics.unions import SKETCH
from pwer_core.studies import step_curves
from pwer_core.studies.shares import share_of, vary_share

Against = str | tuple[str, ...]
# At a share of exactly 0 or 1 a population may lose its test, and the curves would jump.
_EDGE = 1e-4
_RIVAL_POINTS = {"alpha": 3, "power": 9}  # each is a solution of its own, and its curves are smooth


class Curves(NamedTuple):
    """Inflation by criterion: at most, on average, and with a single look and step.

    Beside tests in one step, the first two end with the step-down FWER, if that is served.
    """

    maximum: pd.DataFrame
    expected: pd.DataFrame
    single: pd.DataFrame
    present: float


def inflation_curve(
    design: Design,
    against: str | Sequence[str],
    alpha: float = 0.025,
    power: float = 0.8,
    *,
    looks: Looks | None = None,
    method: str = "common",
    weights: Mapping[str, float] | None = None,
    transitions: Transitions | None = None,
) -> pd.DataFrame:
    """Each criterion's sample size over no adjustment, along an axis.

    The rows are values of the axis, this design's among them, and the columns are the criteria.

    Parameters
    ----------
    against
        ``"alpha"``, ``"power"``, or a stratum such as ``"A&B"`` or ``("A", "B")``. Its share
        then varies, and the other strata keep their proportions.
    looks
        With these it is the maximum size, over that of one unadjusted look.
    method, weights, transitions
        ``"common"`` bounds, or ``"step-down"`` as in `boundaries`. All populations then have the
        same effect, and each needs the power.

    Examples
    --------
    >>> curve = inflation_curve(Design({"A": 1, "B": 1, "A&B": 1}), "alpha")
    >>> curve.loc[0.025].round(3).to_dict()
    {'PWER': 1.075, 'PWER-P': 1.107, 'PWER-U': 1.107, 'FWER': 1.188}
    """
    names, alpha = model_of(design).tested, check_alpha(alpha)
    interim = looks is not None and len(check_looks(looks, len(names)).fractions) > 1
    axis, power = _check_axis(against, names), check_power(power, alpha)
    method = choice(method, "The method", ("common", STEP_DOWN))
    like = Procedure("FWER", alpha, method, weights, transitions)
    like.check()
    return inflation_curves(design, axis, like, power, looks if interim else None).maximum


def inflation_curves(
    design: Design,
    against: Against,
    like: Procedure,
    power: float,
    looks: Looks | None,
    draft: bool = False,
    progress: Progress | None = None,
    *,
    rival: bool = False,
) -> Curves:
    """`inflation_curve` unchecked, with its companions, and on request its `rival`.

    Every criterion has the level and method of `like`. `draft` is for this design's bounds.
    """
    model, axis = model_of(design), against if isinstance(against, str) else "share"
    alpha, together = like.alpha, looks is None and not like.steps
    present = {"alpha": alpha, "power": power}.get(axis) or share_of(design, against)
    grid = np.union1d(_grid(model, axis, alpha, power, few=not together), [present])
    levels = grid if axis == "alpha" else np.full(len(grid), alpha)
    powers = grid if axis == "power" else np.full(len(grid), power)
    widened, shares = vary_share(design, against, grid) if axis == "share" else (model, None)
    schedule, procedures = looks or Looks([1]), {c: replace(like, criterion=c) for c in CRITERIA}
    if rival and step_down.within_limits(len(model.tested), len(schedule.fractions)):
        procedures[STEP_DOWN_FWER] = Procedure("FWER", alpha, STEP_DOWN)

    def costs(name: str, row: int, told: Progress | None = None) -> list[float]:
        quick = draft or name == STEP_DOWN_FWER
        own = boundaries.planned(Sequential(model, schedule, procedures[name], quick))
        case = model if shares is None else widened.changed(prevalence=shares[row])
        return _costs(own, case, float(levels[row]), float(powers[row]), told)

    def of_rival(rows: Integers) -> Floats:
        if not step_curves.at_once(model):
            return np.array([costs(STEP_DOWN_FWER, row)[0] for row in rows.tolist()])
        each = np.tile(model.prevalence, (len(rows), 1)) if shares is None else shares[rows]
        return step_curves.of_family(widened, each, levels[rows], powers[rows])

    if together:  # all points can then be solved at once
        if shares is not None:
            scores = batch.solve(widened, shares, alpha, SKETCH, chart=True).scores
        elif axis == "alpha":
            scores = batch.over_levels(control_of(model).sketch, levels)
        else:
            scores = np.array([control_of(model).common_score(c, alpha) for c in CRITERIA])
        heights = inflation(scores, levels[:, None], powers[:, None])
        if STEP_DOWN_FWER in procedures:
            most = _RIVAL_POINTS.get(axis, len(grid))
            heights = np.column_stack([heights, step_curves.thinned(of_rival, grid, present, most)])
        curve = _curves(heights, grid, axis)
        return Curves(curve, curve, curve, present)
    for criterion in CRITERIA:  # a fault of the plan's own is raised, and not passed over
        boundaries.planned(Sequential(model, schedule, procedures[criterion], draft))
    points = {}
    for row, told in stepwise(range(len(grid)), progress):
        with suppress(InputError):  # such as a futility bound that this point's bound is under
            points[grid[row]] = [costs(c, row, each) for c, each in stepwise([*procedures], told)]
    heights, grid = np.array(list(points.values())), np.array(list(points))
    maximum, expected, single = (_curves(heights[..., k], grid, axis) for k in range(3))
    return Curves(maximum, expected, single[list(CRITERIA)], present)


def _check_axis(against: object, names: tuple[str, ...]) -> Against:
    if isinstance(against, str) and against in ("alpha", "power"):
        return against
    try:
        key = tuple(map(str, against)) if isinstance(against, list | tuple) else str(against)
        (mask,) = strata.parse({key: 1}, names)[1]
    except InputError as error:
        raise InputError(f"A curve is against 'alpha', 'power' or a stratum. {error}") from None
    return strata.members(mask, names)


def _grid(model: TrialModel, axis: str, alpha: float, power: float, *, few: bool) -> Floats:
    """Fewer points where each takes a solution of its own, and `few` where that has looks."""
    populations, highest = len(model.tested), min(0.1, power / 2)
    count = 8 if populations <= 4 else 4
    if axis == "alpha":
        ends = (0.001, highest) if few else (min(0.001, alpha), max(highest, alpha))
        return np.geomspace(*ends, count if few else 15)
    if axis == "power":
        bending = np.array([0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.96, 0.98, 0.99])
        return bending if few else np.linspace(0.5, 0.99, 50)
    if not few:
        count = 41 if batch.vectorised(model) else 9 if populations <= 9 else 5
    return np.linspace(_EDGE, 1 - _EDGE, count)


def _costs(
    own: Boundaries, case: TrialModel, alpha: float, power: float, progress: Progress | None
) -> list[float]:
    """A point of the three `Curves`, from the design's `own` bounds or from a draft like them."""
    planned, found = own.sequential.at_level(alpha), own
    if (case, alpha) != (planned.model, own.sequential.procedure.alpha):
        found = boundaries.solve(replace(planned, model=case, draft=True, progress=progress))
    score = np.asarray(control_of(case).draft.common_score(planned.procedure.criterion, alpha))
    costs = found.cost(power)
    return [costs.maximum, costs.expected, float(inflation(score, alpha, power))]


def rates_by_critical_value(design: Design, alpha: float) -> pd.DataFrame:
    """Each criterion against a common critical value, around those that control it."""
    control = control_of(model_of(design)).sketch
    low, high = -ndtri(alpha) - 0.3, -ndtri(alpha / len(design.tested)) + 0.3
    scores = np.linspace(low, high, 25 if low >= 1 else 16)
    rates = np.column_stack([ndtr(-scores), *(control.common_rates(c, scores) for c in CRITERIA)])
    index = pd.Index(student.from_score(scores, design.df), name="Critical value")
    return pd.DataFrame(rates, index, [UNADJUSTED, *CRITERIA])


def inflation_by_overlap(design: Design, alpha: float, power: float) -> pd.DataFrame:
    """Two populations of equal size under the design's model, from disjoint to identical."""
    overlap = np.sin(np.linspace(0, np.pi / 2, 49))  # denser where the curves bend
    prevalence = np.column_stack([(1 - overlap) / 2, (1 - overlap) / 2, overlap])
    model, each = model_of(design), np.ones(len(overlap))
    heights = inflation(batch.solve(model, prevalence, alpha).scores, alpha, power)
    rival = step_curves.of_family(model, prevalence, alpha * each, power * each)
    return _curves(np.column_stack([heights, rival]), overlap, "Share in both populations")


def _curves(values: Floats, grid: Floats, name: str) -> pd.DataFrame:
    columns = [*CRITERIA, STEP_DOWN_FWER][: values.shape[1]]
    return pd.DataFrame(values, index=pd.Index(grid, name=name), columns=columns)
