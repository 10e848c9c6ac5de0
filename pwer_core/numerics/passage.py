"""The chance that a set of chains first crosses at the latest look, by separation of variables.

The statistics are looks x chains, flattened. The event splits by its root: the first chain, in a
fixed order, that crosses at the latest look. The root is drawn above its threshold and followed
back through its own looks; the set's other chains are then kept below theirs, one after another.
Sets share the nodes of their common beginnings. The root's own chance is known exactly from
`chain`, so sampling only has to find the share of it that the other chains leave.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.numerics import fast_normal, points
from pwer_core.numerics.fast_normal import Singles
from pwer_core.scope import checkpoint

_BLOCKS = 8  # estimates whose spread gives the error
_FEW_NODES = 100
_STANDARD_ERRORS = 3.0  # makes the reported error a bound, and not a typical size
_DEGENERATE = 1e-6  # with less deviation left, a statistic follows from the earlier ones
_DRAFT_ERROR = 5e-3  # relative
_FAR = 50.0  # stands for an infinite bound, which would give NaN
_CACHE_SIZED = 1 << 18  # numbers in a working array
_MOST_WORK = 1 << 29  # statistics times points
_MOST_POINTS = 1 << 22  # ends a tolerance that cannot be met


@dataclass(frozen=True)
class Goal:
    """Sample until `summary` of the sets' chances (the last axis) is known to `tolerance`.

    `pulse` is called between pages of points, and may raise to end the work.
    """

    summary: Callable[[Floats], Floats]
    tolerance: float
    pulse: Callable[[], None] | None = None


@dataclass(frozen=True)
class _Level:
    """The nodes that have the same number of chains; each adds its last chain's looks."""

    parents: Integers
    statistics: Integers  # looks x nodes; one past the last statistic where there is none
    loadings: list[Singles]  # for each look, nodes x 1 x the draws before it
    precisions: Singles


