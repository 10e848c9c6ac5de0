"""What all formats share: the limits on a table's shape, and finding its header."""

import re
from collections.abc import Sequence

from pwer_core.errors import InputError
from pwer_core.limits import limit

HEAD = 60
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table past the limits."""
    for count, name in ((columns, "columns"), (rows, "rows"), (rows * columns, "cells")):
        most = limit(f"MAX_{name.upper()}")
        if count > most:
            raise InputError(
                f"The table has more than {most:,} {name}, which is the limit. "
                "Keep only the rows and columns that the analysis needs."
            )


def row_budget(columns: int) -> int:
    """How many rows to read at most: one more than the limits allow."""
    check_shape(0, columns)
    return min(limit("MAX_ROWS"), limit("MAX_CELLS") // max(columns, 1)) + 1


def find_header(rows: Sequence[Sequence[str]], notes: list[str]) -> int:
    """The index of the header among the first rows; titles above it fill fewer cells."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    width = max(filled, default=0)
    if width == 0:
        raise InputError("The file holds no table.")
    wide = [index for index, count in enumerate(filled) if count >= max(min(2, width), width / 2)]
    numbers = [sum(bool(_NUMBER.fullmatch(cell)) for cell in rows[index]) for index in wide]
    at = 0
    while (
        at + 1 < len(wide)
        and filled[wide[at + 1]] > filled[wide[at]]
        and not numbers[at + 1]
        and any(numbers[at + 2 :])
    ):
        at += 1
    header = wide[at]
    if numbers[at] * 2 >= filled[header]:
        raise InputError(
            "The table's first row holds numbers where column names belong. Add a header row."
        )
    if skipped := sum(count > 0 for count in filled[:header]):
        notes.append(f"Lines skipped above the header: {skipped}.")
    return header
