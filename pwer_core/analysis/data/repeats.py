"""Patients who have several rows, and the columns that tell those rows apart."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwer_core.analysis.data import headings, identifier, variables
from pwer_core.arrays import Integers
from pwer_core.errors import InputError, listed, quoted

# In the order in which they are suggested.
_USUAL_KEYS = (
    "paramcd|.{2}testcd",
    "param(eter)?|test|analyte",
    "avisit|redcapeventname",
    "visit|visite|timepoint",
    "avisitn|visit(n|no|num|number|name)|week|month|day|time|period|cycle|atpt",
    "anl[0-9]+fl",
    "dtype|redcaprepeatinstance",
)
_TRAIT = re.compile("age|sex|gender|dob|birth(date|year)?|dateofbirth|brthdtc?")
_SEARCHED = 60  # columns, so that a wide file stays quick
_MOST_LEVELS = 100  # a column with more is no visit or parameter
_MOST_KEYS = 4  # more columns than this explain nothing to the user
_RARE = 0.005  # extra rows a patient, up to which they are slips and not a layout


@dataclass(frozen=True)
class Repeats:
    """An identifier that repeats.

    `keys` are columns that tell a patient's rows apart. `copies` counts the rows that repeat
    another in every column. `unlike` is a column such as the sex that shows the repeats to be
    a few slips of the pen: different people who were given the same identifier.
    """

    column: Hashable
    rows: int
    patients: int
    example: str
    keys: tuple[Hashable, ...]
    copies: int
    unlike: Hashable | None

    def __str__(self) -> str:
        """Without `example`, since this goes into reports."""
        found = f"{quoted(self.column)} repeats: {self.rows:,} rows have {self.patients:,} values."
        if self.unlike is not None:
            return (
                f"{found} The rows that share one differ in {quoted(self.unlike)}, so they seem to "
                "be different patients. Check the identifiers."
            )
        if self.copies:
            found += f" Exact copies of another row: {self.copies:,}."
        if self.keys:
            found += f" A patient's rows differ in {listed(self.keys)}."
        return found


def check(frame: pd.DataFrame, patient: object, notes: list[str]) -> None:
    """Refuse repeats of `patient`. With None, note those of the likely identifier."""
    if patient is False:
        return
    name = identifier.likely(frame) if patient is None else patient
    if name is None or (found := find(frame, name)) is None:
        return
    if patient is not None:
        raise InputError(
            f"{found} One that repeats is {quoted(found.example)}. Keep one row a patient."
        )
    remedy = (
        " Each row was counted as a patient. If this column identifies the patients, the results "
        "are wrong: keep one row a patient."
    )
    notes.append(f"{found}{remedy if found.unlike is None else ''}")


def find(frame: pd.DataFrame, name: object) -> Repeats | None:
    """The repeats of this column, if it has any. Blanks are no repeats."""
    values = variables.column(frame, name)
    codes = identifier.numbered(values)
    sizes = np.bincount(codes[codes >= 0])
    if sizes.max(initial=0) < 2:
        return None
    shared = (codes >= 0) & (sizes[codes] > 1)
    rows, groups = frame[shared], codes[shared]
    rare = sizes.sum() - len(sizes) <= _RARE * len(sizes)
    return Repeats(
        column=values.name,
        rows=int(sizes.sum()),
        patients=len(sizes),
        example=str(values.iloc[int(shared.argmax())]),
        keys=_keys(rows, groups),
        copies=int(copies(rows).sum()),
        unlike=_unlike(rows, groups) if rare else None,
    )


def copies(frame: pd.DataFrame) -> pd.Series:
    """Which rows repeat an earlier one in every column."""
    groups = np.zeros(len(frame), dtype=int)
    for _, values in frame.items():
        groups = _split(groups, identifier.numbered(values))
        if not _surplus(groups):
            break
    return pd.Series(groups).duplicated()


def _split(groups: Integers, codes: Integers) -> Integers:
    return pd.factorize(groups * (codes.max(initial=0) + 2) + codes + 1)[0]


def _surplus(groups: Integers) -> int:
    return len(groups) - int(np.count_nonzero(np.bincount(groups)))


def _keys(rows: pd.DataFrame, groups: Integers) -> tuple[Hashable, ...]:
    """The usual columns where they help; then whichever has the fewest values and suffices."""
    names = [headings.squeezed(column) for column in rows.columns]
    usual = [at for key in _USUAL_KEYS for at, name in enumerate(names) if re.fullmatch(key, name)]
    keys: list[Hashable] = []
    for at in usual[:_SEARCHED]:
        finer = _split(groups, identifier.numbered(rows.iloc[:, at]))
        if _surplus(finer) < _surplus(groups):
            keys, groups = [*keys, rows.columns[at]], finer
        if not _surplus(groups):
            return tuple(keys[:_MOST_KEYS])
    numbered = [(c, identifier.numbered(v)) for c, v in rows.iloc[:, :_SEARCHED].items()]
    # A measurement tells rows apart too, but has many more values than a patient has rows.
    most = min(_MOST_LEVELS, 2 * np.bincount(groups).max())
    options = sorted((o for o in numbered if o[1].max() < most), key=lambda o: o[1].max())
    while options and _surplus(groups) and len(keys) < _MOST_KEYS:
        column, codes = min(options, key=lambda o: _surplus(_split(groups, o[1])))
        finer = _split(groups, codes)
        if _surplus(finer) > 0.75 * _surplus(groups):
            break
        keys, groups = [*keys, column], finer
    return tuple(keys[:_MOST_KEYS])


def _unlike(rows: pd.DataFrame, groups: Integers) -> Hashable | None:
    for column, values in rows.items():
        if _TRAIT.fullmatch(headings.squeezed(column)) and values.notna().all():
            if headings.squeezed(column) == "age" and pd.api.types.is_numeric_dtype(values):
                ages = values.groupby(groups)
                if (ages.max() - ages.min()).min() < 5:  # a patient ages during a trial
                    continue
            if not _surplus(_split(groups, identifier.numbered(values))):
                return column
    return None
