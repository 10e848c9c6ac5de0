"""The forest plot of an analysis."""

import numpy as np
import pandas as pd

from pwer_core.plans import Findings
from pwer_ui.content import charts, text
from pwer_ui.content.analysis import steps
from pwer_ui.content.analysis.results import ONE_STEP, table
from pwer_ui.content.charts import Chart, Spec

_RATIO_TICKS = np.array([0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 20])
_FINE_RATIO_TICKS = np.array([0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5])


def forest(found: Findings) -> Chart:
    """Estimates with simultaneous bounds; without them, statistics and critical values."""
    first, sign = found.tables["PWER"], found.estimates.sign if found.has_bounds else 1
    point, end = ("estimate", "bound") if found.has_bounds else ("statistic", "critical_value")
    null = -sign * np.max(found.estimates.margin) * found.has_bounds
    ends = (each[end] for each in found.tables.values())
    spots = pd.concat([first[point], pd.Series([0.0, null]), *ends]).loc[np.isfinite]
    margin = 0.15 * (spots.max() - spots.min() or 1)
    edges = [spots.min() - margin, spots.max() + margin]

    def placed(value: float) -> float:
        if np.isnan(value):
            return value
        value = min(max(value, edges[0] - margin), edges[1] + margin)
        return float(np.exp(value)) if found.ratios else value

    def printed(value: float) -> str:
        if found.stepped and (np.isinf(value) or (found.ratios and value == 0)):
            return steps.NO_ALPHA
        if found.has_bounds:
            return text.bound(value, upper=sign < 0, limit=found.limit)
        return text.critical(value, most=3)

    traces: list[Spec] = []
    for offset, (criterion, rows) in enumerate(found.tables.items()):
        heights = [row + 0.15 * (offset - 1) for row in range(len(rows))]
        # Each interval runs off the chart: it has no other end.
        x = [x for at in rows[end] for x in (placed(at), placed(sign * np.inf), None)]
        y = [y for height in heights for y in (height, height, None)]
        pen = {"color": charts.COLOURS[criterion], "dash": charts.DASHES[criterion]}
        marker = {"symbol": charts.SYMBOLS[criterion], "size": 8}
        labels = (each for at in found.shown(criterion)[end] for each in (printed(at), "", ""))
        trace = charts.scatter("lines+markers", criterion, x=x, y=y, line=pen, marker=marker)
        traces.append(trace | charts.hover(labels))
    x, y = [placed(at) for at in first[point]], [row - 0.32 for row in range(len(first))]
    marker = {"color": "white", "size": 11, "line": {"color": "black", "width": 3}}
    trace = charts.scatter("markers", point.capitalize(), x=x, y=y, marker=marker)
    traces.append(trace | charts.hover(f"{at:.4g}" for at in found.shown("PWER")[point]))
    better = "higher" if sign > 0 else "lower"
    measure = "Hazard ratio" if found.ratios else "Treatment minus control"
    axis = f"{measure} ({better} is better)" if found.has_bounds else "Statistic"
    layout = charts.layout(
        axis,
        "Population",
        height=130 + 75 * len(first),
        xaxis=_log_axis(edges) if found.ratios else {"range": edges},
        yaxis=charts.categories(first.index)
        | {"range": [len(first) - 0.5, -0.6], "showgrid": False},
    )
    data, several = table(found).data, len(first) > 1 and not found.stepped
    if not found.has_bounds:
        caption = "A null hypothesis is rejected where its statistic is within a criterion's line."
        caption += f" {ONE_STEP}" * several + f" {steps.IN_FORCE}" * bool(found.stepped)
        if found.stepped and any(np.isinf(each[end]).any() for each in found.tables.values()):
            caption += " A population that no α has reached has no line."
        return Chart("Statistics and rejection regions", traces, layout, data, caption)
    line = "the margin" if found.has_margin else "no effect"
    caption = f"A null hypothesis is rejected where its interval stays clear of {line}."
    caption += f" {ONE_STEP}" * several
    if found.stepped:
        caption = steps.FIRST_STEP
        if np.isinf(first[end]).any():
            caption += " A population with no α at first has no bound: its lines have no end."
    layout = charts.rule(layout, "x", found.limit, line.removeprefix("the "))
    if found.ratios:
        layout["annotations"][-1]["x"] = np.log10(found.limit)  # unlike the line's own place
    return Chart("One-sided simultaneous confidence intervals", traces, layout, data, caption)


def _log_axis(edges: list[float]) -> Spec:
    ticks = _FINE_RATIO_TICKS if edges[0] > -1.1 and edges[1] < 1.1 else _RATIO_TICKS
    scale = {"type": "log", "range": [edge / np.log(10) for edge in edges]}
    return scale | {"tickvals": ticks.tolist(), "ticktext": [f"{tick:g}" for tick in ticks]}
