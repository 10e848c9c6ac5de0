"""Who is at risk at each event, for many trials at once.

All trials lie end to end, each sorted by stratum and then from the latest time to the earliest.
Those at risk at a time are then a run of places, and are counted as a difference of running sums.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pwer_core.arrays import Flags, Floats, Integers

_CONTROL = 1 << 32  # packs both arms' counts into one integer, for one sum


class Timeline:
    """The order, and for each place where its stratum and its run of tied times start and stop."""

    def __init__(self, times: Floats, stratum: Integers) -> None:
        self.trials, self.width = times.shape
        rows = self.width * np.arange(self.trials)[:, None]
        order = np.argsort(-times, axis=1) + rows
        # A stable sort of small integers is a radix sort.
        narrow = (stratum + 1).astype(np.min_scalar_type(int(stratum.max()) + 1)).ravel()
        self.order = order.ravel()[np.argsort(narrow[order], axis=1, kind="stable") + rows].ravel()
        new_stratum = _changes(narrow[self.order])
        new_stratum[:: self.width] = True
        self.start, self.stop = _runs(new_stratum)
        self.tie_start, self.tie_stop = _runs(new_stratum | _changes(self.sorted(times)))

    def sorted(self, values: np.ndarray) -> np.ndarray:
        """Trials x patients, in this order."""
        return values.ravel()[self.order]


@dataclass(frozen=True, eq=False)
class RiskSets:
    """One comparison of two arms. The flags are in the timeline's order."""

    timeline: Timeline
    treated: Flags
    control: Flags
    event: Flags
    efron: bool = True

    @cached_property
    def places(self) -> Integers:
        """Where the two arms' events are."""
        return np.flatnonzero(self.event & (self.treated | self.control))

    @cached_property
    def trial(self) -> Integers:
        """Each event's trial."""
        return self.places // self.timeline.width

    @cached_property
    def at_risk(self) -> Floats:
        """(Treated, control) x events."""
        start, stop = self.timeline.start[self.places], self.timeline.tie_stop[self.places]
        return _by_arm(_between(self._arms, start, stop))

    def summed(self, terms: Floats | Flags) -> Floats:
        """By trial, over the events."""
        return np.bincount(self.trial, terms, self.timeline.trials).astype(float)

    def log_rank(self) -> tuple[Floats, Floats]:
        """Observed less expected events on treatment, and the hypergeometric variance."""
        both, tied = self.at_risk.sum(axis=0), self._tied.sum(axis=0)
        share = self.at_risk[0] / both
        variance = share * (1 - share) * (both - tied) / np.maximum(both - 1, 1)
        return self.summed(self.treated[self.places] - share), self.summed(variance)

    def score(self, log_ratio: Floats) -> tuple[Floats, Floats]:
        """Cox's score and information at each trial's log hazard ratio."""
        treated = self._efron[0] * np.exp(log_ratio)[self.trial]
        share = treated / (treated + self._efron[1])
        return self.summed(self.treated[self.places] - share), self.summed(share * (1 - share))

    def residuals(self, log_ratio: float) -> Floats:
        """Each patient's share of the score, trials x patients in the timeline's order."""
        ratio, line = np.exp(log_ratio), self.timeline
        risk = ratio * self.at_risk[0] + self.at_risk[1]
        share, found = ratio * self.at_risk[0] / risk, np.zeros(len(self.event))
        # Each patient was at risk at the events from their own tie to the end of their stratum.
        before = self._events_before
        for arm, step in (self.treated, ratio * (share - 1) / risk), (self.control, share / risk):
            who = np.flatnonzero(arm)
            found[who] = _between(step, before[line.tie_start[who]], before[line.stop[who]])
        found[self.places] += self.treated[self.places] - share
        return found.reshape(line.trials, -1)

    def permutation_moments(self) -> tuple[Floats, Floats]:
        """The variance and third moment of the score if the arms are permuted within strata."""
        line, inside = self.timeline, np.flatnonzero(self.treated | self.control)
        before, start = self._events_before, line.start[inside]
        hazard = _between(
            1 / self.at_risk.sum(axis=0), before[line.tie_start[inside]], before[line.stop[inside]]
        )
        scores, arms = self.event[inside] - hazard, _between(self._arms, start, line.stop[inside])
        treated, size = _by_arm(arms)[0], _by_arm(arms).sum(axis=0)
        spread = treated * (size - treated) / size**2 * scores**2
        terms = spread * size / np.maximum(size - 1, 1), spread * (1 - 2 * treated / size) * scores
        variance, third = (np.bincount(inside // line.width, each, line.trials) for each in terms)
        return variance.astype(float), third.astype(float)

    def over_ties(self, terms: np.ndarray) -> np.ndarray:
        """For each event, the sum over the events at its time."""
        ties = _changes(self.timeline.tie_start[self.places])
        return np.add.reduceat(terms, np.flatnonzero(ties))[np.cumsum(ties) - 1]

    @cached_property
    def gone(self) -> Floats:
        """By event, the share of its ties that has left the risk set: Efron's, or else none."""
        return self._earlier / self._tied.sum(axis=0)

    @cached_property
    def _earlier(self) -> Integers:
        first = np.searchsorted(self.places, self.timeline.tie_start[self.places])
        return (np.arange(len(self.places)) - first) * self.efron

    @cached_property
    def _events_before(self) -> Integers:
        before = np.zeros(len(self.event) + 1, np.int64)
        before[self.places + 1] = 1
        return np.cumsum(before, out=before)

    @cached_property
    def _tied(self) -> Floats:
        return _by_arm(self.over_ties(self._arms[self.places]))

    @cached_property
    def _arms(self) -> Integers:
        """Both arms in one number, so that one running sum counts them."""
        return self.treated + self.control * np.int64(_CONTROL)

    @cached_property
    def _efron(self) -> Floats:
        """`at_risk`, with tied events leaving a little at a time."""
        return np.asarray(self.at_risk - self._tied * self._earlier / self._tied.sum(axis=0))


def _by_arm(counts: Integers) -> Floats:
    return np.array([counts & (_CONTROL - 1), counts >> 32], float)


def _changes(values: np.ndarray) -> Flags:
    changes = np.ones(len(values), bool)
    changes[1:] = values[1:] != values[:-1]
    return changes


def _runs(begins: Flags) -> tuple[Integers, Integers]:
    edges, run = np.append(np.flatnonzero(begins), len(begins)), np.cumsum(begins)
    return edges[run - 1], edges[run]


def _between(values: np.ndarray, start: Integers, stop: Integers) -> np.ndarray:
    running = np.zeros(len(values) + 1, values.dtype)
    np.cumsum(values, out=running[1:])
    return running[stop] - running[start]
