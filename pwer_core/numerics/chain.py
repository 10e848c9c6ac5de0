"""One statistic seen at several looks, by recursive integration (Armitage, McPherson and Rowe).

The statistic is standard normal at every look and a Markov chain: `links` holds the correlation of
each look with the next. Only sums of positive terms occur, so far tails keep their digits.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, roots_legendre

from pwer_core.arrays import Floats
from pwer_core.scope import cached, checkpoint

_NODES, _WEIGHTS = roots_legendre(14)
_PANEL = 4.0  # in standard deviations of the narrower of a look's two steps
_LOWEST, _HIGHEST = -8.0, 37.0  # a tail lost beside 1, and one about to underflow
_REACH = 12.0  # standard deviations, beyond which a step's density adds nothing
_ROWS = 256  # nodes at once, which bounds the memory of a fine grid
_NO_STEP = 1 - 1e-13  # a link this close to 1 is the same look again

_Row = tuple[float, ...]


def exits(links: Sequence[float], upper: Floats, lower: Floats | None = None) -> Floats:
    """The chances, 2 x looks, to leave first at each look: at or above `upper`, under `lower`."""
    high = upper.tolist()
    low = [-math.inf] * len(high) if lower is None else np.minimum(lower, upper).tolist()
    return np.array([last_exit(links[:k], high[: k + 1], low[: k + 1]) for k in range(len(high))]).T


def last_exit(
    links: Sequence[float], upper: Sequence[float], lower: Sequence[float] | None = None
) -> tuple[float, float]:
    """`exits` at the last look alone."""
    lower = [-math.inf] * len(upper) if lower is None else lower
    steps: list[float] = []
    highs, lows = [math.inf], [-math.inf]
    for link, high, low in zip(links, upper, lower, strict=False):
        # Looks with nothing new between them are one look with the tighter bounds.
        highs[-1], lows[-1] = min(highs[-1], high), max(lows[-1], low)
        if link < _NO_STEP:
            steps, highs, lows = [*steps, link], [*highs, math.inf], [*lows, -math.inf]
    ceiling, floor = highs.pop(), lows.pop()
    nodes, masses = _inside(tuple(steps), tuple(highs), tuple(lows))
    link = steps[-1] if steps else 0.0
    centres, spread = link * nodes, math.sqrt(1 - link**2)

    def between(low: float, high: float) -> float:
        if low >= high:
            return 0.0
        chances = ndtr((centres - low) / spread)
        if high < math.inf:
            chances -= ndtr((centres - high) / spread)
        return float(masses @ chances)

    return between(max(upper[-1], floor), ceiling), between(floor, min(lower[-1], ceiling))


@cached(256)
def _inside(links: _Row, upper: _Row, lower: _Row) -> tuple[Floats, Floats]:
    """Nodes and masses of the paths that are still between the bounds, fine enough to step on."""
    if not links:
        return np.zeros(1), np.ones(1)
    low, high = max(lower[-1], _LOWEST), min(upper[-1], _HIGHEST)
    if low >= high:
        return np.zeros(0), np.zeros(0)
    panels = math.ceil((high - low) / (_PANEL * math.sqrt(1 - max(links[-2:]) ** 2)))
    half = (high - low) / panels / 2
    nodes = (low + half * (2 * np.arange(panels)[:, None] + 1 + _NODES)).ravel()

    before, masses = _inside(links[:-1], upper[:-1], lower[:-1])
    link = links[-2] if len(links) > 1 else 0.0
    spread, density = math.sqrt(1 - link**2), np.empty(len(nodes))
    for start in range(0, len(nodes), _ROWS):
        checkpoint()
        rows = nodes[start : start + _ROWS]
        # A path that ends at x came from near link * x, so a narrow step is a band.
        reach = link * rows[0] - _REACH * spread, link * rows[-1] + _REACH * spread
        band = slice(*np.searchsorted(before, reach))
        gaps = (rows[:, None] - link * before[band]) / spread
        density[start : start + _ROWS] = np.exp(-0.5 * gaps * gaps) @ masses[band]
    weights = _WEIGHTS * (half / spread / math.sqrt(2 * math.pi))
    return nodes, (density.reshape(panels, -1) * weights).ravel()
