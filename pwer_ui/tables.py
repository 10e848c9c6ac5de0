"""Tables as HTML, for the pages and the reports alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import pandas as pd

from pwer_ui.charts import COLOURS

Format = Callable[[Any], str]


@dataclass(frozen=True)
class Table:
    """`data` is what is downloaded; `formats`, by column, says how it is shown."""

    title: str
    data: pd.DataFrame
    formats: Mapping[Any, Format] = field(default_factory=dict)
    default: Format = str
    transposed: bool = False
    highlight: str | None = None
    hidden: tuple[str, ...] = ()

    def html(self, most_rows: int | None = None) -> str:
        """The table, with all text escaped."""
        data = self.data.iloc[:most_rows]
        data = data.drop(columns=list(self.hidden)) if self.hidden else data
        formats = [self.formats.get(name, self.default) for name in data.columns]
        cells = [
            [
                "–" if pd.isna(value) else show(value)
                for show, value in zip(formats, row, strict=True)
            ]
            for row in data.to_numpy(dtype=object).tolist()
        ]
        rows, columns, corner = list(data.index), list(data.columns), data.index.name
        if self.transposed:
            rows, columns, cells = columns, rows, [list(row) for row in zip(*cells, strict=True)]
        head = "".join(self._cell("th scope='col'", name, name) for name in columns)
        body = "".join(
            "<tr>"
            + self._cell("th scope='row'", name, name)
            + "".join(self._cell("td", c, name, top) for c, top in zip(row, columns, strict=True))
            + "</tr>"
            for name, row in zip(rows, cells, strict=True)
        )
        more = len(self.data) - len(data)
        foot = f"<p class='pwer-more'>{more:,} more rows are in the download.</p>" if more else ""
        first = f"<th scope='col'>{escape(str(corner))}</th>" if corner else "<td></td>"
        return (
            f"<div class='pwer-table' role='region' tabindex='0' aria-label='{escape(self.title)}'>"
            f"<table><thead><tr>{first}{head}</tr></thead><tbody>{body}</tbody></table></div>{foot}"
        )

    def _cell(self, tag: str, content: object, *under: object) -> str:
        marks = " class='chosen'" if self.highlight in under else ""
        words = " class='words'" if len(str(content)) > 24 and not marks else ""
        colour = COLOURS.get(str(content))
        key = f"<span class='key' style='background:{colour}'></span>" if colour else ""
        return f"<{tag}{marks}{words}>{key}{escape(str(content))}</{tag[:2]}>"
