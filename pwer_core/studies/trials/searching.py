"""The size at which simulated trials reach a power, where no formula gives it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from pwer_core.errors import InputError

_PILOTS, _PILOT_SHARE = 2, 5  # of a fifth of the runs each
_ROUNDS = 3
_SPREAD = 1.1  # the two sizes lie so far to either side; the line between them is then straight
_USUAL_BOUND = 2.0  # only steers the pilots
_CLEAR_RISE = 3.0  # standard errors


class FoundSize(NamedTuple):
    """The `total`, and its Monte Carlo standard `error`."""

    total: int
    error: float


def size_for(
    power_at: Callable[[int, int, int], float], target: float, start: int, most: int, runs: int
) -> FoundSize:
    """`power_at` takes a total, the runs, and a number that gives each simulation its own seed.

    On the scale of scores, power is close to a line in the root of the total.
    """
    aim, centre = float(ndtri(target)), float(start)

    def score(total: int, count: int, number: int) -> float:
        return float(ndtri(np.clip(power_at(total, count, number), 0.5 / count, 1 - 0.5 / count)))

    for number in range(_PILOTS):
        found = score(round(centre), max(runs // _PILOT_SHARE, 1), number)
        step = (aim + _USUAL_BOUND) / max(found + _USUAL_BOUND, 1e-9)
        centre = min(centre * min(max(step, 0.5), 2) ** 2, most)
    noise = math.sqrt(target * (1 - target) / runs * 2 * math.pi) * math.exp(aim**2 / 2)
    for turn in range(_ROUNDS):
        high = min(math.ceil(centre * _SPREAD), most)
        low = math.floor(high / _SPREAD**2)
        first, second = (
            score(n, runs, _PILOTS + 2 * turn + at) for at, n in enumerate((low, high))
        )
        if second - first < _CLEAR_RISE * math.sqrt(2) * noise:
            raise InputError(
                f"From {low:,} to {high:,} patients the power does not clearly rise, so no size "
                "can be given. Use more runs, a lower target, or a rule that drops less."
            )
        place, width = (aim - first) / (second - first), high**0.5 - low**0.5
        root = max(low**0.5 + place * width, low**0.5 / 2)
        if root**2 > most and high == most:
            raise InputError(f"The power is not reached within {most:,} patients. Raise the cap.")
        centre = min(root**2, 4 * high, most)
        if -0.5 <= place <= 1.5:
            error = 2 * root * width * noise * math.hypot(place, 1 - place) / (second - first)
            return FoundSize(math.ceil(centre), error)
    raise InputError("The search for the size did not settle. Start from another total.")
