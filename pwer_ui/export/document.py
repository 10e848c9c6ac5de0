"""A self-contained HTML document, for reading offline and for print."""

import platform
from datetime import date
from html import escape
from importlib.metadata import version

import plotly.io
from plotly.offline import get_plotlyjs

import pwer_core as pw
from pwer_ui import assets
from pwer_ui.charts import Chart
from pwer_ui.tables import Table

CITATION = (
    "Luschei R, Brannath W. Multiple type I error concepts for clinical trials with overlapping "
    "populations. Brannath W, Hillner C, Rohmeyer K. The population-wise error rate for clinical "
    "trials with overlapping populations. Statistical Methods in Medical Research 2023; 32(2): "
    "334-352."
)
_GRID = {"gridcolor": "#e3e3e3", "zerolinecolor": "#bbbbbb"}


def versions() -> str:
    """The software behind the numbers."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas"))
    return f"PWER calculator {pw.__version__}, Python {platform.python_version()}, {packages}"


class Document:
    """Collects parts in order. All text is escaped here."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.tables: list[Table] = []
        self._parts: list[str] = []
        self._has_charts = False

    def heading(self, words: str) -> None:
        """Start a section."""
        self._parts.append(f"<h2>{escape(words)}</h2>")

    def text(self, *paragraphs: str) -> None:
        """Add paragraphs."""
        self._parts += [f"<p>{escape(words)}</p>" for words in paragraphs if words]

    def table(self, table: Table) -> None:
        """Add a table, in full."""
        self.tables.append(table)
        self._parts.append(f"<h3>{escape(table.title)}</h3>{table.html()}")

    def diagram(self, svg: str, note: str) -> None:
        """Add a diagram."""
        self._parts.append(f"<figure class='diagram'>{svg}<p>{escape(note)}</p></figure>")

    def chart(self, chart: Chart) -> None:
        """Add a chart, at the width of a printed page."""
        self._has_charts = True
        theme = {"layout": {"xaxis": _GRID, "yaxis": _GRID, "font": {"family": "sans-serif"}}}
        figure = {"data": chart.traces, "layout": chart.layout | {"template": theme, "width": 680}}
        plot = plotly.io.to_html(
            figure,
            config={"displayModeBar": False},
            include_plotlyjs=False,
            full_html=False,
            validate=False,
        )
        title, caption = escape(chart.title), escape(chart.caption)
        self._parts.append(f"<figure><h3>{title}</h3>{plot}<p>{caption}</p></figure>")

    def html(self) -> str:
        """The page. Its security policy forbids every request."""
        policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
        script = f"<script>{get_plotlyjs()}</script>" if self._has_charts else ""
        return (
            "<!doctype html><html lang='en'><head><meta charset='utf-8'>"
            f'<meta http-equiv="Content-Security-Policy" content="{policy}img-src data: blob:">'
            "<meta name='viewport' content='width=device-width'>"
            f"<title>{escape(self.title)}</title>"
            f"<style>{assets.read('table.css', 'report.css')}</style>{script}</head><body><main>"
            f"<h1>{escape(self.title)}</h1><p>{date.today()}. {escape(versions())}.</p>"
            f"{''.join(self._parts)}<h2>References</h2><p>{escape(CITATION)}</p></main></body></html>"
        )
