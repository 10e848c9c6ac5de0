"""Notes, legends and totals under the data."""

import re
from collections.abc import Sequence

from pwer_core.tables.native.layout import Rows, shape

TAIL = 60  # the last rows, in which notes and totals are looked for
_SUMMARY = re.compile(
    r"(?i)(grand |overall )?(totals?|sum|mean|average|median|sd|std\.? ?dev\.?|min(imum)?"
    r"|max(imum)?|count|n|summe|gesamt|mittelwert|moyenne)( ?\(.*\))? ?[:=]?"
)
_REMARK = re.compile(
    r"(?i)[*†‡#]+ ?[^\W\d]{2,}\W+\w|((foot)?notes?|sources?|abbreviations?|legend|key|quelle) ?:"
)
_PROSE = re.compile(r"[^\W\d_]{4}|\S\s+\S|[:=*]|^[-_`~]{3}")


def length(sample: Rows, tail: Rows) -> int:
    """How many of the last rows hold no patient, judged by a sample of the first rows."""
    rows = [cells for row in sample if any(cells := [cell.strip() for cell in row])]
    # In a short table the sample reaches the notes, which are then its lower part.
    rows = rows[: max(len(rows) // 2, 1)]
    if not rows or max(map(len, rows)) < 2:
        return 0
    table, start, doubtful = _Table(rows), len(tail), False
    for at in range(len(tail) - 1, -1, -1):
        row = [cell.strip() for cell in tail[at]]
        if not any(row):
            start, doubtful = at, False  # a blank row sets apart all that is below it
        elif table.is_note(row):
            start = start if doubtful else at
        elif table.is_odd(row):
            doubtful = True
        else:
            break
    else:
        return 0 if len(tail) < TAIL else len(tail) - start
    return len(tail) - start


class _Table:
    def __init__(self, rows: Rows) -> None:
        self.usual = sorted(sum(map(bool, row)) for row in rows)[len(rows) // 2]
        self.columns = [
            [row[at] if at < len(row) else "" for row in rows] for at in range(max(map(len, rows)))
        ]
        self.shapes = [set(map(shape, column)) for column in self.columns]

    def _is_new(self, at: int, cell: str) -> bool:
        return at >= len(self.shapes) or shape(cell) not in self.shapes[at]

    def _is_regular(self, at: int) -> bool:
        """Whether its cells repeat a few shapes, so that another shape is no value of it."""
        return at >= len(self.shapes) or 2 * len(self.shapes[at]) <= len(self.columns[at])

    def _gaps(self, row: Sequence[str]) -> int:
        """How many columns it leaves blank that the sample always fills."""
        return sum(
            "" not in shapes and not (at < len(row) and row[at])
            for at, shapes in enumerate(self.shapes)
        )

    def _known(self, row: Sequence[str]) -> int:
        return sum(bool(cell) and not self._is_new(at, cell) for at, cell in enumerate(row))

    def is_note(self, row: Sequence[str]) -> bool:
        """Whether it starts with a remark or a total, unlike all in that column."""
        at, first = next((at, cell) for at, cell in enumerate(row) if cell)
        if not self._is_new(at, first):
            return False
        if _SUMMARY.fullmatch(first):
            labels = self._known([cell if shape(cell) != "0" else "" for cell in row])
            numbered = at < len(self.shapes) and all("0" in each for each in self.shapes[at])
            enough = len(self.columns[0]) > 2  # to know that "Max" or "N" is no value here
            return enough and not labels and (numbered or self._gaps(row) > 0)
        if _REMARK.match(first):
            return 2 * self._known(row) < self.usual
        filled = sum(map(bool, row))
        lone = filled == 1 and self.usual > 2 and len(first.split()) > 2
        prose = bool(_PROSE.search(first)) and self._is_regular(at) and filled != self.usual
        return lone or (prose and self._gaps(row) > 0 and self._known(row) <= (filled == 2))

    def is_odd(self, row: Sequence[str]) -> bool:
        """Whether it is unlike a patient, though only a blank row above makes it a note."""
        at, first = next((at, cell) for at, cell in enumerate(row) if cell)
        unnamed = at > 0 and "" not in self.shapes[0]
        strange = unnamed or (self._is_new(at, first) and self._is_regular(at))
        labels = self._known([cell if shape(cell) != "0" else "" for cell in row])
        return strange and (self._known(row) == 0 or (self._gaps(row) > 1 and labels <= 1))
