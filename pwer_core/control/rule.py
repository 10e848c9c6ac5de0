"""The one function that turns statistics into decisions.

Analysis, monitoring, power and simulation all call it, so they cannot disagree. Arrays are looks x
populations, and any further axes run over trials. A single look is the case of one row.
"""

from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Flags, Integers


class Decisions(NamedTuple):
    """By each look, who has been `rejected`, and who has `left`: rejected, or stopped as futile."""

    rejected: Flags
    left: Flags

    @property
    def look(self) -> Integers:
        """The look, from 0, that decided each population; the last, if none before it did."""
        return (~self.left[:-1]).sum(axis=0)


def decide(
    statistics: np.ndarray, bounds: np.ndarray, futility: np.ndarray | None = None
) -> Decisions:
    """Reject at the first look at which a statistic reaches its bound. NaN decides nothing.

    A statistic under its `futility` bound ends that population's testing.

    >>> decide(np.array([[2.9, -1], [1, 3]]), np.array([[2.8], [2]]), np.zeros((2, 1))).rejected
    array([[ True, False],
           [ True, False]])
    """
    rejected = statistics >= bounds
    left = np.zeros_like(rejected) if futility is None else statistics < futility
    left[0] |= rejected[0]
    for look in range(1, len(rejected)):
        rejected[look] = rejected[look - 1] | rejected[look] & ~left[look - 1]
        left[look] |= left[look - 1] | rejected[look]
    return Decisions(rejected, left)
