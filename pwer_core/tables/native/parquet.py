"""Parquet files."""

import math
import struct
from array import array
from dataclasses import replace
from uuid import UUID

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from pwer_core.tables.native import parquet_types, times
from pwer_core.tables.native.extract import (
    PREVIEW_ROWS,
    Column,
    Extract,
    Request,
    check_shape,
    check_unpacked,
)

_SECONDS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def read(request: Request) -> Extract:
    """The file's table, without pandas' unnamed index."""
    if not request.content.endswith(b"PAR1"):
        raise EOFError("Parquet's closing mark is missing")
    file = pyarrow.parquet.ParquetFile(pa.BufferReader(request.content))
    about = file.metadata
    check_shape(about.num_rows, len(file.schema_arrow))
    check_unpacked(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
    table = file.read(use_threads=False)
    check_shape(*table.shape)
    table, found = table if request.rows else table.slice(0, PREVIEW_ROWS), Extract()
    for meant, values in zip(parquet_types.declared(file), table.columns, strict=True):
        name = meant.name
        if name.startswith("__index_level_"):
            continue
        if column := _column(meant, values.combine_chunks()):
            found.columns.append(column)
        else:
            found.left_out.append(name)
    return found


def _column(meant: parquet_types.Declared, values: pa.Array) -> Column | None:
    if isinstance(values, pa.ExtensionArray):
        values = values.storage
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_nested(values.type):
        return None
    if pa.types.is_temporal(values.type):
        return _times(meant, values)
    if meant.special == parquet_types.INTERVAL:
        return _intervals(meant.name, values)
    if meant.special == "pandas.period" and (periods := _periods(meant, values)):
        return periods
    if meant.special == "arrow.uuid":
        return Column.of_texts(meant.name, (v and str(UUID(bytes=v)) for v in values.to_pylist()))
    if meant.special == "arrow.bool8":
        return _plain(meant.name, values.cast(pa.bool_()))
    column = _plain(meant.name, values)
    if column and (column.numbers or pa.types.is_integer(values.type)):
        return replace(column, unit=meant.unit, foreign_type=meant.special)
    return column


def _plain(name: str, values: pa.Array) -> Column | None:
    kind = values.type
    if pa.types.is_float16(kind):
        values = pa.array(values.to_numpy(zero_copy_only=False).astype(str).astype(float))
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        values = values.cast(pa.string()).cast(pa.float64())  # 2.2 as typed, not 2.2000000477
    logical = pa.types.is_boolean(kind)
    if logical or pa.types.is_floating(values.type) or _is_small_integer(values):
        numbers = values.cast(pa.float64()).to_numpy(zero_copy_only=False)
        return Column(name, array("d", numbers.tobytes()), logical=logical)
    try:
        encoded = pc.dictionary_encode(values.cast(pa.large_string()), "encode")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    codes = array("i", encoded.indices.to_numpy().tobytes())
    return Column(name, texts=encoded.dictionary.to_pylist(), codes=codes)


def _is_small_integer(values: pa.Array) -> bool:
    """Longer ones are identifiers, which would lose digits as floats."""
    if not pa.types.is_integer(values.type):
        return False
    return all(abs(end or 0) < 2**53 for end in pc.min_max(values).as_py().values())


def _periods(meant: parquet_types.Declared, values: pa.Array) -> Column | None:
    from pandas import Period

    def write(ordinal: float) -> str:
        return str(Period(ordinal=ordinal, freq=meant.frequency))

    try:
        write(0)
    except ValueError:  # a frequency that this pandas does not know
        return None
    ordinals = [math.nan if each is None else each for each in values.to_pylist()]
    return times.column(meant.name, ordinals, write)


def _intervals(name: str, values: pa.Array) -> Column | None:
    """Months, days and milliseconds. A month has no fixed length, so it is no single number."""
    spans = [each and struct.unpack("<3I", each) for each in values.to_pylist()]
    if any(span and span[0] for span in spans):
        return None
    seconds = (span[1] * times.DAY + span[2] / 1000 if span else math.nan for span in spans)
    return times.column(name, seconds, times.TIMEDELTA)


def _times(meant: parquet_types.Declared, values: pa.Array) -> Column:
    kind = values.type
    unit = _SECONDS[getattr(kind, "unit", "ms")]
    if pa.types.is_date(kind):
        write, unit = times.day(times.UNIX, 1), times.DAY if kind.bit_width == 32 else unit
    elif pa.types.is_timestamp(kind):
        if zone := meant.zone or kind.tz:
            values = pc.local_timestamp(values.cast(pa.timestamp(kind.unit, zone)))
        write = times.moment(times.UNIX)
    elif pa.types.is_duration(kind) or meant.special == parquet_types.TIMEDELTA:
        write = times.TIMEDELTA
    else:
        write = times.clock
    counts = values.view(pa.int32() if kind.bit_width == 32 else pa.int64())
    numbers = counts.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return times.column(meant.name, (numbers * unit).tolist(), write)
