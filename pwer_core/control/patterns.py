"""Which chains have left their bounds by each look: the joint law of the decisions.

These chances are not small, so whole paths on fixed points serve. Each table is then fitted to the
chains' exact marginal chances, which removes most of the sampling error.
"""

import numpy as np

from pwer_core.arrays import Flags, Floats
from pwer_core.control.rule import decide
from pwer_core.numerics import fast_normal, points
from pwer_core.scope import checkpoint

_PAGES, _DRAFT_PAGES = 128, 4  # of points; a draft is 32 times as quick
_WHOLE = np.ones(1, np.float32)
_SWEEPS = 4  # of proportional fitting; the counts start close to their margins
_FAR = 50.0  # stands for an infinite bound, which would give NaN


def tables(
    correlation: Floats, upper: Floats, lower: Floats, exits: Floats, *, draft: bool
) -> tuple[Floats, Floats]:
    """The chance of every subset of chains (by bit mask) to be exactly those that have left.

    The bounds are looks x chains, and `exits` is (above, below) x looks x chains. The results are
    looks x subsets for leaving either way, and subsets for leaving above at any look.
    """
    looks, count = upper.shape
    values, vectors = np.linalg.eigh(correlation)
    # Principal components put most of the variance on the sequence's best dimensions.
    factor = (vectors * np.sqrt(values.clip(min=0)))[:, ::-1].astype(np.float32)
    high, low = (each.clip(-_FAR, _FAR).astype(np.float32)[..., None] for each in (upper, lower))
    bits, counts = (1 << np.arange(count)).astype(np.float32), np.zeros((looks + 1, 1 << count))

    def tally(flags: Flags) -> Floats:
        return np.bincount((bits @ flags).astype(np.int64), minlength=1 << count).astype(float)

    for index in range(_DRAFT_PAGES if draft else _PAGES):
        checkpoint()
        normal = fast_normal.draw(points.page(index, len(factor)), _WHOLE)
        paths = (factor @ normal).reshape(looks, count, -1)
        rejected, left = decide(paths, high, low)
        counts += [*map(tally, left), tally(rejected[-1])]
    margins = np.vstack([exits.sum(axis=0).cumsum(axis=0), exits[0].sum(axis=0)]).clip(0, 1)
    fitted = _fitted(counts, margins)
    return fitted[:-1], fitted[-1]


def _fitted(counts: Floats, margins: Floats) -> Floats:
    """Iterative proportional fitting of every row."""
    # A trace in every cell lets a margin be met that no point happened to reach.
    table = counts + 1e-9
    for chain in list(range(margins.shape[1])) * _SWEEPS:
        sides = table.reshape(len(table), -1, 2, 1 << chain)
        wanted = np.column_stack([1 - margins[:, chain], margins[:, chain]])
        sides *= (wanted / np.maximum(sides.sum(axis=(1, 3)), 1e-300))[:, None, :, None]
    return table
