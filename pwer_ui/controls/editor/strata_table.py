"""A table of strata, as the editor takes it."""

import math

import pandas as pd

from pwer_core.analysis import as_flags
from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.plans import StrataEntry
from pwer_ui.kit.numbers import parse_number

_SIZE_NAMES = ("share", "prevalence", "count", "patients", "n", "size")
_STRATUM_NAMES = ("stratum", "strata")
_TOTAL_NAMES = ("total", "totals", "sum", "grand total", "summe", "gesamt")


def strata_from_table(frame: pd.DataFrame) -> StrataEntry:
    """Read a column of strata such as A&B, or a yes/no column for each population, and sizes."""
    if frame.shape[1] < 2:
        raise InputError(
            "A strata table needs a column of strata (A, B, A&B) or a yes/no column for each "
            "population, and then a column of shares or counts."
        )
    named = [name for name in frame if name.casefold() in _SIZE_NAMES]
    size_column = named[-1] if named else frame.columns[-1]
    others = [name for name in frame if name != size_column]
    others = [name for name in others if name.casefold() in _STRATUM_NAMES][:1] or others
    strata.check_count(len(others))
    if len(frame) > 1 << strata.MAX_POPULATIONS:
        raise InputError("The table has more rows than twelve populations have strata.")
    if len(others) == 1:
        order, keys = None, frame[others[0]].astype("string").fillna("").tolist()
    else:
        flags = pd.DataFrame({name: as_flags(frame[name], []) for name in others})
        if flags.isna().any(axis=None):
            raise InputError("A yes/no cell of the strata table is empty. Fill it in.")
        order, keys = others, [tuple(flags.columns[row]) for row in flags.to_numpy(dtype=bool)]
    sizes = {}
    for row, (key, size) in enumerate(zip(keys, frame[size_column], strict=True), 1):
        what = f"{quoted(size_column)} in data row {row}"
        if key in sizes:
            raise InputError(f"Data row {row} repeats a stratum. Give each stratum once.")
        if pd.isna(size):
            raise InputError(f"{what} is missing. Give a share or a count.")
        sizes[key] = parse_number(size, what) if isinstance(size, str) else size
    last = keys[-1]
    is_total = isinstance(last, str) and last.casefold() in _TOTAL_NAMES and len(keys) > 1
    if is_total and math.isclose(2 * sizes[last], sum(sizes.values()), rel_tol=0.01):
        del sizes[last]
    names, values = strata.parse(sizes, order)
    counts = all(value.is_integer() for value in values.values()) and sum(values.values()) > 1
    return StrataEntry.of(names, "counts" if counts else "shares", values)
