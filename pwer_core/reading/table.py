"""One reader for every kind of file. Nothing is written to disk."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import IO

import pandas as pd

from pwer_core.errors import InputError, quoted
from pwer_core.limits import limit
from pwer_core.reading import columns, delimited, statistical, workbook

EXTENSIONS = ("csv", "tsv", "txt", "xlsx", "xpt", "sas7bdat", "dta", "sav", "zsav")


def read_table(
    source: str | os.PathLike[str] | bytes | IO[bytes],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx, SAS, Stata or SPSS file; the content tells which it is.

    Columns get nullable types, so ``frame.lactate > 2`` is missing where lactate is.
    ``frame.attrs["notes"]`` lists what the reader assumed or noticed.

    Parameters
    ----------
    sheet
        The sheet of a workbook. By default, the first that looks like a data table.
    decimal
        ``"."`` or ``","``, for files that leave it open.
    encoding
        The text encoding, if the detected one is wrong.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark is {quoted(decimal)}. Give '.' or ','.")
    content = _content(source)
    notes: list[str] = []
    separator = None
    if content.startswith(b"PK\x03\x04"):
        raw = workbook.read(content, sheet, notes)
    elif content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise InputError(
            "This is an old or encrypted Excel file, a PDF or an archive. Save it as xlsx or CSV."
        )
    elif reader := statistical.reader_for(content):
        raw = statistical.read(reader, content, encoding)
    else:
        raw, separator = delimited.read(content, encoding, notes)
    raw.columns = _names(raw.columns, notes)
    frame = columns.tidy(raw, decimal, separator, notes)
    if frame.empty:
        raise InputError("The file has a header but no rows of data.")
    frame.attrs["notes"] = notes
    return frame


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
    if not content.strip():
        raise InputError("The file is empty.")
    return content


def _names(header: Sequence[object], notes: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        base = name = " ".join(str(cell).split()) or f"{columns.UNNAMED} {position}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base} ({copy})"
        if name != base:
            notes.append(f"A second column named {quoted(base)} is called {quoted(name)} here.")
        names[name] = None
    return list(names)
