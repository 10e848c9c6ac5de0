"""Kaplan-Meier curves with their numbers at risk, and the median times."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pwer_core.analysis import at_risk
from pwer_core.arrays import Floats
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.tables import Table

_STYLES = ((charts.OTHER_COLOURS[5], "dash"), (charts.OTHER_COLOURS[0], "solid"))
_MOST_STEPS = 600  # about the chart's width in pixels
_MOST_MARKS = 300  # more would merge into a band
_ROW = 19  # pixels


def time(value: float, rounded: Callable[[float, str], str] = format) -> str:
    """A median, or an end of its interval."""
    return "not reached" if np.isnan(value) else rounded(value, ",.4g" if value < 1e3 else ",.0f")


def medians(by_arm: pd.DataFrame) -> Table:
    """Patients, events and the median with its interval, by population and arm."""
    data = by_arm.reset_index("arm").rename(columns=str.capitalize).rename_axis("Population")
    data["95% interval"] = [
        f"{time(low, text.down)} to {time(high, text.up)}" if not np.isnan(low) else "not reached"
        for low, high in zip(data.Lower, data.Upper, strict=True)
    ]
    data["Median"] = data.Median.astype(object).where(data.Median.notna(), "not reached")
    formats = {"Median": lambda median: median if isinstance(median, str) else time(median)}
    return Table("Median times", data, formats, hidden=("Lower", "Upper"))


def chart(curves: pd.DataFrame, population: str, unit: str) -> Chart:
    """One population's two arms."""
    own = curves.xs(population)
    marks = ticks(float(own.time.max()))
    layout = charts.layout(
        unit,
        "Share without the event",
        height=400,
        xaxis={"tickvals": marks.tolist(), "range": [0, 1.02 * own.time.max()], "zeroline": False},
        yaxis={"range": [0, 1.02], "tickformat": ".0%"},
    )
    layout["margin"] |= {"b": 76 + 3 * _ROW, "l": 124}
    layout["annotations"].append(_label("At risk", 0))
    traces = []
    arms = zip(own.groupby(level="arm", sort=False), _STYLES, strict=True)
    for row, ((arm, curve), (colour, dash)) in enumerate(arms, 1):
        traces += _lines(curve, text.plotly(text.shortened(arm, 30)), colour, dash)
        layout["annotations"].append(_label(text.plotly(text.shortened(arm, 14)), row))
        layout["annotations"] += [
            _under(f"{count:,}", row) | {"x": at}
            for at, count in zip(marks.tolist(), at_risk(curve, marks), strict=True)
        ]
    caption = "Kaplan-Meier estimates, not stratified. A tick marks a censored time."
    return Chart(f"Time to event in {population}", traces, layout, own, caption)


def _lines(curve: pd.DataFrame, name: str, colour: str, dash: str) -> list[Spec]:
    # A large trial has more steps than the chart has pixels.
    steps = curve.iloc[np.unique(np.linspace(0, len(curve) - 1, _MOST_STEPS).round().astype(int))]
    censored = curve[curve.censored > 0]
    marks = censored.iloc[:: 1 + len(censored) // _MOST_MARKS]
    line = {"color": colour, "dash": dash, "width": 2.5, "shape": "hv"}
    marker = {"symbol": "line-ns", "size": 7, "line": {"color": colour, "width": 1}}
    shared = {"type": "scatter", "name": name, "legendgroup": name, "yhoverformat": ".1%"}
    return [
        shared | {"mode": "lines", "x": [0, *steps.time], "y": [1, *steps.survival], "line": line},
        shared
        | {"mode": "markers", "x": [*marks.time], "y": [*marks.survival], "marker": marker}
        | {"showlegend": False, "hoverinfo": "skip"},
    ]


def ticks(longest: float) -> Floats:
    """Round times from 0 on."""
    rough = max(longest, 1e-300) / 6
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[steps >= rough][0]
    return step * np.arange(int(longest / step) + 1)


def _under(words: str, row: int) -> Spec:
    place = {"yref": "paper", "y": 0, "yanchor": "top", "yshift": -60 - _ROW * row}
    return {"text": words, "showarrow": False, "xanchor": "center", **place}


def _label(words: str, row: int) -> Spec:
    return _under(words, row) | {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -22}
