"""Columns of text, and which spellings are one label."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pwer_core.errors import listed, quoted
from pwer_core.tables import columns, numerals
from pwer_core.tables.cells import Cells, truths
from pwer_core.tables.missing_words import Words

_MOST_LABELS = 200  # a column with more is free text
_MISSING = pa.array(sorted(columns.MISSING), pa.large_string())


def read(cells: Cells, words: Words, notes: list[str], *, quiet: bool = False) -> pd.Series:
    """The column as labels. If `quiet`, the caller has said why numbers stay text."""
    encoded = pc.dictionary_encode(cells.values)
    distinct, codes = encoded.dictionary, encoded.indices.to_numpy()
    counts = np.bincount(codes, minlength=len(distinct))
    suspect = truths(pc.is_in(pc.utf8_lower(distinct), _MISSING))
    others = distinct.filter(~suspect)[:_MOST_LABELS].to_pylist()
    gone = words.missing(cells.name, distinct.filter(suspect).to_pylist(), others)
    known = ~truths(pc.is_in(distinct, pa.array(gone, distinct.type)))
    order = np.flatnonzero(known)[np.argsort(-counts[known], kind="stable")]
    if not quiet and len(order):
        _note_numbers(cells.name, distinct.take(order), counts[order], notes)
    if len(order) > _MOST_LABELS:
        return _series(pc.if_else(known, distinct, None).take(codes))

    commonest: dict[str, str] = {}
    labels = distinct.take(order).to_pylist()
    spelling = {label: commonest.setdefault(columns.fold(label), label) for label in labels}
    if changed := [label for label, usual in spelling.items() if label != usual]:
        notes.append(
            f"In {quoted(cells.name)}, {listed(changed, 3)} differ from other labels only in case "
            "or spacing, and were merged with them."
        )
    # In a flag that only ever says yes, a blank is the "no" and not a missing value.
    if only_yes := set(commonest) <= columns.YES:
        spelling[""] = ""
    spelt = pa.array([spelling.get(label) for label in distinct.to_pylist()], distinct.type)
    column = _series(spelt.take(codes))
    if only_yes and cells.unknown is not None:
        column = column.mask(cells.unknown)
        if not (column == "").any():
            return yes_only(column.fillna(""), cells.unknown)
    return column


def yes_only(column: pd.Series, unknown: np.ndarray) -> pd.Series:
    """A flag in which blanks have the category "", so that what is missing is known to be so."""
    answers = column.astype(object).where(column.notna(), "")
    return answers.mask(unknown).astype(pd.CategoricalDtype(list(dict.fromkeys(["", *answers]))))


def _series(text: pa.Array) -> pd.Series:
    return pd.Series(pd.array(text, dtype="string"), copy=False)


def _note_numbers(name: str, labels: pa.Array, counts: np.ndarray, notes: list[str]) -> None:
    numeric = truths(numerals.fit(labels, "|".join(columns.NUMBER.values())))
    if numeric.all():
        notes.append(f"{quoted(name)} mixes decimal points and commas, and stays text.")
    elif counts[numeric].sum() * 2 >= counts.sum():
        notes.append(
            f"{quoted(name)} is mostly numbers but holds "
            f"{listed(labels.filter(~numeric).to_pylist(), 3)}. "
            "It stays text until those are corrected."
        )
