"""Times as a file has them: numbers, durations, or the days between two dates."""

import numpy as np
import pandas as pd

from pwer_core.analysis.data import dates, spellings, variables
from pwer_core.arrays import Floats
from pwer_core.errors import InputError, quoted
from pwer_core.tables import columns

_DAY = pd.Timedelta(days=1)
_CLOCK = r"[0-9]+:[0-9]{2}:[0-9]{2}(\.[0-9]+)?"
# Without months and years, which have no one length, and "m", which may be either.
_DURATION = (
    rf"(?i)-?[0-9.]+ ?(days?|hours?)(,? {_CLOCK})?|{_CLOCK}|P([0-9]+[WD])*(T([0-9.]+[HMS])+)?"
)
_SAME_TIME = np.finfo(float).eps ** 0.5  # of the mean time, as in R's survival


def measured(values: pd.Series, notes: list[str]) -> Floats:
    """Numbers as they are, and durations in days; NaN where missing."""
    durations = values if values.dtype.kind == "m" else _written_durations(values)
    if durations is None:
        return variables.numbers(values)
    notes.append(f"{quoted(values.name)} holds durations, which were counted in days.")
    return np.asarray((durations / _DAY).to_numpy(float, na_value=np.nan))


def between(start: pd.Series, end: pd.Series, order: str | None, notes: list[str]) -> Floats:
    """From `start` to `end`: days for dates, and the plain difference for numbers."""
    said = f"The time is {quoted(end.name)} less {quoted(start.name)}"
    if all(each.dtype.kind == "M" for each in (start, end)):
        notes.append(f"{said}, in days.")
        first, last = (pd.to_datetime(each, utc=True) for each in (start, end))
        return np.asarray(((last - first) / _DAY).to_numpy(float, na_value=np.nan))
    if not (are_days(start) or are_days(end)):
        notes.append(f"{said}.")
        return measured(end, notes) - measured(start, notes)
    both = dates.read(start), dates.read(end)
    order = order or _shared_order(both, notes)
    first, last = (each.spans(order) for each in both)
    vague = (first[:, 0] < first[:, 1]) | (last[:, 0] < last[:, 1])
    notes.append(f"{said}, in whole days.")
    if vague.any():
        notes.append(f"In {vague.sum():,} rows a date lacks its day, so the time is missing.")
    if any(spellings.has_short_year(text) for each in both for text in each.texts):
        notes.append(f"Years of two digits were read as {spellings.FIRST_SHORT_YEAR} or later.")
    return np.where(vague, np.nan, last[:, 0] - first[:, 0])


def are_days(values: pd.Series) -> bool:
    """Whether these are dates, also if written as the number 20200601."""
    if not pd.api.types.is_numeric_dtype(values):
        return values.dtype.kind != "m" and dates.are_dates(values)
    return bool(values.count() and values.dropna().between(19_000_101, 21_001_231).all())


def tied(times: Floats) -> Floats:
    """Times that differ only by rounding error, each as the least of its run.

    >>> tied(np.array([0.1 + 0.2, 0.3, np.nan, 1])).tolist()
    [0.3, 0.3, nan, 1.0]
    """
    distinct = np.unique(times[~np.isnan(times)])
    if not len(distinct):
        return times
    least = distinct[np.diff(distinct, prepend=-np.inf) > _SAME_TIME * np.abs(distinct).mean()]
    return np.where(np.isnan(times), np.nan, least[np.searchsorted(least, times, "right") - 1])


def _written_durations(values: pd.Series) -> pd.Series | None:
    if pd.api.types.is_numeric_dtype(values):
        return None
    text = values.astype("string").str.strip()
    text = text.mask(columns.is_missing(text))
    if not (text.count() and text.dropna().str.fullmatch(_DURATION).all()):
        return None
    found = pd.to_timedelta(text, errors="coerce")
    return found if found.count() == text.count() else None


def _shared_order(both: tuple[dates.Dates, dates.Dates], notes: list[str]) -> str | None:
    """The order that one column shows, where the other leaves it open."""
    if not any(each.ambiguous for each in both):
        return None
    fitting = [order for order in both[0].orders if order in both[1].orders]
    if len(fitting) != 1:
        doubted = next(each for each in both if each.ambiguous)
        raise InputError(
            f"In the column {quoted(doubted.name)}, {quoted(doubted.ambiguous)} can be read in "
            "more than one way. Say in which order day, month and year stand (date_order='dmy')."
        )
    notes.append(f"Both dates were read as {spellings.ORDERS[fitting[0]]}, which one has to be.")
    return fitting[0]
