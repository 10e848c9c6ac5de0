"""What looks cost and save in one population's information."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from pwer_core.arrays import Floats
from pwer_core.control import patterns
from pwer_core.numerics import chain
from pwer_core.numerics.roots import HIGHEST, falling_root

_STEP = 0.05  # long enough that sampled powers differ by far more than their error


class Inflation(NamedTuple):
    """Multiples of the information of one unadjusted look."""

    maximum: float
    expected: float
    expected_under_null: float


def inflation(
    links: Sequence[float], upper: Sequence[float], lower: Floats, alpha: float, power: float
) -> Inflation:
    """For a z statistic with these correlations between looks, and these bounds."""
    roots = np.append(np.cumprod(links[::-1])[::-1], 1)

    def exits(mean: float) -> Floats:
        return chain.exits(links, upper - mean * roots, lower - mean * roots)

    def used(mean: float) -> float:
        return float(1 - exits(mean).sum(axis=0) @ (1 - roots**2))

    mean = mean_for(lambda mean: exits(mean)[0].sum(), power, upper[-1])
    maximum = float(mean / (ndtri(power) - ndtri(alpha))) ** 2
    return Inflation(maximum, maximum * used(mean), maximum * used(0))


def of_steps(
    correlation: Floats,
    rule: Floats,
    lower: Floats,
    precisions: Floats,
    alpha: float,
    power: float,
    draft: bool,
) -> list[Inflation]:
    """For each population of a step-down test, if all have one effect and all need this power."""
    roots = correlation[-1, len(precisions) - 1 :: len(precisions)]
    drifts = np.outer(roots, np.sqrt(precisions / precisions.min()))

    def exits(mean: float, quick: bool) -> Floats:
        limits = rule - mean * drifts, lower - mean * drifts
        return patterns.tables(correlation, *limits, None, draft=quick or draft).exits

    def gap(mean: float, quick: bool) -> float:
        return shortfall(exits(mean, quick)[0].sum(axis=0), np.array(power)).max()

    unadjusted = float(ndtri(power) - ndtri(alpha))
    mean = mean_of_steps(gap, unadjusted + 0.1, patterns.is_exact(rule, lower), draft)
    maximum = (mean / unadjusted) ** 2
    if len(roots) == 1 or np.isinf(mean):
        return [Inflation(maximum, maximum, maximum)] * len(precisions)
    used = (1 - (1 - roots**2) @ exits(each, False).sum(axis=0) for each in (mean, 0))
    return [Inflation(maximum, maximum * a, maximum * b) for a, b in zip(*used, strict=True)]


def shortfall(powers: Floats, targets: Floats) -> Floats:
    """On the scale of scores, where it is almost linear in a statistic's mean."""
    return np.asarray(ndtri(targets) - ndtri(powers.clip(1e-9, 1 - 1e-9)))


def mean_of_steps(
    gap: Callable[[float, bool], float], guess: float, exact: bool, draft: bool
) -> float:
    """The mean at which the `shortfall` is none; infinite if there is none. `gap` can be quick."""
    mean, last, slope = falling_root(lambda at: gap(at, True), guess, 1e-9 if exact else 1e-3)
    if mean == HIGHEST:
        return np.inf
    if not (exact or draft):
        slope = min((gap(last + _STEP, True) - gap(last - _STEP, True)) / (2 * _STEP), -0.05)
        mean -= gap(mean, False) / slope
    return max(mean, 0.0)


def mean_for(power: Callable[[float], float], target: float, bound: float, low: float = 0) -> float:
    """The statistic's least mean at the last look, from `low` on, at which `power` is `target`."""

    def excess(mean: float) -> float:
        """On the scale of scores, where it is almost linear."""
        return float(ndtri(min(max(power(mean), 1e-300), 1 - 1e-16)) - ndtri(target))

    if excess(low) >= 0:
        return low
    high = max(bound + ndtri(target), low) + 0.3
    while excess(high) < 0:
        low, high = high, 2 * high
        if high > 1e9:
            return np.inf
    return float(brentq(excess, low, high, xtol=1e-10))
