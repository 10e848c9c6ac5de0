"""Two tables of one row a patient, side by side."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwer_core.analysis.data import identifier, variables
from pwer_core.errors import InputError, listed, quoted


@dataclass(frozen=True, eq=False)
class Joined:
    """The rows that both tables have. `unmatched` names the other identifiers, in sentences."""

    frame: pd.DataFrame
    notes: list[str]
    unmatched: list[str]


def join(first: pd.DataFrame, key: object, second: pd.DataFrame, second_key: object) -> Joined:
    """Match rows by identifiers that do not repeat. A blank one matches nothing."""
    columns = variables.column(first, key), variables.column(second, second_key)
    notes: list[str] = []
    written = [_written(values) for values in columns]
    partner = _partners(*written)
    loose = [_loose(each) for each in written]
    if all(each.dropna().is_unique for each in loose):
        exact, partner = partner, _partners(*loose)
        if more := int((partner != exact).sum()):
            notes.append(f"{more:,} identifiers were matched despite case or leading zeros.")
    matched = partner >= 0
    if not matched.any():
        common = identifier.likely(first[first.columns.intersection(second.columns)])
        hint = f", such as {quoted(common)}" if common not in (None, key) else ""
        held = [listed(each.dropna()[:2].tolist()) or "nothing" for each in written]
        raise InputError(
            f"No identifier is in both files: {quoted(key)} starts with {held[0]}, and the second "
            f"file's {quoted(second_key)} with {held[1]}. Choose columns that match{hint}."
        )
    left = first[matched].reset_index(drop=True)
    right = second.iloc[partner[matched]].drop(columns=columns[1].name).reset_index(drop=True)
    shared = [name for name in right.columns if name in left.columns]
    differing = [name for name in shared if not _agree(left[name], right[name])]
    right = right.drop(columns=[name for name in shared if name not in differing])
    taken = {*left.columns, *right.columns}
    renamed = {name: _free(f"{name} (second file)", taken) for name in differing}
    if renamed:
        notes.append(
            f"Both files have {listed(differing)}, with different values. The plain name is the "
            f"first file's; the other is called as in {quoted(renamed[differing[0]])}."
        )
    alone = written[0][~matched], written[1].drop(partner[matched])
    unmatched = [
        f"Only in the {which} file: {listed(each.fillna('blank').tolist())}."
        for which, each in zip(("first", "second"), alone, strict=True)
        if len(each)
    ]
    both = pd.concat([left, right.rename(columns=renamed)], axis=1)
    # What the readers know of the columns would be lost here.
    texts = [renamed.get(name, name) for name in second.attrs.get("text_columns", ())]
    labels = {renamed.get(n, n): each for n, each in second.attrs.get("value_labels", {}).items()}
    both.attrs = {
        "text_columns": [*first.attrs.get("text_columns", ()), *texts],
        "value_labels": labels | first.attrs.get("value_labels", {}),
    }
    return Joined(both, notes, unmatched)


def _written(values: pd.Series) -> pd.Series:
    """Identifiers as text, since one file may hold as numbers what the other holds as text."""
    text = values.astype("string").str.strip().reset_index(drop=True)
    if values.dtype.kind == "f":
        text = text.str.removesuffix(".0")
    return text.mask(text == "")


def _loose(written: pd.Series) -> pd.Series:
    return written.str.lower().str.replace(r"^0+([0-9]+)$", r"\1", regex=True)


def _partners(first: pd.Series, second: pd.Series) -> np.ndarray:
    """For each row of the first table, the second's row, or -1."""
    known = second.dropna()
    if not (known.is_unique and first.dropna().is_unique):
        raise InputError("An identifier repeats. To join the files, keep one row a patient.")
    return np.append(known.index, -1)[pd.Index(known).get_indexer(first)]


def _agree(ours: pd.Series, theirs: pd.Series) -> bool:
    return bool(ours.equals(theirs) or _written(ours).equals(_written(theirs)))


def _free(name: str, taken: set[object]) -> str:
    while name in taken:
        name += "′"
    return name
