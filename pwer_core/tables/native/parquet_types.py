"""What a Parquet column's writer meant by it, where Arrow hands over only what is stored."""

import base64
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.parquet

INTERVAL, TIMEDELTA = "INTERVAL", "timedelta64"
_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_BEFORE_PANDAS_3 = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}
_SPARK = b"org.apache.spark.sql.parquet.row.metadata"


@dataclass
class Declared:
    """`special` names an extension type, or is INTERVAL or TIMEDELTA."""

    name: str
    special: str = ""
    frequency: str = ""
    unit: str = ""
    zone: str | None = None


def declared(file: pyarrow.parquet.ParquetFile) -> Iterator[Declared]:
    """One for each column."""
    about, schema = file.metadata.metadata or {}, file.schema_arrow
    if written := about.get(b"ARROW:schema"):  # Arrow restores only part of it for a categorical
        original = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(written)))
        schema = original if original.names == schema.names else schema
    pandas = _types(about.get(b"pandas"), "columns", "numpy_type")
    spark = _types(about.get(_SPARK), "fields", "type")
    intervals = {leaf.path for leaf in file.schema if leaf.converted_type == INTERVAL}
    for field in schema:
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        marks, found = field.metadata or {}, Declared(field.name, zone=getattr(kind, "tz", None))
        # An extension's name is in the type if its library is loaded, and otherwise beside it.
        named = marks.get(b"ARROW:extension:name", b"").decode()
        found.special = getattr(kind, "extension_name", named)
        if found.special == "pandas.period":
            text = (
                getattr(kind, "freq", "") or json.loads(marks[b"ARROW:extension:metadata"])["freq"]
            )
            found.frequency = re.sub(
                r"(?<![-A-Z])[AHTSLUN]\b", lambda m: _BEFORE_PANDAS_3[m[0]], text
            )
        elif field.name in intervals:
            found.special = INTERVAL
        elif pa.types.is_duration(kind):
            found.unit = _UNITS[kind.unit]
        elif pandas.get(field.name, "").startswith(TIMEDELTA):  # fastparquet stores a time of day
            found.special = TIMEDELTA
        elif span := re.match(r"interval (year|month)?", spark.get(field.name, "")):
            found.unit = "months" if span[1] else "microseconds"
        yield found


def _types(metadata: bytes | None, section: str, key: str) -> dict[str, str]:
    columns = json.loads(metadata or "{}").get(section, [])
    return {str(each.get("name")): str(each.get(key)) for each in columns}
