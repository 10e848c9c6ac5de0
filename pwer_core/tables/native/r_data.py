"""R's rds and rda files."""

import bz2
import gzip
import importlib
import io
import lzma
import re
from array import array
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pwer_core.limits import limit
from pwer_core.tables.native import formats, parts, r_parser, times
from pwer_core.tables.native.extract import (
    PREVIEW_ROWS,
    Column,
    Extract,
    Refusal,
    Request,
    check_shape,
    check_unpacked,
)
from pwer_core.tables.native.r_parser import (
    INTEGER,
    LIST,
    LOGICAL,
    PAIRS,
    REAL,
    STRING,
    Node,
    Text,
    numbers,
)

_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f": gzip.open,
    b"BZ": bz2.open,
    b"\xfd": lzma.open,
    b"(\xb5": lambda file: importlib.import_module("pyarrow").input_stream(file, "zstd"),
}
_VECTORS = (LOGICAL, INTEGER, REAL, STRING)
_PLAIN = re.compile(
    r"AsIs|numeric|double|integer(64)?|logical|matrix|array|vctrs_vctr|.*labelled.*"
)
_UNITS = {"secs": "seconds", "mins": "minutes"}
_PERIOD = {"minute": 60, "hour": 3600, "day": times.DAY}


def read(request: Request) -> Extract:
    """One data frame of the file."""
    top, native = r_parser.parse(_unpacked(request.content))
    objects = top.tagged if top.kind == PAIRS else {"": top}
    frames = {}
    for name, each in objects.items():
        if _is_frame(each):
            frames[name] = each
        # A plain list may hold data frames. A fitted model has a class, and only a copy.
        elif each.kind == LIST and "class" not in each.attributes:
            keys = _texts(each.attributes.get("names"))
            for at, item in enumerate(each.values):
                key = keys[at] if keys and keys[at] else str(at + 1)
                if _is_frame(item):
                    frames[f"{name}${key}".removeprefix("$")] = item
    if not frames:
        raise Refusal("The R file holds no data frame. Save one with saveRDS().")
    found = Extract([name for name in frames if name])
    found.part = parts.choose(found.parts, request.part, lambda name: _outline(frames[name]))
    if request.parts_only or (found.parts and found.part is None):
        return found
    frame = frames[found.part or ""]
    names = _texts(frame.attributes.get("names"), found.undecoded)
    for name, vector in zip(map(str, names), frame.values, strict=True):
        if vector.kind in _VECTORS and _is_flat(vector):
            check_shape(len(vector.values), len(names))
            found.columns.append(_column(name, vector, request.rows, found.undecoded))
        else:
            found.left_out.append(name)
    if len({len(column.numbers or column.codes) for column in found.columns}) > 1:
        raise ValueError("columns of different lengths")
    if re.fullmatch(r"CP\d{3,4}", native):  # R on Windows
        found.encoding = native
    return found


def _outline(frame: Node) -> parts.Outline:
    heights = (len(each.values) for each in frame.values if each.kind in _VECTORS)
    return next(heights, 0), list(map(str, _texts(frame.attributes.get("names"))))


def _unpacked(content: bytes) -> bytes:
    for magic, opened in _PACKERS.items():
        if content.startswith(magic):
            content = opened(io.BytesIO(content)).read((limit("MAX_UNPACKED_MB") << 20) + 1)
            check_unpacked(len(content))
            break
    if content.startswith(tuple(_PACKERS)) or formats.detect(content) is not formats.R:
        raise Refusal("This is a compressed file, but not one of R's. Unpack it first.")
    return content


def _text(text: Text, undecoded: set[str] | None) -> str | None:
    """Text that R has not marked with its encoding joins the `undecoded`."""
    if not isinstance(text, bytes):
        return text
    if undecoded is None:
        return text.decode(errors="replace")
    undecoded.add(letters := text.decode("latin-1"))
    return letters


