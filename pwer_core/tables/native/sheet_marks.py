"""Error cells, which calamine reads as blank, and merged cells, of which it misses some."""

import io
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet

from pwer_core.tables.native.extract import check_unpacked

_ERROR = "#N/A"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

Place = tuple[int, int]


@dataclass
class Marks:
    """Blocks of cells, each by the row and column of two corners, from 0."""

    errors: list[tuple[Place, Place]] = field(default_factory=list)
    merges: list[tuple[Place, Place]] = field(default_factory=list)

    def apply(self, rows: list[list[Any]], left: int) -> None:
        """Write the errors into rows that start at the column `left`, and fill merges downward."""
        for (top, first), (bottom, last) in self.errors:
            for row in rows[top : bottom + 1]:
                for at in range(max(first - left, 0), min(last - left + 1, len(row))):
                    row[at] = _ERROR
        for (top, first), (bottom, _) in self.merges:
            if top < len(rows) and 0 <= (at := first - left) < len(rows[top]):
                for row in rows[top + 1 : bottom + 1]:
                    row[at] = rows[top][at]

    def merged(self, start: int, count: int, left: int, width: int) -> tuple[list[int], list[int]]:
        """The columns that were filled downward, and those covered from the left, in these rows."""
        down, across = set(), set[int]()
        for (top, first), (bottom, last) in self.merges:
            if start <= bottom and top < start + count:
                across.update(range(first + 1 - left, min(last + 1 - left, width)))
                if bottom > top:
                    down.add(first - left)
        return sorted(down & set(range(width))), sorted(across & set(range(width)))


def prepared(content: bytes) -> bytes:
    """The workbook, within the limit on its size. In an xlsx, error cells become their text."""
    if not content.startswith(b"PK"):
        return content
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_unpacked(sum(member.file_size for member in archive.infolist()))
    output, changed = io.BytesIO(), {}
    for name in archive.namelist():
        if "worksheets/" in name.lower() and name.lower().endswith(".xml"):
            xml = archive.read(name)
            if b't="e"' in xml or b"t='e'" in xml:
                changed[name] = xml.replace(b' t="e"', b' t="str"').replace(b" t='e'", b" t='str'")
    if not changed:
        return content
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed.pop(name, b"") or archive.read(name))
    return output.getvalue()


def find(content: bytes, sheet: CalamineSheet) -> Marks:
    """The marks of one sheet."""
    marks = Marks(merges=sheet.merged_cell_ranges or [])
    if not content.startswith(b"PK"):
        marks.errors = _xls_errors(content, sheet.name)
        return marks
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.bin" in archive.namelist():
        return _xlsb(archive, sheet.name)
    return _ods(archive, sheet.name) if "content.xml" in archive.namelist() else marks


def _xls_errors(content: bytes, name: str) -> list[tuple[Place, Place]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, on_demand=True, ignore_workbook_corruption=True
    )
    sheet = book.sheet_by_name(name)
    return [
        ((row, column), (row, column))
        for row in range(sheet.nrows)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    ]


def _ods(archive: zipfile.ZipFile, name: str) -> Marks:
    marks, xml = Marks(), archive.read("content.xml")
    if b'value-type="error"' not in xml and b"-spanned=" not in xml:
        return marks

    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    top, wanted = 0, False
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            top, wanted = 0, element.get(f"{_TABLE}name") == name
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            first, rows = 0, count(element, "rows-repeated")
            for cell in element if wanted else ():
                columns = count(cell, "columns-repeated")
                span = count(cell, "rows-spanned") - 1, count(cell, "columns-spanned") - 1
                if cell.get(_CALC_TYPE) == "error":
                    marks.errors.append(((top, first), (top + rows - 1, first + columns - 1)))
                if any(span):
                    marks.merges.append(((top, first), (top + span[0], first + span[1])))
                first += columns
            top += rows
            element.clear()
    return marks


def _xlsb(archive: zipfile.ZipFile, name: str) -> Marks:
    # The record types are those of the [MS-XLSB] specification.
    sheet_entry, row_header, error_cells, merge = 156, 0, (3, 11, 14), 176
    cells, next_cells = range(1, 12), range(12, 19)  # the second kind names no column
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for _, body in _records(archive.read("xl/workbook.bin"), {sheet_entry}):
        end = 12 + 2 * int.from_bytes(body[8:12], "little")
        paths[body[end + 4 :].decode("utf-16-le")] = targets.get(body[12:end].decode("utf-16-le"))
    path = "xl/" + str(paths[name]).removeprefix("/xl/")
    marks, row, column = Marks(), 0, -1
    for kind, body in _records(archive.read(path), {row_header, *cells, *next_cells, merge}):
        number = int.from_bytes(body[:4], "little")
        if kind == row_header:
            row, column = number, -1
        elif kind == merge:
            top, bottom, first, last = struct.unpack_from("<4I", body)
            marks.merges.append(((top, first), (bottom, last)))
        else:
            column = number if kind in cells else column + 1
            if kind in error_cells:
                marks.errors.append(((row, column), (row, column)))
    return marks


def _records(data: bytes, wanted: set[int]) -> Iterator[tuple[int, bytes]]:
    """Each record starts with its type and its size, in seven bits a byte."""
    at = 0
    while at < len(data):
        start = []
        for _ in range(2):
            number = shift = 0
            while (byte := data[at]) & 0x80:
                number, shift, at = number | (byte & 0x7F) << shift, shift + 7, at + 1
            start.append(number | byte << shift)
            at += 1
        kind, size = start
        if kind in wanted:
            yield kind, data[at : at + size]
        at += size
