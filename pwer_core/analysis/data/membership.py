"""Who is in which population. Rules are data, and nothing typed is ever evaluated."""

import operator
from collections.abc import Hashable
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from pwer_core.analysis.data import dates, misspellings, times, variables
from pwer_core.errors import InputError, listed, number, quoted
from pwer_core.tables.columns import YES

COMPARISONS = {">": operator.gt, "≥": operator.ge, "<": operator.lt, "≤": operator.le}
MOST_CONDITIONS = 6  # in one rule; each is a row of menus in the form
FLAG = "is yes"
WITHOUT_VALUE = (FLAG, "is blank", "is not blank")
OPERATORS = (*COMPARISONS, "is", "is not", *WITHOUT_VALUE, *dates.TESTS)
_FOR_DATES = {">": "after", "≥": "on or after", "<": "before", "≤": "on or before"}


@dataclass(frozen=True)
class Condition:
    """Such as lactate > 2, or start after 2020-06-01.

    `date_order` is "dmy", "mdy" or "ymd", for a column of dates that leaves it open.
    """

    column: str
    operator: str
    value: float | str | None = None
    date_order: str | None = None

    def __str__(self) -> str:
        value = f"{self.value:.12g}" if isinstance(self.value, float) else self.value
        test = f"{self.column} {self.operator}"
        return test if self.operator in WITHOUT_VALUE else f"{test} {value}"

    def holds(self, frame: pd.DataFrame, notes: list[str]) -> pd.Series:
        """Yes, no or unknown for each row."""
        values = variables.column(frame, self.column)
        if self.operator not in OPERATORS:
            raise InputError(
                f"The test is {quoted(self.operator)}. Choose from {listed(OPERATORS, 20)}."
            )
        if self.operator == FLAG:
            return variables.flag(values, notes)
        if self.operator in WITHOUT_VALUE:
            blank = (variables.labels(values).fillna("") == "").astype("boolean")
            return blank if self.operator == "is blank" else ~blank
        if self.operator in dates.TESTS or (
            self.operator in _FOR_DATES and dates.are_dates(values)
        ):
            test = _FOR_DATES.get(self.operator, self.operator)
            return dates.compare(values, test, self.value, self.date_order, notes)
        if self.operator in COMPARISONS:
            numbers = times.measured(values, notes)
            holds = COMPARISONS[self.operator](numbers, number(self.value, "The value"))
            return pd.Series(holds, dtype="boolean").mask(np.isnan(numbers))
        same = variables.equals(values, self.value, "The value")
        notes += misspellings.beside(values, [self.value], "counted as another value")
        return same if self.operator == "is" else ~same


@dataclass(frozen=True)
class Rule:
    """Conditions joined by "and" or by "or"; an unknown one matters only if it could decide.

    Without conditions it holds for all patients.
    """

    conditions: tuple[Condition, ...]
    joined_by: str = "and"

    @property
    def compared(self) -> list[str]:
        """The columns whose size or date matters, and not only their label."""
        ordering = (*COMPARISONS, *dates.TESTS)
        return [each.column for each in self.conditions if each.operator in ordering]

    def __str__(self) -> str:
        return f" {self.joined_by} ".join(map(str, self.conditions)) or "all patients"


def sources(frame: pd.DataFrame, definition: object) -> list[Hashable]:
    """The columns that a definition rests on, as far as they can be told."""
    if isinstance(definition, Rule):
        return [variables.column(frame, each.column).name for each in definition.conditions]
    if isinstance(definition, str):
        return [variables.column(frame, definition).name]
    name = definition.name if isinstance(definition, pd.Series) else None
    return [name] if list(frame.columns).count(name) == 1 else []


def resolve(frame: pd.DataFrame, name: str, definition: object, notes: list[str]) -> pd.Series:
    """Yes, no or unknown for each row, from a rule, a flag column's name, or truth values."""
    if isinstance(definition, Rule):
        if not definition.conditions:
            return pd.Series(True, pd.RangeIndex(len(frame)), dtype="boolean")
        join = operator.and_ if definition.joined_by == "and" else operator.or_
        return reduce(join, (each.holds(frame, notes) for each in definition.conditions))
    if isinstance(definition, str):
        return variables.flag(variables.column(frame, definition), notes)
    if np.ndim(definition) != 1 or np.size(definition) != len(frame):  # type: ignore[arg-type]
        raise InputError(
            f"The population {quoted(name)} needs one yes or no for each of the {len(frame):,} "
            "rows, or the name of a flag column."
        )
    values = pd.Series(definition)
    if isinstance(definition, pd.Series) and not values.index.equals(frame.index):
        if not (values.index.is_unique and set(values.index) == set(frame.index)):
            raise InputError(f"The rows of the population {quoted(name)} are not the table's.")
        values = values.reindex(frame.index)
    inside = variables.flag(values if values.name is not None else values.rename(name), notes)
    if values.dtype == bool and list(frame.columns).count(values.name) == 1:
        # NaN > 2 is False in plain pandas, but the result still bears its column's name.
        source = variables.labels(frame[values.name])
        unknown = source.isna()
        if unknown.any() and not set(source.dropna()) <= YES - {"1"}:
            notes.append(
                f"{quoted(values.name)} is missing in {int(unknown.sum())} rows, whose membership "
                f"of {quoted(name)} counts as unknown."
            )
            inside = inside.mask(unknown)
    return inside
