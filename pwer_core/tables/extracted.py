"""From what a child process extracted to cells, and to notes on what it chose."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from pwer_core.errors import InputError, listed, quoted
from pwer_core.tables import decoding, header, isolation, labelled
from pwer_core.tables.cells import Cells, trimmed
from pwer_core.tables.native import times
from pwer_core.tables.native.extract import (
    PREVIEW_ROWS,
    Column,
    Extract,
    Request,
    check_unpacked,
)
from pwer_core.tables.native.formats import Format


def glance(kind: Format, request: Request) -> Extract:
    """The parts and the first rows. A wrong option or one bad part does not stop it."""
    try:
        found = _extract(kind, request, [])
    except isolation.Busy:
        raise
    except InputError:
        if request.encoding:
            return glance(kind, replace(request, encoding=None))
        if kind.part == "table":
            raise
        found = isolation.run(kind, replace(request, parts_only=True))
        if len(found.parts) < 2:
            raise
        return replace(found, part=request.part)
    if kind.typed and found.columns:
        shown = [[column.name, *_shown(column)] for column in found.columns]
        found.head = [list(row) for row in zip(*shown, strict=True)]
    return found


def read(kind: Format, request: Request, notes: list[str]) -> tuple[list[Cells], str | None]:
    """The cells, and the part of the file that they come from."""
    found = _extract(kind, request, notes)
    if found.parts and found.part is None:
        raise InputError(
            f"There is no {kind.part} {quoted(request.part)}. "
            f"Choose from {listed(found.parts, 12)}."
        )
    if request.part is None and len(found.parts) > 1:
        notes.insert(0, f"Read the {kind.part} {quoted(found.part)}, of {listed(found.parts, 12)}.")
    if not kind.typed:
        header.require(found.head, found.header, notes)
    header.note_skipped(found.skipped, notes)
    for names, sentence in (
        (
            [found.columns[at].name for at in found.merged_down],
            "In {}, the value of merged cells was given to each of their rows.",
        ),
        (
            [found.columns[at].name for at in found.merged_across],
            "Cells merged across columns cover parts of {}, which were read as blank.",
        ),
        (
            [column.name for column in found.columns if column.bad_dates],
            "Dates outside the years 1 to 9999 count as missing in {}.",
        ),
        (found.left_out, "Left out, as their cells hold no single number or text: {}."),
    ):
        if names:
            notes.append(sentence.format(listed(names, 4)))
    for column in found.columns:
        if column.unit:
            notes.append(f"{quoted(column.name)} is a duration, read as a number of {column.unit}.")
        if column.foreign_type:
            notes.append(
                f"{quoted(column.name)} has the type {quoted(column.foreign_type)}, and was read "
                "as the bare numbers that the file stores. Check what they count."
            )
    return _cells(found.columns, notes), found.part


def _extract(kind: Format, request: Request, notes: list[str]) -> Extract:
    found = isolation.run(kind, request)
    encoding = request.encoding if kind.encodings else None
    new = decoding.recoded(found.undecoded, encoding or found.encoding, notes)
    for column in found.columns if new else ():
        column.name = new.get(column.name, column.name)
        column.texts = [text and new.get(text, text) for text in column.texts]
        column.value_labels = {k: new.get(v, v) for k, v in column.value_labels.items()}
    return found


def _cells(columns: list[Column], notes: list[str]) -> list[Cells]:
    table, size = [], 0
    for column in columns:
        texts, codes = column.texts, np.asarray(column.codes)
        values = None if column.numbers is None else np.asarray(column.numbers)
        cells = Cells(column.name, values, column.logical, duration=column.duration)
        if values is not None and column.value_labels:
            if labels := labelled.replacements(column.name, values, column.value_labels, notes):
                distinct, codes = np.unique(values, return_inverse=True)
                texts, values = [labels.get(v) or _written(v) for v in distinct.tolist()], None
            elif np.isin(list(column.value_labels), values).any():
                cells.value_labels = column.value_labels
        if values is None:
            # One long text that is stored once may stand in every row.
            distinct = trimmed(texts)
            size += int(pc.binary_length(distinct).to_numpy()[codes].sum())
            check_unpacked(size)
            cells.values = distinct.take(codes)
        if column.unknown:
            cells.unknown = np.zeros(len(cells.values), dtype=bool)
            cells.unknown[column.unknown] = True
        table.append(cells)
    return table


def _shown(column: Column) -> list[str]:
    if column.numbers is None:
        return [column.texts[code] or "" for code in column.codes[:PREVIEW_ROWS]]
    if column.duration:
        return ["" if np.isnan(v) else times.clock(v) for v in column.numbers[:PREVIEW_ROWS]]
    labels = {0.0: "False", 1.0: "True"} if column.logical else column.value_labels
    return [labels.get(value) or _written(value) for value in column.numbers[:PREVIEW_ROWS]]


def _written(number: float) -> str:
    return "" if np.isnan(number) else f"{number:.15g}"
