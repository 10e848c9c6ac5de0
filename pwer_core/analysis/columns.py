"""What can be asked about a table's columns, before an analysis is chosen."""

from functools import cache, lru_cache

import numpy as np
import pandas as pd

from pwer_core.analysis import covariates
from pwer_core.analysis.data import codes, dates, events, times, variables
from pwer_core.tables.columns import NO, YES, fold


class Columns:
    """Each answer is worked out once. It holds the patients' rows, so drop it with them."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame, self.names = frame, list(frame.columns)
        self.levels = cache(
            lambda name: [] if name is None else [v for v in variables.levels(frame[name]) if v]
        )
        self.are_dates = cache(lambda name: name is not None and dates.are_dates(frame[name]))
        self.date_doubt = cache(lambda name: dates.doubt(frame[name]))
        self.likely_codes = cache(lambda name: codes.candidates(frame[name]))
        self.are_days = cache(lambda name: name is not None and times.are_days(frame[name]))
        self.distinct = cache(lambda name: variables.labels(frame[name]).nunique())
        self.blanks = cache(lambda name: name is not None and variables.labels(frame[name]).hasnans)
        self.holds_numbers = cache(lambda name: name in frame and codes.mostly_numbers(frame[name]))
        self.is_measurement = cache(self._is_measurement)
        self.events_by_arm = lru_cache(8)(self._events_by_arm)

    def _is_measurement(self, name: str, timed: bool) -> bool:
        everyone = np.ones(len(self.frame), bool) if timed else None
        return covariates.is_measurement(self.frame[name], self.frame[name], everyone)

    def _events_by_arm(self, name: str, event: object, arm: str, with_blanks: bool) -> pd.DataFrame:
        counts = events.by_arm(self.frame[name], event, self.frame[arm])
        return counts.assign(known=counts.known + counts.blank, blank=0) if with_blanks else counts

    def is_flag(self, name: str) -> bool:
        """Whether it says only yes or no."""
        return set(map(fold, self.levels(name))) <= YES | NO
