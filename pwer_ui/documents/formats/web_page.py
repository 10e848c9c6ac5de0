"""A report as one HTML file that needs nothing else."""

import re
from collections.abc import Sequence
from html import escape

import plotly.io
from plotly.offline import get_plotlyjs

from pwer_ui.content import assets
from pwer_ui.content.charts import Chart
from pwer_ui.content.tables import Grid
from pwer_ui.documents.parts import HYPHENATED_NUMBER, Figure, Heading, Paragraph, Part, TablePart

_GRID = {"gridcolor": "#e3e3e3", "zerolinecolor": "#bbbbbb"}
_WIDE = 84  # characters; a wider table is set in smaller type
_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data: blob:"
)


def write(title: str, parts: Sequence[Part]) -> str:
    """The page. Its security policy forbids every request."""
    charts = any(isinstance(part, Figure) and isinstance(part.content, Chart) for part in parts)
    script = f"<script>{get_plotlyjs()}</script>" if charts else ""
    return (
        "<!doctype html><html lang='en'><head><meta charset='utf-8'>"
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        "<meta name='viewport' content='width=device-width'>"
        f"<title>{escape(title)}</title>"
        f"<style>{assets.read('table.css', 'report.css')}</style>{script}</head><body><main>"
        f"<h1>{escape(title)}</h1>{''.join(map(_part, parts))}</main></body></html>"
    )


def _part(part: Part) -> str:
    if isinstance(part, Heading):
        kind = " class='new-page'" * part.new_page
        return f"<h2{kind}>{escape(part.words)}</h2>"
    if isinstance(part, Paragraph) and part.label:
        return f"<dl><dt>{escape(part.label)}</dt><dd>{_running(part.words)}</dd></dl>"
    if isinstance(part, Paragraph):
        kind = " class='reference'" * part.reference
        return f"<p{kind}>{_running(part.words)}</p>"
    note = f"<p class='note'>{_running(part.note)}</p>" if part.note else ""
    if isinstance(part, TablePart):
        tables = (
            f"<section class='{_classes(grid)}'>"
            f"<h3>Table {part.number}. {escape(part.title)}{' (continued)' * (at > 0)}</h3>"
            f"{_cells(grid.html(part.title))}{note * (grid is part.blocks[-1])}</section>"
            for at, grid in enumerate(part.blocks)
        )
        return "".join(tables)
    title = f"<h3>Figure {part.number}. {escape(part.title)}</h3>"
    if isinstance(part.content, str):
        return (
            f"<figure class='diagram{' small' * part.small}'>{title}{part.content}{note}</figure>"
        )
    return f"<figure>{title}{_plot(part.content)}{note}</figure>"


def _running(words: str) -> str:
    return _unbroken(escape(words))


def _cells(table: str) -> str:
    """A cell of several words may be wrapped, but not inside a number."""
    return re.sub(r"(?<=>)[^<> ]* [^<>]*(?=<)", lambda cell: _unbroken(cell[0]), table)


def _unbroken(escaped: str) -> str:
    return HYPHENATED_NUMBER.sub(r"<span class='number'>\1</span>", escaped)


def _classes(grid: Grid) -> str:
    return " ".join(["whole"] * grid.fits_a_page + ["wide"] * (sum(grid.widths()) > _WIDE))


def _plot(chart: Chart) -> str:
    theme = {"layout": {"xaxis": _GRID, "yaxis": _GRID, "font": {"family": "sans-serif"}}}
    return plotly.io.to_html(
        {"data": chart.traces, "layout": chart.layout | {"template": theme, "width": 680}},
        config={"displayModeBar": False},
        include_plotlyjs=False,
        full_html=False,
        validate=False,
    )
