"""Labels that seem to be another one misspelt: an arm, an event or a category."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import combinations

import pandas as pd

from pwer_core.analysis.data import variables
from pwer_core.errors import quoted
from pwer_core.tables.columns import fold

# Numbers, words, and the signs that tell "HER2+" from "HER2-".
_TOKEN = re.compile(r"(?:^-)?[0-9]+(?:[.,][0-9]+)?|[^\W\d_]+|[+<>≤≥]|[-−]$")
_SERIAL = re.compile(r".{1,2}|[ivx]+|[0-9].*")
_MOST_LABELS = 200  # the commonest, since every pair is compared
_RARE = 0.25  # a slip is at most this frequent, relative to the right spelling


def beside(values: pd.Series, chosen: Iterable[object], fate: str) -> list[str]:
    """A note for each `chosen` label of which others seem to be misspellings, and their `fate`."""
    labels = variables.labels(values)
    counts = labels.value_counts()
    taken = {fold(each): each for each in chosen if fold(each) in counts.index}
    others = counts.drop(list(taken)).iloc[:_MOST_LABELS]
    notes = []
    for label, meant in taken.items():
        strays = [
            f"{quoted(_as_written(values, labels, other))} ({count:,} row{'s' * (count != 1)})"
            for other, count in others.items()
            if _alike(label, other, min(count / counts[label], counts[label] / count) <= _RARE)
        ]
        if strays:
            more = f" and {len(strays) - 8} more" if len(strays) > 8 else ""
            notes.append(
                f"In {quoted(values.name)}, {', '.join(strays[:8])}{more} may be meant as "
                f"{quoted(meant)}, but {fate}. If so, correct the labels."
            )
    return notes


def among(values: pd.Series, fate: str) -> list[str]:
    """The same for every label that a rarer one resembles."""
    labels = variables.labels(values)
    counts = labels.value_counts().iloc[:_MOST_LABELS]
    words = [(label, count, _tokens(label)) for label, count in counts.items()]
    meant, strays = [], set()
    for (label, count, ours), (other, fewer, theirs) in combinations(words, 2):
        cased = label.casefold() == other.casefold()
        if not (cased or label in strays) and _near(ours, theirs, fewer / count <= _RARE):
            meant.append(_as_written(values, labels, label))
            strays.add(other)
    return beside(values, meant[:8], fate)


def _as_written(values: pd.Series, labels: pd.Series, label: str) -> object:
    return values.iloc[(labels == label).fillna(False).argmax()]


def _tokens(label: str) -> list[str]:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", fold(label)[:100]))
    # A zero in or after a word, as in "Placeb0", is the letter beside it on the keyboard.
    return _TOKEN.findall(re.sub(r"(?<=[a-z]{3})0(?![0-9.,])|(?<=[a-z])0(?=[a-z])", "o", plain))


def _alike(label: str, other: str, rare: bool) -> bool:
    """The genotypes Aa and aa differ only in case, and are two."""
    return label.casefold() != other.casefold() and _near(_tokens(label), _tokens(other), rare)


def _near(ours: list[str], theirs: list[str], rare: bool) -> bool:
    """The looser likenesses count only if one label is `rare` beside the other."""
    if not ours or [t for t in ours if not t.isalpha()] != [t for t in theirs if not t.isalpha()]:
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
