"""Which of a file's sheets, data sets or objects holds the patients."""

import re
from collections.abc import Callable, Sequence

from pwer_core.tables.native.layout import Rows

Outline = tuple[int, Sequence[str]]
"""A table's number of rows, and its header."""

ENOUGH_ROWS = 20  # beyond this, a longer sheet is no likelier to be the data
_ASIDE = re.compile(
    r"(?i)(data|variables?)?[ _-]?(code ?book|codebuch|dict(ionary)?|read ?me|legende?|notes?"
    r"|instructions?|meta ?data|variables?|variablen|definitions?|contents|formats|change ?log)"
)
_VARIABLE = re.compile(r"(?i)(var(iable)?|field|column|feld|spalte)s?n?[ _/]*(field )?(name)?|name")
_MEANING = re.compile(
    r"(?i)((var(iable)?|field|value|data)[ _]?)?(labels?|descri\w+|meaning|definition|type|coding"
    r"|codes|format|beschreibung|bedeutung)"
)


def is_aside(name: str) -> bool:
    """Whether the name says that it explains the data."""
    return bool(_ASIDE.fullmatch(name.strip()))


def is_codebook(header: Sequence[str]) -> bool:
    """Whether the columns are those of a list of variables."""
    names = [name.strip() for name in header]
    return any(map(_VARIABLE.fullmatch, names[:3])) and any(map(_MEANING.fullmatch, names))


def describes(rows: Rows, header: Sequence[str]) -> bool:
    """Whether one of the first columns lists most of the names in another table's header."""
    names = {name.strip().casefold() for name in header} - {""}
    listed = ({row[at].strip().casefold() for row in rows if at < len(row)} for at in range(3))
    return len(names) > 2 and any(len(names & column) > 0.6 * len(names) for column in listed)


def named(names: Sequence[str], wanted: str) -> str | None:
    """The part of that name; case may differ if that leaves just one."""
    same = [name for name in names if name.casefold() == str(wanted).casefold()]
    return wanted if wanted in names else same[0] if len(same) == 1 else None


def choose(
    names: Sequence[str], wanted: str | None, outline: Callable[[str], Outline]
) -> str | None:
    """The wanted part; by default the first that is long enough and no codebook, or the longest."""
    if wanted is not None:
        return named(names, wanted)
    if len(names) < 2:
        return next(iter(names), None)

    def rank(name: str) -> tuple[bool, bool, int]:
        height, header = outline(name)
        explains = is_aside(name) or is_codebook(header)
        return height > 0 and len(header) > 1, not explains, min(height, ENOUGH_ROWS)

    return max(names, key=rank)
