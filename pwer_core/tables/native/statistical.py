"""SAS, Stata and SPSS files."""

import io
import re
from array import array
from typing import Any

import numpy as np
import pyreadstat

from pwer_core.tables.native import formats, parts, times
from pwer_core.tables.native.extract import (
    PREVIEW_ROWS,
    Column,
    Extract,
    Refusal,
    Request,
    check_shape,
    row_budget,
)

_RECORD = 80  # bytes; a SAS transport file is made of such cards
_MEMBER = re.compile(
    rb"HEADER RECORD\*{7}MEMB(ER|V8)  HEADER RECORD!.{38}HEADER RECORD\*{7}DSC", re.DOTALL
)
_READERS: dict[formats.Format, tuple[Any, dict[str, times.Writer]]] = {
    formats.TRANSPORT: (pyreadstat.read_xport, times.SAS),
    formats.SAS: (pyreadstat.read_sas7bdat, times.SAS),
    formats.SPSS: (pyreadstat.read_sav, times.SPSS),
    formats.PORTABLE: (pyreadstat.read_por, times.SPSS),
    formats.STATA: (pyreadstat.read_dta, times.STATA),
}


def read(request: Request) -> Extract:
    """The file's table."""
    content, found = request.content, Extract()
    kind = formats.detect(content)
    if kind is formats.TRANSPORT:
        members = _members(content)
        found.parts = list(members)
        if request.parts_only:
            return found

        def alone(name: str) -> bytes:
            return request.content[: 3 * _RECORD] + request.content[members[name]]

        found.part = parts.choose(found.parts, request.part, lambda name: _outline(alone(name)))
        if found.part is None:
            return found
        content = alone(found.part)
    # Transport files name no encoding, nor did Stata's before its format 118.
    old_stata = kind is formats.STATA and not re.search(rb"<release>1(1[89]|2)", content[:40])
    unnamed = kind is formats.TRANSPORT or old_stata
    undecoded = bool(kind.encodings and (request.encoding or unnamed))
    try:
        cells, about = _parse(kind, content, request.rows, undecoded)
    except (UnicodeError, pyreadstat.ReadstatError) as error:
        if not (kind.encodings and re.search("encoding|decode|character set", str(error))):
            raise
        undecoded = True
        cells, about = _parse(kind, content, request.rows, True)
    found.columns = [_column(name, cells.pop(name), about, kind) for name in list(cells)]
    for column in found.columns if undecoded else ():
        texts = (column.name, *column.texts, *column.value_labels.values())
        found.undecoded.update(text for text in texts if text and not text.isascii())
    return found


def _members(content: bytes) -> dict[str, slice]:
    """Where each data set of a transport file lies. ReadStat takes them all for the first."""
    starts = [found for found in _MEMBER.finditer(content) if found.start() % _RECORD == 0]
    # A transport file has no row count, so a partial one would open with fewer patients.
    if len(content) % _RECORD or not starts:
        raise Refusal("The SAS transport file is cut short or altered. Export it again.")
    members: dict[str, slice] = {}
    for found, end in zip(starts, [*(each.start() for each in starts[1:]), None], strict=True):
        at = found.start() + 2 * _RECORD + 8
        name = content[at : at + (8 if found[1] == b"ER" else 32)].decode("latin-1").strip(" \0")
        name = name if name and name not in members else f"{name} ({len(members) + 1})".strip()
        members[name] = slice(found.start(), end)
    return members


def _outline(member: bytes) -> parts.Outline:
    try:
        cells = _parse(formats.TRANSPORT, member, False, True)[0]
    except (Refusal, pyreadstat.ReadstatError):
        return 0, []
    return max(map(len, cells.values()), default=0), list(cells)


def _parse(
    kind: formats.Format, content: bytes, rows: bool, undecoded: bool
) -> tuple[dict[str, Any], Any]:
    reader = _READERS[kind][0]
    options: dict[str, Any] = {"output_format": "dict", "disable_datetime_conversion": True}
    if undecoded:
        options["encoding"] = "ISO-8859-1"
    if kind not in (formats.TRANSPORT, formats.PORTABLE):
        options["user_missing"] = True
    about = reader(io.BytesIO(content), metadataonly=True, **options)[1]
    names = about.column_names
    check_shape(about.number_rows or 0, len(names))
    most = row_budget(len(names)) if rows else PREVIEW_ROWS
    cells: dict[str, Any] = {}
    # Without a row count, pyreadstat sets aside 100,000 rows for each column that it reads.
    step = len(names) + 1 if (about.number_rows or 0) > 0 else 200
    for first in range(0, len(names), step):
        some = names[first : first + step] if len(names) > step else None
        cells |= reader(io.BytesIO(content), row_limit=most, usecols=some, **options)[0]
    check_shape(max(map(len, cells.values()), default=0), len(cells))
    return cells, about


def _column(name: str, cells: list[Any], about: Any, kind: formats.Format) -> Column:
    labels = about.variable_value_labels.get(name, {})
    storage = about.readstat_variable_types[name]
    textual = storage.startswith("string")
    unknown = _declared_missing(cells, about.missing_ranges.get(name, []), textual)
    for row in unknown:
        cells[row] = None
    if textual:
        column = Column.of_texts(name, (labels.get(cell, cell) for cell in cells))
    elif write := times.writer(about.original_variable_types[name], _READERS[kind][1]):
        column = times.column(name, np.array(cells, dtype=float).tolist(), write)
    else:
        numbers = np.array(cells, dtype=float)
        # Stata's 2.2 is 2.2000000477 in double precision, which the rule "> 2.2" would let in.
        if storage == "float":
            numbers = numbers.astype("float32").astype(str).astype(float)
        labels = {code: text for code, text in labels.items() if not isinstance(code, str)}
        column = Column(name, array("d", numbers.tobytes()), value_labels=labels)
    column.unknown = unknown
    return column


def _declared_missing(cells: list[Any], ranges: list[Any], textual: bool) -> list[int]:
    """The rows with one of SPSS's user-missing values, or the .a to .z of Stata and SAS."""
    if not ranges and (textual or str not in set(map(type, cells))):
        return []
    bounds = [(each["lo"], each["hi"]) for each in ranges]
    codes = {
        cell
        for cell in set(cells) - {None, ""}
        if isinstance(cell, str) != textual or any(low <= cell <= high for low, high in bounds)
    }
    return [row for row, cell in enumerate(cells) if cell in codes]
