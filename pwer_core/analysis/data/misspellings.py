"""What can be wrong with the column of arms: it is empty, or an arm is misspelt."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import SequenceMatcher

import pandas as pd

from pwer_core.analysis.data import variables
from pwer_core.errors import InputError, quoted
from pwer_core.files.tables.columns import fold

# Numbers, words, and the signs that tell "HER2+" from "HER2-".
_TOKEN = re.compile(r"(?:^-)?[0-9]+(?:[.,][0-9]+)?|[^\W\d_]+|[+<>≤≥]|[-−]$")
_SERIAL = re.compile(r".{1,2}|[ivx]+|[0-9].*")
_MOST_LABELS = 200
_RARE = 0.25


def check_filled(values: pd.Series) -> None:
    """Refuse a column without any arm."""
    if not (values.astype("string").str.strip().fillna("") != "").any():
        raise InputError(
            f"The column {quoted(values.name)} is empty, so no patient has an arm. Is the file "
            "still blinded? Choose the column that holds the arms, or fill this one in."
        )


def near_misses(frame: pd.DataFrame, column: str, control: object, treatments: object) -> list[str]:
    """A note for each chosen arm of which other labels seem to be misspellings."""
    values = variables.column(frame, column)
    labels = variables.labels(values)
    counts = labels.value_counts()
    treated = (
        dict(treatments.items()) if isinstance(treatments, Mapping | pd.Series) else {0: treatments}
    )
    taken = {fold(arm): arm for arm in (control, *treated.values()) if fold(arm) in counts.index}
    others = counts.drop(list(taken)).iloc[:_MOST_LABELS]
    notes = []
    for label, arm in taken.items():
        strays = [
            f"{quoted(values.iloc[(labels == other).fillna(False).argmax()])} "
            f"({count:,} row{'s' * (count != 1)})"
            for other, count in others.items()
            if _alike(label, other, min(count / counts[label], counts[label] / count) <= _RARE)
        ]
        if strays:
            more = f" and {len(strays) - 8} more" if len(strays) > 8 else ""
            notes.append(
                f"In {quoted(values.name)}, {', '.join(strays[:8])}{more} may be meant as "
                f"{quoted(arm)}, but counted as another arm and went unanalysed. If so, correct "
                "the labels."
            )
    return notes


def _tokens(label: str) -> list[str]:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", fold(label)[:100]))
    # A zero in or after a word, as in "Placeb0", is the letter beside it on the keyboard.
    return _TOKEN.findall(re.sub(r"(?<=[a-z]{3})0(?![0-9.,])|(?<=[a-z])0(?=[a-z])", "o", plain))


def _alike(arm: str, other: str, rare: bool) -> bool:
    """The looser likenesses count only if one label is `rare` beside the other."""
    ours, theirs = _tokens(arm), _tokens(other)
    if not ours or arm.casefold() == other.casefold():  # the genotypes Aa and aa
        return False
    if [t for t in ours if not t.isalpha()] != [t for t in theirs if not t.isalpha()]:
        return False
    if "".join(ours) == "".join(theirs):
        return True
    if len(ours) != len(theirs):
        return False
    differing = [pair for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]]
    return len(differing) == 1 and _misspelt(*differing[0], rare)


def _misspelt(word: str, other: str, rare: bool) -> bool:
    short, long = sorted((word, other), key=len)
    if _SERIAL.fullmatch(short):  # arms A and B, or II and III
        return False
    if long.endswith(short) and len(long) > len(short) + 1:  # active and inactive
        return False
    steps = SequenceMatcher(None, short, long).get_opcodes()
    edits = sum(max(b - a, d - c) for step, a, b, c, d in steps if step != "equal")
    if sorted(short) == sorted(long) and len(short) > 3 and edits == 2:
        edits = 1  # two letters changed places
    if short[:-1] == long[:-1]:  # TRTA and TRTB
        return rare and len(long) > 5 and not {short[-1], long[-1]} <= set("abcd")
    if edits == 1 and len(long) > 5 and not long.startswith(short):
        return True
    letters = iter(long)
    abbreviated = short[0] == long[0] and all(letter in letters for letter in short)
    return rare and len(long) > 3 and (abbreviated or edits <= 1 + (len(long) > 6))
