"""Columns as an analysis needs them: numbers, labels and flags."""

import re

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.tables import columns


def column(frame: pd.DataFrame, name: object) -> pd.Series:
    """The column of this name; padding and case may differ if that leaves just one."""
    found = [i for i, label in enumerate(frame.columns) if label == name] or [
        i for i, label in enumerate(frame.columns) if columns.fold(label) == columns.fold(name)
    ]
    if len(found) != 1:
        fault = "There are several columns" if found else "There is no column"
        raise InputError(f"{fault} {quoted(name)}. The columns are {listed(frame.columns, 12)}.")
    return frame.iloc[:, found[0]]


def numbers(values: pd.Series) -> Floats:
    """The values with NaN where missing; anything else that is no number is reported."""
    if pd.api.types.is_numeric_dtype(values):
        result = values.to_numpy(dtype=float, na_value=np.nan)
        bad = np.abs(result) > 1e100
    else:
        text = values.astype("string").str.strip()
        missing = columns.is_missing(text)
        result = pd.to_numeric(text.mask(missing), errors="coerce").to_numpy(float, na_value=np.nan)
        bad = ~missing.to_numpy(dtype=bool) & ~(np.abs(result) <= 1e100)
        # Beside "<5", decimal commas are not the cause, so they are not the ones to name.
        worse = bad & ~columns.fits(text.fillna(""), ",").to_numpy(dtype=bool)
        bad = worse if worse.any() else bad
    if bad.any():
        raise InputError(
            f"The column {quoted(values.name)} holds {listed(values[bad].unique().tolist(), 3)} "
            f"(first in data row {int(bad.argmax()) + 1}; {int(bad.sum())} in all), which cannot "
            "be used as a number. Correct those cells or leave them blank."
        )
    return np.asarray(result)


def labels(values: pd.Series) -> pd.Series:
    """The values as they are compared, missing where they are.

    The text "NA" is a label like any other, unless it stands among numbers or answers.
    """
    codes, distinct = pd.factorize(values)
    texts = list(map(columns.fold, distinct))
    missing = columns.MISSING if columns.are_answers(texts) else columns.NEVER_LABELS
    if set(texts) - missing <= columns.YES:
        missing = missing - {""}
    folded = pd.array([*(None if text in missing else text for text in texts), None], "string")
    return pd.Series(folded[codes], name=values.name)  # the code of a missing value is -1


def levels(values: pd.Series, most: int = 200) -> list[str]:
    """The commonest distinct values as text, sorted, for menus and messages."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.cat.remove_unused_categories()
    found = values.value_counts().index[:most].sort_values()
    return [columns.fold(v) if isinstance(v, float | np.floating) else str(v) for v in found]


def equals(values: pd.Series, label: object, what: str) -> pd.Series:
    """Where the column has this label, which has to occur in it."""
    folded, wanted = labels(values), columns.fold(label)
    found = folded == wanted
    if not found.any():
        found = _spelt_otherwise(values, folded, wanted)
    if not found.any():
        raise InputError(
            f"{what} {quoted(label)} does not occur in the column {quoted(values.name)}, which "
            f"holds {listed(levels(values.astype('string')), 8)}."
        )
    return found.astype("boolean")


def _spelt_otherwise(values: pd.Series, folded: pd.Series, wanted: str) -> pd.Series:
    """Where the column has 1 for "01" or the reverse, a labelled value, or "NA" as asked for."""
    if wanted in columns.MAYBE_LABELS:
        asked = values.map(columns.fold).astype("string").reset_index(drop=True) == wanted
        return asked.mask(folded.isna() & ~asked)
    named = values.attrs.get("value_labels", {}).get(values.name, {})
    codes = {code for code, text in named.items() if columns.fold(text) == wanted}
    codes = codes or {_code(wanted)} - {None}
    same = [text for text in folded.dropna().unique() if _code(text) in codes]
    return folded.isin(same).astype("boolean").mask(folded.isna())


def _code(text: str) -> float | None:
    plain = re.fullmatch(r"[-+]?[0-9]{1,15}(\.[0-9]+|,[0-9]{1,2})?", text)
    return float(text.replace(",", ".")) if plain else None


def flag(values: pd.Series, notes: list[str]) -> pd.Series:
    """Yes, no or unknown. A blank is a no only in a column that says nothing but yes."""
    if pd.api.types.is_bool_dtype(values):
        return values.astype("boolean").reset_index(drop=True)
    folded = labels(values)
    answers = {label: columns.answer(label) for label in folded.dropna().unique()}
    present = set(answers.values())
    if other := sorted(present - columns.YES - columns.NO):
        raise InputError(
            f"The column {quoted(values.name)} is no yes/no flag: it holds {listed(other, 4)}. "
            "Correct those cells, or define the population by a rule."
        )
    result = folded.isin([label for label in answers if answers[label] in columns.YES])
    unknown = folded.isna()
    blank = (folded == "").any()
    if present and present <= columns.YES and unknown.any():
        unknown = _declared_unknown(values) & unknown
        blank = (folded.isna() & ~unknown).any()
    if blank:
        notes.append(f"{quoted(values.name)} only ever says yes, so its blanks count as no.")
    return result.astype("boolean").mask(unknown)


def _declared_unknown(values: pd.Series) -> np.ndarray:
    """Where a flag that only says yes has an error cell, or the like, and not a mere blank."""
    if isinstance(values.dtype, pd.CategoricalDtype) and "" in values.cat.categories:
        return np.asarray(values.isna())  # its blanks have a category of their own
    return np.asarray(values.astype("string").str.strip().str.lower().isin(columns.ERRORS))
