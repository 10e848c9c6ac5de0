"""Simulated patients in calendar time: when they enter, and what is known of them in a month."""

from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.planning.timetable import Timetable


class Followed(NamedTuple):
    """Trials x patients. `time` ends with the event, which is `seen`, or with their loss.

    `analysed` is the arm, or -1. A place that nobody fills has an infinite `entry`.
    """

    stratum: Integers
    arm: Integers
    analysed: Integers
    entry: Floats
    time: Floats
    seen: Flags

    @classmethod
    def drawn(
        cls,
        random: np.random.Generator,
        table: Timetable,
        delay: float,
        places: tuple[Integers, Integers, Integers],
        entry: Floats,
    ) -> "Followed":
        """Of the patients with these strata, arms and `analysed`."""
        stratum, arm, analysed = places
        time = random.standard_exponential(stratum.shape) / table.hazard[stratum]
        early = np.minimum(time, delay)
        time = early + (time - early) / table.ratios[stratum, arm]
        lost = random.exponential(1 / table.loss, time.shape) if table.loss else np.inf
        return cls(*places, entry, np.minimum(time, lost), (time <= lost) & (analysed >= 0))

    def months(self, cells: Flags, events: Floats) -> Floats:
        """Trials x looks: when each trial's `cells`, strata x arms, have had these `events`."""
        trials, ended = np.arange(len(self.arm))[:, None], self.entry + self.time
        cells = np.broadcast_to(cells, (len(trials), *cells.shape[-2:]))
        counted = np.where(self.seen & cells[trials, self.stratum, self.arm], ended, np.inf)
        wanted = np.ceil(events - 1e-9).astype(int).clip(1, ended.shape[1])
        # A trial that cannot reach its events goes on until nobody is left.
        latest = np.where(np.isfinite(ended), ended, 0).max(axis=1, keepdims=True)
        return np.minimum(np.sort(counted, axis=1)[trials, wanted - 1], latest)

    def at(self, month: Floats) -> tuple[Integers, Integers, Floats, Flags]:
        """Each trial's strata, arms, times and events in its own month, as `Patients` has them."""
        out, over = self.entry > month[:, None], self.entry + self.time <= month[:, None]
        followed = np.where(over, self.time, (month[:, None] - self.entry).clip(0))
        return (
            np.where(out, -1, self.stratum),
            np.where(out, -1, self.analysed),
            followed,
            self.seen & over,
        )
