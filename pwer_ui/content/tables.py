"""Tables, for the pages and the reports alike."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import pandas as pd

from pwer_ui.content.charts import COLOURS

Format = Callable[[Any], str]

_LONGEST_UNBROKEN = 24  # a longer cell is words, and may take several lines
_WITH_EXPONENT = re.compile(r"\S*\de-\d\S*")  # a browser would break it after the minus
_ROWS_A_PAGE = 34  # what a printed page holds under a title


@dataclass(frozen=True)
class Grid:
    """A table as it is shown. The first row and the first column are headings."""

    rows: list[list[str]]
    highlight: str | None = None

    @property
    def fits_a_page(self) -> bool:
        """Whether it can be printed in one piece."""
        return len(self.rows) <= _ROWS_A_PAGE

    def chosen(self, row: int, column: int) -> bool:
        """Whether a cell is under or beside the highlighted heading."""
        return self.highlight in (self.rows[row][0], self.rows[0][column])

    def mapped(self, change: Callable[[str], str]) -> "Grid":
        """With every cell changed."""
        return replace(self, rows=[[change(cell) for cell in row] for row in self.rows])

    def widths(self) -> list[int]:
        """The characters that each column needs, with its margins. A heading may be broken."""

        def bold(head: str) -> list[int]:
            return [len(word) + 1 for word in head.split()]

        return [
            2 + min(max([4, *bold(head), *map(len, cells)]), _LONGEST_UNBROKEN)
            for head, *cells in zip(*self.rows, strict=True)
        ]

    def blocks(self, most: int) -> list["Grid"]:
        """Runs of columns, each with the first, that are at most `most` characters wide."""
        first, *others = self.widths()
        runs: list[list[int]] = [[0]]
        room = most - first
        for column, width in enumerate(others, 1):
            if width > room:
                runs.append([0])
                room = most - first
            runs[-1].append(column)
            room -= width
        return [replace(self, rows=[[row[at] for at in run] for row in self.rows]) for run in runs]

    def html(self, label: str) -> str:
        """The table, with all text escaped."""
        head, *body = (
            f"<tr>{''.join(self._cell(row, column) for column in range(len(cells)))}</tr>"
            for row, cells in enumerate(self.rows)
        )
        return (
            f"<div class='pwer-table' role='region' tabindex='0' aria-label='{escape(label)}'>"
            f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table></div>"
        )

    def _cell(self, row: int, column: int) -> str:
        content = self.rows[row][column]
        tag = "th scope='col'" if row == 0 else "td" if column else "th scope='row'"
        if row == column == 0 and not content:
            return "<td></td>"
        marks = " class='chosen'" if self.chosen(row, column) else ""
        words = " class='words'" if len(content) > _LONGEST_UNBROKEN and not marks else ""
        colour = COLOURS.get(content)
        key = f"<span class='key' style='background:{colour}'></span>" if colour else ""
        shown = escape(content)
        if "e-" in shown:
            shown = _WITH_EXPONENT.sub(r"<span class='whole'>\g<0></span>", shown)
        return f"<{tag}{marks}{words}>{key}{shown}</{tag[:2]}>"


@dataclass(frozen=True)
class Table:
    """`data` is what is downloaded; `formats`, by column, says how it is shown.

    `texts` holds the columns, ready to show, whose digits depend on the rest of their row.
    """

    title: str
    data: pd.DataFrame
    formats: Mapping[Any, Format] = field(default_factory=dict)
    default: Format = str
    transposed: bool = False
    highlight: str | None = None
    hidden: tuple[str, ...] = ()
    texts: Mapping[Any, Sequence[str]] = field(default_factory=dict)

    def grid(self, most_rows: int | None = None) -> Grid:
        """The cells as text."""
        data = self.data if len(self.data) <= (most_rows or 0) else self.data.iloc[:most_rows]
        data = data.drop(columns=list(self.hidden)) if self.hidden else data
        columns, cells = data.columns.tolist(), data.to_numpy(dtype=object).tolist()
        formats: list[Format] = [str, *(self.formats.get(name, self.default) for name in columns)]
        rows = [[str(data.index.name or ""), *map(str, columns)]] + [
            [
                "–" if pd.isna(value) else show(value)
                for show, value in zip(formats, [str(name), *row], strict=True)
            ]
            for name, row in zip(data.index.tolist(), cells, strict=True)
        ]
        for name, column in self.texts.items():
            for row, words in zip(rows[1:], column, strict=False):
                row[1 + data.columns.get_loc(name)] = words
        if self.transposed:
            rows = [list(row) for row in zip(*rows, strict=True)]
        return Grid(rows, self.highlight)

    def html(self, most_rows: int | None = None) -> str:
        """The table, with all text escaped."""
        more = 0 if most_rows is None else len(self.data) - most_rows
        foot = f"<p class='pwer-more'>{more:,} more rows are in the download.</p>" * (more > 0)
        return self.grid(most_rows).html(self.title) + foot
