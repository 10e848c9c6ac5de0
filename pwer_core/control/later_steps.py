"""What the later steps of a step-down test add to each stratum's error rate, from fixed points.

They need a first rejection. So each statistic in turn is drawn above its first bound, and a point
counts by one over the number of statistics that are above theirs (Owen, Maximov and Chertkov 2019).
The relative error is then the same however small α is.
"""

from functools import cached_property

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.control.rule import decide
from pwer_core.numerics import fast_normal, points, student
from pwer_core.numerics.passage import Goal
from pwer_core.scope import checkpoint

_DRAFT_POINTS = 512
_BLOCK = 1024  # points of the likeliest statistic; the spread of the blocks gives the error
_FIRST_BLOCKS, _MOST_BLOCKS = 8, 256
_STANDARD_ERRORS = 3.0
_FEWEST = 1 / 16  # of the points, for a statistic that seldom crosses
_WHOLE = np.ones(1, np.float32)


class LaterSteps:
    """For statistics, looks x populations, with this correlation and any degrees of freedom."""

    def __init__(self, correlation: Floats, df: float | None, strata: Integers) -> None:
        self._correlation, self._df, self._strata = correlation, df, strata

    def added(self, rule: Floats, goal: Goal | None) -> Floats:
        """To the chance of a stratum's first rejection at the last look of `rule`, which is on z.

        Without a goal the points are few.
        """
        if goal is None:
            return self._blocks(rule, 0, 1, _DRAFT_POINTS)[0]
        found = np.zeros((0, len(self._strata)))
        while len(found) < _MOST_BLOCKS:
            more = max(len(found), _FIRST_BLOCKS)
            for start in range(len(found), len(found) + more, per_page := points.PAGE // _BLOCK):
                checkpoint()
                found = np.vstack([found, self._blocks(rule, start, per_page, _BLOCK)])
            error = goal.summary(found).std(ddof=1) / np.sqrt(len(found))
            if _STANDARD_ERRORS * error <= goal.tolerance:
                break
        return found.mean(axis=0)

    def _blocks(self, rule: Floats, start: int, blocks: int, width: int) -> Floats:
        """Blocks x strata."""
        _, looks, count = rule.shape
        levels = ndtr(-rule[0].ravel())
        if not levels.any():
            return np.zeros((blocks, len(self._strata)))
        # Powers of two, for which the points are balanced.
        shares = 2 ** np.round(np.log2((levels / levels.max()).clip(_FEWEST**2)) / 2)
        sizes = (width * shares * (levels > 0)).astype(int)
        paths = self._paths(levels, sizes, start * width, blocks, width).reshape(looks, count, -1)
        bounds = student.from_bound(rule, self._df).clip(max=1e30).astype(np.float32)[..., None]
        above = paths >= bounds[0]
        # Only a statistic between its first bound and its least can change a verdict.
        useful = np.flatnonzero((~above & (paths >= bounds.min(axis=0))).any(axis=(0, 1)))
        above, root = above[..., useful], np.searchsorted(blocks * sizes.cumsum(), useful, "right")
        block = (useful - blocks * (sizes.cumsum() - sizes)[root]) // sizes[root]
        weights = levels[root] / sizes[root] / above.sum(axis=(0, 1)).clip(1)
        bits, tally = 1 << np.arange(count), np.zeros(blocks << count)
        whole = decide(paths[..., useful], bounds).rejected
        for sign, rejected in (1, whole), (-1, np.logical_or.accumulate(above)):
            for turn, by_look in zip((sign, -sign), rejected[::-1], strict=False):
                tally += turn * np.bincount((block << count) + bits @ by_look, weights, len(tally))
        return tally.reshape(blocks, -1) @ (np.arange(1 << count)[:, None] & self._strata > 0)

    def _paths(
        self, levels: Floats, sizes: Integers, first: int, blocks: int, width: int
    ) -> np.ndarray:
        """Statistics x points: for each root in turn, its blocks."""
        size, df = len(levels), self._df
        page, skipped = divmod(first, points.PAGE)
        uniform = points.page(page, size + 1, skipped + blocks * width)[:, skipped:]
        uniform = uniform.reshape(size + 1, blocks, width)
        normal, paths = fast_normal.draw(uniform[1:size], _WHOLE), []
        squares = None if df is None else 2 * gammaincinv((df + 1) / 2, uniform[size].astype(float))
        roots = {level: -ndtri(level * uniform[0].astype(float)) for level in set(levels) - {0}}
        if df is not None:
            roots = {level: student.from_score(each, df) for level, each in roots.items()}
        for at in np.flatnonzero(sizes):
            own = roots[levels[at]][:, : sizes[at]].ravel()
            rest = self._factors[at] @ normal[..., : sizes[at]].reshape(size - 1, -1)
            if squares is not None:  # the scale, given that this t statistic is so large
                rest *= np.sqrt((df + own**2) / squares[:, : sizes[at]].ravel()).clip(max=1e20)
            loadings = self._correlation[at, :, None].astype(np.float32)
            paths.append(rest + loadings * own.clip(max=1e20).astype(np.float32))
        return np.hstack(paths)

    @cached_property
    def _factors(self) -> np.ndarray:
        """For each root, the principal components of the other statistics given it."""
        matrix = self._correlation
        values, vectors = np.linalg.eigh(matrix - matrix[:, :, None] * matrix[:, None])
        factors = vectors * np.sqrt(values.clip(0))[:, None]
        return factors[..., :0:-1].astype(np.float32)
