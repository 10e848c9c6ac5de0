"""What a reader is asked, what it hands back, and the limits on a table's size."""

import math
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pwer_core.limits import limit

PREVIEW_ROWS = 30  # enough to find the header by eye


class Refusal(Exception):
    """Becomes an InputError with the same message."""


@dataclass(frozen=True)
class Request:
    """`rows` is false where a preview is enough, and `parts_only` where the parts' names are."""

    content: bytes = field(repr=False)
    part: str | None = None
    header: int | None = None
    encoding: str | None = None
    rows: bool = True
    parts_only: bool = False


@dataclass
class Column:
    """Numbers with NaN where missing, or else for each row an index into `texts`."""

    name: str
    numbers: "array[float] | None" = None
    texts: list[str | None] = field(default_factory=list)
    codes: "array[int]" = field(default_factory=lambda: array("i"))
    value_labels: Mapping[float, str] = field(default_factory=dict)
    logical: bool = False
    unknown: list[int] = field(default_factory=list)
    """Rows that the file declares missing for a reason, as against those left blank."""
    bad_dates: int = 0
    """How many dates lay outside the calendar, and are missing."""
    duration: bool = False
    """Whether the numbers are seconds that are to become timedeltas."""
    unit: str = ""
    """That of a duration which stays numbers."""
    foreign_type: str = ""
    """A type that the file declares and the reader does not know."""

    @classmethod
    def of_texts(cls, name: str, cells: Iterable[str | None]) -> "Column":
        """A column of text, with None where missing."""
        seen: dict[str | None, int] = {}
        codes = array("i", [seen.setdefault(cell, len(seen)) for cell in cells])
        return cls(name, texts=list(seen), codes=codes)

    @classmethod
    def of_numbers(cls, name: str, cells: Iterable[float | None]) -> "Column":
        """A column of numbers, with None or NaN where missing."""
        return cls(name, array("d", [math.nan if cell is None else cell for cell in cells]))


@dataclass
class Extract:
    """One table of a file. `head` and `header` are for formats without names of their own."""

    parts: list[str] = field(default_factory=list)
    part: str | None = None
    head: list[list[str]] = field(default_factory=list)
    header: int | None = None
    columns: list[Column] = field(default_factory=list)
    undecoded: set[str] = field(default_factory=set)
    """Those texts that are the file's bytes as Latin-1; the caller finds their encoding."""
    encoding: str | None = None
    """The one that the file names for them."""
    skipped: list[list[str]] = field(default_factory=list)
    """Rows below the header that hold no patient."""
    merged_down: list[int] = field(default_factory=list)
    merged_across: list[int] = field(default_factory=list)
    """The columns with merged cells, by position."""
    left_out: list[str] = field(default_factory=list)
    """Columns that hold more than one value in a cell."""


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table past the limits."""
    for count, name in ((columns, "columns"), (rows, "rows"), (rows * columns, "cells")):
        most = limit(f"MAX_{name.upper()}")
        if count > most:
            raise Refusal(
                f"The table has more than {most:,} {name}, which is the limit. "
                "Keep only the rows and columns that the analysis needs."
            )


def check_unpacked(size: int) -> None:
    """Refuse a file that grows past the limit when it is unpacked."""
    most = limit("MAX_UNPACKED_MB")
    if size > most << 20:
        raise Refusal(
            f"Unpacked, the file is larger than the limit of {most} MB. Save the one table as CSV."
        )


def row_budget(columns: int) -> int:
    """How many rows to read at most: one more than the limits allow."""
    check_shape(0, columns)
    return min(limit("MAX_ROWS"), limit("MAX_CELLS") // max(columns, 1)) + 1
