"""Excel workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from pwer_core.errors import InputError, listed, quoted
from pwer_core.limits import limit
from pwer_core.reading import grid

_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_DATA_ROWS = 20


def sheet_names(content: bytes) -> list[str]:
    """The sheets of a workbook; none for any other file."""
    if not content.startswith(b"PK\x03\x04"):
        return []
    with _opened(content, scan=False) as book:
        return list(book.sheet_names)


def read(content: bytes, sheet: str | None, notes: list[str]) -> pd.DataFrame:
    """The cells of one sheet as text, under the header's names."""
    with _opened(content, scan=True) as book:
        names = book.sheet_names
        if sheet is None:
            sheet = names[0] if len(names) == 1 else default_sheet(book)
            if len(names) > 1:
                notes.append(f"Read the sheet {quoted(sheet)}, of {listed(names, 12)}.")
        if sheet not in names:
            raise InputError(f"There is no sheet {quoted(sheet)}. Choose from {listed(names, 12)}.")
        cells = book.get_sheet_by_name(sheet)
        grid.check_shape(cells.height - 1, cells.width)
        rows = [list(map(_text, row)) for row in cells.iter_rows()] if cells.height else []
    rows = [row for row in rows if any(row)]
    header = grid.find_header(rows[: grid.HEAD], notes)
    frame = pd.DataFrame(rows[header + 1 :], columns=rows[header], dtype=str)
    frame.attrs["sheet"] = sheet
    return frame


def default_sheet(book: CalamineWorkbook) -> str:
    """The first sheet with enough rows to be patient data, or else the longest."""
    heights = {}
    for name in book.sheet_names:
        cells = book.get_sheet_by_name(name)
        heights[name] = cells.height * (cells.width > 1)
        if heights[name] >= _DATA_ROWS:
            return name
    return max(heights, key=heights.__getitem__)


@contextmanager
def _opened(content: bytes, *, scan: bool) -> Iterator[CalamineWorkbook]:
    try:
        _check_size(content, scan=scan)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            yield book
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError):
        raise InputError(
            "The file is damaged, or is no xlsx workbook. Save it again as xlsx or CSV."
        ) from None


def _check_size(content: bytes, *, scan: bool) -> None:
    """Refuse before unpacking. The reader allocates every cell up to the last filled one."""
    most = limit("MAX_UNPACKED_MB")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.getinfo("xl/workbook.xml")
        if sum(member.file_size for member in archive.infolist()) > most << 20:
            raise InputError(
                f"Unpacked, the workbook is larger than the limit of {most} MB. "
                "Save the one sheet as CSV."
            )
        for member in archive.infolist():
            # Reading to the end also proves the declared size, through the checksum.
            with archive.open(member) as part:
                rows = columns = 0
                tail = b""
                while block := part.read(1 << 22):
                    if scan and (found := _FILLED_CELL.findall(tail + block)):
                        letters, digits = (set(side) for side in zip(*found, strict=True))
                        rows = max(rows, *(int(number[:12]) for number in digits))
                        columns = max(columns, *map(_column_number, letters))
                        grid.check_shape(rows - 1, columns)
                    tail = block[-400:]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer():
        return str(int(cell))
    # A fourth decimal keeps a true number from looking like text with a thousands mark.
    text = repr(cell)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
