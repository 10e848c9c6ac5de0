"""Columns of dates, and their comparison with a day. Day and month are never guessed."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwer_core.analysis.data import spellings
from pwer_core.analysis.data.spellings import ORDERS, Span
from pwer_core.arrays import Integers
from pwer_core.errors import InputError, choice, listed, quoted
from pwer_core.tables import columns

# The days that pass each test, counted from the day that is asked for.
TESTS = {
    "after": (1, np.inf),
    "on or after": (0, np.inf),
    "before": (-np.inf, -1),
    "on or before": (-np.inf, 0),
    "on": (0, 0),
}
_SAMPLE = 30  # distinct texts, enough to tell dates without parsing a whole column


@dataclass(frozen=True, eq=False)
class Dates:
    """A column's distinct dates as written, what each may mean, and each row's date or -1."""

    name: object
    texts: list[str]
    readings: list[dict[str, Span]]
    rows: Integers

    @property
    def orders(self) -> list[str]:
        """The orders of day, month and year in which every date can be read."""
        return [order for order in ORDERS if all(order in each for each in self.readings)]

    @property
    def ambiguous(self) -> str | None:
        """A date whose meaning the column leaves open, if there is one."""
        orders = self.orders
        pairs = zip(self.texts, self.readings, strict=True)
        return next((text for text, each in pairs if len({each[o] for o in orders}) > 1), None)

    def spans(self, order: str | None) -> np.ndarray:
        """Each row's first and last possible day, or NaN."""
        if order is None and (example := self.ambiguous):
            raise InputError(
                f"In the column {quoted(self.name)}, {quoted(example)} can be read in more than "
                "one way. Say in which order day, month and year are written."
            )
        order = self.orders[0] if order is None else choice(order, "The order", list(ORDERS))
        if order not in self.orders:
            raise InputError(
                f"The column {quoted(self.name)} holds {quoted(self.against(order))}, which is "
                f"not written as {ORDERS[order]}. Choose another order."
            )
        spans = [*(each[order] for each in self.readings), (np.nan, np.nan)]
        return np.array(spans, dtype=float)[self.rows]

    def against(self, order: str) -> str:
        """A date that cannot be read in this order."""
        pairs = zip(self.texts, self.readings, strict=True)
        return next(text for text, each in pairs if order not in each)


def read(values: pd.Series) -> Dates:
    """The dates in a column of text or of datetimes. A time of day is dropped."""
    rows, texts = _distinct(values)
    found = Dates(values.name, texts, [], rows)
    for at, text in enumerate(texts):
        found.readings.append(spellings.readings(text))
        if not found.readings[-1]:
            raise InputError(
                f"The column {quoted(values.name)} holds {quoted(text)} (first in data row "
                f"{int((rows == at).argmax()) + 1}), which is no date. Correct it, leave it "
                "blank, or declare it as a missing code."
            )
    if not found.orders:
        raise InputError(
            f"The column {quoted(values.name)} has day and month in both orders: "
            f"{listed(dict.fromkeys(map(found.against, ('dmy', 'mdy'))))}. Write them one way."
        )
    return found


def doubt(values: pd.Series) -> tuple[str, dict[str, int]] | None:
    """If the column leaves the order open: one of its dates, and that date's day by order.

    Cells that are no dates are passed over, as they may yet be declared missing.
    """
    rows, texts = _distinct(values)
    dated = {text: each for text in texts if (each := spellings.readings(text))}
    found = Dates(values.name, list(dated), list(dated.values()), rows)
    if (example := found.ambiguous) is None:
        return None
    return example, {order: dated[example][order][0] for order in found.orders}


def are_dates(values: pd.Series) -> bool:
    """Whether most of the first values are whole dates. Numbers are taken for numbers."""
    if pd.api.types.is_numeric_dtype(values):
        return False
    texts = _distinct(values.dropna().iloc[: 10 * _SAMPLE])[1][:_SAMPLE]
    spans = (next(iter(spellings.readings(text).values()), (0, 1)) for text in texts)
    return 2 * sum(first == last for first, last in spans) > len(texts)


def meanings(typed: object) -> dict[str, int]:
    """The day that a rule's value stands for, under each order in which it is one."""
    text = re.sub(r"[T ]00:00(:00)?$", "", str(typed).strip())
    spans = {} if re.search(spellings.TIME, text) else spellings.readings(text)
    if not spans or any(first != last for first, last in spans.values()):
        raise InputError(
            f"The date is {quoted(typed)}. Give a day without a time, such as 2020-06-01, "
            "1 June 2020 or 01.06.2020."
        )
    return {order: first for order, (first, _) in spans.items()}


def compare(
    values: pd.Series, test: str, typed: object, order: str | None, notes: list[str]
) -> pd.Series:
    """Yes, no or unknown for each row. A date such as 2020-06 counts where its day is no matter."""
    found, days = read(values), meanings(typed)
    first, last = found.spans(order).T
    fitting = {days[o] for o in ([order] if order else found.orders) if o in days}
    day, *others = fitting or set(days.values())
    if others:
        raise InputError(
            f"The date {quoted(typed)} may be {spellings.in_full(day)} or "
            f"{spellings.in_full(others[0])}. Write it with the year first, as in 2020-06-01."
        )
    low, high = (day + offset for offset in TESTS[test])
    yes, no = (first >= low) & (last <= high), (last < low) | (first > high)
    if undecided := int((~yes & ~no & ~np.isnan(first)).sum()):
        notes.append(
            f"In {undecided:,} rows {quoted(values.name)} lacks the day or the month that would "
            f"tell whether it is {test} {spellings.in_full(day)}. They count as unknown."
        )
    if any(map(spellings.has_short_year, found.texts)):
        notes.append(
            f"Years of two digits in {quoted(values.name)} were read as "
            f"{spellings.FIRST_SHORT_YEAR} to {spellings.FIRST_SHORT_YEAR + 99}."
        )
    return pd.Series(yes, dtype="boolean").mask(~yes & ~no)


def compared_as_text(values: pd.Series, inside: pd.Series) -> list[str]:
    """A note if truth values cut a column of dates by the alphabet and not by the calendar."""
    if not are_dates(values) or values.dtype.kind == "M":
        return []
    known = (values.notna() & inside.notna()).to_numpy()
    values, yes = values[known], inside[known].to_numpy(dtype=bool)

    def cut(keys: np.ndarray) -> bool:
        return bool(keys[yes].min() > keys[~yes].max() or keys[yes].max() < keys[~yes].min())

    if yes.all() or not yes.any() or not cut(values.to_numpy(dtype=str).astype(object)):
        return []
    try:
        found = read(values)
    except InputError:
        return []
    days = [np.nan_to_num(found.spans(order)[:, 0]) for order in found.orders]
    if any(map(cut, days)):
        return []
    return [
        f"{quoted(values.name)} holds dates as text, which seem to have been compared by the "
        "alphabet and not by the calendar. Convert the column with pandas.to_datetime first."
    ]


def _distinct(values: pd.Series) -> tuple[Integers, list[str]]:
    codes, distinct = pd.factorize(values.dt.normalize() if values.dtype.kind == "M" else values)
    text = pd.Series(distinct).astype("string").str.strip()
    if values.dtype.kind == "f":
        text = text.str.removesuffix(".0")
    text = text.mask(columns.is_missing(text)).str.replace(spellings.TIME, "", regex=True)
    days, texts = pd.factorize(text)
    return np.append(days, -1)[codes], texts.tolist()
