"""Normal union probabilities of all subsets of up to five statistics, by quadrature.

Plackett's identity gives the derivative of an orthant probability in one correlation. It is
integrated along (1 - gap) R + gap I, from independence (gap = 1) to R. Every matrix on that path
is positive definite, so a singular R needs more nodes but no code of its own.
"""

from functools import cache
from itertools import combinations

import numpy as np
from scipy.special import ndtr, roots_legendre

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.scope import checkpoint

MAX_DIMENSION = 5  # each two more nest another quadrature, so sampling takes over
# Smallest eigenvalue served, nodes, and the power that crowds them towards gap = 0.
_RULES = ((0.3, 8, 1), (0.1, 10, 2), (0.02, 16, 2), (1e-3, 24, 3), (1e-5, 36, 4), (-1.0, 64, 6))
_CACHE_SIZED = 60_000  # numbers in a working array
_TINY = 1e-20  # keeps a singular matrix from dividing by zero


def union_probabilities(thresholds: Floats, correlation: Floats, *, rough: bool = False) -> Floats:
    """P(some Z_j >= threshold_j, j in J) for every subset J, indexed by its bit mask.

    `thresholds` is cases x m; `correlation` is m x m or cases x m x m. With `rough`, singular
    matrices get few nodes and about four digits.
    """
    cases, size = thresholds.shape
    thresholds = np.clip(thresholds, -40.0, 40.0)
    # In the far tail the integrand peaks at gap = 0, as it does for a small eigenvalue.
    peak = 12 / np.maximum(thresholds.max(axis=1), 1.0) ** 2
    smallest = np.linalg.eigvalsh(correlation)[..., 0]
    smallest = np.maximum(smallest, _RULES[-2][0] * _apart(correlation))
    room = np.maximum(np.minimum(smallest, peak), _RULES[1][0] if rough else -1)
    rule_of = (room[:, None] < np.array([rule[0] for rule in _RULES])).sum(axis=1)
    correlation = np.broadcast_to(correlation, (cases, size, size))
    result = np.empty((cases, 1 << size))
    for rule in np.unique(rule_of):
        gaps, weights = _nodes(*_RULES[rule][1:])
        chosen = np.flatnonzero(rule_of == rule)
        step = max(1, _CACHE_SIZED // (size**2 * len(gaps) ** (size // 2)))
        for start in range(0, len(chosen), step):
            part = chosen[start : start + step]
            matrices = correlation[part].transpose(1, 2, 0)
            result[part] = _all_subsets(thresholds[part].T, matrices, gaps, weights).T
    return result


def at_nearby(thresholds: Floats, correlation: Floats) -> Floats:
    """The same for a few finite cases under one matrix: all get the rule of the hardest."""
    smallest = float(np.linalg.eigvalsh(correlation)[0])
    if smallest < _RULES[-2][0]:
        smallest = _RULES[-2][0] * bool(_apart(correlation))
    matrices = correlation[..., None].repeat(len(thresholds), axis=-1)
    return _all_subsets(thresholds.T, matrices, *rule_for(smallest, float(thresholds.max()))).T


def rule_for(eigenvalue: float, threshold: float) -> tuple[Floats, Floats]:
    """The gaps and weights for this smallest eigenvalue and this largest threshold."""
    room = min(eigenvalue, 12 / max(threshold, 1.0) ** 2)
    return _nodes(*next(rule for rule in _RULES if room >= rule[0])[1:])


def _apart(correlation: Floats) -> Flags:
    """Only a pair that is all but identical needs the last rule; other singular matrices do not."""
    return np.abs(correlation - np.eye(correlation.shape[-1])).max(axis=(-2, -1)) < 0.99


@cache
def _nodes(count: int, power: int) -> tuple[Floats, Floats]:
    nodes, weights = roots_legendre(count)
    nodes = (nodes + 1) / 2
    return nodes**power, weights * power * nodes ** (power - 1) / 2


@cache
def _pairs(size: int) -> tuple[Integers, Integers, Integers, Integers]:
    """Each pair's two members, the other statistics, and the subsets that hold the pair."""
    pairs = list(combinations(range(size), 2))
    others = [[k for k in range(size) if k not in pair] for pair in pairs]
    holding = [[s for s in range(1 << size) if s >> i & s >> j & 1] for i, j in pairs]
    first, second = np.array(pairs).T
    return first, second, np.array(others, dtype=np.int64).T, np.array(holding)


def _all_subsets(limit: Floats, correlation: Floats, gaps: Floats, weights: Floats) -> Floats:
    """The recursion, with cases on the last axis."""
    checkpoint()
    size, cases = limit.shape
    union = np.zeros((1 << size, cases))
    for k, tail in enumerate(ndtr(-limit)):
        union[1 << k : 2 << k] = union[: 1 << k] + (1 - union[: 1 << k]) * tail
    if size < 2:
        return union

    first, second, others, holding = _pairs(size)
    gap = gaps[:, None, None]
    rho = correlation[first, second]
    # A pair's sum and difference are independent, and their variances keep precision at |rho| = 1.
    over_sum = 0.5 / (1 + rho - rho * gap)
    over_difference = 0.5 / (1 - rho + rho * gap)
    total, difference = limit[first] + limit[second], limit[first] - limit[second]
    along_sum, along_difference = total * over_sum, difference * over_difference
    density = np.exp(-0.5 * (total * along_sum + difference * along_difference))
    density *= np.sqrt(over_sum * over_difference) * (weights[:, None, None] / np.pi * rho)

    if size == 2:
        change = density.sum(axis=0)[None]
    else:
        to_first, to_second = correlation[others, first], correlation[others, second]
        to_sum = (to_first + to_second)[:, None] * (1 - gap)
        to_difference = (to_first - to_second)[:, None] * (1 - gap)
        variance = 1 - to_sum**2 * over_sum - to_difference**2 * over_difference
        deviation = np.sqrt(np.maximum(variance, _TINY))
        slack = limit[others][:, None] - to_sum * along_sum - to_difference * along_difference
        partial = np.empty((size - 2, *slack.shape))  # only the entries off the diagonal are read
        for k, j in combinations(range(size - 2), 2):
            covariance = (
                correlation[others[k], others[j]] * (1 - gap)
                - to_sum[k] * to_sum[j] * over_sum
                - to_difference[k] * to_difference[j] * over_difference
            )
            partial[k, j] = partial[j, k] = (covariance / deviation[k] / deviation[j]).clip(-1, 1)
        inner = _all_subsets(
            (slack / deviation).reshape(size - 2, -1),
            partial.reshape(size - 2, size - 2, -1),
            gaps,
            weights,
        )
        change = ((1 - inner).reshape(-1, *density.shape) * density).sum(axis=1)
    for pair, subsets in enumerate(holding):
        union[subsets] -= change[:, pair]
    return union
