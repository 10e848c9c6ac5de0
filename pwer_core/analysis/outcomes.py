"""The outcome of each row: a number, an event, or a time that may be censored."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.analysis.data import events, times, variables
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, quoted

BLANKS = ("missing", "censored", "no event")


class Values(NamedTuple):
    """By row, with NaN where missing: the number or the time, and 1 for an event."""

    number: Floats | None
    event: Floats | None

    @property
    def outcome(self) -> Floats:
        """What is analysed; NaN unless all of it is known."""
        known = [each for each in self if each is not None]
        return np.where(np.isnan(known).any(axis=0), np.nan, known[0])

    @property
    def ended(self) -> Flags | None:
        """For times, which ended in the event."""
        return None if self.number is None or self.event is None else self.event == 1


@dataclass(frozen=True)
class Outcome:
    """Where the outcome stands in a table, and what its cells mean; see `analyze`."""

    outcome: str
    event: object = None
    status: str | None = None
    start: str | None = None
    date_order: str | None = None
    blank: str = "missing"
    follow_up: float | None = None

    def __post_init__(self) -> None:
        if self.status is None and (self.start, self.follow_up) != (None, None):
            raise InputError("start= and follow_up= are for a time to event. Name its status.")
        if self.blank_is_no_event and self.status is None and self.event is None:
            raise InputError("A blank number can only be missing. Leave blank= out.")
        if self.follow_up is not None:
            errors.positive(self.follow_up, "The end of follow-up")

    @property
    def columns(self) -> list[str]:
        """All that it is read from."""
        return [self.outcome, *(name for name in (self.status, self.start) if name is not None)]

    @property
    def blank_is_no_event(self) -> bool:
        """Whether a blank in the column of events says that there was none."""
        return errors.choice(self.blank, "The meaning of a blank", BLANKS) != "missing"

    def read(self, frame: pd.DataFrame, given: pd.DataFrame, notes: list[str]) -> Values:
        """`given` still has the missing codes, which are no blanks and stay missing."""
        if self.status is None and self.event is None:
            return Values(times.measured(variables.column(frame, self.outcome), notes), None)
        if len({variables.column(frame, name).name for name in self.columns}) < len(self.columns):
            other = "start" if self.start is not None and self.outcome != self.status else "status"
            raise InputError(
                f"{quoted(self.outcome)} is both the time and the {other}. Choose two columns."
            )
        name, timed = self.outcome if self.status is None else self.status, self.status is not None
        seen = events.marked(variables.column(frame, name), self.event, timed, notes)
        if self.blank_is_no_event and (blank := _blank(given, name) & np.isnan(seen)).any():
            seen = np.where(blank, 0.0, seen)
            notes.append(
                f"A blank in {quoted(name)} counts as {'censored' if timed else 'no event'}, as "
                f"declared ({blank.sum():,} rows)."
            )
        return Values(self._times(frame, given, seen, notes) if timed else None, seen)

    def _times(
        self, frame: pd.DataFrame, given: pd.DataFrame, seen: Floats, notes: list[str]
    ) -> Floats:
        column = variables.column(frame, self.outcome)
        name = quoted(column.name)
        if self.start is not None:
            start = variables.column(frame, self.start)
            found = times.between(start, column, self.date_order, notes)
            name += f" less {quoted(start.name)}"
        elif times.are_days(column) and not pd.api.types.is_numeric_dtype(column):
            raise InputError(
                f"{name} holds dates, not times. Name the date from which the time runs (start=)."
            )
        else:
            found = times.measured(column, notes)
        if (negative := found < 0).any():
            raise InputError(
                f"{name} holds negative times, such as {found[negative][0]:g} (first in data row "
                f"{int(negative.argmax()) + 1}; {int(negative.sum())} in all). Correct them, or "
                "declare them as codes for a missing value."
            )
        if self.follow_up and (open_ended := _blank(given, self.outcome) & (seen == 0)).any():
            notes.append(
                f"{open_ended.sum():,} patients without an event or a time are censored at "
                f"{self.follow_up:g}, as declared. That is right if all were followed so long."
            )
            if later := int((found > self.follow_up).sum()):
                notes.append(f"But {later:,} times in {name} are longer. Check the follow-up.")
            found = np.where(open_ended, self.follow_up, found)
        return times.tied(found)


def _blank(frame: pd.DataFrame, name: str) -> Flags:
    return np.asarray(variables.labels(variables.column(frame, name)).isna())
