"""Root searches over a normal score, for functions that are costly and almost linear."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from pwer_core.arrays import Floats

LOWEST, HIGHEST = -8.0, 36.0  # a tail lost beside 1, and one about to underflow
_POWERS = np.arange(5, -1, -1)
_SMOOTH = 3e-7  # with a larger last coefficient, an interpolant is not trusted


def falling_root(
    excess: Callable[[float], float], score: float, tolerance: float
) -> tuple[float, float, float]:
    """The zero of a falling function whose slope is near -1; the last trial, and the slope.

    Secant steps need half the trials of a search that starts from a bracket. Bisection guards them.
    """
    low, high, slope = LOWEST, HIGHEST, -1.0
    value = excess(score)
    for trial in range(200):
        low, high = (score, high) if value > 0 else (low, score)
        proposed = score - value / slope
        if abs(value) < tolerance and abs(proposed - score) < tolerance:
            return proposed, score, slope
        if high - low < tolerance / 100:
            break
        if not low < proposed < high or (trial > 8 and trial % 2):
            proposed = (low + high) / 2
        proposed = min(max(proposed, score - 2), score + 2)
        before, value = value, excess(proposed)
        slope = min((value - before) / (proposed - score), -1e-6)
        score = proposed
    return (LOWEST if low == LOWEST else HIGHEST if high == HIGHEST else score), score, slope


def root_between(
    chances: Callable[[Floats], Floats], shares: Callable[[Floats], Floats], low: float, high: float
) -> tuple[float, Floats] | None:
    """The score at which the largest of the `shares` of the `chances` is one, and those chances.

    `chances` is called once, for a few scores together, and logarithms are interpolated. The
    result is None where that is too rough, or the root is not between `low` and `high`.
    """
    points, to_powers = _rule()
    middle, half = (low + high) / 2, (high - low) / 2
    known = chances(middle + half * points)
    if known.min() <= 0:
        return None
    logs, count = np.log(np.concatenate([shares(known), known], axis=1)), known.shape[1]
    fitted = to_powers @ logs
    starts = zip(fitted[:, :-count].T.tolist(), logs[0].tolist(), strict=False)
    polynomials = [each for each, start in starts if start > 0]
    # The last Chebyshev coefficient, which stands for the error, is a sixteenth of the power's.
    if not polynomials or max(abs(each[0]) for each in polynomials) > 16 * _SMOOTH:
        return None
    point = max(map(_newton, polynomials))
    if not -1 <= point <= 1:
        return None
    return middle + half * point, np.exp(point**_POWERS @ fitted[:, -count:])


@cache
def _rule() -> tuple[Floats, Floats]:
    points = chebyshev.chebpts2(len(_POWERS))
    return points, np.linalg.inv(np.vander(points)).astype(float)


def _newton(coefficients: list[float]) -> float:
    """In plain floats: on six numbers, numpy's calls would take twenty times as long."""
    point = 0.0
    for _ in range(12):
        value = slope = 0.0
        for coefficient in coefficients:
            value, slope = value * point + coefficient, slope * point + value
        if slope >= 0:
            break
        point -= value / slope
        if abs(value) < 1e-9:
            return point
    return math.inf
