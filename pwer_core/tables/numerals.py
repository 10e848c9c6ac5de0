"""Numbers that are written as text, with either decimal mark."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pwer_core.errors import quoted
from pwer_core.tables import columns

_SAMPLE = 50  # cells tried first, so that a column of words is soon given up
_NUMBER = {mark: re.compile(pattern) for mark, pattern in columns.NUMBER.items()}
_BLANK = pa.array(["", "NA", "."], pa.large_string())
_MISSING = pa.array(sorted(columns.MISSING), pa.large_string())
_IDENTIFIER = re.compile(
    r"(?i:^(subj(ect)?|patient|participant|record)$|(subj|patient|(^|[^a-z])(p|pat|pt)?)id$"
    r"|(subj(ect)?|pat(ient)?)[^a-z]?(no|nr|number)$)|[a-z]I[dD]$"
)


@dataclass(frozen=True)
class Numerals:
    """Text with nulls where missing, and the decimal marks under which all of it is numbers."""

    text: pa.Array
    marks: str
    plain: np.ndarray | None = None
    """The numbers, if they are written without thousands marks and the like, as the bulk is."""
    point: str = ""
    """The decimal mark that `plain` met."""

    @classmethod
    def of(cls, text: pa.Array) -> "Numerals":
        """Look at trimmed text."""
        sample = text[:_SAMPLE].to_pylist()
        sample = [cell for cell in sample if cell.lower() not in columns.MISSING]
        marks = [mark for mark in ".," if all(map(_NUMBER[mark].fullmatch, sample))]
        if not marks:
            return cls(text, "")
        filled = len(sample) == _SAMPLE and pc.min(pc.binary_length(text)).as_py()
        known = text if filled else _without(text, pc.is_in(text, _BLANK))
        if (plain := _plain(known)) is None:
            known = _without(text, pc.is_in(pc.utf8_lower(text), _MISSING))
            plain = _plain(known)
        numbers, point = plain or (None, "")
        marks = [m for m in marks if (plain and point in ("", m)) or _all(known, columns.NUMBER[m])]
        return cls(known, "".join(marks), numbers, point)

    @property
    def gaps(self) -> bool:
        """Whether they are numbers, and some are missing."""
        return bool(self.marks and self.text.null_count)

    def first_with(self, signs: str) -> str | None:
        """The first value that holds one of the signs."""
        if self.plain is not None and not (self.point and self.point in signs):
            return None
        found = self.text.filter(pc.match_substring_regex(self.text, f"[{signs}]"))
        return found[0].as_py() if len(found) else None

    def read(self, name: str, mark: str, notes: list[str]) -> np.ndarray:
        """The numbers, with NaN where missing."""
        if self.plain is not None and self.point in ("", mark):
            return self.plain
        other = "," if mark == "." else "."
        if example := self.first_with(other):
            notes.append(
                f"In {quoted(name)}, {quoted(other)} was read as a thousands mark, as in "
                f"{quoted(example)}. If that is wrong, give the decimal mark."
            )
        text = pc.replace_substring_regex(self.text, f"[{other}{columns.GAPS}+]", "")
        text = pc.replace_substring(pc.replace_substring(text, "−", "-"), ",", ".")
        return pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)

    def confused(self, name: str, numbers: np.ndarray) -> list[str]:
        """Two identifiers, such as 007 and 7, that would become the same number."""
        named = _IDENTIFIER.search(name)
        if not (named or self._padded_or_long(numbers)):
            return []
        written = pc.count_distinct(self.text).as_py()
        # Values that repeat, such as the arms 01, 1 and 02, are the same values typed carelessly.
        if not (named or written > 0.9 * len(numbers)):
            return []
        if written == pc.count_distinct(pa.array(numbers, from_pandas=True)).as_py():
            return []
        first: dict[float, str] = {}
        for text, number in zip(self.text.to_pylist(), numbers.tolist(), strict=True):
            if text and first.setdefault(number, text) != text:
                return [first[number], text]
        return []

    def _padded_or_long(self, numbers: np.ndarray) -> bool:
        if self.plain is None or self.point:
            return False
        zero = pc.and_(pc.starts_with(self.text, "0"), pa.array(numbers != 0))
        return bool(pc.any(zero).as_py() or (numbers >= 2**53).any())


def fit(text: pa.Array, pattern: str) -> pa.Array:
    """Which texts match as a whole."""
    return pc.match_substring_regex(text, f"^(?:{pattern})$")


def _all(text: pa.Array, pattern: str) -> bool:
    return pc.all(fit(text, pattern), min_count=0).as_py()


def _without(text: pa.Array, blank: pa.Array) -> pa.Array:
    return pc.if_else(blank, None, text) if blank.true_count else text


def _plain(text: pa.Array) -> tuple[np.ndarray, str] | None:
    """The numbers and their decimal mark, if Arrow's parser can read them without a pattern."""
    validity, offsets, data = text.buffers()
    letters = data.to_pybytes()
    signs = letters.translate(None, b"0123456789+-eE")
    point = signs[:1].decode("latin-1")
    if point not in ("", ".", ",") or signs.strip(signs[:1]):
        return None
    if point == ",":
        buffers = [validity, offsets, pa.py_buffer(letters.replace(b",", b"."))]
        text = pa.Array.from_buffers(text.type, len(text), buffers, offset=text.offset)
    try:
        numbers = pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return None if np.isinf(numbers).any() else (numbers, point)
