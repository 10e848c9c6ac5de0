"""How α moves between the populations as their hypotheses fall (Bretz et al. 2009)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, by_name, listed, number, quoted
from pwer_core.model.cells import divide

Transitions = Mapping[str, Mapping[str, float]]
_ROUNDING = 1e-9  # three edges of 1/3 may add up to a little over one
_LEAST_SHARE = 1e-12  # what rounding leaves of a share that is none


@dataclass(frozen=True, eq=False)
class Graph:
    """The first shares of α, and in each row of `edges` where that population's share goes."""

    names: tuple[str, ...]
    weights: Floats
    edges: Floats

    @classmethod
    def checked(
        cls, tested: Sequence[str], known: Sequence[str], weights: Any, transitions: Any
    ) -> "Graph":
        """Over the `tested` populations; one that has no patients hands its share on at once."""
        given = dict.fromkeys(tested, 1.0) if weights is None else _mapping(weights, "The weights")
        by_name(given, "The weight", tested, known)
        shares = np.array([_share(given.get(n, 0), f"The weight of {quoted(n)}") for n in known])
        if not shares.any():
            raise InputError("Every weight is zero, so nothing could be tested. Give one a share.")
        shares = shares / shares.max() / (shares / shares.max()).sum()
        others = shares * (1 - np.eye(len(known)))
        in_ratio = divide(others, others.sum(axis=1, keepdims=True))
        whole = cls(
            tuple(known), shares, in_ratio if transitions is None else _edges(transitions, known)
        )
        for index in (at for at, name in enumerate(known) if name not in tested):
            whole = whole.without(index)
        kept = [known.index(name) for name in tested]
        first = divide(whole.weights[kept], whole.weights[kept].sum())
        graph = cls(tuple(tested), first, whole.edges[np.ix_(kept, kept)])
        graph._check_reach()
        return graph

    def without(self, index: int) -> "Graph":
        """After that population's rejection."""
        into, out = self.edges[:, index], self.edges[index]
        weights, edges = self.weights + self.weights[index] * out, self.edges + np.outer(into, out)
        np.fill_diagonal(edges, 0)
        edges[index] = edges[:, index] = weights[index] = 0
        # One less the loop through it, from small terms: the subtraction would lose a tiny edge.
        lost = _lost(self.edges) + into * _lost(self.edges)[index]
        return Graph(self.names, weights, divide(edges, (edges.sum(axis=1) + lost)[:, None]))

    @cached_property
    def shares(self) -> Floats:
        """Every population's share after each set of rejections, a mask. No order matters."""
        graphs = [self]
        for index in range(len(self.names)):
            graphs += [each.without(index) for each in graphs]
        shares = np.array([each.weights for each in graphs])
        return np.where(shares < _LEAST_SHARE, 0.0, shares)

    def as_given(self) -> tuple[dict[str, float], dict[str, dict[str, float]]]:
        """The weights and the transitions, by name."""
        rows = zip(self.names, self.edges.tolist(), strict=True)
        edges = {
            name: {n: x for n, x in zip(self.names, row, strict=True) if x} for name, row in rows
        }
        return dict(zip(self.names, self.weights.tolist(), strict=True)), edges

    def _check_reach(self) -> None:
        reached = self.weights >= _LEAST_SHARE
        for _ in self.names:
            reached |= reached @ (self.edges > 0)
        if not reached.all():
            raise InputError(
                f"No α can reach {listed(np.array(self.names)[~reached].tolist())}: it has no "
                "first share, and no edge leads to it from a population that has one. Give it a "
                "weight, or add an edge."
            )


def _lost(edges: Floats) -> Floats:
    rest = 1 - edges.sum(axis=1)
    return np.where(rest < _LEAST_SHARE, 0.0, rest)


def _mapping(given: Any, what: str) -> dict[Any, Any]:
    if not isinstance(given, Mapping | pd.Series):
        raise InputError(f"{what} are {quoted(given)}. Give a mapping by population.")
    return dict(given.items())


def _share(value: object, what: str) -> float:
    if (share := number(value, what)) < 0:
        raise InputError(f"{what} is {share:g}. Give 0 or more.")
    return share


def _edges(transitions: Any, known: Sequence[str]) -> Floats:
    edges = np.zeros((len(known), len(known)))
    for source, given in _mapping(transitions, "The transitions").items():
        targets = _mapping(given, f"The edges from {quoted(source)}")
        if unknown := [name for name in (source, *targets) if name not in known]:
            raise InputError(
                f"An edge names {listed(unknown)}, but the populations are {listed(known, 12)}."
            )
        row = edges[known.index(source)]
        for target, value in targets.items():
            what = f"The edge from {quoted(source)} to {quoted(target)}"
            row[known.index(target)] = _share(value, what)
        if row[known.index(source)]:
            raise InputError(
                f"{quoted(source)} has an edge to itself. Its α can only go to another population."
            )
        if row.sum() > 1 + _ROUNDING:
            raise InputError(
                f"The edges from {quoted(source)} add up to {row.sum():.10g}. It cannot pass on "
                "more than it has: make that at most 1."
            )
        row /= max(row.sum(), 1)
    return edges
