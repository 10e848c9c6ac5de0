"""Where the header is, below titles and above units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pwer_core.tables.native.extract import PREVIEW_ROWS

HEAD = 60  # the first rows, in which the header is looked for
NUMBER = re.compile(r"[-+]?[\d.,]+")
_VALUE = re.compile(r"(?i)[<>≤≥] ?[-\d.,]+|na|n/a|nan|null|#n/a")
_NAME = re.compile(r"[^\W\d][\w.]*")
_ENOUGH_PATIENTS = 5  # rows of data under a row, before it may be called foreign to them

Rows = Sequence[Sequence[str]]


def shape(cell: str) -> str:
    """A cell with its numbers made alike, so that P7 is like P12."""
    return "0" if NUMBER.fullmatch(cell) else re.sub(r"\d+", "0", cell[:100])


@dataclass(frozen=True)
class _Row:
    number: int
    cells: list[str]
    numbers: int
    alike: int
    """How many cells are like one further down their column, or are values by their look."""

    @property
    def is_data(self) -> bool:
        return 2 * max(self.alike, self.numbers) >= len(self.cells)


def _profile(rows: Rows) -> list[_Row]:
    below: set[tuple[int, str]] = set()
    found = []
    for number in range(len(rows), 0, -1):
        cells = {at: text for at, cell in enumerate(rows[number - 1]) if (text := cell.strip())}
        shapes = {at: shape(text) for at, text in cells.items()}
        alike = sum((at, shapes[at]) in below or bool(_VALUE.fullmatch(cells[at])) for at in cells)
        numbers = sum(each == "0" for each in shapes.values())
        found.append(_Row(number, list(cells.values()), numbers, alike))
        below.update(shapes.items())
    return [row for row in found[::-1] if row.cells]


def _is_foreign(row: _Row, rows: list[_Row]) -> bool:
    """Whether it has nothing in common with the patients below it, of whom there are enough."""
    patients = (each.number > row.number and each.is_data for each in rows)
    return not (row.alike or row.numbers) and sum(patients) >= _ENOUGH_PATIENTS


def find_header(rows: Rows) -> int | None:
    """The header's row number, from 1: the likeliest names among the rows above the data."""
    filled = _profile(rows)
    width = max((len(row.cells) for row in filled), default=0)
    wide = [row for row in filled if len(row.cells) >= max(min(2, width), width / 2)]
    if not wide:
        return None
    best, fullest, run = wide[0], len(wide[0].cells), int(wide[0].is_data)
    for at, row in enumerate(wide[1:], 1):
        fuller = len(row.cells) > fullest
        if _is_foreign(row, wide):
            # After rows that look like data, only a fuller row than any of them is a header.
            if fuller or (run < 2 and len(row.cells) > 2 and _rank(row) >= _rank(best)):
                best, run = row, 0
        elif fuller and not row.numbers and wide[at - 1] is best:
            numbers_below = any(each.numbers for each in wide[at + 1 :])
            if not row.is_data and (numbers_below or 2 * len(best.cells) <= len(row.cells)):
                best, run = row, 0
        fullest, run = max(fullest, len(row.cells)), run + row.is_data
    return None if 2 * best.numbers >= len(best.cells) else best.number


def _rank(row: _Row) -> tuple[bool, int, int]:
    """Names are no numbers, differ from each other, and are mostly single words."""
    words = sum(bool(_NAME.fullmatch(cell)) for cell in row.cells)
    return not row.numbers, len(set(row.cells)), words


def first_patient(rows: Rows, header: int) -> int:
    """The index of the first row of data. Units or descriptions may follow the header."""
    below = _profile(rows[header:])
    first = header
    for row in below[:2]:
        numeric = any(
            cell.strip() and _mostly_numbers(rows[header + row.number :], at)
            for at, cell in enumerate(rows[header + row.number - 1])
        )
        # A patient would have an identifier or an arm like those below, or at least a number.
        if not (numeric and len(rows[header - 1]) > 2 and _is_foreign(row, below)):
            break
        first = header + row.number
    return first


def _mostly_numbers(rows: Rows, at: int) -> bool:
    cells = [text for row in rows if at < len(row) and (text := row[at].strip())]
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > 0.8 * len(cells)


def preview(rows: list[list[str]], header: int | None) -> list[list[str]]:
    """The first rows, with the header and a few below it among them."""
    return rows[: max(PREVIEW_ROWS, (header or 0) + 5)]
