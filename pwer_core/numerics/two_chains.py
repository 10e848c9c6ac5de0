"""First crossings of two chains at one or two looks, the commonest plan, in few array operations.

This is Plackett's identity again, but only the correlations between the looks are integrated,
from the product of two independent pairs. Small chances then need no difference of large ones.
"""

import numpy as np
from scipy.special import ndtr

from pwer_core.arrays import Floats
from pwer_core.numerics import plackett

_SMALLEST_EIGENVALUE = 0.02  # nearer to singular, the general quadrature takes over
# The pairs within each look and within each chain; and those across the looks, with the other two.
_FIRST, _SECOND = np.array([[0, 2, 0, 1], [1, 3, 2, 3]])
_ACROSS = np.array([[0, 0, 1, 1], [2, 3, 2, 3], [1, 1, 0, 0], [3, 2, 3, 2]])
_ROWS, _COLUMNS = _ACROSS[[0, 2, 3, 2]], _ACROSS[[1, 1, 0, 3]]


def first_crossings(limits: Floats, correlation: Floats) -> Floats | None:
    """Sets (by mask, less one) x cases, for `limits`, statistics x cases; None if near singular."""
    two_looks = len(limits) == 4
    smallest = np.linalg.eigvalsh(correlation)[0] if two_looks else 1 - abs(correlation[0, 1])
    if smallest < _SMALLEST_EIGENVALUE:
        return None
    gaps, weights = plackett.rule_for(float(smallest), float(limits.max()))
    rule, tails = (1 - gaps, weights / (2 * np.pi)), ndtr(-limits)
    if not two_looks:
        dependence = _dependence(limits[0], limits[1], correlation[0, 1:], *rule)
        return np.array([*tails, tails[0] + (1 - tails[0]) * tails[1] - dependence])
    dependence = _dependence(
        limits[_FIRST], limits[_SECOND], correlation[_FIRST, _SECOND, None], *rule
    )
    early, late, *alone = (1 - tails[_FIRST]) * tails[_SECOND] - dependence
    either = (1 - tails[0] - early) * (tails[2] + late) - _across(limits, correlation, *rule)
    return np.array([*alone, either])


def _dependence(
    first: Floats, second: Floats, rho: Floats, along: Floats, weights: Floats
) -> Floats:
    """What the correlation adds to the chance that both stay below."""
    on_way = rho[..., None] * along
    precision = 1 / (1 - on_way * on_way)
    density = (first * second)[..., None] * on_way
    density -= (0.5 * (first * first + second * second))[..., None]
    density *= precision
    np.exp(density, out=density)
    density *= np.sqrt(precision)
    return (density.reshape(-1, len(weights)) @ weights).reshape(first.shape) * rho


def _across(limits: Floats, correlation: Floats, along: Floats, weights: Floats) -> Floats:
    """The same for the correlations between the looks, and all four. Axes: pair, case, node."""
    early, late, other_early, other_late = limits[_ACROSS, :, None]
    full = correlation[_ROWS, _COLUMNS, None, None]
    rho, early_with_late, late_with_early, others = full * along
    precision = 1 / (1 - rho * rho)
    # The late statistic given the early one, standardised, and how the other two load on it.
    root = np.sqrt(precision)
    surprise = (late - rho * early) * root
    within_early, within_late = correlation[0, 1], correlation[2, 3]
    first = (early_with_late - rho * within_early) * root
    second = (within_late - rho * late_with_early) * root
    first_scale = (1 - within_early**2 - first * first) ** -0.5
    second_scale = (1 - late_with_early * late_with_early - second * second) ** -0.5
    partial = (
        (others - within_early * late_with_early - first * second) * first_scale * second_scale
    )
    first = (other_early - within_early * early - first * surprise) * first_scale
    second = (other_late - late_with_early * early - second * surprise) * second_scale
    below = ndtr(first) * ndtr(second) + _dependence(first, second, partial, along, weights)
    density = np.exp(-0.5 * (early * early + surprise * surprise)) * (root * full[0])
    return (density * below).sum(axis=0) @ weights
