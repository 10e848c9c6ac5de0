"""SAS, Stata and SPSS files. Value labels replace their codes."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import pyreadstat

from pwer_core.errors import InputError, quoted
from pwer_core.reading import grid

Reader = Callable[..., Any]

_TRANSPORT_RECORD = 80
_SAS_MAGIC = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")


def reader_for(content: bytes) -> Reader | None:
    """The reader that the file's first bytes call for, if any."""
    if content.startswith(b"HEADER RECORD*******LIB"):
        return pyreadstat.read_xport
    if content[12:32] == _SAS_MAGIC:
        return pyreadstat.read_sas7bdat
    if content.startswith((b"$FL2", b"$FL3")):
        return pyreadstat.read_sav
    old_stata = 104 <= content[0] <= 115 and content[1:3] in (b"\x01\x01", b"\x02\x01")
    return pyreadstat.read_dta if old_stata or content.startswith(b"<stata_dta>") else None


def read(reader: Reader, content: bytes, encoding: str | None) -> pd.DataFrame:
    """The file's table."""
    # A transport file has no row count, so a partial one would open with fewer patients.
    if reader is pyreadstat.read_xport and len(content) % _TRANSPORT_RECORD:
        raise InputError("The SAS transport file is cut short or altered. Export it again.")
    try:
        about = reader(io.BytesIO(content), metadataonly=True, encoding=encoding)[1]
        grid.check_shape(about.number_rows or 0, about.number_columns)
        most = grid.row_budget(about.number_columns)
        frame, about = reader(io.BytesIO(content), row_limit=most, encoding=encoding)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        if encoding is None and isinstance(error, UnicodeError):
            return read(reader, content, "cp1252")  # transport files name no encoding
        raise InputError(
            f"The file is damaged or cut short ({quoted(error)}). Export it again, or as CSV."
        ) from None
    grid.check_shape(*frame.shape)
    for name, storage in about.readstat_variable_types.items():
        # Stata's 2.2 is 2.2000000477 in double precision, which the rule "> 2.2" would let in.
        if storage == "float" and frame[name].dtype == float:
            frame[name] = frame[name].to_numpy("float32").astype(str).astype(float)
    for name, labels in about.variable_value_labels.items():
        codes = frame[name].dropna().unique()
        # Labels on only some values, such as 99 = "refused", must not pass as measurements.
        if any(code in labels for code in codes):
            frame[name] = frame[name].map({c: labels.get(c, _plain(c)) for c in codes})
    return frame


def _plain(code: object) -> str:
    return f"{code:.15g}" if isinstance(code, float) else str(code)
