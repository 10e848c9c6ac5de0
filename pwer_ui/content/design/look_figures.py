"""The boundaries, and what they cost and save, as charts."""

import pandas as pd

from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.plans.overview import Overview
from pwer_ui.content import charts
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design import look_sweeps, looks


def boundaries(view: Overview, height: int = 340) -> Chart:
    """Every criterion's common bounds; or each population's, if the chosen method sets those."""
    criterion, schedule = view.plan.criterion, view.plan.looks
    found, common = view.bounds[criterion], view.methods[criterion] == "common"
    index = pd.Index(schedule.fractions, name="Information fraction")
    if common:
        data = pd.DataFrame({c: each.values[:, 0] for c, each in view.common.items()}, index)
    else:
        data = found.critical_values.add_prefix("In ").set_axis(index)
    traces = charts.lines(data, criteria=common)
    for trace, name in zip(traces, data.columns, strict=True):
        trace["line"]["width"] = 2
        marker = {"size": 7, "symbol": charts.SYMBOLS.get(name, "circle")}
        trace |= {"mode": "lines+markers", "marker": marker, "showlegend": name != UNADJUSTED}
        trace |= charts.hover(looks.bound(found, value) for value in trace["y"])
    caption = "Reject from a marker up." + " Grey: unadjusted." * common
    if schedule.futility:
        data["Futility (z)"] = pd.Series([*schedule.futility, None], index, float)
        traces.append(_futility(data["Futility (z)"].dropna()))
        caption += " ▽: futility."
    axis = {"tickformat": ".0%", "tickvals": index.tolist(), "range": [index[0] - 0.06, 1.06]}
    name = f"Bound on {looks.symbol(found)}"
    layout = charts.layout(index.name, name, height=height, xaxis=axis)
    title = "Boundaries" if common else f"Boundaries of the {criterion}"
    return Chart(title, traces, layout, data, caption)


def _futility(bounds: pd.Series) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Futility",
        "showlegend": False,
        "x": bounds.index.tolist(),
        "y": bounds.tolist(),
        "marker": {"size": 11, "symbol": "triangle-down-open", "color": charts.NEUTRAL},
    }


def inflation(view: Overview, curves: look_sweeps.Curves) -> tuple[Chart, Chart]:
    """What looks cost at most, and what they save on average, on one scale."""
    criterion, name = view.plan.criterion, curves.maximum.index.name
    single = curves.single[[criterion]].add_suffix(", single look")
    heights = pd.concat([curves.maximum, curves.expected, single], axis=1).to_numpy()
    low, high = min(heights.min(), 1), heights.max()
    scale = {"range": [low - (high - low) / 15, high + (high - low) / 15]}

    def chart(title: str, data: pd.DataFrame, column: str, caption: str) -> Chart:
        (alone,) = charts.lines(single, criteria=False, digits=".3f")
        alone["line"] = {"color": charts.NEUTRAL, "dash": "dot", "width": 2}
        present = view.table[column][list(CRITERIA)]
        marks = charts.marks([curves.present] * len(CRITERIA), present, CRITERIA, "This design")
        axis = {"tickformat": ".0%"} if curves.in_percent else {}
        layout = charts.layout(name, "Size over one unadjusted look", xaxis=axis, yaxis=scale)
        traces = [*charts.lines(data, digits=".3f"), alone, marks]
        return Chart(title, traces, layout, data.join(single), caption)

    markers = "Markers show the present design, with common bounds."
    return (
        chart("What looks cost: the maximum size", curves.maximum, "inflation", markers),
        chart(
            "What looks save: the expected size",
            curves.expected,
            "expected",
            looks.EXPECTED_INFLATION,
        ),
    )
