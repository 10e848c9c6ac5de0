"""What each criterion costs in sample size, as charts."""

import pandas as pd

import pwer_core as pw
from pwer_core.control import CRITERIA, Progress
from pwer_core.plans import Overview
from pwer_core.studies import Against, inflation_by_overlap, share_of
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design import looks

_INFLATION = "Sample size over no adjustment"
# An axis's name, and what a title calls it.
_AXES: dict[Against, tuple[str, str]] = {
    "alpha": ("One-sided α", "α"),
    "power": ("Power", "the power"),
}


def along(view: Overview, against: Against, progress: Progress | None = None) -> list[Chart]:
    """The maximum size; and with interim looks the expected one, on the same scale."""
    found, share = view.curves(against, progress), against not in _AXES
    name, subject = _AXES.get(against) or (
        f"Share of {text.stratum(against, view.design.tested)}",
        "a stratum's share",
    )
    axis = {"tickformat": ".0%"} if against != "alpha" else {}

    def traces(data: pd.DataFrame, column: str, *more: Spec) -> list[Spec]:
        heights = [view.columns[column][criterion] for criterion in CRITERIA]
        marks = charts.marks([found.present] * len(CRITERIA), heights, CRITERIA, "This design")
        return [*charts.lines(data, digits=".3f"), *more, marks]

    if not view.interim:
        data, layout = found.maximum.rename_axis(name), charts.layout(name, _INFLATION, xaxis=axis)
        caption = "Markers show the present design, with common critical values."
        caption += " The other strata keep their proportions." * share
        return [
            Chart(f"Inflation against {subject}", traces(data, "inflation"), layout, data, caption)
        ]

    single = found.single[[view.plan.criterion]].add_suffix(", single look")
    (alone,) = charts.lines(single, criteria=False, digits=".3f")
    alone["line"] = {"color": charts.NEUTRAL, "dash": "dot", "width": 2}
    heights = pd.concat([found.maximum, found.expected, single], axis=1).to_numpy()
    low, high = min(heights.min(), 1), heights.max()
    scale = {"range": [low - (high - low) / 15, high + (high - low) / 15]}

    def chart(title: str, data: pd.DataFrame, column: str, caption: str) -> Chart:
        layout = charts.layout(name, "Size over one unadjusted look", xaxis=axis, yaxis=scale)
        numbers = data.join(single).rename_axis(name)
        return Chart(title, traces(data, column, alone), layout, numbers, caption)

    markers, note = "Markers show the present design, with common bounds.", looks.EXPECTED_INFLATION
    return [
        chart("What looks cost: the maximum size", found.maximum, "inflation", markers),
        chart("What looks save: the expected size", found.expected, "expected", note),
    ]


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
    data = inflation_by_overlap(design, plan.alpha, plan.power).drop(columns="PWER-U")
    traces = charts.lines(data, digits=".3f")
    caption = "Two populations of equal size, normal statistics. PWER-U equals PWER-P here."
    if len(present.tested) == 2 and present.treatments == treatments:
        overlap = share_of(present, present.tested)
        heights = view.table.inflation[data.columns]
        traces.append(charts.marks([overlap] * 3, heights, data.columns, "This design"))
        caption += " Markers show the present design, off the curves if it differs from that."
    scenario = "(i) distinct treatments" if treatments == "distinct" else "(ii) the same treatment"
    layout = charts.layout(data.index.name, _INFLATION, xaxis={"tickformat": ".0%"})
    return Chart(f"Inflation against the overlap: {scenario}", traces, layout, data, caption)
