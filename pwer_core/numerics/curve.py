"""Union probabilities as a smooth function of one common threshold.

The argument is the threshold's normal score. What is interpolated is the ratio to the marginal
tail (the effective number of tests), which is nearly flat and keeps relative accuracy far out.
Panels are fixed and filled on demand, so a value never depends on what was asked before, and
critical values and adjusted p-values are read off the very same function.
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats
from pwer_core.numerics import student
from pwer_core.numerics.unions import QUADRATURE_RELATIVE_ERROR, Unions

# Under the first edge singular matrices and tiny df bend the curve, so it is computed directly.
_TAIL_EDGES = (2.9, 4.0, 5.5, 7.5, 10.0, 14.0, 20.0, 27.0, 35.0)
_QUADRATURE_EDGES = (1.0, 1.9, *_TAIL_EDGES)
_SAMPLING_EDGES = (1.0, 1.6, 1.95, 2.3, 2.6, *_TAIL_EDGES)


class Curve:
    """The probabilities of `unions` when all statistics share one threshold."""

    def __init__(self, unions: Unions) -> None:
        self.unions = unions
        self._edges = _QUADRATURE_EDGES if unions.by_quadrature else _SAMPLING_EDGES
        self._sizes = unions.members.sum(axis=1)
        self._nodes: dict[float, tuple[Floats, float]] = {}
        self._panels: dict[int, tuple[Floats, float]] = {}

    def at(self, score: float) -> Floats:
        """The probability of each set."""
        ratio = np.minimum(np.maximum(self._ratio(score)[0], 1), self._sizes)
        return np.minimum(ratio * ndtr(-score), 1)

    def ratios(self, scores: list[float]) -> Floats:
        """Scores x sets: the effective numbers of tests, computed directly and kept."""
        last = self._edges[-1]
        return np.array([ratio for ratio, _ in self._at_nodes([min(s, last) for s in scores])])

    def relative_error(self, score: float) -> float:
        """The largest relative error estimate over the sets."""
        return self._ratio(score)[1]

    def solve(self, rate: Callable[[Floats], float], alpha: float) -> float:
        """The score at which `rate`, an average or maximum of the probabilities, equals alpha."""
        unadjusted, high = -float(ndtri(alpha)), -float(ndtri(alpha / self._sizes.max()))

        @cache
        def excess(score: float) -> float:
            """On the scale of scores, where it is almost linear."""
            return unadjusted + float(ndtri(rate(self.at(score))))

        # Walk down from Bonferroni's bound: low scores cost the most, and may not be needed.
        for low in [*(edge for edge in self._edges[::-1] if unadjusted < edge < high), unadjusted]:
            if excess(low) > 1e-12:
                if excess(high) < 0:
                    high = float(brentq(excess, low, high, xtol=1e-13))
                break
            high = low
        # The margin keeps rounding from putting the rate at the returned score above alpha.
        return high + 2e-12

    def _ratio(self, score: float) -> tuple[Floats, float]:
        score = min(max(float(score), -9.0), self._edges[-1])
        if score < self._edges[0]:
            return self._evaluate([score])[0]
        if score in self._edges:
            return self._at_nodes([score])[0]
        panel = bisect_right(self._edges, score) - 1
        low, high = self._edges[panel : panel + 2]
        coefficients, error = self._panel(panel)
        angle = math.acos(2 * (score - low) / (high - low) - 1)
        return np.cos(angle * np.arange(len(coefficients))) @ coefficients, error

    def _panel(self, panel: int) -> tuple[Floats, float]:
        if panel not in self._panels:
            low, high = self._edges[panel : panel + 2]
            count = 12 if self.unions.by_quadrature else 4 if high - low < 0.4 else 7
            inner = nodes_between(low, high, count)[1:-1].tolist()
            ratios, errors = zip(*self._at_nodes([low, *inner, high]), strict=True)
            self._panels[panel] = lobatto(count)[1] @ np.array(ratios), max(errors)
        return self._panels[panel]

    def _at_many(self, scores: Floats) -> Floats:
        """`at` for scores from the first edge up, as scores x sets."""
        within = np.minimum(scores, self._edges[-1])
        panels = np.searchsorted(self._edges[:-1], within, "right") - 1
        ratios = np.empty((len(scores), len(self._sizes)))
        for panel in set(panels.tolist()):
            low, high = self._edges[panel : panel + 2]
            chosen = panels == panel
            ratios[chosen] = interpolated(self._panel(panel)[0], low, high, within[chosen])
        return np.minimum(np.clip(ratios, 1, self._sizes) * ndtr(-scores)[:, None], 1)

    def _at_nodes(self, scores: list[float]) -> list[tuple[Floats, float]]:
        missing = [score for score in scores if score not in self._nodes]
        if missing:
            self._nodes.update(zip(missing, self._evaluate(missing), strict=True))
        return [self._nodes[score] for score in scores]

    def _evaluate(self, scores: list[float]) -> list[tuple[Floats, float]]:
        unions = self.unions
        thresholds = student.from_score(scores, unions.df)[:, None]
        tails = student.tail(thresholds, unions.df)
        if unions.by_quadrature and unions.df is not None:
            value = np.array([self._mixed(threshold, unions.df) for threshold in thresholds])
            return [(ratio, QUADRATURE_RELATIVE_ERROR) for ratio in value / tails]
        value, error = unions.at(np.repeat(thresholds, len(unions.correlation), axis=1))
        return list(zip(value / tails, (error / value).max(axis=1).tolist(), strict=True))

    @cached_property
    def _normal(self) -> "Curve":
        unions = self.unions
        return Curve(Unions(unions.correlation, unions.masks, None, unions.accuracy))

    def _mixed(self, threshold: Floats, df: float) -> Floats:
        """A t probability from the normal curve, whose panels serve all the mixture's nodes."""
        scale, weights = student.scale_mixture(threshold, np.zeros(1), df)
        scores, normal = scale * threshold, self._normal
        low = scores < self._edges[0]
        total = weights[~low] @ normal._at_many(scores[~low])  # noqa: SLF001 (a Curve's own)
        if not low.any():
            return total
        direct = np.repeat(scores[low, None], len(self.unions.correlation), axis=1)
        return total + weights[low] @ normal.unions.at(direct)[0]


@cache
def lobatto(count: int) -> tuple[Floats, Floats]:
    """Chebyshev points on [-1, 1], and the matrix that turns values there into coefficients."""
    points = chebyshev.chebpts2(count)
    return points, np.linalg.inv(chebyshev.chebvander(points, count - 1)).astype(float)


def nodes_between(low: float, high: float, count: int) -> Floats:
    """The points of `lobatto` on [low, high]."""
    return low + (lobatto(count)[0] + 1) / 2 * (high - low)


def interpolated(coefficients: Floats, low: float, high: float, scores: Floats) -> Floats:
    """Scores x sets, from Chebyshev coefficients x sets on [low, high]. Cases may come first."""
    places = np.clip(2 * (scores - low) / (high - low) - 1, -1, 1)
    return np.cos(np.arccos(places)[..., None] * np.arange(coefficients.shape[-2])) @ coefficients
