"""Common critical values for many sets of prevalences, or many levels, at once."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.control.criteria import Criterion, all_criteria
from pwer_core.control.error_control import ErrorControl
from pwer_core.model.law import JointLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import plackett
from pwer_core.numerics.curve import interpolated, lobatto, nodes_between
from pwer_core.numerics.unions import FULL, Accuracy

_NODES = 8  # of the polynomial that stands in for a criterion between two scores
_CHART_NODES, _CHART_STEP = 5, 1e-6  # a chart needs fewer digits
_CHART_ROUNDS = 4  # each gains a digit and a half
_ROUNDS, _SETTLED = 200, 1e-12


@dataclass(frozen=True)
class Solved:
    """`scores` is cases x criteria; `rates`, cases x criteria x `masks`, is taken at them."""

    scores: Floats
    rates: Floats
    masks: Integers
    tested: Integers


def vectorised(model: TrialModel) -> bool:
    """Whether `solve` takes all cases in one sweep. Otherwise it takes them one by one."""
    small = len(model.tested) <= plackett.MAX_DIMENSION
    return small and model.df is None and model.own_correlation is None


def solve(
    model: TrialModel,
    prevalence: Floats,
    alpha: float,
    accuracy: Accuracy = FULL,
    *,
    chart: bool = False,
) -> Solved:
    """Solve `model` with each row of `prevalence` over its strata. Zeros are allowed.

    `accuracy` is for cases taken one by one. For a `chart`, a sweep stops at about five digits.
    """
    masks, weights = model.weights_at(prevalence)
    correlation = model.correlation_at(prevalence)
    tested = np.bitwise_or.reduce(np.where(prevalence > 0, model.masks, 0), axis=1)
    # A population with no patients has no test. The last set is the FWER's.
    sets = np.column_stack([masks & tested[:, None], tested])
    if vectorised(model):
        criteria = all_criteria(masks, weights, len(model.tested))
        scores, rates = _together(correlation, sets, criteria, alpha, chart)
    else:
        cases = [
            _alone(model, correlation[case], sets[case], prevalence[case], alpha, accuracy)
            for case in range(len(sets))
        ]
        scores, rates = (np.array(part) for part in zip(*cases, strict=True))
    return Solved(scores, rates[..., :-1], masks, tested)


def over_levels(control: ErrorControl, levels: Floats) -> Floats:
    """Levels x criteria: the common scores, closely enough for a chart."""
    low, high = -ndtri(levels.max()), -ndtri(levels.min() / max(control.count, 2))
    nodes = nodes_between(low, high, _NODES + math.ceil(high - low)).tolist()
    strata, family = (control.curve(each).ratios(nodes) for each in ("PWER", "FWER"))
    ratios = _Ratios(low, high, np.column_stack([strata, family[:, -1]]))
    return ratios.solve(control.criteria, levels, _CHART_STEP)


def of_subsets(correlation: Floats, levels: Floats, *, chart: bool = True) -> Floats:
    """Cases x sets, by mask: the FWER's common score in each; for a `chart`, to fewer digits."""
    count = correlation.shape[-1]
    low, high = -ndtri(levels.max()), -ndtri(levels.min() / max(count, 2))
    nodes, rounds = (_CHART_NODES, _CHART_ROUNDS) if chart else (_NODES, _ROUNDS)
    ratios = _of_unions(correlation, low, high, nodes + math.floor(high - low))
    scores = np.repeat(-ndtri(levels)[:, None], 1 << count, axis=1)
    for _ in range(rounds):
        before = scores
        scores = -ndtri(levels[:, None] / ratios.at(scores).diagonal(0, 1, 2).clip(1, count))
        if np.abs(scores - before).max() < _SETTLED:
            break
    return scores


def _of_unions(
    correlation: Floats, low: float, high: float, size: int, sets: Integers | None = None
) -> "_Ratios":
    """Of each case's `sets`, or of all."""
    cases, count = correlation.shape[:2]
    nodes = nodes_between(low, high, size)
    thresholds = np.repeat(np.tile(nodes, cases)[:, None], count, axis=1)
    unions = plackett.union_probabilities(thresholds, np.repeat(correlation, size, axis=0))
    unions = unions.reshape(cases, size, -1)
    if sets is not None:
        unions = np.take_along_axis(unions, sets[:, None], axis=2)
    return _Ratios(low, high, unions / ndtr(-nodes)[:, None])


def _value(criterion: Criterion, rates: Floats) -> Floats:
    return criterion.value(rates[..., -1:] if criterion.name == "FWER" else rates[..., :-1])


class _Ratios:
    """Each set's probability over a single test's, interpolated between two scores."""

    def __init__(self, low: float, high: float, at_nodes: Floats) -> None:
        """`at_nodes` is nodes x sets, after any axis of cases."""
        self._low, self._high = low, high
        self._coefficients = lobatto(at_nodes.shape[-2])[1] @ at_nodes

    def at(self, scores: Floats) -> Floats:
        """Cases x criteria x sets."""
        return interpolated(self._coefficients, self._low, self._high, scores)

    def solve(self, criteria: dict[str, Criterion], levels: Floats, step: float) -> Floats:
        """Cases x criteria: where each is at its case's level, once no score moves by `step`."""
        chosen, levels = list(criteria.values()), levels[:, None]
        scores = np.repeat(-ndtri(levels), len(chosen), axis=1)
        # The effective number of tests barely moves with the score, so this contracts quickly.
        for _ in range(200):
            ratios = self.at(scores)
            tests = np.array([_value(each, ratios[:, at]) for at, each in enumerate(chosen)]).T
            previous, scores = scores, -ndtri(levels / np.clip(tests, 1, chosen[0].count))
            if np.abs(scores - previous).max() < step:
                break
        return scores


def _together(
    correlation: Floats, sets: Integers, criteria: dict[str, Criterion], alpha: float, chart: bool
) -> tuple[Floats, Floats]:
    """One interpolant a case, between the unadjusted and Bonferroni's score, serves all four."""
    cases, count = correlation.shape[:2]
    low, high = -ndtri(alpha), -ndtri(alpha / max(count, 2))
    size, step = (_CHART_NODES, _CHART_STEP) if chart else (_NODES, 1e-11)
    ratios = _of_unions(correlation, low, high, size, sets)
    scores = ratios.solve(criteria, np.full(cases, alpha), step)
    return scores, ratios.at(scores) * ndtr(-scores)[..., None]


def _alone(
    model: TrialModel,
    correlation: Floats,
    sets: Integers,
    prevalence: Floats,
    alpha: float,
    accuracy: Accuracy,
) -> tuple[Floats, Floats]:
    criteria = all_criteria(*model.weights_at(prevalence), len(model.tested))
    distinct = np.unique(sets[sets > 0])
    place = np.searchsorted(distinct, sets)
    curve = JointLaw(correlation, model.df, accuracy=accuracy).curve(distinct)

    def spread(rates: Floats) -> Floats:
        return np.where(sets > 0, rates[place], 0.0)

    def score_of(criterion: Criterion) -> float:
        return curve.solve(lambda rates: float(_value(criterion, spread(rates))), alpha)

    scores = [score_of(criterion) for criterion in criteria.values()]
    return np.array(scores), np.array([spread(curve.at(score)) for score in scores])
