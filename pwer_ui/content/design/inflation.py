"""What each criterion costs in sample size, as charts."""

import pandas as pd

import pwer_core as pw
from pwer_core.control import STEP_DOWN_FWER, Progress
from pwer_core.plans import Overview
from pwer_core.studies import Against, inflation_by_overlap, share_of
from pwer_ui.content import charts
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design import futility, looks, steps

_INFLATION = "Sample size over no adjustment"
_RIVAL = f"The step-down FWER's cost holds {steps.SAME_EFFECT}; the other tests have one step."
# An axis's name, and what a title calls it.
_AXES: dict[Against, tuple[str, str]] = {
    "alpha": ("One-sided α", "α"),
    "power": ("Power", "the power"),
}


def along(
    view: Overview, against: Against, progress: Progress | None = None, *, rival: bool = True
) -> list[Chart]:
    """The maximum size; and with interim looks the expected one, on the same scale.

    Without `rival` the step-down FWER has only its marker.
    """
    found, share = view.curves(against, progress, rival=rival), against not in _AXES
    marked = [name for name in view.costs if name in (*view.bounds, STEP_DOWN_FWER)]
    name, subject = _AXES.get(against) or (
        f"Share of {view.plan.strata.stratum_names(against)}",
        "a stratum's share",
    )
    axis = {"tickformat": ".0%"} if against != "alpha" else {}

    def traces(data: pd.DataFrame, column: str, *more: Spec) -> list[Spec]:
        heights = [getattr(view.costs[name], column) for name in marked]
        marks = charts.marks([found.present] * len(marked), heights, marked, "This design")
        return [*charts.lines(data, digits=".3f"), *more, marks]

    if not view.interim:
        data, layout = found.maximum.rename_axis(name), charts.layout(name, _INFLATION, xaxis=axis)
        caption = _caption(view, "critical values")
        caption += " The other strata keep their proportions." * share
        return [
            Chart(f"Inflation against {subject}", traces(data, "maximum"), layout, data, caption)
        ]

    single = found.single[[view.plan.criterion]].add_suffix(
        ", one look and step" if view.steps else ", single look"
    )
    (alone,) = charts.lines(single, criteria=False, digits=".3f")
    alone["line"] = {"color": charts.NEUTRAL, "dash": "dot", "width": 2}
    heights = pd.concat([found.maximum, found.expected, single], axis=1).to_numpy()
    low, high = min(heights.min(), 1), heights.max()
    scale = {"range": [low - (high - low) / 15, high + (high - low) / 15]}

    def chart(title: str, data: pd.DataFrame, column: str, caption: str) -> Chart:
        layout = charts.layout(name, "Size over one unadjusted look", xaxis=axis, yaxis=scale)
        numbers = data.join(single).rename_axis(name)
        return Chart(title, traces(data, column, alone), layout, numbers, caption)

    markers, note = _caption(view, "bounds") + futility.left_out(view), looks.EXPECTED_INFLATION
    return [
        chart("What looks cost: the maximum size", found.maximum, "maximum", markers),
        chart("What looks save: the expected size", found.expected, "expected", note),
    ]


def _caption(view: Overview, bounds: str) -> str:
    if view.steps:
        return f"What the plan's steps cost {steps.SAME_EFFECT}. Markers show the present design."
    words = f"Markers show the present design, with common {bounds}."
    if STEP_DOWN_FWER in view.rivals:
        return f"{words} {_RIVAL}"
    return words + f" {steps.NO_RIVAL}" * (len(view.design.tested) > 1)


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
    caption += f" {_RIVAL}"
    if len(present.tested) == 2 and present.treatments == treatments:
        overlap = share_of(present, present.tested)
        heights = {name: view.columns["inflation"][name] for name in data.columns[:3]}
        if STEP_DOWN_FWER in view.rivals:
            heights[STEP_DOWN_FWER] = view.costs[STEP_DOWN_FWER].maximum
        elif view.plan.passing.kind == "step down":
            heights[STEP_DOWN_FWER] = view.costs["FWER"].maximum
        at = [overlap] * len(heights)
        traces.append(charts.marks(at, [*heights.values()], [*heights], "This design"))
        caption += " Markers show the present design, off the curves if it differs from that."
    scenario = "(i) distinct treatments" if treatments == "distinct" else "(ii) the same treatment"
    layout = charts.layout(data.index.name, _INFLATION, xaxis={"tickformat": ".0%"})
    return Chart(f"Inflation against the overlap: {scenario}", traces, layout, data, caption)
