"""Parquet files."""

from array import array

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from pwer_core.files.tables.native import times
from pwer_core.files.tables.native.extract import (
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
    for name, values in zip(table.column_names, table.columns, strict=True):
        if name.startswith("__index_level_"):
            continue
        if column := _column(name, values.combine_chunks()):
            found.columns.append(column)
        else:
            found.left_out.append(name)
    return found


def _column(name: str, values: pa.Array) -> Column | None:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_nested(kind):
        return None
    if pa.types.is_temporal(kind):
        return _times(name, values)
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


def _times(name: str, values: pa.Array) -> Column:
    kind = values.type
    unit = _SECONDS[getattr(kind, "unit", "ms")]
    write: times.Writer
    if pa.types.is_date(kind):
        write = times.day(times.UNIX, times.DAY if kind.bit_width == 32 else unit)
    elif pa.types.is_timestamp(kind):
        values = pc.local_timestamp(values) if kind.tz else values
        write = times.moment(times.UNIX, unit)
    else:

        def write(value: float) -> str:
            return times.clock(value * unit)

    counts = values.view(pa.int32() if kind.bit_width == 32 else pa.int64())
    numbers = counts.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return times.column(name, numbers.tolist(), write)
