"""The most powerful rule for two populations, by a linear programme over cells of the plane.

It is a ceiling to hold other rules against. It is fitted to the assumed effects, and may reject by
chance in some cells, so it is no rule for a protocol.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats
from pwer_core.control import chains
from pwer_core.control.error_control import control_of
from pwer_core.errors import InputError
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import plackett

BEST = "The best possible rule"
# The cells' edges, from the unadjusted critical value: fine where rules differ.
_EDGES = np.concatenate([np.linspace(-4.5, -0.7, 11), np.arange(-13, 24) * 0.035, [1, 1.3, 1.8]])


class BestRule(NamedTuple):
    """`chances` is (A, B) x cells along A x cells along B; the outer cells have no end.

    `powers` has the mean power over the false hypotheses, of this rule and of those compared.
    """

    edges: Floats
    chances: Floats
    powers: dict[str, float]


def best_rule(
    model: TrialModel,
    criterion: str,
    alpha: float,
    means: Floats,
    rules: Mapping[str, Floats],
    *,
    alone: bool = False,
) -> BestRule:
    """Among the rules that reject more as either statistic grows, and keep the criterion strongly.

    `means` are the normal statistics' where the treatment works. With `alone` it is as likely to
    work in A only, in B only, or in both. `rules`, for one look, are as in `decide`.
    """
    if len(model.tested) != 2:
        raise InputError("The best possible rule is found for two populations.")
    correlation = model.correlation_at(model.prevalence)
    working = np.array([[1, 1], [1, 0], [0, 1]])[: 3 if alone else 1] * (means > 0)
    working = working[working.any(axis=1)]
    if not len(working):
        raise InputError("No population has a benefit, so no rule has power. Give one an effect.")
    weights = working / working.sum()
    # With the compared rules' own bounds among the edges, the grid cannot lose to them.
    bounds = np.concatenate([[-ndtri(alpha)], *(each.ravel() for each in rules.values())])
    edges = np.union1d((_EDGES - ndtri(alpha)).round(9), bounds[np.isfinite(bounds)].round(9))
    gains = sum(
        weight[:, None] * _cells(edges, correlation, means * works).ravel()
        for works, weight in zip(working, weights, strict=True)
    )
    limits, ceilings = _constraints(model, criterion, alpha, edges, correlation)
    costs = np.append(-np.asarray(gains), np.zeros((len(edges) + 1) ** 2))
    found = linprog(costs, limits, ceilings, bounds=(0, 1))
    if not found.success:
        raise InputError(f"The best possible rule was not found: {found.message}")
    powers = {
        name: sum(
            float(weight @ _powers(correlation, rule - means * works))
            for works, weight in zip(working, weights, strict=True)
        )
        for name, rule in rules.items()
    }
    chances = found.x.reshape(3, len(edges) + 1, -1)[:2].clip(0, 1)
    return BestRule(edges, chances, powers | {BEST: -found.fun})


def _powers(correlation: Floats, rule: Floats) -> Floats:
    return chains.some_rejected(correlation, np.broadcast_to(rule, (4, 1, 2)))[1:3]


def _cells(edges: Floats, correlation: Floats, means: Floats) -> Floats:
    corners = np.concatenate([[-np.inf], edges, [np.inf]])
    points = np.stack(np.meshgrid(corners, corners, indexing="ij"), axis=-1) - means
    above = plackett.union_probabilities(points.reshape(-1, 2), correlation)[:, 3]
    return (-np.diff(np.diff(above.reshape(len(corners), -1), axis=0), axis=1)).clip(0)


def _constraints(
    model: TrialModel, criterion: str, alpha: float, edges: Floats, correlation: Floats
) -> tuple[sparse.sparray, Floats]:
    """On each cell's chances to reject A, B and either, which lie end to end."""
    size = len(edges) + 1
    line, every = sparse.eye_array(size), sparse.eye_array(size**2)
    falls = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    rising = sparse.vstack([sparse.kron(falls, line), sparse.kron(line, falls)])
    shape = sparse.block_array(
        [[rising, None, None], [None, rising, None], [every, None, -every], [None, every, -every]]
    )
    chosen = control_of(model).criteria[criterion]
    by_stratum = chosen.averages((np.arange(1, 4)[:, None] == chosen.masks).astype(float))
    null = np.kron(by_stratum.T, _cells(edges, correlation, np.zeros(2)).ravel())
    # Each one's level where the other's statistic is infinite.
    along, last = np.diff(ndtr(edges), prepend=0, append=1), np.eye(size)[-1]
    alone = np.kron([1, 0, 0], np.kron(along, last)), np.kron([0, 1, 0], np.kron(last, along))
    levels = np.vstack([null, *alone]) / alpha
    return sparse.vstack([shape, levels]), np.repeat([0.0, 1.0], [shape.shape[0], len(levels)])
