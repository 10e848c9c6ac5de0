"""Which populations have been decided by each look: the joint law of the decisions.

These chances are not small, so whole paths on fixed points serve. For a test in one step, each
table is then fitted to the exact marginal chances, which removes most of the sampling error.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Flags, Floats
from pwer_core.control import chains
from pwer_core.control.rule import decide
from pwer_core.model.strata import membership
from pwer_core.numerics import fast_normal, points
from pwer_core.scope import checkpoint

_PAGES, _DRAFT_PAGES = 128, 4  # of points; a draft is 32 times as quick
_STEPWISE_PAGES = 64  # a size asks for several tables; a chance is then good to about 3e-4
_WHOLE = np.ones(1, np.float32)
_SWEEPS = 4  # of proportional fitting; the counts start close to their margins
_FAR = 50.0  # stands for an infinite bound, which would give NaN


class Patterns(NamedTuple):
    """Looks x sets, by mask: the chance that exactly this set has `left`, or has been `rejected`.

    For a test in one step, `rejected` has the last look alone.
    """

    left: Floats
    rejected: Floats

    @property
    def exits(self) -> Floats:
        """(Rejected, futile) x looks x populations: the chance of each at each look."""
        sets = self.left.shape[1]
        inside = membership(np.arange(sets), sets.bit_length() - 1)
        rejected, left = self.rejected @ inside, self.left @ inside
        return np.diff([rejected, left - rejected], axis=1, prepend=0).clip(0)


def tables(
    correlation: Floats, rule: Floats, lower: Floats, exits: Floats | None, *, draft: bool
) -> Patterns:
    """For standard normal statistics under a `rule`, as in `decide`, and `lower` futility bounds.

    `exits` are the exact ones of a test in one step.
    """
    _, looks, count = rule.shape
    if exits is None and is_exact(rule, lower):
        by_look = np.array([_by_chains(correlation, rule[:, : k + 1]) for k in range(looks)])
        return Patterns(by_look, by_look)
    high, low = (each.clip(-_FAR, _FAR).astype(np.float32)[..., None] for each in (rule, lower))
    bits, kept = (1 << np.arange(count)).astype(np.float32), looks if exits is None else 1
    counts = np.zeros((looks + kept, 1 << count))

    def tally(flags: Flags) -> Floats:
        return np.bincount((bits @ flags).astype(np.int64), minlength=1 << count).astype(float)

    pages = _DRAFT_PAGES if draft else _STEPWISE_PAGES if exits is None else _PAGES
    for page in paths(correlation, pages):
        found = decide(page.reshape(looks, count, -1), high, low)
        counts += [*map(tally, found.left), *map(tally, found.rejected[-kept:])]
    if exits is None:
        return Patterns(*np.split(counts / (pages * points.PAGE), 2))
    margins = np.vstack([exits.sum(axis=0).cumsum(axis=0), exits[0].sum(axis=0)]).clip(0, 1)
    return Patterns(*np.split(_fitted(counts, margins), [looks]))


def is_exact(rule: Floats, lower: Floats) -> bool:
    """Whether the tables of a step-down test need no sampling."""
    return rule[0].size <= chains.MOST_STATISTICS and not np.isfinite(lower).any()


def paths(covariance: Floats, pages: int) -> Iterator[np.ndarray]:
    """Pages of centred normal statistics x fixed points."""
    values, vectors = np.linalg.eigh(covariance)
    # Principal components put most of the variance on the sequence's best dimensions.
    factor = (vectors * np.sqrt(values.clip(min=0)))[:, ::-1].astype(np.float32)
    for index in range(pages):
        checkpoint()
        yield factor @ fast_normal.draw(points.page(index, len(factor)), _WHOLE)


def _by_chains(correlation: Floats, rule: Floats) -> Floats:
    size = rule[0].size
    exactly = 1 - chains.some_rejected(correlation[:size, :size], rule)[::-1]  # so far: at most
    for bit in range(rule.shape[2]):
        sides = exactly.reshape(-1, 2, 1 << bit)
        sides[:, 1] -= sides[:, 0]
    return exactly.clip(0)


def _fitted(counts: Floats, margins: Floats) -> Floats:
    """Iterative proportional fitting of every row."""
    # A trace in every cell lets a margin be met that no point happened to reach.
    table = counts + 1e-9
    for chain in list(range(margins.shape[1])) * _SWEEPS:
        sides = table.reshape(len(table), -1, 2, 1 << chain)
        wanted = np.column_stack([1 - margins[:, chain], margins[:, chain]])
        sides *= (wanted / np.maximum(sides.sum(axis=(1, 3)), 1e-300))[:, None, :, None]
    return table
