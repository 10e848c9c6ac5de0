"""From the cells that a reader found to a frame of numbers and labels."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pwer_core.errors import InputError, listed, quoted
from pwer_core.tables import columns, header, text_labels
from pwer_core.tables.cells import Cells, nullable, truths
from pwer_core.tables.missing_words import Words
from pwer_core.tables.numerals import Numerals

_ERRORS = pa.array(sorted(columns.ERRORS), pa.large_string())


@dataclass(frozen=True)
class Conventions:
    """What the format and the user say about the cells. `keep` holds folded words."""

    typed: bool
    decimal: str | None
    separator: str | None
    keep: frozenset[str]


def tidy(found: list[Cells], given: Conventions, notes: list[str]) -> pd.DataFrame:
    """Name and type every column, and drop empty rows and unnamed empty columns."""
    names = header.names([cells.name for cells in found], notes)
    table = _filled([replace(cells, name=name) for cells, name in zip(found, names, strict=True)])
    written = {cells.name: Numerals.of(cells.values) for cells in table if not cells.numeric}
    mark = given.decimal or _mark_of_file(table, written, given)
    usual = any(_has_na_among_numbers(c, written[c.name]) for c in table if c.name in written)
    words = Words(given.typed, given.keep, usual)
    typed, errors = {}, {}
    for cells in table:
        numerals = written.pop(cells.name, None)
        if (
            numerals
            and (numerals.gaps or not numerals.marks)
            and (failed := _errors(cells.values)).any()
        ):
            errors[cells.name] = int(failed.sum())
            cells.unknown = failed if cells.unknown is None else failed | cells.unknown
        if numerals is None:
            typed[cells.name] = _numbers(cells, cells.values)
        elif not numerals.marks:
            typed[cells.name] = text_labels.read(cells, words, notes)
        elif (values := _parsed(cells.name, numerals, mark, given, notes)) is None:
            typed[cells.name] = text_labels.read(cells, words, notes, quiet=True)
        else:
            typed[cells.name] = _numbers(cells, values)
    if errors:
        notes.append(
            f"Error cells such as #N/A count as unknown: {sum(errors.values()):,} in "
            f"{listed(errors, 4)}."
        )
    notes += words.notes()
    frame = pd.DataFrame(typed, copy=False)
    if labels := {cells.name: dict(cells.value_labels) for cells in table if cells.value_labels}:
        frame.attrs["value_labels"] = labels
    # A file that knows numbers from text has said that these are codes, whatever they read as.
    texts = [c.name for c in table if not c.numeric and frame[c.name].dtype.kind in "if"]
    if given.typed and texts:
        frame.attrs["text_columns"] = texts
    return frame


def _filled(table: list[Cells]) -> list[Cells]:
    table = [c for c in table if not c.name.startswith(header.UNNAMED) or c.filled.any()]
    rows = np.zeros(len(table[0].values) if table else 0, dtype=bool)
    for cells in table:
        rows |= cells.filled
        if rows.all():
            return table
    for cells in table:
        cells.values = cells.values[rows] if cells.numeric else pc.filter(cells.values, rows)
        cells.unknown = None if cells.unknown is None else cells.unknown[rows]
    return table


def _mark_of_file(
    table: list[Cells], written: dict[str, Numerals], given: Conventions
) -> str | None:
    """The decimal mark of the columns that show theirs, if they agree."""
    shown = {each.marks for each in written.values() if len(each.marks) == 1}
    if not given.typed and any(c.numeric and (np.modf(c.values)[0] > 0).any() for c in table):
        shown.add(".")
    return shown.pop() if len(shown) == 1 else "." if given.separator == "," else None


def _has_na_among_numbers(cells: Cells, numerals: Numerals) -> bool:
    return bool(numerals.gaps and pc.any(pc.equal(cells.values, "NA")).as_py())


def _errors(text: pa.Array) -> np.ndarray:
    letters = text.buffers()[2].to_pybytes()
    if b"#" not in letters and b":" not in letters:
        return np.zeros(len(text), dtype=bool)
    return truths(pc.is_in(pc.utf8_lower(text), _ERRORS))


def _parsed(
    name: str, numerals: Numerals, mark: str | None, given: Conventions, notes: list[str]
) -> np.ndarray | None:
    """The numbers, unless the column has to stay text."""
    mark = numerals.marks if len(numerals.marks) == 1 else mark
    if mark is None and (example := numerals.first_with(".," if given.separator == ";" else ",")):
        doubt = (
            f"In the column {quoted(name)}, {quoted(example)} could have a decimal mark or a "
            "thousands mark."
        )
        if not given.typed:
            raise InputError(f"{doubt} Say which decimal mark the file uses.")
        notes.append(f"{doubt} It stays text.")
        return None
    values = numerals.read(name, mark or ".", notes)
    if pair := numerals.confused(name, values):
        notes.append(f"{quoted(name)} stays text, since {listed(pair)} would be the same number.")
        return None
    return values


def _numbers(cells: Cells, values: np.ndarray) -> pd.Series:
    if cells.duration:
        return pd.Series(np.round(values * 1e6).astype("timedelta64[us]"))
    column = nullable(values)
    if cells.logical:
        return column.astype("boolean")
    if cells.unknown is not None and set(column.dropna().unique()) == {1}:
        return text_labels.yes_only(column, cells.unknown)
    return column
