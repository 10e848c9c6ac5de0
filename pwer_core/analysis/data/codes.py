"""Codes for a missing value, such as -99: finding likely ones, and blanking declared ones."""

import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real

import numpy as np
import pandas as pd

from pwer_core.analysis.data import dates, variables
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.errors import InputError, listed, quoted
from pwer_core.tables.columns import fold

ByColumn = tuple[tuple[str, tuple[str, ...]], ...]

_NINES = [10.0**digits - 1 for digits in range(2, 10)] + [99.9, 99.99, 999.9, 999.99, 9999.9]
_OTHERS = [9.0, 9.9, 9.99] + [
    code
    for nines in (99, 999, 9999, 99999)
    for code in (nines - 1, nines - 2, nines / 9 * 8, nines / 9 * 7, nines / 9 * 6)
]
_USUAL = np.array([*_NINES, *(-code for code in _NINES)])
_CODES = np.array([*_USUAL, *_OTHERS, *(-code for code in _OTHERS), -1, -7, -8])
_DATE_CODE = r".*9999.*|1900-01-01.*|0?1[./]0?1[./]1900|1899-12-3[01].*"
_NEIGHBOURS = 5  # the values beside a suspect one that show what is usual there
_HEAP = 5  # so many times as frequent as its neighbours, a value looks like a code


def suspects(values: pd.Series) -> dict[str, int]:
    """The usual codes that stand apart from the column's other values, with their counts."""
    if dates.are_dates(values):
        text = values.astype("string")
        return dict(text[text.str.fullmatch(_DATE_CODE, na=False)].value_counts().items())
    numbers = _numbers(values)
    distinct, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    coded = _among(distinct, _CODES)
    if coded.all() or not coded.any():
        return {}
    apart = _beyond(distinct, counts, coded) + [
        len(distinct) - 1 - at for at in _beyond(-distinct[::-1], counts[::-1], coded[::-1])
    ]
    heaped = [at for at in np.flatnonzero(_among(distinct, _USUAL)).tolist() if _heaped(counts, at)]
    return {_written(distinct[at]): int(counts[at]) for at in sorted({*apart, *heaped})}


def candidates(values: pd.Series) -> list[str]:
    """Codes to offer: the suspects, and words such as ND among numbers or dates."""
    found = list(suspects(values))
    if pd.api.types.is_numeric_dtype(values):
        return found
    if dates.are_dates(values) or mostly_numbers(values):
        text = values.astype("string").str.strip()
        found += text[text.str.fullmatch("[^0-9]+", na=False)].unique()[:_NEIGHBOURS].tolist()
    return found


def mostly_numbers(values: pd.Series) -> bool:
    """Whether most values are numbers, be it as text. Truth values and dates are none."""
    if values.dtype.kind in "bmM":
        return values.dtype.kind == "m"
    return bool(2 * np.isfinite(_numbers(values)).sum() > values.count())


def check(values: pd.Series) -> list[str]:
    """A note on the column's likely codes, if it has any."""
    if not (found := suspects(values)):
        return []
    named = " and ".join(f"{code} ({_rows(count)})" for code, count in list(found.items())[:6])
    return [
        f"In {quoted(values.name)}, {named} stand{'s' * (len(found) == 1)} apart from the other "
        "values, as a code for a missing value would, but counted as measured. If that is wrong, "
        "declare the missing codes."
    ]


def declared(
    frame: pd.DataFrame, missing: object, used: Iterable[Hashable]
) -> dict[Hashable, list[object]]:
    """The codes by column, from a mapping or from codes for all the `used` columns."""
    if missing is None:
        return {}
    if isinstance(missing, Mapping):
        return {variables.column(frame, name).name: _listed(c) for name, c in missing.items()}
    return dict.fromkeys(used, _listed(missing))


def where(values: pd.Series, codes: list[object]) -> Flags:
    """Which cells hold one of the codes, as a number or as a label."""
    written = pd.Series([str(code).replace(",", ".") for code in codes], dtype="string")
    numbers = _numbers(written)
    found = _among(_numbers(values), numbers[~np.isnan(numbers)])
    if not pd.api.types.is_numeric_dtype(values):
        rows, distinct = pd.factorize(values.astype("string"))
        labels = set(map(fold, codes))
        found |= np.array([*(fold(label) in labels for label in distinct), False])[rows]
    return found


def blanked(
    frame: pd.DataFrame, codes: Mapping[Hashable, list[object]], notes: list[str]
) -> pd.DataFrame:
    """A frame in which the codes are missing values. The given one stays as it is."""
    frame = frame.copy(deep=False) if codes else frame
    for name, own in codes.items():
        if (found := where(frame[name], own)).any():
            seen = sorted(set(map(fold, frame[name][found].unique())))
            seen = [next((str(c) for c in own if fold(c) == code), code) for code in seen]
            notes.append(
                f"In {quoted(name)}, {listed(seen)} counted as missing, as declared "
                f"({_rows(int(found.sum()))})."
            )
            frame[name] = frame[name].mask(found)
    return frame


def _listed(codes: object) -> list[object]:
    each = list(codes) if pd.api.types.is_list_like(codes) else [codes]  # type: ignore[call-overload]
    for code in each:
        if isinstance(code, bool) or not isinstance(code, str | Real):
            raise InputError(
                f"A missing code is {quoted(code)}. Give numbers or texts, as a list or as a "
                "mapping from columns to lists."
            )
    return each


def _numbers(values: pd.Series) -> Floats:
    """NaN for all that is no number."""
    if pd.api.types.is_numeric_dtype(values):
        return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
    rows, distinct = pd.factorize(values.astype("string"))
    numbers = pd.to_numeric(pd.Series(distinct).str.replace("−", "-"), errors="coerce")
    return np.append(numbers.to_numpy(dtype=float, na_value=np.nan), np.nan)[rows]


def _among(numbers: Floats, codes: Floats) -> Flags:
    """Single precision does not hold 99.9 exactly."""
    fractions = codes[codes != np.floor(codes)].astype(np.float32)
    return np.isin(numbers, np.concatenate([codes, fractions]))


def _beyond(distinct: Floats, counts: Integers, coded: Flags) -> list[int]:
    """The codes above all other values, from the first that a wide gap sets apart."""
    lowest, highest = np.flatnonzero(~coded)[[0, -1]]
    for at in range(highest + 1, len(distinct)):
        code, below = distinct[at], distinct[lowest:at]
        gap, tail = code - below[-1], below[-_NEIGHBOURS:]
        usual = bool(_among(distinct[at : at + 1], _USUAL)[0])
        if len(tail) == 1:
            apart = usual
        else:
            apart = gap >= max(tail[-1] - tail[0], 3 * np.median(np.diff(tail)))
        if counts[at:].sum() == 1:  # one value may be an outlier, so it has to lie further out
            reach = (below[-1] - below[0]) * (0.5 if usual else 1)
            alone_in_sign = usual and code > 0 >= below[-1]
            apart &= abs(code) > 10 and (gap >= reach or alone_in_sign)
        if apart:
            return list(range(at, len(distinct)))
    return []


def _heaped(counts: Integers, at: int) -> bool:
    """Whether a value within the data's range is far commoner than those around it."""
    around = np.delete(counts, at)[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]
    # The commonest neighbour is left aside, as it may be a second code.
    return len(around) >= _NEIGHBOURS and counts[at] >= _HEAP * np.sort(around)[-2] + 1


def _written(code: float) -> str:
    return re.sub(r"\.?0+$", "", f"{code:.2f}")


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
