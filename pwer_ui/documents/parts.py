"""What a report is made of, whatever its format."""

import re
from dataclasses import dataclass

from pwer_ui.content.charts import Chart
from pwer_ui.content.tables import Grid

# XML cannot hold the first kinds, and the last would turn round the rest of a sentence.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)
_BREAK = re.compile("[\t-\r\u2028\u2029]")
# A line may end after a hyphen, also that of a sign, an exponent or a date.
HYPHENATED_NUMBER = re.compile(r"((?<![\w.-])(?:-\d+(?:\.\d+)?|\d+(?:\.\d+)?(?=e?-\d))(?:e?-\d+)*)")
_LETTERS = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+"
RIGHT_TO_LEFT = re.compile(f"({_LETTERS}(?:[ \u200c]+{_LETTERS})*)")


def printable(words: str) -> str:
    """Text on one line that any format can hold.

    A mark after a right-to-left name keeps it from changing places with the numbers that follow.
    """
    return RIGHT_TO_LEFT.sub("\\1\u200e", _UNPRINTABLE.sub("\ufffd", _BREAK.sub(" ", words)))


@dataclass(frozen=True)
class Heading:
    """The start of a section."""

    words: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """Running text, an entry in the list of references, or a synopsis's entry with its `label`."""

    words: str
    reference: bool = False
    label: str = ""


@dataclass(frozen=True)
class TablePart:
    """A table, in as many `blocks` of columns as the width of a page needs."""

    number: int
    title: str
    blocks: list[Grid]
    note: str


@dataclass(frozen=True)
class Figure:
    """A chart, or the SVG of a diagram."""

    number: int
    title: str
    content: Chart | str
    note: str
    small: bool = False


Part = Heading | Paragraph | TablePart | Figure
