"""What a test that passes α on costs along an axis, if all populations have the same effect."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.control import batch, chains
from pwer_core.control.critical import inflation
from pwer_core.model.strata import membership
from pwer_core.model.trial import TrialModel

_MOST_AT_ONCE = 3  # four populations have 75 chains, against 13
_FLOOR = 0.995  # under every inflation, so that the distance from it has a logarithm
_SLOPE_STEP = 0.12  # about as far as stepping down lifts the mean that is needed


def at_once(model: TrialModel) -> bool:
    """Whether `of_family` serves."""
    return batch.vectorised(model) and len(model.tested) <= _MOST_AT_ONCE


def of_family(model: TrialModel, prevalence: Floats, levels: Floats, powers: Floats) -> Floats:
    """The inflation of the step-down FWER with equal shares, for each row of `prevalence`.

    Under the FWER no later step counts, so a set's bound is its own common critical value.
    """
    count, correlation = len(model.tested), model.correlation_at(prevalence)
    bounds = batch.of_subsets(correlation, levels)[:, ::-1, None]  # by what is rejected
    rule = np.where(membership(np.arange(1 << count), count), np.inf, bounds)[:, :, None]
    precisions = model.precisions_at(prevalence)
    drifts = np.sqrt(precisions / precisions.min(axis=1, keepdims=True))[:, None, None]

    def shortfalls(means: Floats) -> Floats:
        found = chains.some_rejected(correlation, rule - means[:, None, None, None] * drifts)
        return ndtri(powers)[:, None] - ndtri(found[:, 1 << np.arange(count)].clip(max=1 - 1e-12))

    # Each population's shortfall is almost linear, so one secant gives a chart's three digits.
    low = ndtri(powers) - ndtri(levels)
    first, second = shortfalls(low), shortfalls(low + _SLOPE_STEP)
    beyond = (_SLOPE_STEP * first / np.maximum(first - second, 1e-9)).max(axis=1)
    return inflation(beyond.clip(0) - ndtri(levels), levels, powers)


def thinned(solve: Callable[[Integers], Floats], grid: Floats, present: float, most: int) -> Floats:
    """A smooth curve through at `most` of the grid's rows, which `solve` takes, and the present."""
    if most >= len(grid):
        return solve(np.arange(len(grid)))
    rows = np.linspace(0, len(grid) - 1, most).round().astype(int)
    rows = np.union1d(rows, np.flatnonzero(grid == present))
    # The excess over one grows about exponentially. scipy's splines are slow to import.
    scores, logs = ndtri(grid), np.log(np.maximum(solve(rows), 1) - _FLOOR)
    bend = np.polynomial.Polynomial.fit(scores[rows], logs, 2)(scores)
    return np.asarray(np.exp(bend + np.interp(scores, scores[rows], logs - bend[rows])) + _FLOOR)
