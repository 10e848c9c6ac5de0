"""The kinds of trace that reports have, drawn by matplotlib. Each returns its legend's key."""

import html
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pwer_core.arrays import Floats
from pwer_ui.content.charts import NEUTRAL, Spec
from pwer_ui.documents.pictures import canvas

_DASHES = {"dot": (3, 3), "dash": (9, 9), "longdash": (15, 15), "dashdot": (9, 3, 3, 3)}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "x": "X",
    "cross": "P",
    "star": "*",
    "triangle-up": "^",
    "triangle-down": "v",
    "line-ns": "|",
    "line-ew": "_",
}


def words(markup: object) -> str:
    """Plotly's text as plain lines. Users' text has been escaped, so any tag is the app's."""
    lines = (re.sub("<[^>]*>", "", line) for line in str(markup).split("<br>"))
    return "\n".join(canvas.drawable(html.unescape(line)) for line in lines)


def stroke(line: Spec) -> dict[str, Any]:
    """A line's colour, width and dashes."""
    width, dash = 0.8 * line.get("width", 2), line.get("dash", "solid")
    lengths = _DASHES.get(dash) or [float(each) for each in re.findall(r"[\d.]+", dash)]
    pattern = (0, [length / width for length in lengths]) if lengths and width else "solid"
    return {"color": line.get("color", NEUTRAL), "linewidth": width, "linestyle": pattern}


def scatter(axes: Axes, trace: Spec) -> Artist:
    """Lines, steps, markers and error bars. A missing value breaks the line."""
    x, y = _values(trace["x"]), _values(trace["y"])
    mode, line, marker = trace.get("mode", "lines"), trace.get("line", {}), trace.get("marker", {})
    pen = stroke(line)
    key: dict[str, Any] = {"linestyle": "none"}
    if "lines" in mode:
        axes.plot(x, y, drawstyle="steps-post" if line.get("shape") == "hv" else "default", **pen)
        key = pen
    styles = [_marker(marker, at, pen["color"]) for at in range(len(x)) if "markers" in mode]
    if styles:
        alike = all(style == styles[0] for style in styles)
        for xs, ys, style in [(x, y, styles[0])] if alike else zip(x, y, styles, strict=True):
            axes.plot(xs, ys, linestyle="none", zorder=3, **style)
        key = key | styles[0]
    _error_bars(axes, trace, x, y, styles[0]["markeredgecolor"] if styles else pen["color"])
    return Line2D([], [], **key)


def bar(axes: Axes, trace: Spec) -> Artist:
    """Bars of the trace's `width`, starting at its `offset` from each position."""
    x, y, width = _values(trace["x"]) + trace["offset"], _values(trace["y"]), trace["width"]
    fill = trace.get("marker", {}).get("color", NEUTRAL)
    axes.bar(x, y, width, color=fill, align="edge")
    for label, at in zip(trace.get("text", ()), zip(x + width / 2, y, strict=True), strict=False):
        axes.annotate(
            words(label), at, (0, 1), textcoords="offset points", ha="center", va="bottom"
        )
    return Patch(color=fill)


KINDS: dict[str, Callable[[Axes, Spec], Artist]] = {"scatter": scatter, "bar": bar}


def _values(given: Any) -> Floats:
    return np.array(given, dtype=float)


def _at(given: Any, index: int) -> Any:
    """Plotly takes one value for all points, or one for each."""
    return given if np.isscalar(given) else given[index]


def _marker(marker: Spec, index: int, default: Any) -> dict[str, Any]:
    symbol, rim = _at(marker.get("symbol", "circle"), index), marker.get("line", {})
    fill = _at(marker.get("color", default), index)
    return {
        "marker": _MARKERS[symbol.removesuffix("-open")],
        "markersize": 0.8 * _at(marker.get("size", 6), index),
        "markerfacecolor": "none" if symbol.endswith("-open") else fill,
        "markeredgecolor": rim.get("color", fill),
        "markeredgewidth": 0.8 * rim.get("width", 1.5),
    }


def _error_bars(axes: Axes, trace: Spec, x: Floats, y: Floats, ink: Any) -> None:
    if error := trace.get("error_y"):
        # At a share of 0 or 1, rounding can leave a length just under zero.
        lengths = _values([error["arrayminus"], error["array"]]).clip(0)
        axes.errorbar(x, y, lengths, fmt="none", ecolor=ink, capsize=3)
