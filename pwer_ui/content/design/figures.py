"""A design's bounds, error rates and correlation as charts."""

import numpy as np
import pandas as pd

import pwer_core as pw
from pwer_core.control import UNADJUSTED, Boundaries
from pwer_core.plans import Overview
from pwer_core.studies import rates_by_critical_value
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design import futility, looks, results, steps


def by_population(view: Overview, height: int = 270) -> Chart:
    """Each population's PWER under each criterion, and the union that binds if one does."""
    inside = view.by_population()
    data = pd.DataFrame(inside, view.values.index, view.values.columns)
    binds = {c: view.rates[c].binding(c) for c in ("PWER-P", "PWER-U")}
    rows: list[tuple[str, ...]] = [(name,) for name in view.design.tested]
    if len(union := binds["PWER-U"][0]) > 1:
        extra = pd.DataFrame(
            view.inside(union), pd.Index([" ∪ ".join(union)], name=data.index.name)
        )
        data, rows = pd.concat([data, extra]), [*rows, union]
    labels = {c: ["▼" if row in attained else "" for row in rows] for c, attained in binds.items()}
    alpha = view.plan.alpha
    layout = charts.layout(
        "Population",
        "PWER inside it",
        height=height,
        xaxis=charts.categories(data.index.tolist()),
        yaxis={"range": [0, 1.15 * max(alpha, inside.max())]},
    )
    return Chart(
        "Each population's PWER under each criterion",
        charts.bars(data, ".3g", labels),
        charts.alpha_rule(layout, alpha),
        data,
        f"▼ {results.binding(view)}",
    )


def by_critical_value(view: Overview) -> Chart:
    """Each error rate against a common critical value."""
    alpha = view.plan.alpha
    data = rates_by_critical_value(view.design, alpha)
    crossings = view.table.critical_value
    marks = charts.marks(crossings, [alpha] * len(crossings), crossings.index, "Critical value")
    marks |= charts.hover(f"{c}: {text.critical(z, view.error)}" for c, z in crossings.items())
    layout = charts.layout(data.index.name, "Error rate", yaxis={"rangemode": "tozero"})
    return Chart(
        "Error rates against a common critical value" + ", in one step" * view.steps,
        [*charts.lines(data, digits=".3g"), marks],
        charts.alpha_rule(layout, alpha),
        data,
        "Each criterion's critical value is where its curve meets α."
        + f" {steps.ONE_STEP}" * view.steps,
    )


def correlation(design: pw.Design) -> Chart:
    """The correlation matrix as a heat map."""
    data = results.correlation(design).data
    axis = charts.categories(data.index) | {"showgrid": False}
    trace = {
        "type": "heatmap",
        "z": data.to_numpy().tolist(),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, "#b2502a"], [0.5, "#f4f4f4"], [1, "#4a3d99"]],
        "texttemplate": "%{z:.3f}" if len(data) <= 6 else "%{z:.2f}",
        "hovertemplate": "%{z:.4f}<extra></extra>",
    }
    height = 220 + 25 * len(data)
    layout = charts.layout(
        "Population",
        "Population",
        height=height,
        xaxis=axis,
        yaxis=axis | {"autorange": "reversed"},
    )
    return Chart("Correlation of the test statistics", [trace], layout, data)


def by_stratum(view: Overview, most: int = 15) -> Chart:
    """The strata-wise error rates of the most exposed strata."""
    data = results.by_stratum(view).data.iloc[1:].drop(columns="Share")
    shown = data.iloc[:most]
    layout = charts.layout(
        "Stratum", "Strata-wise error rate", xaxis=charts.categories(shown.index)
    )
    largest = text.up(view.rates[view.plan.criterion].max_stratum_fwer, "#.3g")
    caption = f"Under the {view.plan.criterion}, no patient's risk exceeds {largest}"
    caption += " if no treatment works." if view.steps else "."
    if len(data) > most:
        caption += f" The {most} most exposed of {len(data):,} strata are drawn."
    layout = charts.alpha_rule(layout, view.plan.alpha)
    return Chart("The most exposed strata", charts.bars(shown, ".3g"), layout, data, caption)


