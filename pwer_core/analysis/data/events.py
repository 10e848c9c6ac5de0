"""Which values of a column are the event."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pwer_core.analysis.data import headings, misspellings, variables
from pwer_core.arrays import Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.tables.columns import NO, YES, fold

_MOST_STATES = 20  # a column with more is no status, but was chosen by mistake
_NAMED_FOR_THE_EVENT = ("event", "died", "dead", "death")
_CENSORED = re.compile("censored|alive|no event")


def as_list(event: Any) -> list[object]:
    """One value, or several."""
    return list(event) if pd.api.types.is_list_like(event) else [event]


def marks_censoring(status: object) -> bool:
    """Whether this is the name of CDISC's column, in which 0 is the event."""
    return headings.squeezed(status) == "cnsr"


def certain(status: object, states: Sequence[str]) -> str | None:
    """The event, where the status's name and values leave no doubt of it.

    >>> certain("death", ["0", "1"]), certain("death", ["1", "2"]), certain("cens", ["0", "1"])
    ('1', None, None)
    """
    if marks_censoring(status):
        return "0" if "0" in states and all(map(str.isdecimal, states)) else None
    named = fold(status) in _NAMED_FOR_THE_EVENT
    others = [state for state in states if fold(state) not in NO]
    return others[0] if named and len(others) == 1 and fold(others[0]) in YES else None


def marked(column: pd.Series, event: object, timed: bool, notes: list[str]) -> Floats:
    """1 where the column has the event, 0 where it has another value, and NaN where none."""
    name = quoted(column.name)
    if event is None and not marks_censoring(column.name):
        raise InputError(
            f"Say which value of the status {name} is the event: it holds "
            f"{listed(variables.levels(column))}."
        )
    wanted, labels = as_list(0 if event is None else event), variables.labels(column)
    if not wanted:
        raise InputError(f"No value of {name} is named as the event. Name at least one.")
    found, absent = _among(column, wanted, labels.nunique(), timed)
    others = labels[found == 0].value_counts().sort_index()
    without = "censored" if timed else "no event"
    if absent:
        notes.append(f"No row has the event {listed(absent)} in {name}. Check its spelling.")
    if timed:
        notes += _review_status(column, [fold(each) for each in wanted], others)
    elif len(others) > 1 or list(others.index) == [""]:
        notes.append(
            f"In {name}, each of {listed([o or 'blank' for o in others.index])} counts "
            "as no event. Leave a cell blank or NA beside yes and no if the outcome is unknown."
        )
    notes += misspellings.beside(column, wanted, f"counted as {without}")
    return found


def by_arm(column: pd.Series, event: object, arm: pd.Series) -> pd.DataFrame:
    """The events, the rows with a value, and the blanks in each arm."""
    found = pd.Series(marked(column, event, False, []))
    counts = {"events": found == 1, "known": found.notna(), "blank": found.isna()}
    return pd.DataFrame(counts).groupby(arm.astype("string").str.strip().to_numpy()).sum()


def _among(
    column: pd.Series, wanted: list[object], values: int, timed: bool
) -> tuple[Floats, list[object]]:
    """Where one of the `wanted` is, and which of them are nowhere."""
    found, absent, refusal = [], [], None
    for each in wanted:
        try:
            found.append(
                variables.equals(column, each, "The event").to_numpy(float, na_value=np.nan)
            )
        except InputError as error:
            absent.append(each)
            refusal = error
    if found:
        return np.fmax.reduce(found), absent
    # Where all have one value, nobody had the event; among several, its name is more likely wrong.
    if values == 1 and not timed:
        return np.where(variables.labels(column).isna(), np.nan, 0.0), absent
    raise InputError(f"{'There are no events. ' * timed}{refusal}")


def _review_status(status: pd.Series, wanted: list[str], others: pd.Series) -> list[str]:
    name, notes, cdisc = quoted(status.name), [], marks_censoring(status.name)
    if len(others) >= _MOST_STATES:
        raise InputError(
            f"The status {name} has {len(others):,} values besides the event. Choose the column "
            "that says whether the time ended in the event."
        )
    if cdisc and wanted != ["0"]:
        notes.append(f"In CDISC's {name} the event is 0, but {listed(wanted)} was taken for it.")
    elif wanted == ["1"] and list(others.index) == ["2"]:
        notes.append(
            f"In {name}, 1 was taken for the event and 2 for censored. R's survival package has "
            "them the other way round: check the coding."
        )
    elif unlikely := list(filter(_CENSORED.fullmatch, wanted)):
        notes.append(f"In {name}, {listed(unlikely)} was taken for the event. Check the coding.")
    if len(others) > 1 and cdisc and wanted == ["0"] and all(map(str.isdecimal, others.index)):
        notes.append(f"In {name}, each of {listed(others.index)} counts as a reason for censoring.")
    elif len(others) > 1:
        reasons = ", ".join(f"{quoted(state or 'blank')} ({n:,})" for state, n in others.items())
        notes.append(
            f"In {name}, each of {reasons} counts as censored. If one is a competing event, the "
            "test is of the cause-specific hazard, and the curves overstate the risk."
        )
    return notes
