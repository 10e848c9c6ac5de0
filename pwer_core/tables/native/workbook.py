"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import re
from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from itertools import islice
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from pwer_core.tables.native import footer, layout, parts, sheet_marks, times
from pwer_core.tables.native.extract import Column, Extract, Refusal, Request, check_shape

_UNKNOWN = (
    "This is no workbook that can be read. If it is an archive, unpack it first. "
    "Otherwise, save the table again as xlsx or CSV."
)
_LONGEST_CODEBOOK = 2_100  # a row for each of the most columns, and some to spare
_LONG_DURATION = re.compile(r"PT(\d{2,9})H(\d\d)M(\d\d(?:\.\d+)?)S")  # as calamine leaves it in ods


def read(request: Request) -> Extract:
    """The cells of one sheet, under the header's names."""
    book = _open(sheet_marks.prepared(request.content))
    found = Extract(list(book.sheet_names))
    if not found.parts:
        raise Refusal(_UNKNOWN)
    name = None if request.part is None else parts.named(found.parts, request.part)
    if request.parts_only or (name is None and request.part is not None):
        return found
    sheet = _default(book) if name is None else _sheet(book, name)
    book.close()
    found.part = sheet.name
    check_shape(0, sheet.width)
    marks = sheet_marks.find(request.content, sheet)
    top, left = sheet.start or (0, 0)
    depth = max(top, request.header or 0) + layout.HEAD
    check_shape(sheet.height - 1 - layout.HEAD - footer.TAIL, sheet.width)
    rows = list(islice(_rows(sheet), None if request.rows else depth))
    del sheet
    marks.apply(rows, left)
    head = _texts(rows[:depth])
    found.header = request.header or layout.find_header(head)
    found.head = layout.preview(head, found.header)
    if request.rows and found.header and found.header <= len(head):
        first = layout.first_patient(head, found.header)
        tail = _texts(rows[max(first, len(rows) - footer.TAIL) :])
        count = footer.length(head[first:], tail)
        found.skipped = head[found.header : first] + tail[len(tail) - count :]
        names, rows = head[found.header - 1], rows[first : len(rows) - count]
        check_shape(len(rows), len(names))
        found.merged_down, found.merged_across = marks.merged(first, len(rows), left, len(names))
        found.columns = [_column(name, [row[i] for row in rows]) for i, name in enumerate(names)]
    return found


def _open(content: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            raise Refusal("The workbook has a password. Save a copy without one.") from None
        raise Refusal(_UNKNOWN) from None


def _sheet(book: CalamineWorkbook, name: str) -> CalamineSheet:
    try:
        return book.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit exceeded" not in str(error):
            raise
        raise Refusal(
            "A sheet spans far more cells than the limit. Delete stray cells beyond the table."
        ) from None


def _default(book: CalamineWorkbook) -> CalamineSheet:
    """The first visible sheet that is long enough and is no codebook; or else the likeliest."""
    about = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in about] or book.sheet_names
    hidden = {each.name for each in about if each.visible != SheetVisibleEnum.Visible}
    if len(names) == 1:
        return _sheet(book, names[0])

    @cache
    def outline(name: str) -> tuple[int, list[list[str]], list[str]]:
        return _outline(_sheet(book, name))

    ranks = {}
    for name in sorted(names, key=lambda name: (name in hidden, parts.is_aside(name))):
        sheet = _sheet(book, name)
        height, head, header = _outline(sheet)
        others = (outline(other)[2] for other in names if other != name)
        explains = parts.is_aside(name) or parts.is_codebook(header)
        if not explains and height <= _LONGEST_CODEBOOK:
            explains = any(parts.describes(head, other) for other in others)
        width = sum(map(bool, header))
        ranks[name] = (
            width > 1 and height > 1,
            not explains,
            name not in hidden,
            width > 2,
            height,
        )
        if all(ranks[name]) and height >= parts.ENOUGH_ROWS:
            return sheet
    return _sheet(book, max(ranks, key=ranks.__getitem__))


def _outline(sheet: CalamineSheet) -> tuple[int, list[list[str]], list[str]]:
    """The number of rows, the first columns of the first rows, and the header."""
    head = _texts(sheet.to_python(nrows=layout.HEAD))
    header = layout.find_header(head)
    short = sheet.height <= _LONGEST_CODEBOOK
    starts = _texts([row[:3] for row in _rows(sheet)]) if short else []
    return sheet.height, starts, head[header - 1] if header else []


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """Every row from the sheet's first, so that their numbers are those that the user sees."""
    return sheet.iter_rows() if sheet.height else iter(())


def _column(name: str, cells: list[Any]) -> Column:
    numbers = [cell for cell in cells if cell != ""]
    if numbers and set(map(type, numbers)) <= {float, int}:
        return Column.of_numbers(name, (None if cell == "" else cell for cell in cells))
    return Column.of_texts(name, map(_text, cells))


def _texts(rows: list[list[Any]]) -> list[list[str]]:
    return [list(map(_text, row)) for row in rows]


def _text(cell: object) -> str:
    if isinstance(cell, str):
        found = cell.startswith("PT") and _LONG_DURATION.fullmatch(cell)
        return f"{found[1]}:{found[2]}:{found[3]}" if found else cell
    if isinstance(cell, timedelta):
        return times.clock(cell.total_seconds())
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer():
        return str(int(cell))
    # A fourth decimal keeps a true number from looking like text with a thousands mark.
    text = repr(cell)
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
