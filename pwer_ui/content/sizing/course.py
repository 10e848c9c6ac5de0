"""How the trial is expected to run, as tables for the Sample size page."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pwer_core.plans import Course, Sizes, totals_are_events
from pwer_ui.content import text
from pwer_ui.content.design import bounds, looks
from pwer_ui.content.sizing.results import amount, at_set_total
from pwer_ui.content.tables import Format, Table


def by_look(sizes: Sizes) -> Table:
    """When each look is held, and the chance that the whole trial ends there."""
    course, due, plan = _course(sizes), sizes.intended.due, sizes.plan
    columns = {"Month": due.month} if "month" in due else {}
    if not totals_are_events(plan):
        columns["Patients"] = due.patients
    if plan.endpoint.is_time or plan.sizing.dropout:
        columns["Events" if plan.endpoint.is_time else "Analysed"] = due.information
    if "trigger" in due and plan.calendar.trigger is not None:
        columns[f"Events in {text.shortened(plan.calendar.trigger, 16)}"] = due.trigger
    formats: dict[str, Format] = dict.fromkeys(columns, "{:,.0f}".format)
    formats["Month"] = "{:.1f}".format
    columns["Trial ends here"] = course.table.stopping
    columns["Ends here under the null"] = course.under_null.table.stopping
    data = pd.DataFrame(columns).set_axis(bounds.labels(course.boundaries))
    title = f"By look, under the {plan.criterion}{at_set_total(sizes)}"
    return Table(looks.marked(title, sizes.draft), data, formats, text.percent)


def by_look_and_population(sizes: Sizes) -> Table:
    """The bounds on every scale, and each population's chances at each look."""
    # In whole patients, as the power is wherever else it is shown.
    found, course = (
        _course(sizes).boundaries,
        replace(_course(sizes), total=sizes.intended.size.total),
    )
    effect = "Hazard ratio" if sizes.plan.sizing.endpoint == "time to event" else "Difference"
    crossing, futile = f"{effect} that just crosses", f"{effect} on the futility bound"
    columns = {
        crossing: course.crossing_effects,
        "Rejected here": course.rejection,
        "Power so far": course.power,
    }
    if sizes.plan.looks.futility:
        columns |= {futile: course.futility_effects, "Futile here": course.futility}
    data = bounds.by_look_and_population(found, columns)
    formats: dict[str, Format] = {crossing: _effect, futile: _effect}
    formats |= bounds.bound_formats(found)
    title = f"Boundaries and power by look, under the {sizes.plan.criterion}"
    waiting = np.isinf(found.values.T.ravel())
    texts = {
        column: np.where(waiting, "no α", [*map(formats[column], data[column])]).tolist()
        for column in (*bounds.bound_formats(found), crossing)
        if waiting.any()
    }
    return Table(looks.marked(title, sizes.draft), data, formats, text.percent, texts=texts)


def note(sizes: Sizes) -> str:
    """How to read `by_look_and_population`."""
    return (
        f"Chances are under the assumed effects, with {amount(sizes, sizes.intended.size.total)}. "
        "An effect on a bound is a guide, which takes the SDs, control rates or events as assumed: "
        "the statistic decides."
    ) + " The bounds are the first step's; the chances count every step." * sizes.plan.passing.steps


def _course(sizes: Sizes) -> Course:
    assert sizes.intended.size.course is not None
    return sizes.intended.size.course


def _effect(value: float) -> str:
    return "none can" if np.isinf(value) else f"{round(value, 10) + 0.0:#.3g}".rstrip(".")
