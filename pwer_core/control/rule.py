"""The one function that turns statistics into decisions.

Analysis, monitoring, power and simulation all call it, so they cannot disagree. Statistics are
looks x populations, and a further axis runs over trials. A rule is a table of bounds with one more
axis in front, for the set that has been rejected, as a mask. A test in one step has the first of
those rows alone, as a single look has one row of statistics.
"""

from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Flags, Integers


class Decisions(NamedTuple):
    """By each look, who has been `rejected`, and who has `left`: rejected, or stopped as futile.

    `row` is the row of the rule in which a population fell, or else in which the look left it.
    """

    rejected: Flags
    left: Flags
    row: Integers

    @property
    def look(self) -> Integers:
        """The look, from 0, that decided each population; the last, if none before it did."""
        decided = np.where(self.rejected[-1], self.rejected, self.left)
        return (~decided[:-1]).sum(axis=0)


def decide(
    statistics: np.ndarray, rule: np.ndarray, futility: np.ndarray | None = None
) -> Decisions:
    """Reject whoever has reached a bound at some look so far, take their row, and go on so.

    A statistic under its `futility` bound is that population's last. NaN decides nothing.

    >>> holm = np.array([[[2.24, 2.24]], [[0, 1.96]], [[1.96, 0]], [[0, 0]]])
    >>> [decide(np.array([[2.3, 2]]), rule).rejected.tolist() for rule in (holm, holm[:1])]
    [[[True, True]], [[True, False]]]
    """
    shape = statistics.shape
    rejected, left = np.empty((2, *shape), bool)
    rows = np.zeros(shape, np.int64) if len(rule) > 1 else np.broadcast_to(0, shape)
    fallen, futile = np.zeros((2, *shape[1:]), bool)
    counted, row = np.empty(shape, bool), np.zeros(shape[1:], np.int64)
    for look in range(len(statistics)):
        counted[look] = ~futile
        if len(rule) == 1:
            fallen = fallen | (statistics[look] >= rule[0, look]) & ~futile
        else:
            so_far = statistics[: look + 1], counted[: look + 1], rule[:, : look + 1]
            fallen, row = _steps(*so_far, fallen, row)
            rows[look] = row
        if futility is not None:
            futile |= statistics[look] < futility[look]
        rejected[look], left[look] = fallen, fallen | futile
    return Decisions(rejected, left, rows)


def _steps(
    statistics: np.ndarray, counted: Flags, rule: np.ndarray, fallen: Flags, row: Integers
) -> tuple[Flags, Integers]:
    """An earlier statistic counts again when α arrives."""
    bits = (1 << np.arange(len(fallen))).reshape(-1, *[1] * (fallen.ndim - 1))
    shared = rule.ndim == 3 or rule.shape[-1] == 1  # and not a rule of its own for each trial
    by_row = np.moveaxis(rule.reshape(rule.shape[:3]), 0, -1) if shared else rule
    for _ in range(len(fallen)):
        mask = (bits * fallen).sum(axis=0)
        row = np.where(fallen, row, mask)
        if shared:
            bounds = by_row.take(mask, axis=-1)
        else:
            bounds = np.take_along_axis(rule, mask[None, None, None], axis=0)[0]
        new = ((statistics >= bounds) & counted).any(axis=0) & ~fallen
        if not new.any():
            break
        fallen = fallen | new
    return fallen, row