def boundaries(view: Overview, height: int = 340) -> Chart:
    """Every criterion's common bounds; or each population's, if the chosen method sets those."""
    criterion, schedule = view.plan.criterion, view.plan.looks
    found, common = view.bounds[criterion], view.methods[criterion] == "common"
    index = pd.Index(schedule.fractions, name="Information fraction")
    if common:
        data = pd.DataFrame({c: each.values[:, 0] for c, each in view.common.items()}, index)
    elif view.steps:
        data = _first_and_last(found).set_axis(index)
    else:
        data = found.critical_values.add_prefix("In ").set_axis(index)
    data = data.mask(np.isinf(data))
    traces = charts.lines(data.iloc[looks.testing(found)], criteria=common)
    for trace, name in zip(traces, data.columns, strict=True):
        trace["line"]["width"] = 2
        marker = {"size": 7, "symbol": charts.SYMBOLS.get(name, "circle")}
        trace |= {"mode": "lines+markers", "marker": marker, "showlegend": name != UNADJUSTED}
        trace |= charts.hover(looks.bound(found, value) for value in trace["y"])
    caption = "Reject from a marker up." + " Grey: unadjusted." * common
    caption += " Last: once all others are rejected." * view.steps
    caption += looks.futility_only(schedule)
    colours = {name: trace["line"]["color"] for name, trace in zip(data, traces, strict=True)}
    lower = futility.by_population(found).set_axis(index)
    for name, own in lower.items():
        label = "Futility" + f" in {name}" * bool(name)
        data[f"{label} (z)"] = own
        colour = colours.get(f"In {name}", charts.NEUTRAL)
        traces.append(_futility(label, own.dropna(), colour))
    if len(lower.columns):
        caption += " ▽: futility" + ", by population" * (len(lower.columns) > 1) + "."
    caption += " Futility on the effect is not drawn." * bool(futility.left_out(view))
    axis = {"tickformat": ".0%", "tickvals": index.tolist(), "range": [index[0] - 0.06, 1.06]}
    name = f"Bound on {looks.symbol(found)}"
    layout = charts.layout(index.name, name, height=height, xaxis=axis)
    title = "Boundaries" if common else f"Boundaries of the {criterion}"
    return Chart(title, traces, layout, data, caption)


def _first_and_last(found: Boundaries) -> pd.DataFrame:
    """By look, the bounds of those that have α at first, and of each when it is the last."""
    first, everyone = found.critical_values, len(found.rule) - 1
    last = {name: found.rule_values[everyone ^ 1 << at, :, at] for at, name in enumerate(first)}
    parts = []
    for label, part in (("At first", first), ("Last", pd.DataFrame(last, first.index))):
        if np.allclose(part, part.iloc[:, :1], 0, 1e-6):
            parts.append(part.iloc[:, :1].set_axis([label], axis=1))
        else:
            parts.append(part.loc[:, np.isfinite(part).any()].add_prefix(f"{label}: "))
    return pd.concat(parts, axis=1)


def by_step(view: Overview) -> Chart:
    """At one look, how each criterion's bounds fall as populations are rejected."""
    columns: dict[str, dict[int, float]] = {}
    for criterion, found in view.bounds.items():
        highest = columns[criterion] = {}
        for row, live in steps.reached(found).items():
            top = found.rule_values[row, 0, live].max()
            highest[row.bit_count()] = max(top, highest.get(row.bit_count(), top))
    data, found = pd.DataFrame(columns).rename_axis("Populations rejected"), view.bounds["FWER"]
    traces = charts.lines(data)
    for trace in traces:
        trace |= charts.hover(looks.bound(found, value) for value in trace["y"])
        trace |= {"mode": "lines+markers", "marker": {"symbol": charts.SYMBOLS[trace["name"]]}}
    # Where no bound falls, plotly would magnify the numerical error.
    span = {"range": [data.min().min() - 0.05, data.max().max() + 0.05]}
    name = f"Bound on {looks.symbol(found)}"
    layout = charts.layout(data.index.name, name, xaxis={"dtick": 1}, yaxis=span)
    caption = "The highest of those with α. No one's own bound rises."
    return Chart("The bounds, step by step", traces, layout, data, caption)


def _futility(label: str, bounds: pd.Series, colour: str) -> Spec:
    marker = {"size": 11, "symbol": "triangle-down-open", "color": colour}
    x, y = bounds.index.tolist(), bounds.tolist()
    trace = charts.scatter("markers", text.plotly(label), showlegend=False, x=x, y=y, marker=marker)
    return trace | charts.hover(f"{label}: {futility.FORMATS[futility.Z](z)}" for z in y)
