"""Union probabilities of many sets of statistics, by Genz's separation of variables.

The points are one fixed Sobol sequence, so results repeat. Their number doubles, for the sets
that still need it, until each set's error estimate meets the tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # loads stats and interpolate, which are slow to import, at their first use
from scipy import special

from pwer_core.arrays import Floats, Integers
from pwer_core.numerics import fast_normal
from pwer_core.numerics.fast_normal import Singles
from pwer_core.numerics.subset_tree import SubsetTree
from pwer_core.scope import checkpoint

_SEED = 20_230_201  # any fixed seed gives the same digits on every run
_BLOCKS = 16  # estimates whose spread gives the error
_STANDARD_ERRORS = 3.0  # makes the reported error a bound, and not a typical size
_ROUNDING = 1e-6  # relative; the inner loop is in single precision
_FIRST_WORK = 1 << 20  # nodes times points; too few points would miss rare events unnoticed
_MOST_WORK = 1 << 30  # nodes × points, which bounds the time
_MOST_POINTS = 1 << 23  # ends a tolerance that cannot be met
_PAGE = 1 << 13  # points drawn at once, which bounds the memory
_CACHE_SIZED = 1 << 18  # numbers in a working array


@dataclass(frozen=True)
class _Events:
    """Z_j + shift_j >= threshold_j * scale, and their marginal probabilities."""

    thresholds: Floats
    shift: Floats
    tails: Floats


class Integrator:
    """Union probabilities of `masks`, for one correlation matrix."""

    def __init__(self, correlation: Floats, masks: Integers, df: float | None) -> None:
        # The most correlated statistics go first: that needs a tenth of the points of the reverse.
        self._order = np.argsort(-(correlation**2).sum(axis=1).round(12), kind="stable")
        self._correlation = correlation[np.ix_(self._order, self._order)]
        self._masks = (masks[:, None] >> self._order & 1) @ (1 << np.arange(len(correlation)))
        self._df = df
        self._scale_at = None if df is None else _scale_quantile(df)
        self._tree = SubsetTree(self._correlation, self._masks)

    def integrate(
        self, thresholds: Floats, shift: Floats, tails: Floats, absolute: float, relative: float
    ) -> tuple[Floats, Floats]:
        """Probabilities and their error estimates; `tails` are the marginal probabilities."""
        events = _Events(thresholds[self._order], shift[self._order], tails[self._order])
        sobol = scipy.stats.qmc.Sobol(len(tails) + 2, seed=_SEED)
        value, error = np.zeros((2, len(self._masks)))
        active, tree = np.arange(len(self._masks)), self._tree
        wanted = _FIRST_WORK / tree.node_count * min(1.0, 5e-6 / absolute)
        points = _power_of_two(wanted, 1 << 11 if absolute < 1e-4 else 1 << 8, 1 << 14)
        blocks = self._estimates(tree, events, sobol, points, _BLOCKS)
        while True:
            value[active] = blocks.mean(axis=1)
            # Taken relative to the value, as the square of a far tail underflows.
            spread = (blocks / np.maximum(value[active, None], 1e-300)).std(axis=1, ddof=1)
            share = _STANDARD_ERRORS * spread / np.sqrt(_BLOCKS) + _ROUNDING
            error[active] = share * value[active]
            unmet = (error[active] > absolute) | (share > relative)
            if not unmet.any() or points >= _MOST_POINTS:
                return value, error
            if not unmet.all():
                active, blocks = active[unmet], blocks[unmet]
                tree = SubsetTree(self._correlation, self._masks[active])
            if tree.node_count * points > _MOST_WORK:
                return value, error
            more = self._estimates(tree, events, sobol, points, _BLOCKS // 2)
            blocks = np.hstack([(blocks[:, ::2] + blocks[:, 1::2]) / 2, more])
            points *= 2

    def _estimates(
        self,
        tree: SubsetTree,
        events: _Events,
        sobol: "scipy.stats.qmc.Sobol",
        count: int,
        blocks: int,
    ) -> Floats:
        """One estimate for every set from each block of the next `count` points."""
        page = min(count, _PAGE)
        width = _power_of_two(_CACHE_SIZED / tree.node_count, 128, page)
        run = min(width, count // blocks)
        sums = np.zeros((tree.node_count, blocks))
        weight = np.zeros((tree.node_count, width), dtype=np.float32)
        slack = np.empty((tree.row_count, width), dtype=np.float32)
        for start in range(0, count, page):
            uniform = np.ascontiguousarray(sobol.random(page).T) + 2.0**-31
            root_weight, first_slack = self._exceed(tree, events, uniform)
            single = uniform.astype(np.float32)
            for at in range(0, page, width):
                checkpoint()
                weight[tree.root_nodes] = root_weight[tree.roots, at : at + width]
                slack[: len(first_slack)] = first_slack[:, at : at + width]
                _stay_below(tree, weight, slack, single[:, at : at + width])
                block = (start + at) * blocks // count
                sums[:, block : block + width // run] += weight.reshape(len(sums), -1, run).sum(2)
        # Dividing by the root's weight makes each marginal probability exact.
        root_sums = np.ones((len(events.tails), blocks))
        root_sums[tree.roots] = np.maximum(sums[tree.root_nodes], 1e-300)
        terms = sums / root_sums[tree.root_of] * events.tails[tree.root_of, None]
        return np.asarray(terms[tree.terms].sum(axis=1))

    def _exceed(self, tree: SubsetTree, events: _Events, uniform: Floats) -> tuple[Floats, Singles]:
        """Draw each root above its threshold: its weight, and the later statistics' slack."""
        thresholds, shift = events.thresholds[:, None], events.shift[:, None]
        scale, tilt = np.ones_like(shift), np.zeros_like(shift)
        if self._df is not None and self._scale_at is not None:
            # Exceedances of a high threshold come from small scales, so sample those.
            tilt = np.maximum(thresholds, 0) * (shift == 0)
            scale = self._scale_at(uniform[-2]) / np.sqrt(1 + tilt**2 / self._df)
        limit = np.clip(thresholds * scale - shift, -36, 36)
        tail = special.ndtr(-limit)
        draw = -special.ndtri(uniform[:-2] * tail).astype(np.float32)
        weight = np.ones(1) if self._df is None else tail * np.exp((tilt > 0) * limit**2 / 2)
        root, later = tree.first_root, tree.first_later
        slack = np.clip(thresholds[later] * scale[root] - shift[later], -1e3, 1e3)
        loading = self._correlation[root, later, None].astype(np.float32)
        return np.broadcast_to(weight, draw.shape), slack.astype(np.float32) - loading * draw[root]


