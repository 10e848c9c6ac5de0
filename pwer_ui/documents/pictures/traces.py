"""Plotly's kinds of trace, drawn by matplotlib. Each function returns its key for the legend."""

import html
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pwer_core.arrays import Floats
from pwer_ui.content.charts import NEUTRAL, Spec
from pwer_ui.documents.pictures import canvas

_DASHES = {"dot": (3, 3), "dash": (9, 9), "longdash": (15, 15), "dashdot": (9, 3, 3, 3)}
_STEPS = {"hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}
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


def colour(name: str) -> Any:
    """A CSS colour."""
    if not name.startswith("rgb"):
        return name
    channels = [float(each) for each in re.findall(r"[\d.]+", name)]
    return (*(channel / 255 for channel in channels[:3]), *channels[3:])


def stroke(line: Spec) -> dict[str, Any]:
    """A line's colour, width and dashes."""
    width, dash = 0.8 * line.get("width", 2), line.get("dash", "solid")
    lengths = _DASHES.get(dash) or [float(each) for each in re.findall(r"[\d.]+", dash)]
    pattern = (0, [length / width for length in lengths]) if lengths and width else "solid"
    return {"color": colour(line.get("color", NEUTRAL)), "linewidth": width, "linestyle": pattern}


def scatter(axes: Axes, trace: Spec) -> Artist:
    """Lines, steps, markers and labels. A missing value breaks the line."""
    x, y = _values(trace["x"]), _values(trace["y"])
    mode, line, marker = trace.get("mode", "lines"), trace.get("line", {}), trace.get("marker", {})
    pen = stroke(line)
    key: dict[str, Any] = {"linestyle": "none"}
    if trace.get("fill") in ("toself", "tozeroy", "tonexty"):
        _fill(axes, trace, x, y, pen["color"])
    if "lines" in mode:
        axes.plot(x, y, drawstyle=_STEPS.get(line.get("shape"), "default"), **pen)
        key = pen
    styles = [_marker(marker, at, pen["color"]) for at in range(len(x)) if "markers" in mode]
    if styles:
        alike = all(style == styles[0] for style in styles)
        for xs, ys, style in [(x, y, styles[0])] if alike else zip(x, y, styles, strict=True):
            axes.plot(xs, ys, linestyle="none", zorder=3, **style)
        key = key | styles[0]
    _error_bars(axes, trace, x, y, styles[0]["markeredgecolor"] if styles else pen["color"])
    if "text" in mode:
        _labels(axes, trace, x, y, 7)
    return Line2D([], [], **key)


def bar(axes: Axes, trace: Spec) -> Artist:
    """Bars of the trace's `width`, starting at its `offset` from each position."""
    x, y, width = _values(trace["x"]) + trace["offset"], _values(trace["y"]), trace["width"]
    fill = trace.get("marker", {}).get("color", NEUTRAL)
    fills = [colour(_at(fill, at)) for at in range(max(len(x), 1))]
    axes.bar(x, y, width, color=fills, align="edge")
    _error_bars(axes, trace, x + width / 2, y, "black")
    _labels(axes, trace, x + width / 2, y, 1)
    return Patch(color=fills[0])


def box(axes: Axes, trace: Spec) -> Artist:
    """Boxes from their five numbers."""
    names = {
        "whislo": "lowerfence",
        "q1": "q1",
        "med": "median",
        "q3": "q3",
        "whishi": "upperfence",
    }
    boxes = [{ours: trace[its][at] for ours, its in names.items()} for at in range(len(trace["x"]))]
    pen = {"color": colour(trace["marker"]["color"]), "linewidth": 1.6}
    pens = dict.fromkeys(("boxprops", "whiskerprops", "capprops", "medianprops"), pen)
    options: dict[str, Any] = {"showfliers": False, "manage_ticks": False, **pens}
    axes.bxp(boxes, trace["x"], widths=trace["width"], **options)
    return Patch(color=colour(trace["marker"]["color"]))


def heatmap(axes: Axes, trace: Spec) -> None:
    """Shaded cells with their values."""
    cells, scale = _values(trace["z"]), LinearSegmentedColormap.from_list("", trace["colorscale"])
    axes.imshow(cells, scale, vmin=trace["zmin"], vmax=trace["zmax"], aspect="auto", origin="lower")
    spec = trace["texttemplate"].removeprefix("%{z:").removesuffix("}")
    for (row, column), value in np.ndenumerate(cells):
        ink = "white" if abs(value) > 0.7 else "black"
        axes.text(column, row, format(value, spec), color=ink, ha="center", va="center")


KINDS: dict[str, Callable[[Axes, Spec], Artist | None]] = {
    "scatter": scatter,
    "bar": bar,
    "box": box,
    "heatmap": heatmap,
}


def _values(given: Any) -> Floats:
    return np.array(given, dtype=float)


def _at(given: Any, index: int) -> Any:
    """Plotly takes one value for all points, or one for each."""
    return given if np.isscalar(given) else given[index]


def _marker(marker: Spec, index: int, default: Any) -> dict[str, Any]:
    symbol, rim = _at(marker.get("symbol", "circle"), index), marker.get("line", {})
    fill = colour(_at(marker["color"], index)) if "color" in marker else default
    return {
        "marker": _MARKERS[symbol.removesuffix("-open")],
        "markersize": 0.8 * _at(marker.get("size", 6), index),
        "markerfacecolor": "none" if symbol.endswith("-open") else fill,
        "markeredgecolor": colour(rim["color"]) if "color" in rim else fill,
        "markeredgewidth": 0.8 * rim.get("width", 1.5),
    }


def _fill(axes: Axes, trace: Spec, x: Floats, y: Floats, default: Any) -> None:
    shade = {"color": colour(trace["fillcolor"])} if "fillcolor" in trace else {}
    shade = {"linewidth": 0} | (shade or {"color": default, "alpha": 0.5})
    if trace["fill"] == "toself":
        axes.fill(x, y, **shade)
    else:
        under = axes.lines[-1].get_ydata() if trace["fill"] == "tonexty" and axes.lines else 0
        axes.fill_between(x, under, y, **shade)


def _error_bars(axes: Axes, trace: Spec, x: Floats, y: Floats, default: Any) -> None:
    for axis in "xy":
        if error := trace.get(f"error_{axis}"):
            lengths = _values([error.get("arrayminus", error["array"]), error["array"]])
            # At a share of 0 or 1, rounding can leave a length just under zero.
            reach: dict[str, Any] = {f"{axis}err": lengths.clip(0)}
            ink = colour(error["color"]) if "color" in error else default
            axes.errorbar(x, y, fmt="none", ecolor=ink, capsize=3, **reach)


def _labels(axes: Axes, trace: Spec, x: Floats, y: Floats, gap: float) -> None:
    for label, at in zip(trace.get("text", ()), zip(x, y, strict=True), strict=False):
        axes.annotate(
            words(label), at, (0, gap), textcoords="offset points", ha="center", va="bottom"
        )
