"""A chart's layout, drawn by matplotlib: axes, rules, annotations and the legend."""

import re
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from matplotlib.transforms import blended_transform_factory

from pwer_ui.content.charts import Chart, Spec
from pwer_ui.documents.pictures import canvas, traces

WIDTH = 680  # pixels, as in the HTML report
_CHARACTERS_A_LINE = 84  # what fits into that width
_HORIZONTAL = {"left": "left", "right": "right"}
_VERTICAL = {"top": "top", "bottom": "bottom"}


def picture(chart: Chart) -> canvas.Picture:
    """The chart, as wide as a page."""
    return canvas.picture(WIDTH, chart.layout.get("height", 340) - 20, partial(draw, chart))


def draw(chart: Chart, figure: Figure) -> None:
    """Put the chart on an empty figure."""
    figure.set_layout_engine("constrained")
    axes, layout, keys = figure.add_subplot(axisbelow=True), chart.layout, []
    axes.spines[:].set_color("#bbbbbb")
    axes.spines[["top", "right"]].set_visible(False)
    for trace in _side_by_side(chart.traces):
        key = traces.KINDS[trace.get("type", "scatter")](axes, trace)
        if "name" in trace and trace.get("showlegend", True):
            keys.append((key, traces.words(trace["name"])))
    for shape in layout.get("shapes", ()):
        _rule(axes, shape)
    bars = any(trace.get("type") == "bar" for trace in chart.traces)
    _axis(axes, axes.xaxis, "x", {"showgrid": not bars} | layout["xaxis"])
    _axis(axes, axes.yaxis, "y", layout["yaxis"])
    for note in layout.get("annotations", ()):
        _annotation(axes, note)
    if keys and layout.get("showlegend", True):
        handles, labels = zip(*keys, strict=True)
        rows = next(n for n in range(1, len(keys) + 1) if _fit(labels, n))
        options: dict[str, Any] = {"frameon": False, "columnspacing": 1.2, "handlelength": 2.4}
        figure.legend(
            handles, labels, loc="outside upper center", ncols=-(-len(keys) // rows), **options
        )


def _fit(labels: tuple[str, ...], rows: int) -> bool:
    """Whether a legend of so many rows is no wider than the chart."""
    columns = np.array_split(labels, -(-len(labels) // rows))  # as matplotlib fills them
    return (
        len(columns) == 1 or sum(8 + max(map(len, c)) for c in columns) <= _CHARACTERS_A_LINE + 12
    )


def _side_by_side(given: list[Spec]) -> list[Spec]:
    """With the width and offset that plotly gives to grouped bars."""
    bars = [at for at, trace in enumerate(given) if trace.get("type") == "bar"]
    width = 0.8 / max(len(bars), 1)
    return [
        {"width": width, "offset": bars.index(at) * width - 0.4} | trace if at in bars else trace
        for at, trace in enumerate(given)
    ]


def _axis(axes: Axes, axis: Axis, name: str, spec: Spec) -> None:
    logarithmic = spec.get("type") == "log"
    axes.set(**{f"{name}label": traces.words(spec["title"]["text"])})
    if logarithmic:
        axes.set(**{f"{name}scale": "log"})
    axes.autoscale_view()
    low, high = axis.get_view_interval()
    if "range" in spec:
        low, high = (10**end if logarithmic else end for end in spec["range"])
    elif spec.get("rangemode") == "tozero":
        low, high = min(low, 0), max(high, 0)
    axis.set_minor_locator(NullLocator())
    if "ticktext" in spec:
        labels = [traces.words(label) for label in spec["ticktext"]]
        lines = [line for label in labels for line in label.split("\n")]
        crowded = name == "x" and len(labels) * (1 + max(map(len, lines))) > _CHARACTERS_A_LINE
        angle = 30 if len(labels) <= 8 else 65
        slant: dict[str, Any] = {"rotation": angle, "ha": "right", "rotation_mode": "anchor"}
        axis.set_ticks(spec["tickvals"], labels, **(slant if crowded and not logarithmic else {}))
    else:
        if "tickvals" in spec:
            axis.set_ticks(spec["tickvals"])
        else:
            axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_tick, spec.get("tickformat", ",.10g"))))
    # Last, since setting ticks widens the axis.
    axes.set(**{f"{name}lim": (low, high)})
    axis.set_tick_params(length=0, pad=5)
    if spec.get("showgrid", True):
        axis.grid(color="#e3e3e3")


def _tick(spec: str, value: float, _position: int) -> str:
    # d3's formats are Python's, but for a "d" that takes any number.
    return format(value + 0.0, re.sub("d$", ".0f", spec)).replace("-", "−")


def _rule(axes: Axes, shape: Spec) -> None:
    x, y = (shape["x0"], shape["x1"]), (shape["y0"], shape["y1"])
    on_data = [shape.get(f"{axis}ref", axis) == axis for axis in "xy"]
    place = blended_transform_factory(*(axes.transData if on else axes.transAxes for on in on_data))
    axes.add_artist(Line2D(x, y, transform=place, **traces.stroke(shape["line"])))
    axes.update_datalim(list(zip(x, y, strict=True)), *on_data)


def _annotation(axes: Axes, note: Spec) -> None:
    point, systems = [], []
    for axis, scale in (("x", axes.get_xscale()), ("y", axes.get_yscale())):
        on_data = note.get(f"{axis}ref", axis) == axis
        # Plotly places an annotation on a log axis by its logarithm.
        point.append(10 ** note[axis] if on_data and scale == "log" else note[axis])
        systems.append("data" if on_data else "axes fraction")
    axes.annotate(
        traces.words(note["text"]),
        (point[0], point[1]),
        (note.get("xshift", 0) + 3 * (note.get("xanchor") == "left"), note.get("yshift", 0)),
        xycoords=(systems[0], systems[1]),
        textcoords="offset points",
        ha=_HORIZONTAL.get(note.get("xanchor", ""), "center"),
        va=_VERTICAL.get(note.get("yanchor", ""), "center"),
        annotation_clip=False,
    )