def _stay_below(tree: SubsetTree, weight: Singles, slack: Singles, uniform: Singles) -> None:
    """Fill in each node's chance that its later members stay below their thresholds."""
    for step in tree.steps:
        below = fast_normal.cdf(slack.take(step.own_rows, axis=0), step.precision, uniform[-1])
        np.multiply(weight.take(step.parents, axis=0), below, out=weight[step.nodes])
        if len(step.drawing):
            draws = fast_normal.draw(uniform[step.statistic], below.take(step.drawing, axis=0))
            change = draws.take(step.drawn_by, axis=0)
            change *= step.loading
            np.subtract(slack.take(step.old_rows, axis=0), change, out=slack[step.new_rows])


def _scale_quantile(df: float) -> Callable[[Floats], Floats]:
    """The quantile function of sqrt(chi2 / df), as a spline: scipy's is too slow for each point."""
    scores = np.linspace(-6.2, 6.2, 400)
    squares = 2 * special.gammaincinv(df / 2, special.ndtr(scores)) / df
    spline = scipy.interpolate.CubicSpline(scores, np.log(np.maximum(squares, 1e-300)) / 2)
    return lambda uniform: np.exp(spline(special.ndtri(uniform)))


def _power_of_two(wanted: float, least: int, most: int) -> int:
    return 1 << int(np.log2(np.clip(wanted, least, most)))
