"""The exact chances of a step-down test on a few statistics.

The test leaves open the largest set whose statistics are all under that set's bounds. By inclusion
and exclusion, the chance that it leaves a given stratum's populations open is a sum, with
alternating signs, over the chains of sets that hold them. A chain's term is an orthant, in which a
population has the bounds of the first set that holds it.
"""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.numerics import plackett, student

MOST_STATISTICS = 4  # five populations have 541 chains, which take a fifth of a second
_FAR = 40.0


def some_rejected(correlation: Floats, rule: Floats, df: float | None = None) -> Floats:
    """For every set of populations, a mask: the chance that one is rejected by the last look.

    `rule` is as in `decide`, on the scale of the statistics; axes before it run over cases.
    """
    *cases, _, looks, count = rule.shape
    rows, signs = _chains(count)
    thresholds = _orthants(rule).reshape(-1, looks * count)
    sets = np.arange(1 << count) * sum(1 << count * look for look in range(looks))
    if df is not None:
        finite = np.append(np.unique(thresholds[np.isfinite(thresholds)]), 0)
        scales, weights = student.scale_mixture(finite, 0 * finite, df)
        scaled = (scales[:, None, None] * thresholds).reshape(-1, looks * count)
        normal = plackett.union_probabilities(scaled, correlation)[:, sets]
        unions = weights @ normal.reshape(len(scales), -1)
    elif correlation.ndim == 2:
        unions = plackett.at_nearby(thresholds.clip(-_FAR, _FAR), correlation)[:, sets]
    else:
        matrices = correlation.repeat(len(rows), axis=0)
        unions = plackett.union_probabilities(thresholds, matrices)[:, sets]
    return (unions.reshape(*cases, -1) @ signs).clip(0, 1)


def added(crossing: Callable[[Floats], Floats], rule: Floats) -> Floats:
    """What the later steps add, by set, to a chance that `crossing` gives for the sets from 1 on.

    Its errors are much alike in all the orthants, and cancel.
    """
    unions = np.pad([*map(crossing, _orthants(rule))], ((0, 0), (1, 0)))
    return unions.ravel() @ _chains(rule.shape[-1])[1] - unions[0]


def _orthants(rule: Floats) -> Floats:
    """Chains x looks x populations; the first is the first step's."""
    looks, count = rule.shape[-2:]
    return rule[..., _chains(count)[0][:, None], np.arange(looks)[:, None], np.arange(count)]


@cache
def _chains(count: int) -> tuple[Integers, Floats]:
    """Each chain up to all populations, as each one's row of the rule; and the terms' signs.

    The shorter chains are the beginnings of these, so they need no orthant of their own.
    """
    everyone, terms = (1 << count) - 1, {}
    rows: list[list[int]] = []
    for places in product(range(count), repeat=count):
        if set(places) != set(range(max(places) + 1)):
            continue
        steps = range(max(places) + 1)
        sets = [sum(1 << at for at in range(count) if places[at] <= step) for step in steps]
        for end in steps:
            terms[tuple(sets[: end + 1])] = len(rows)
        rows.append([everyone ^ sets[place] for place in places])
    signs, strata = np.zeros((len(rows), everyone + 1, everyone + 1)), np.arange(everyone + 1)
    for chain, case in terms.items():
        signs[case, chain[-1]] += (
            (-1) ** (len(chain) - 1) * (strata & ~chain[0] == 0) * (strata > 0)
        )
    return np.array(rows), signs.reshape(-1, everyone + 1)
