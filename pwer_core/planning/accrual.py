"""When patients enter a trial, and how many have had their event by a given month."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import roots_legendre

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, number, quoted
from pwer_core.model.cells import divide

_NODES, _WEIGHTS = roots_legendre(40)
_MEMORY = 40.0  # mean times, after which nobody is left at risk
MAX_RATES = 24  # each is a piece of every integral

Pace = tuple[tuple[float, float], ...]


def check_pace(pace: object, months: float) -> Pace:
    """The months from which the rates hold, in order, each with its rate over the largest."""
    if pace is None:
        return ((0.0, 1.0),)
    if not isinstance(pace, Mapping) or not 0 < len(pace) <= MAX_RATES:
        raise InputError(
            f"The pace is {quoted(pace)}. Give up to {MAX_RATES} rates by the month from which "
            "they hold, such as {0: 12, 6: 3}."
        )
    rates = {
        number(m, "A month of the pace"): number(r, "A rate of entry") for m, r in pace.items()
    }
    if min(rates) != 0:
        raise InputError(f"The first rate of entry is from month {min(rates):g}. Start at 0.")
    if max(rates) >= months:
        raise InputError(
            f"A rate of entry is from month {max(rates):g}, and accrual ends in month {months:g}. "
            "Remove it, or lengthen the accrual."
        )
    if min(rates.values()) < 0 or rates[max(rates)] == 0:
        raise InputError("Give rates of entry of 0 or more, and a last one above 0.")
    return tuple((month, rate / max(rates.values())) for month, rate in sorted(rates.items()))


@dataclass(frozen=True)
class Accrual:
    """Entry until `months` at the rates of `pace`, reached evenly from zero over `ramp_up`."""

    months: float
    ramp_up: float
    pace: Pace = ((0.0, 1.0),)

    def enrolled(self, month: Floats) -> Floats:
        """The share who have entered."""
        knots, shares, rates, slopes = self._pieces
        month = np.clip(month, 0, self.months)
        at = knots[1:-1].searchsorted(month)
        since = month - knots[at]
        return np.asarray(shares[at] + since * (rates[at] + slopes[at] * since / 2))

    def entries(self, shares: Floats) -> Floats:
        """The inverse of `enrolled`."""
        knots, reached, rates, slopes = self._pieces
        at = reached[1:-1].searchsorted(shares)
        more, rate = shares - reached[at], rates[at]
        return np.asarray(
            knots[at] + divide(2 * more, rate + np.sqrt(rate**2 + 2 * slopes[at] * more))
        )

    def with_event(
        self, month: float, hazard: Floats, loss: float, closed: float = np.inf
    ) -> Floats:
        """By hazard, the share of all patients who entered before `closed` and had an event."""
        leaving, share = hazard + loss, np.zeros(hazard.shape)
        # The integral over the time to the event, in pieces on which `enrolled` is smooth.
        bends = np.minimum(self._pieces[0][::-1], closed)
        for start, stop in pairwise(np.clip([0, *(month - bends)], 0, None)):
            half = (np.clip(_MEMORY / leaving, start, stop) - start)[..., None] / 2
            times = start + half * (_NODES + 1)
            density = np.exp(-leaving[..., None] * times) * self.enrolled(
                np.minimum(month - times, closed)
            )
            share += (half * density) @ _WEIGHTS
        return hazard * share

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Where the rate bends, the share enrolled there, and the rate and its slope from there."""
        starts, levels = np.array(self.pace).T
        knots = np.union1d(starts, [self.ramp_up, self.months])
        levels, rising = (
            levels[starts.searchsorted(knots[:-1], "right") - 1],
            knots[:-1] < self.ramp_up,
        )
        slopes = levels * rising / (self.ramp_up or 1)
        rates, widths = np.where(rising, slopes * knots[:-1], levels), np.diff(knots)
        shares = np.append(0, widths * (rates + slopes * widths / 2)).cumsum()
        return knots, shares / shares[-1], rates / shares[-1], slopes / shares[-1]
