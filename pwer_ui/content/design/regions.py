"""What a rule for two populations rejects, in the plane of their statistics."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats, Integers
from pwer_core.plans import Overview, Regions, regions_of
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design import looks
from pwer_ui.content.tables import Table

CEILING = (
    "The best possible rule is a ceiling, and no rule for a protocol: it is fitted to the assumed "
    "effects, and may reject by chance along its borders. It keeps the same criterion, for normal "
    "statistics, and rejects more as either grows. A finer grid would raise its power a little."
)
Span = tuple[float, float]


def scenarios(names: Sequence[str]) -> dict[bool, str]:
    """Where the treatment is taken to work, by the `alone` of `best_regions`."""
    first, second = (text.shortened(name, 14) for name in names)
    return {False: "Both work", True: f"Both, {first} alone and {second} alone"}


def of_plan(view: Overview, height: int = 380, *, wide: bool = False) -> Chart:
    """The chosen criterion's rule; `wide` leaves room for what the best rule does."""
    found, criterion = view.bounds[view.plan.criterion], view.plan.criterion
    regions = regions_of(found)
    title = f"What the {criterion} rejects" + " in one step" * (not view.steps)
    caption = "Where the two areas overlap, both are rejected."
    span = _span(regions.edges, wide)
    return _chart(title, regions, view.design.tested, looks.symbol(found), span, height, caption)


def best(view: Overview, regions: Regions, height: int = 380) -> Chart:
    """From `best_regions`, on the axes of the wide `of_plan`."""
    span = _span(regions_of(view.bounds[view.plan.criterion]).edges, True)
    title, caption = "The best possible rule", "Shaded where a rejection is more likely than not."
    return _chart(title, regions, view.design.tested, "z", span, height, caption)


def powers(found: Mapping[bool, Mapping[str, float]], names: Sequence[str], total: int) -> Table:
    """For each of the `scenarios`, the powers from `best_regions`."""
    rows = {scenarios(names)[alone]: each for alone, each in found.items()}
    data = pd.DataFrame.from_dict(rows, "index").rename_axis("Equally likely scenarios")
    title = f"Mean power where the treatment works, with {total:,} patients"
    return Table(title, data, default="{:.4f}".format)


def _span(edges: Floats, wide: bool) -> Span:
    """In steps of a half, so that the borders move with a slider and the axes seldom do."""
    below, above = (1.9, 0.8) if wide else (0.3, 0.3)
    return math.floor(2 * (edges[0] - below)) / 2, math.ceil(2 * (edges[-1] + above)) / 2


def _chart(
    title: str,
    regions: Regions,
    names: Sequence[str],
    symbol: str,
    span: Span,
    height: int,
    caption: str,
) -> Chart:
    axis = {"range": list(span), "showgrid": False, "zeroline": False, "showline": True}
    labels = [f"{symbol} in {text.shortened(name, 20)}" for name in names]
    layout = charts.layout(*labels, height=height, xaxis=axis, yaxis=axis)
    traces, corners = [], []
    for at, name in enumerate(names):
        x, y = _border(regions.edges, regions.rejected >> at & 1, span)
        traces.append(_area(at, name, x, y))
        corners += [(name, *corner) for corner in zip(x, y, strict=True)]
    data = pd.DataFrame(
        corners, columns=["Corner of the area of", *(f"{symbol} in {n}" for n in names)]
    )
    return Chart(title, traces, layout, data.set_index(data.columns[0]), caption)


def _border(edges: Floats, rejected: Integers, span: Span) -> tuple[list[float], list[float]]:
    """The corners of an area that is open upwards and to the right, to beyond the axes' ends."""
    low, high = span[0] - 0.5, span[1] + 0.5
    ends = np.concatenate([[low], edges.clip(low, high), [high]])
    floors = ends[len(rejected) - rejected.sum(axis=1)]
    x: list[float] = []
    y: list[float] = []
    for left, floor, before in zip(ends, floors, [high, *floors], strict=False):
        if floor < before:
            x, y = [*x, left, left], [*y, before, floor]
    return [*map(float, x), high, high], [*map(float, y), float(floors[-1]), high]


def _area(at: int, name: str, x: list[float], y: list[float]) -> Spec:
    """Hatching and dashes tell the two apart without their colours."""
    colour = charts.OTHER_COLOURS[at]
    tint = "rgba({},{},{},0.16)".format(*bytes.fromhex(colour[1:]))
    return charts.scatter(
        "lines",
        text.plotly(f"Reject {text.shortened(name, 14)}"),
        x=x,
        y=y,
        line={"color": colour, "width": 2.5, "dash": ("solid", "7px,4px")[at]},
        fill="toself",
        fillcolor=tint,
        fillpattern={
            "shape": "/\\"[at],
            "fgcolor": colour,
            "bgcolor": tint,
            "solidity": 0.08,
            "size": 12,
        },
        hoverinfo="skip",
        showlegend=True,
    )