class Passage:
    """First crossings of the sets `masks`, over `count` chains with this correlation."""

    def __init__(self, correlation: Floats, count: int, masks: Integers) -> None:
        self._size, self._count = len(correlation), count
        latest = correlation[-count:, -count:]
        order = np.argsort(-(latest**2).sum(axis=1).round(12), kind="stable").tolist()
        sets = [[chain for chain in order if mask >> chain & 1] for mask in masks.tolist()]
        terms = [
            (row, (root, *members[:at], *members[at + 1 :]))
            for row, members in enumerate(sets)
            for at, root in enumerate(members)
        ]
        paths = {path[:end] for _, path in terms for end in range(1, len(path) + 1)}
        paths.update((root,) for root in range(count))
        nodes = sorted(paths, key=lambda path: (len(path), path))
        place = {path: at for at, path in enumerate(nodes)}
        self._root_of = np.array([path[0] for path in nodes])
        entries = [row for row, _ in terms], [place[path] for _, path in terms]
        if len(nodes) < _FEW_NODES:  # setting up a sparse matrix would take longer than the sums
            self._terms = np.zeros((len(sets), len(nodes)))
            self._terms[entries] = 1
        else:
            self._terms = csr_array((np.ones(len(terms)), entries), shape=(len(sets), len(nodes)))
        self._levels = _levels(correlation, nodes, np.argsort(order))
        widest = max(len(each.parents) * (at + 1) for at, each in enumerate(self._levels))
        fitting = _CACHE_SIZED * count // (widest * self._size)
        self._width = 1 << int(np.log2(np.clip(fitting, 32, points.PAGE)))

    def chances(
        self, limits: Floats, alone: Floats, goal: Goal | None, fixed: int = 0
    ) -> tuple[Floats, Floats]:
        """Each set's chance and its error estimate; `alone` holds each chain's own chance.

        Without a goal the points are few, or so many as `fixed`, and always the same,
        which makes a smooth function of `limits`.
        """
        if len(self._levels) == 1:
            return self._terms @ alone, np.zeros(self._terms.shape[0])
        nodes = len(self._root_of)
        count = 1 << (12 if nodes < 40 else 11 if nodes < 400 else 10)
        if goal is None:
            count = fixed or (512 if nodes < 400 else 256 if nodes < 4000 else 64)
            sums = self._sums(limits, 0, count, 1, None)[:, 0]
            shares = sums / np.maximum(sums[self._root_of], 1e-300)
            chances = self._terms @ (shares * alone[self._root_of])
            return chances, _DRAFT_ERROR * chances
        sums = self._sums(limits, 0, count, _BLOCKS, goal)
        while True:
            blocks = self._estimates(sums, alone)
            scale = _STANDARD_ERRORS / np.sqrt(_BLOCKS)
            if (
                scale * goal.summary(blocks).std(ddof=1) <= goal.tolerance
                or count >= _MOST_POINTS
                or count * nodes * self._size // self._count >= _MOST_WORK
            ):
                return blocks.mean(axis=0), scale * blocks.std(axis=0, ddof=1)
            more = self._sums(limits, count, count, _BLOCKS // 2, goal)
            sums, count = np.hstack([sums[:, ::2] + sums[:, 1::2], more]), 2 * count

    def _estimates(self, sums: Floats, alone: Floats) -> Floats:
        """Blocks x sets: the ratio to the root's weight, linearised about its pooled value."""
        roots = sums[self._root_of]
        typical = np.maximum(roots.mean(axis=1, keepdims=True), 1e-300)
        share = sums.mean(axis=1, keepdims=True) / typical
        shares = share + (sums - share * roots) / typical
        return np.asarray(self._terms @ (shares * alone[self._root_of, None])).T

    def _sums(
        self, limits: Floats, start: int, count: int, blocks: int, goal: Goal | None
    ) -> Floats:
        """Nodes x blocks: the weights of `count` points from `start` on."""
        bounded = np.append(np.clip(limits, -_FAR, _FAR), _FAR).astype(np.float32)
        slacks = [bounded[level.statistics, None] for level in self._levels]
        tails, tail_of = np.unique(ndtr(-limits[-self._count :].clip(max=36)), return_inverse=True)
        page = min(count, points.PAGE)
        width = min(self._width, page)
        run = min(width, count // blocks)
        sums = np.zeros((len(self._root_of), blocks))
        for done in range(0, count, page):
            if goal and goal.pulse:
                goal.pulse()
            index, skipped = divmod(start + done, points.PAGE)
            uniform = points.page(index, self._size + 1, skipped + page)[:, skipped:]
            roots = -ndtri(tails[:, None] * uniform[0]).astype(np.float32)[tail_of]
            for at in range(0, page, width):
                checkpoint()
                weights = self._walk(slacks, roots[:, at : at + width], uniform[:, at : at + width])
                block = (done + at) * blocks // count
                sums[:, block : block + width // run] += weights.reshape(len(sums), -1, run).sum(2)
        return sums

    def _walk(self, slacks: list[Singles], roots: Singles, uniform: Singles) -> Singles:
        """Nodes x points: the chance to stay below, given the root's value."""
        draws, weight, weights = roots[:, None], np.ones_like(roots), []
        for depth, (level, slack) in enumerate(zip(self._levels, slacks, strict=True)):
            known = draws.shape[1]
            grown = np.empty((len(level.parents), known + len(slack), roots.shape[1]), np.float32)
            grown[:, :known] = draws[level.parents]
            draws, weight = grown, weight[level.parents]
            for look, loading in enumerate(level.loadings):
                room = slack[look] - (loading @ draws[:, : known + look])[:, 0]
                below = fast_normal.cdf(room, level.precisions[look], uniform[-1])
                weight *= below
                if depth + 1 < len(slacks) or look + 1 < len(slack):
                    draws[:, known + look] = fast_normal.draw(uniform[known + look], below)
            weights.append(weight)
        return np.concatenate(weights)


def _levels(correlation: Floats, nodes: list[tuple[int, ...]], rank: Integers) -> list[_Level]:
    """The rows of every node's Cholesky factor, each built on its parent's."""
    size, count = len(correlation), len(rank)
    padded = np.zeros((size + 1, size + 1))
    padded[:size, :size], padded[size, size] = correlation, 1.0
    # Nodes x statistics x draws: how every statistic loads on what a node has drawn.
    factor = padded[size - count : size, :, None]
    place: dict[tuple[int, ...], int] = {(root,): root for root in range(count)}
    levels = []
    for depth in range(1, len(nodes[-1]) + 1):
        paths = [path for path in nodes if len(path) == depth]
        parents = np.array([place[path[: max(depth - 1, 1)]] for path in paths])
        place = {path: at for at, path in enumerate(paths)}
        root, chain = np.array([(path[0], path[-1]) for path in paths]).T
        statistics = np.arange(size - count, -1, -count)[:, None] + chain
        # At the latest look only the chains ahead of the root have to stay below.
        statistics[0, rank[chain] >= rank[root]] = size
        statistics = statistics[1:] if depth == 1 else statistics
        factor, each = factor[parents], np.arange(len(paths))
        loadings, precisions = [], []
        for statistic in statistics:
            own = factor[each, statistic]
            deviation = np.sqrt(np.maximum(1 - (own**2).sum(axis=1), _DEGENERATE**2))
            column = padded[statistic] - (factor @ own[:, :, None])[:, :, 0]
            column *= ((deviation > _DEGENERATE) & (statistic < size))[:, None] / deviation[:, None]
            factor = np.concatenate([factor, column[:, :, None]], axis=2)
            loadings.append(own[:, None].astype(np.float32))
            precisions.append(1 / deviation[:, None])
        levels.append(_Level(parents, statistics, loadings, np.array(precisions, np.float32)))
    return levels
