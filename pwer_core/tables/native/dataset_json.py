"""CDISC Dataset-JSON: versions 1.0 and 1.1, and 1.1 with a row to a line."""

import json
import re
from typing import Any

from pwer_core.tables.native import parts, times
from pwer_core.tables.native.extract import (
    PREVIEW_ROWS,
    Column,
    Extract,
    Refusal,
    Request,
    check_shape,
)

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def read(request: Request) -> Extract:
    """One data set of the file."""
    sets = _data_sets(request.content)

    def outline(name: str) -> parts.Outline:
        about, rows = _table(sets[name])
        return len(rows), [str(each["name"]) for each in about]

    found = Extract(list(sets), parts.choose(list(sets), request.part, outline))
    if found.part is None or request.parts_only:
        return found
    chosen = sets[found.part]
    about, rows = _table(chosen)
    check_shape(len(rows), len(about))
    if (records := str(chosen.get("records"))).isdecimal() and int(records) != len(rows):
        raise Refusal(
            f"The file announces {int(records):,} rows and holds {len(rows):,}. Export it again."
        )
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(about):
            raise Refusal(f"Row {number:,} does not have {len(about):,} values. Export it again.")
    rows = rows if request.rows else rows[:PREVIEW_ROWS]
    found.columns = [_column(each, [row[at] for row in rows]) for at, each in enumerate(about)]
    return found


def _table(data_set: dict[str, Any]) -> tuple[list[Any], list[Any]]:
    about = data_set.get("columns") or data_set["items"]
    return about, data_set.get("rows") or data_set.get("itemData") or []


def _data_sets(content: bytes) -> dict[str, Any]:
    try:
        text = content.decode(json.detect_encoding(content)).lstrip()
    except UnicodeError:
        raise Refusal(
            "The file is not UTF-8, as JSON has to be. Export it again as UTF-8."
        ) from None
    top, end = json.JSONDecoder().raw_decode(text)
    if isinstance(about := top.get("columns"), list) and about and isinstance(about[0], dict):
        if lines := [line for line in re.split("[\r\n]", text[end:]) if line.strip()]:
            top["rows"] = json.loads(f"[{','.join(lines)}]")
        groups = {"data": top}
    else:
        sections = (top.get(name, {}) for name in ("clinicalData", "referenceData"))
        groups = {k: v for each in sections for k, v in each.get("itemGroupData", {}).items()}
    if not groups:
        raise Refusal("This is JSON, but not CDISC Dataset-JSON. Save the table as CSV.")
    return {str(group.get("name") or key): group for key, group in groups.items()}


def _column(about: dict[str, Any], cells: list[Any]) -> Column:
    name, declared = str(about["name"]), about.get("dataType") or about.get("type")
    if declared != "string":
        cells = [None if cell == "" else cell for cell in cells]
    if declared == "decimal":
        cells = [_decimal(name, row, cell) for row, cell in enumerate(cells, 1)]
    kinds = set(map(type, cells)) - {type(None)}
    long = kinds == {int} and any(abs(cell or 0) >= 2**53 for cell in cells)
    if long or not (kinds <= {int, float} or kinds == {bool}):
        return Column.of_texts(name, (None if cell is None else str(cell) for cell in cells))
    column = Column.of_numbers(name, cells)
    column.logical = kinds == {bool}
    write = times.writer(about.get("displayFormat"), times.SAS)
    return times.column(name, column.numbers or (), write) if write else column


def _decimal(name: str, row: int, cell: object) -> object:
    """A decimal may be text, to keep every digit. The standard allows a comma between thousands."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    try:
        return float(text.replace(",", "") if _GROUPED.fullmatch(text) else text) if text else None
    except ValueError:
        raise Refusal(
            f"The decimal column “{name[:40]}” holds “{text[:40]}” in row {row:,}. Dataset-JSON "
            "writes a decimal as 1234.5 or 1,234.5, and a missing one as null."
        ) from None
