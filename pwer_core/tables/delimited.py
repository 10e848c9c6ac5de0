"""CSV and TSV files, with whatever separator."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from pwer_core.errors import InputError
from pwer_core.tables import decoding
from pwer_core.tables import header as headers
from pwer_core.tables.cells import Cells, trimmed
from pwer_core.tables.native import footer, layout
from pwer_core.tables.native.extract import Extract, Request, check_shape, row_budget

_SEPARATORS = "\t;|,"  # ties go to the first: a comma may be a decimal mark
_WINDOW = 1 << 22  # the start of a file, which is enough to tell its layout
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")

Records = list[tuple[list[str], int]]


def glance(request: Request) -> Extract:
    """The first rows, however wrong the encoding may be."""
    try:
        text = _text(request.content, request.encoding, [])
    except InputError:
        if request.encoding:
            return glance(Request(request.content))
        if b"\0" in request.content:
            raise
        text = request.content[:_WINDOW].decode(errors="replace").replace("\r", "")
    rows = [row for row, _ in _start(text, 0)[2]]
    check_shape(0, max(map(len, rows), default=0) - 1)
    header = layout.find_header(rows)
    return Extract(head=layout.preview(rows, header), header=header)


def read(request: Request, notes: list[str]) -> tuple[list[Cells], str]:
    """The cells as text under the header's names, and the separator."""
    text = _text(request.content, request.encoding, notes)
    lines, separator, head = _start(text, request.header or 0)
    rows = [row for row, _ in head]
    check_shape(0, max(map(len, rows), default=0) - 1)
    at = headers.require(rows, request.header or layout.find_header(rows), notes)
    names, first = rows[at - 1], layout.first_patient(rows, at)
    above = head[first - 1][1]
    body = text[sum(map(len, lines[:above])) :].rstrip("\n")
    body, below = _without_footer(body, separator, rows[first:])
    headers.note_skipped(rows[at:first] + below, notes)
    sample = [row for row in rows[first:] if any(row) and row not in below]
    if sample and all(len(row) == len(names) + 1 for row in sample):
        # R's write.table leaves the row names unnamed; otherwise the lines end in a separator.
        numbers = {row[0] for row in sample if row[0].isdigit()}
        if not any(row[-1].strip() for row in sample):
            names = [*names, ""]
        elif len(numbers) == len(sample) and text.startswith('"'):
            names = ["", *names]
    width = len(names)
    found = _regular(body, separator, width) or _ragged(body, separator, width, above)
    return [Cells(name, trimmed(found.pop(0))) for name in names], separator


def _text(content: bytes, encoding: str | None, notes: list[str]) -> str:
    text = decoding.text_of(content, encoding, notes).lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (at := text.find("\x00")) < 0:
        return text
    if _CONTROL.search(text[:2000]):
        raise InputError("This is no table that can be read. Save it as CSV or xlsx.")
    line = text.count("\n", 0, at) + 1
    raise InputError(
        f"Line {line:,} holds a NUL byte, which no text has. The file may be damaged, or partly "
        "UTF-16. Remove the byte, or export the file again."
    )


def _start(text: str, header: int) -> tuple[list[str], str, Records]:
    """The first lines, the separator, and the records that it makes of them."""
    most = header + layout.HEAD
    found = islice(re.finditer(r"[^\n]*\n|[^\n]+", text[:_WINDOW]), 20 * most)
    lines = [line[0] for line in found]
    heads = {separator: _records(lines, separator, most) for separator in _SEPARATORS}
    separator = max(_SEPARATORS, key=lambda each: _regularity(heads[each]))
    return lines, separator, heads[separator]


def _records(lines: list[str], separator: str, most: int) -> Records:
    """The first records that hold anything, and blank ones between, each with its last line."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    records = []
    try:
        for row in reader:
            records.append((row, reader.line_num))
            if (most := most - any(row)) == 0:
                break
    except csv.Error:
        return []
    return records


def _regularity(head: Records) -> int:
    """How many records have the commonest number of fields, if there are several fields."""
    widths = Counter(len(row) for row, _ in head if len(row) > 1)
    return max(widths.values(), default=0)


def _without_footer(
    body: str, separator: str, sample: list[list[str]]
) -> tuple[str, list[list[str]]]:
    lines = body[-_WINDOW:].rsplit("\n", footer.TAIL)[-footer.TAIL :]
    # A line with an odd number of quotation marks belongs to a cell of several lines.
    start = max((at + 1 for at, line in enumerate(lines) if line.count('"') % 2), default=0)
    tail = [row for row, _ in _records(lines[start:], separator, len(lines) + 1)]
    count = footer.length(sample, tail) if len(tail) == len(lines) - start else 0
    if not count:
        return body, []
    return body[: -sum(len(line) + 1 for line in lines[-count:])].rstrip("\n"), tail[-count:]


def _regular(body: str, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    """The columns by Arrow's fast parser, if every line is one complete record."""
    lines = body.count("\n") + 1
    if lines >= row_budget(width) or ('"' in body and (' "' in body or body.count('"') % 2)):
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader((body + "\n").encode(errors="replace")),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns if table.num_rows == lines else None


def _ragged(body: str, separator: str, width: int, above: int) -> list[pa.Array]:
    """The columns by pandas, which fills short records and tells where a fault is."""
    # A stand-in header, one field wider, makes pandas keep a stray extra field and not shift rows.
    content = (separator.join("x" * (width + 1)) + "\n" + body).encode(errors="replace")
    try:
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            nrows=row_budget(width) + 1,
        ).iloc[1:]
    except pd.errors.ParserError as error:
        if line := re.search(r"in line (\d+)", str(error)):
            raise _too_many_fields(int(line[1]) - 1 + above, width) from None
        raise InputError("A quotation mark in the file is never closed. Correct it.") from None
    check_shape(len(frame), width)
    extra = frame.pop(width).astype("string").fillna("").str.strip() != ""
    if extra.any():
        raise _too_many_fields(int(extra.idxmax()) + above, width)
    return [pa.array(frame[at], pa.large_string()) for at in range(width)]


def _too_many_fields(line: int, expected: int) -> InputError:
    return InputError(
        f"Line {line} has more fields than the header's {expected}. "
        "Look there for a stray separator or a decimal comma without quotation marks."
    )
