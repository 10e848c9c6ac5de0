"""The look that all charts share. Figures are plain dicts: plotly's validation costs more than
everything else on a page."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from pwer_core.control import BONFERRONI_GRAPH, STEP_DOWN_FWER
from pwer_ui.content import text

Spec = dict[str, Any]

# After Okabe and Ito, at a lightness that shows on white and on black.
COLOURS = {
    "Unadjusted": "#8a8a8a",
    "PWER": "#2585cf",
    "PWER-P": "#dd6b00",
    "PWER-U": "#009e73",
    "FWER": "#c466a0",
    STEP_DOWN_FWER: "#c466a0",
    BONFERRONI_GRAPH: "#8a8a8a",
}
# PWER-U often lies on PWER-P, which has to show between its dots.
_DASHES = "longdash", "dash", "solid", "4px,10px", "dashdot", "2px,3px", "2px,3px"
_SYMBOLS = "x", "circle", "square", "diamond", "triangle-up", "triangle-down", "cross"
DASHES, SYMBOLS = (dict(zip(COLOURS, each, strict=True)) for each in (_DASHES, _SYMBOLS))
# Populations and other series stay clear of the criteria's colours.
OTHER_COLOURS = ("#7b61d9", "#a0802a", "#1b9aaa", "#d1495b", "#668c2c", "#7a8699")
NEUTRAL = COLOURS["Unadjusted"]


class _Unchecked(go.Figure):  # type: ignore[misc]
    """A figure that hands Streamlit its dict as it is, without building plotly's objects."""

    def __init__(self, spec: Spec) -> None:
        object.__setattr__(self, "_spec", spec)

    def to_dict(self) -> Spec:
        return self._spec


@dataclass(frozen=True)
class Chart:
    """A figure, and the numbers behind it."""

    title: str
    traces: list[Spec]
    layout: Spec
    data: pd.DataFrame
    caption: str = ""

    def figure(self) -> go.Figure:
        """The plotly figure."""
        return _Unchecked({"data": self.traces, "layout": self.layout})


def layout(x: str, y: str, *, height: int = 340, **more: Any) -> Spec:
    """Named axes and a legend above; `xaxis` and `yaxis` in `more` add to the axes."""
    axes = {
        name: {
            "title": {"text": text.plotly(title), "standoff": 12},
            "tickfont": {"size": 13},
            "automargin": True,
            **more.pop(name, {}),
        }
        for name, title in (("xaxis", x), ("yaxis", y))
    }
    return {
        "template": {"layout": {}},
        "height": height,
        # Room for the usual labels: if plotly has to widen a margin, it draws everything twice.
        "margin": {"l": 78, "r": 16, "t": 46, "b": 66},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "font": {"size": 13},
        },
        "font": {"size": 13},
        "shapes": [],
        "annotations": [],
        **axes,
        **more,
    }


def rule(into: Spec, axis: str, at: float, label: str) -> Spec:
    """Add a labelled line at `at` on the "x" or "y" axis."""
    other = "y" if axis == "x" else "x"
    refs = {f"{axis}ref": axis, f"{other}ref": "paper"}
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1}
    into["shapes"].append({"type": "line", "line": {"color": NEUTRAL, "width": 2}, **refs, **ends})
    anchors = {"xanchor": "left", "yanchor": "bottom" if axis == "x" else "middle"}
    place = {axis: at, other: int(axis == "y"), **refs, **anchors}
    into["annotations"].append({"text": text.plotly(label), "showarrow": False, **place})
    if axis == "y":
        into["margin"]["r"] = max(into["margin"]["r"], 10 + 8 * len(label))
    return into


def alpha_rule(into: Spec, alpha: float) -> Spec:
    """Draw α."""
    return rule(into, "y", alpha, f"α = {alpha:g}")


def scatter(mode: str, name: str, **more: Any) -> Spec:
    """A trace of "lines", "markers" or both; `more` has its `x` and `y`, and its style."""
    return {"type": "scatter", "mode": mode, "name": name, **more}


def lines(frame: pd.DataFrame, *, criteria: bool = True, digits: str = ".4f") -> list[Spec]:
    """One line for each column, against the index."""
    # Equal populations have equal curves, which only their dashes tell apart.
    others = zip(
        cycle(OTHER_COLOURS), cycle(("solid", "12px,7px", "4px,9px", "20px,14px", "2px,5px"))
    )
    traces = []
    for name, values in _columns(frame):
        colour, dash = (COLOURS[name], DASHES[name]) if criteria else next(others)
        label = text.plotly(text.shortened(name, 30))
        style = {"line": {"color": colour, "dash": dash, "width": 3}, "yhoverformat": digits}
        trace = scatter("lines", label, x=frame.index.tolist(), y=values)
        traces.append(trace | style | {"showlegend": True})
    return traces


def marks(x: Sequence[float], y: Sequence[float], criteria: Sequence[str], name: str) -> Spec:
    """One marker for each criterion, such as at the present design."""
    colours, symbols = ([each[c] for c in criteria] for each in (COLOURS, SYMBOLS))
    trace = scatter("markers", name, showlegend=False, x=list(x), y=list(y))
    style = {"size": 11, "color": colours, "symbol": symbols}
    return trace | {"yhoverformat": ".3f", "xhoverformat": ".3f", "marker": style}


def hover(labels: Iterable[str]) -> Spec:
    """For a trace of bounds: plotly would round them to the nearest digit, and not the safe one."""
    return {"hovertext": list(labels), "hovertemplate": "%{hovertext}"}


def bars(
    frame: pd.DataFrame, digits: str, labels: Mapping[str, Sequence[str]] | None = None
) -> list[Spec]:
    """Grouped bars, one colour for each criterion in the columns. Use with `categories`."""
    return [
        {
            "type": "bar",
            "name": name,
            "x": list(range(len(frame))),
            "y": values,
            "marker": {"color": COLOURS[name]},
            "hovertext": [text.plotly(label) for label in frame.index.tolist()],
            "hovertemplate": f"%{{hovertext}}: %{{y:{digits}}}",
            "text": list((labels or {}).get(name, [])),
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "showlegend": True,
        }
        for name, values in _columns(frame)
    ]


def _columns(frame: pd.DataFrame) -> list[tuple[str, list[float]]]:
    return list(zip(frame.columns.tolist(), frame.to_numpy().T.tolist(), strict=True))


def categories(labels: Sequence[str], width: int = 24) -> Spec:
    """An axis with these labels at 0, 1, 2...; positions keep labels that shorten alike apart."""
    wrapped = (textwrap.wrap(label, width, max_lines=2, placeholder="…") for label in labels)
    ticks = ["<br>".join(map(text.plotly, lines)) for lines in wrapped]
    return {"tickvals": list(range(len(labels))), "ticktext": ticks, "zeroline": False}
