"""The bookkeeping that lets many subsets share their conditioning in `genz`.

A node is a set of statistics, as a bit mask: its lowest member exceeds and the others do not. Its
parent lacks its highest member. A row holds one later statistic's slack, given a node's draws,
and is named by the node's mask plus that statistic's bit.
"""

from dataclasses import dataclass

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.numerics.fast_normal import Singles

_DEGENERATE = 1e-6  # with less deviation left, a statistic follows from the earlier ones


@dataclass(frozen=True)
class Step:
    """What to do for the nodes whose highest member is `statistic`, roots aside."""

    statistic: int
    nodes: slice
    parents: Integers
    own_rows: Integers
    precision: Singles
    drawing: Integers
    new_rows: slice
    old_rows: Integers
    drawn_by: Integers
    loading: Singles


class SubsetTree:
    """The nodes and rows that the union probabilities of `masks` need, and no others."""

    def __init__(self, correlation: Floats, masks: Integers) -> None:
        size = len(correlation)
        bits = 1 << np.arange(size)
        suffixes = masks[:, None] & -bits
        prefixes = np.unique(suffixes)[:, None] & (2 * bits - 1)
        nodes = np.unique(np.append(prefixes, 0))
        self.node_count = len(nodes)
        self.roots = np.flatnonzero(np.isin(bits, nodes))
        self.root_nodes = np.searchsorted(nodes, bits[self.roots])
        self.root_of = _highest(nodes & -nodes)
        # The union over a set is the sum over its members of "this one exceeds, no later one does".
        self.terms = np.searchsorted(nodes, np.where(masks[:, None] & bits, suffixes, 0))

        top = bits[_highest(nodes[1:])]
        rows = np.unique((nodes[1:, None] & (bits - 1)) | top[:, None])
        given = rows ^ bits[_highest(rows)]
        rows, given = rows[given > 0], given[given > 0]
        from_root = (given & (given - 1)) == 0
        order = np.argsort(np.where(from_root, -1, _highest(given)), kind="stable")
        rows, given, from_root = rows[order], given[order], from_root[order]
        later, last_given = _highest(rows), _highest(given)
        position = np.zeros(1 << size, dtype=np.int64)
        position[rows] = np.arange(len(rows))
        self.row_count = len(rows)
        self.first_root, self.first_later = last_given[from_root], later[from_root]

        covariance = np.empty((len(nodes), size, size))
        covariance[0] = correlation
        self.steps = []
        for k in range(size):
            start, stop = np.searchsorted(nodes, [1 << k, 2 << k])
            parents = np.searchsorted(nodes, nodes[start:stop] ^ (1 << k))
            before = covariance[parents]
            deviation = np.sqrt(np.maximum(before[:, k, k], _DEGENERATE**2))
            loading = before[:, k] / deviation[:, None] * (deviation > _DEGENERATE)[:, None]
            covariance[start:stop] = before - loading[:, :, None] * loading[:, None, :]
            inner = parents > 0
            if not inner.any():
                continue
            start = stop - inner.sum()
            made = np.flatnonzero(~from_root & (last_given == k))
            owner = np.searchsorted(nodes, given[made]) - start
            drawing, drawn_by = np.unique(owner, return_inverse=True)
            self.steps.append(
                Step(
                    statistic=k,
                    nodes=slice(start, stop),
                    parents=parents[inner],
                    own_rows=position[nodes[start:stop]],
                    precision=(1 / deviation[inner, None]).astype(np.float32),
                    drawing=drawing,
                    new_rows=slice(made[0], made[-1] + 1) if len(made) else slice(0, 0),
                    old_rows=position[rows[made] ^ (1 << k)],
                    drawn_by=drawn_by,
                    loading=loading[inner][owner, later[made], None].astype(np.float32),
                )
            )


def _highest(masks: Integers) -> Integers:
    return np.frexp(masks)[1].astype(np.int64) - 1
