"""One reader for every kind of file. Nothing is written to disk."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import pandas as pd

from pwer_core.errors import InputError, quoted, whole
from pwer_core.limits import limit
from pwer_core.tables import delimited, extracted
from pwer_core.tables.columns import fold
from pwer_core.tables.native import formats
from pwer_core.tables.native.extract import Refusal, Request
from pwer_core.tables.tidy import Conventions, tidy

EXTENSIONS = (
    *("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "xpt", "sas7bdat", "dta"),
    *("sav", "zsav", "por", "parquet", "rds", "rda", "rdata", "json", "ndjson"),
)


@dataclass(frozen=True)
class Survey:
    """What a file holds, and which of the reader's options apply to it."""

    kind: str
    """The format, in words."""
    parts: list[str]
    """Its sheets, data sets or R objects; empty if the format has none."""
    part: str | None
    """The one that would be read."""
    head: list[list[str]]
    """The first rows as text, all of one length. A format's own names come first."""
    header: int | None
    """The header's row in `head`, from 1. None if the format has its own, or none is found."""
    encodings: tuple[str, ...]
    """Those that may be chosen; empty if the format fixes it."""
    has_decimal_choice: bool


def survey(content: bytes, *, sheet: str | None = None, encoding: str | None = None) -> Survey:
    """Look into a file. Raises InputError only if no option could make it readable."""
    with _refusals():
        request = Request(_content(content), sheet, encoding=encoding, rows=False)
        kind = formats.detect(request.content)
        found = extracted.glance(kind, request) if kind.reader else delimited.glance(request)
    rows = found.head
    width = max(map(len, rows), default=0)
    head = [row + [""] * (width - len(row)) for row in rows]
    return Survey(
        kind.kind, found.parts, found.part, head, found.header, kind.encodings, not kind.typed
    )


def read_table(
    source: str | os.PathLike[str] | bytes | IO[bytes],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    keep: str | Iterable[str] = (),
) -> pd.DataFrame:
    """Read a text file, a workbook, or a SAS, Stata, SPSS, R, Parquet or Dataset-JSON file.

    The content tells which it is. Columns get nullable types, so ``frame.lactate > 2`` is missing
    where lactate is. ``frame.attrs["notes"]`` lists what the reader assumed or noticed.

    Parameters
    ----------
    sheet
        The sheet, data set or R object. By default, the first that looks like patient data.
    header
        The row of a text file or sheet that holds the column names, counted from 1.
    decimal
        ``"."`` or ``","``, for files that leave it open.
    encoding
        The text encoding, if the detected one is wrong.
    keep
        Which of ``"NA"``, ``"N/A"`` and ``"NULL"`` are real labels in a text file or sheet.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark is {quoted(decimal)}. Give '.' or ','.")
    if header is not None:
        header = whole(header, "The header row", 1, 10_000)
    kept = frozenset(map(fold, keep if pd.api.types.is_list_like(keep) else [keep]))
    request = Request(_content(source), sheet, header, encoding)
    notes: list[str] = []
    part = separator = None
    with _refusals():
        kind = formats.detect(request.content)
        if kind.reader:
            cells, part = extracted.read(kind, request, notes)
        else:
            cells, separator = delimited.read(request, notes)
    frame = tidy(cells, Conventions(kind.typed, decimal, separator, kept), notes)
    if frame.empty:
        raise InputError("The file has a header but no rows of data.")
    frame.attrs["notes"] = notes
    if part is not None:
        frame.attrs["sheet"] = part
    return frame


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise InputError(str(refusal)) from None


def _content(source: str | os.PathLike[str] | bytes | IO[bytes]) -> bytes:
    most = limit("MAX_UPLOAD_MB")
    if isinstance(source, bytes):
        content = source
    elif isinstance(source, str | os.PathLike):
        try:
            with Path(source).open("rb") as file:
                content = file.read((most << 20) + 1)
        except OSError as error:
            raise InputError(f"{quoted(source)} cannot be opened: {error.strerror}.") from None
    else:
        content = source.read((most << 20) + 1)
        if isinstance(content, str):
            content = content.encode()
    if len(content) > most << 20:
        raise InputError(f"The file is larger than the limit of {most} MB. Drop unused columns.")
    if not content or content.isspace():
        raise InputError("The file is empty.")
    return content
