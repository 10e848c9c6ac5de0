"""The menus for a rule, which defines a population or the rows to keep."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
import streamlit as st

from pwer_core import InputError, analysis
from pwer_core.analysis import ByColumn, Columns, Condition, Rule
from pwer_ui.content import text
from pwer_ui.kit.menus import Menus

_FOR_DATES = (
    *analysis.DATE_TESTS,
    *(o for o in analysis.OPERATORS if o.startswith("is") and o != analysis.FLAG),
)


def rule(menus: Menus, columns: Columns, count: int, keys: Sequence[object] = ()) -> Rule | None:
    """A rule of `count` conditions, or None while one is open. `keys` are columns to start from."""
    joined = menus.one_of("Joined by", "join", ("and", "or")) if count > 1 else "and"
    starts = [*keys, *[None] * count]
    conditions = [_condition(menus.under(str(at)), columns, starts[at]) for at in range(count)]
    complete = tuple(condition for condition in conditions if condition is not None)
    return Rule(complete, joined) if len(complete) == count else None


def missing(
    menus: Menus,
    columns: Columns,
    used: Sequence[str | None],
    *,
    asked: bool = False,
    also: Sequence[str | None] = (),
) -> ByColumn:
    """A field for the missing codes of each `used` column in which some are likely or declared.

    If `asked`, every column has one, and so have those in `also`.
    """
    menus, declared = menus.under("missing"), []
    for name in filter(None, dict.fromkeys([*used, *also])):
        offered = columns.likely_codes(name) if name in used else []
        if not (asked or offered or menus.value(name)):
            continue
        hint = f"None declared. Is {offered[0]} one?" if offered else "Type a code"
        if not offered and not pd.api.types.is_numeric_dtype(columns.frame[name]):
            offered = columns.levels(name)
        if chosen := menus.several(f"Missing codes in “{name}”", name, offered, placeholder=hint):
            declared.append((name, chosen))
    return tuple(declared)


def _condition(menus: Menus, columns: Columns, key: object) -> Condition | None:
    value: float | str | None = None
    with st.container(horizontal=True):
        column = menus.menu("Column", "column", columns.names, key)
        own = menus.after("column", column)
        tests = _FOR_DATES if columns.are_dates(column) else analysis.OPERATORS
        test = own.menu("Test", "operator", tests, _usual_test(columns, column, key))
        if test in analysis.COMPARISONS:
            value = menus.number("Value", "value", needed=True)
        elif test in analysis.DATE_TESTS:
            value = menus.words("Date", "date", placeholder="2020-06-01").strip()
        elif test not in analysis.WITHOUT_VALUE:
            value = own.menu("Value", "level", columns.levels(column))
    if column is None or test is None:
        return None
    if test in analysis.DATE_TESTS:
        return _dated(menus, columns, column, test, str(value))
    return (
        Condition(column, test, value)
        if value is not None or test in analysis.WITHOUT_VALUE
        else None
    )


def _usual_test(columns: Columns, column: str | None, key: object) -> str | None:
    if column is None:
        return ">"
    if column == key:
        # A suggestion keeps no row until the user has chosen. In DTYPE the blank may be meant.
        return "is" if columns.is_flag(column) or columns.frame[column].notna().all() else None
    if columns.are_dates(column):
        return "after"
    if columns.is_flag(column):
        return analysis.FLAG
    values = columns.frame[column]
    return ">" if pd.api.types.is_numeric_dtype(values) or values.dtype.kind == "m" else "is"


def date_order(menus: Menus, columns: Columns, column: str) -> str | None:
    """Ask for the order of day and month, in a column that leaves it open."""
    if not (doubt := columns.date_doubt(column)):
        return None
    example, meanings = doubt
    names = {
        o: f"{analysis.date_in_full(day)} ({analysis.DATE_ORDERS[o]})"
        for o, day in meanings.items()
    }
    label = text.markdown(f"In “{column}”, which day is {example}?")
    return menus.menu(label, "date_order", list(names), format_func=names.get)


def _dated(menus: Menus, columns: Columns, column: str, test: str, typed: str) -> Condition | None:
    order = date_order(menus.after("column", column), columns, column)
    day = menus.need("Date", _day(menus, typed) if typed else None)
    if day is None or (columns.date_doubt(column) and order is None):
        return None
    return Condition(column, test, date.fromordinal(day).isoformat(), order)


def _day(menus: Menus, typed: str) -> int | None:
    try:
        days = list(dict.fromkeys(analysis.date_meanings(typed).values()))
    except InputError as error:
        st.error(text.markdown(error))
        return None
    if len(days) == 1:
        if analysis.has_short_year(typed):
            st.caption(f"Read as {analysis.date_in_full(days[0])}.")
        return days[0]
    label = text.markdown(f"Which day do you mean by {typed}?")
    return menus.about(typed).menu(label, "day", days, format_func=analysis.date_in_full)
