"""The Design page's charts."""

from collections.abc import Sequence

import pandas as pd

import pwer_core as pw
from pwer_core.control.criteria import CRITERIA
from pwer_core.plans.overview import Overview
from pwer_core.studies import curves, shares
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import results

_INFLATION = "Sample size over no adjustment"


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
    data = curves.rates_by_critical_value(view.design, alpha)
    crossings = view.table.critical_value
    marks = charts.marks(crossings, [alpha] * len(crossings), crossings.index, "Critical value")
    marks |= charts.hover(f"{c}: {text.critical(z, view.error)}" for c, z in crossings.items())
    layout = charts.layout(data.index.name, "Error rate", yaxis={"rangemode": "tozero"})
    return Chart(
        "Error rates against a common critical value",
        [*charts.lines(data, digits=".3g"), marks],
        charts.alpha_rule(layout, alpha),
        data,
        "Each criterion's critical value is where its curve meets α.",
    )


def inflation(view: Overview, against: str, stratum: Sequence[str] = ()) -> Chart:
    """Inflation against "share" (of `stratum`), "alpha" or "power"."""
    design, alpha, power = view.design, view.plan.alpha, view.plan.power
    caption = "Markers show the present design, with common critical values."
    if against == "share":
        data = curves.inflation_by_share(design, stratum, alpha, power)
        data.index.name = f"Share of {text.stratum(stratum, design.tested)}"
        now, name = shares.share_of(design, stratum), "a stratum's share"
        caption += " The other strata keep their proportions."
    elif against == "alpha":
        data, now, name = curves.inflation_by_alpha(design, alpha, power), alpha, "α"
    else:
        data, now, name = curves.inflation_by_power(design, alpha, power), power, "the power"
    heights = [view.columns["inflation"][criterion] for criterion in CRITERIA]
    marks = charts.marks([now] * 4, heights, CRITERIA, "This design")
    axis = {"tickformat": ".0%"} if against != "alpha" else {}
    layout = charts.layout(data.index.name, _INFLATION, xaxis=axis)
    traces = [*charts.lines(data, digits=".3f"), marks]
    return Chart(f"Inflation against {name}", traces, layout, data, caption)


def by_overlap(view: Overview, treatments: str) -> Chart:
    """The paper's two-population figure, for one of its scenarios."""
    plan, present = view.plan, view.design
    design = pw.Design(
        {"A": 1, "B": 1, "A&B": 1},
        treatments,
        present.estimator,
        present.allocation,
        control_ratio=present.control_ratio,
    )
    data = curves.inflation_by_overlap(design, plan.alpha, plan.power).drop(columns="PWER-U")
    traces = charts.lines(data, digits=".3f")
    caption = "Two populations of equal size, normal statistics. PWER-U equals PWER-P here."
    if len(present.tested) == 2 and present.treatments == treatments:
        overlap = shares.share_of(present, present.tested)
        heights = view.table.inflation[data.columns]
        traces.append(charts.marks([overlap] * 3, heights, data.columns, "This design"))
        caption += " Markers show the present design, off the curves if it differs from that."
    scenario = "(i) distinct treatments" if treatments == "distinct" else "(ii) the same treatment"
    layout = charts.layout(data.index.name, _INFLATION, xaxis={"tickformat": ".0%"})
    return Chart(f"Inflation against the overlap: {scenario}", traces, layout, data, caption)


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
    caption = f"Under the {view.plan.criterion}, no patient's risk exceeds {largest}."
    if len(data) > most:
        caption += f" The {most} most exposed of {len(data):,} strata are drawn."
    layout = charts.alpha_rule(layout, view.plan.alpha)
    return Chart("The most exposed strata", charts.bars(shown, ".3g"), layout, data, caption)