def _texts(vector: Node | None, undecoded: set[str] | None = None) -> list[str | None]:
    if vector is None or vector.kind != STRING:
        return []
    return [_text(text, undecoded) for text in vector.values[:]]


def _classes(node: Node) -> list[str | None]:
    """An S4 object names apart the plain class that it extends."""
    return _texts(node.attributes.get("class")) + _texts(node.attributes.get(".S3Class"))


def _is_frame(node: Node) -> bool:
    return node.kind == LIST and "data.frame" in _classes(node)


def _is_flat(vector: Node) -> bool:
    """A matrix of one column, as scale() gives, is as good as a vector."""
    if "Period" in _classes(vector):  # a month has no fixed length, so it is no single number
        return not any(
            np.nan_to_num(numbers(vector.attributes[n])).any() for n in ("year", "month")
        )
    dim = vector.attributes.get("dim")
    return dim is None or dim.values[0] == len(vector.values)


def _column(name: str, vector: Node, rows: bool, undecoded: set[str]) -> Column:
    about = vector.attributes
    classes, most = _classes(vector), None if rows else PREVIEW_ROWS
    coded = about.get("labels")  # haven keeps value labels here, and SPSS's missing values below
    meanings = _texts(coded.attributes.get("names"), undecoded) if coded else []
    if vector.kind == STRING:
        words = dict(zip(_texts(coded, undecoded), meanings, strict=False))
        words |= dict.fromkeys(_texts(about.get("na_values"), undecoded))
        cells = (_text(text, undecoded) for text in vector.values[:most])
        return Column.of_texts(name, (words.get(cell, cell) for cell in cells))
    foreign = next((str(each) for each in classes if not _PLAIN.fullmatch(str(each))), "")
    if "integer64" in classes:
        whole = np.asarray(vector.values[:most], dtype=float).view(np.int64).tolist()
        digits = Column.of_texts(name, (None if n == -(2**63) else str(n) for n in whole))
        return replace(digits, foreign_type=foreign)
    values = numbers(vector, most)
    if "factor" in classes:
        levels = [None, *_texts(about["levels"], undecoded)]
        return Column.of_texts(name, (levels[at] for at in np.nan_to_num(values).astype(int)))
    if "Date" in classes:
        return times.column(name, values.tolist(), times.day(times.UNIX))
    if "POSIXct" in classes:
        return times.column(name, values.tolist(), times.moment(times.UNIX, 1, _zone(about)))
    if "hms" in classes:
        return times.column(name, values.tolist(), times.TIMEDELTA)
    if "difftime" in classes:
        unit = "".join(map(str, _texts(about.get("units"))))
        return times.column(name, values.tolist(), _UNITS.get(unit, unit or "unnamed units"))
    if classes[:1] in (["Duration"], ["Interval"], ["ITime"]):  # of lubridate and data.table
        return times.column(name, values.tolist(), "seconds")
    if "Period" in classes:  # lubridate keeps only the seconds in the vector itself
        values += sum(numbers(about[slot], most) * size for slot, size in _PERIOD.items())
        return times.column(name, values.tolist(), times.TIMEDELTA)
    unknown = np.isin(values, numbers(about.get("na_values")))
    if "na_range" in about:
        low, high = numbers(about["na_range"])
        unknown |= (low <= values) & (values <= high)
    values[unknown] = np.nan
    pairs = zip(numbers(coded).tolist(), map(str, meanings), strict=False) if meanings else ()
    return Column(
        name,
        array("d", values.tobytes()),
        value_labels={code: text for code, text in pairs if not np.isnan(code)},
        logical=vector.kind == LOGICAL,
        unknown=np.flatnonzero(unknown).tolist(),
        foreign_type=foreign,
    )


def _zone(about: dict[str, Node]) -> tzinfo | None:
    """A time without a zone of its own is given in UTC."""
    try:
        return ZoneInfo(str(_texts(about.get("tzone"))[0]))
    except (LookupError, ValueError, OSError):
        return None
