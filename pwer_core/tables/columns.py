"""What a cell's text means: a number, a label, yes or no, or no value."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

YES = frozenset(
    {"y", "yes", "true", "t", "1", "x", "ja", "j", "oui", "pos", "positive"}
    | {"checked", "wahr", "vrai"}
)
NO = frozenset(
    {"n", "no", "false", "f", "0", "nein", "non", "neg", "negative", ""}
    | {"unchecked", "falsch", "faux"}
)
# What a spreadsheet shows where a formula failed, in its commoner languages.
ERRORS = frozenset(
    {"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!"}
    | {"#getting_data", "#field!", "#blocked!", "#connect!", "#busy!", "#unknown!", "#error!"}
    | {"#nv", "#wert!", "#bezug!", "#zahl!", "#valeur!", "#nom?", "#nombre!", "#n/d", "#n/b"}
    | {"#¡valor!", "#¡ref!", "#¡div/0!", "#valore!", "#rif!", "#waarde!"}
    | {f"err:{code}" for code in range(501, 541)}
)
NEVER_LABELS = ERRORS | {"", ".", "nan", "<na>"}
# No value among numbers and answers, but elsewhere perhaps North America, or a null genotype.
MAYBE_LABELS = frozenset({"na", "n/a", "null"})
MISSING = NEVER_LABELS | MAYBE_LABELS
GAPS = " '’\u00a0\u202f"
_OUTCOME = re.compile(
    r"((no|non|not)[-_ ]?)?(dead|died|death|deceased|alive|survived|event|censored|success|failure"
    r"|respon(der|se|ded)|cured?|relapsed?|remission|improved|progress(ed|ion)|present|absent)"
)


def _number_pattern(mark: str) -> str:
    other = "," if mark == "." else r"\."
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{other}|[{GAPS}])[0-9]{{3}})+)"
    return rf"[-+−]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"


NUMBER = {mark: _number_pattern(mark) for mark in ".,"}


def fold(label: object) -> str:
    """A label as it is compared: without padding or case, and 1.0 the same as 1."""
    if isinstance(label, bool | np.bool_):
        return str(label).lower()
    if isinstance(label, int | float | np.number):
        return f"{float(label):.15g}"
    text = " ".join(unicodedata.normalize("NFC", str(label)).split())
    genotype = len(text) == 2 and text[0].lower() == text[1].lower()  # AA, Aa and aa differ
    return text if genotype else text.casefold()


def is_missing(text: pd.Series) -> pd.Series:
    """Which trimmed cells stand for no value where a number or a date belongs."""
    return text.isna() | text.str.lower().isin(MISSING)


def fits(text: pd.Series, mark: str) -> pd.Series:
    """Which cells are numbers with this decimal mark."""
    return text.str.fullmatch(NUMBER[mark])


def answer(label: str) -> str:
    """A folded label without the number that some data sets put first, as in "1_yes"."""
    return label[2:] if label[1:2] == "_" and label[0].isdigit() else label


def are_answers(folded: Iterable[str]) -> bool:
    """Whether all are numbers, yes or no, or outcomes. Beside those, "NA" is no label."""
    found = set(map(answer, folded))
    if found - NEVER_LABELS - {"na", "n/a"} in ({"null", "present"}, {"null", "positive"}):
        return False  # a gene that is deleted or not
    return all(
        label in MISSING
        or label in YES
        or label in NO
        or _OUTCOME.fullmatch(label)
        or re.fullmatch(NUMBER["."], label)
        for label in found
    )
