"""A report as a list of parts, to be written as HTML or for Word."""

import platform
from collections.abc import Mapping
from datetime import date
from importlib.metadata import version

import pwer_core as pw
from pwer_ui.content import references
from pwer_ui.content.charts import Chart
from pwer_ui.content.diagram import graph
from pwer_ui.content.tables import Table
from pwer_ui.documents.formats import web_page
from pwer_ui.documents.parts import Figure, Heading, Paragraph, Part, TablePart, printable

_MOST_ROWS = 500  # some fifteen printed pages; the workbook has the rest
_CHARACTERS_A_LINE = 110  # of a table on a printed page


def versions() -> str:
    """The software behind the numbers."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas"))
    return f"PWER calculator {pw.__version__}, Python {platform.python_version()}, {packages}"


class Document:
    """Collects parts in order. All text stays text, and what it cites is listed at the end."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.tables: list[Table] = []
        self._parts: list[Part] = [Paragraph(f"{date.today()}. {versions()}.")]
        self._figures = 0

    def heading(self, words: str, *, new_page: bool = False) -> None:
        """Start a section."""
        self._parts.append(Heading(printable(words), new_page))

    def text(self, *paragraphs: str) -> None:
        """Add paragraphs."""
        self._parts += [Paragraph(printable(words)) for words in paragraphs if words]

    def entries(self, entries: Mapping[str, str]) -> None:
        """Add short paragraphs, each beside its label."""
        self._parts += [Paragraph(printable(w), label=label) for label, w in entries.items() if w]

    def table(self, table: Table, note: str = "") -> None:
        """Add a table, with a note under it. Only the workbook has all of a very long one."""
        self.tables.append(table)
        blocks = table.grid(_MOST_ROWS).mapped(printable).blocks(_CHARACTERS_A_LINE)
        if (more := len(table.data) - _MOST_ROWS) > 0:
            note = f"{note} {more:,} more rows are in the workbook of all tables.".strip()
        title = printable(table.title)
        self._parts.append(TablePart(len(self.tables), title, blocks, printable(note)))

    def diagram(self, svg: str, note: str, *, small: bool = False) -> None:
        """Add a diagram; a `small` one shares its page with a synopsis."""
        self._figure("The populations and their strata", printable(svg), note, small)

    def graph(self, svg: str, note: str) -> None:
        """Add the graph by which α is passed on."""
        self._figure(graph.TITLE, printable(svg), note)

    def chart(self, chart: Chart) -> None:
        """Add a chart, at the width of a printed page."""
        self._figure(chart.title, chart, chart.caption)

    def html(self) -> str:
        """A self-contained page, for reading offline and for print."""
        return web_page.write(printable(self.title), self._with_references())

    def docx(self) -> bytes:
        """A Word file."""
        # Imported here, so that no page waits for python-docx and matplotlib.
        from pwer_ui.documents.formats import word

        return word.write(printable(self.title), self._with_references())

    def _figure(self, title: str, content: Chart | str, note: str, small: bool = False) -> None:
        self._figures += 1
        self._parts.append(Figure(self._figures, printable(title), content, printable(note), small))

    def _with_references(self) -> list[Part]:
        said = " ".join(
            part.words if isinstance(part, Heading | Paragraph) else part.note
            for part in self._parts
        )
        cited = [Paragraph(entry, reference=True) for entry in references.cited_in(said)]
        return [*self._parts, Heading("References"), *cited] if cited else self._parts
