"""How the trial is expected to run, as tables for the Sample size page."""

import numpy as np
import pandas as pd

from pwer_core.plans import Course, Sizes, totals_are_events
from pwer_ui.content import text
from pwer_ui.content.design import bounds, futility, looks
from pwer_ui.content.sizing import triggers
from pwer_ui.content.sizing.results import amount, at_set_total, events_shown
from pwer_ui.content.tables import Format, Table

_POWER = "conditional_power"
_MOST_COLUMNS = 6  # of half a page; with more, the looks stand side by side


def by_look(sizes: Sizes, *, counts: bool = True) -> Table:
    """The chance that the whole trial ends at each look, and with `counts` when that is."""
    course, due, plan = _course(sizes), sizes.intended.due, sizes.plan
    columns = {"Month": due.month} if "month" in due else {}
    if not totals_are_events(plan):
        columns["Patients"] = due.patients
    if plan.endpoint.is_time or plan.sizing.dropout:
        columns["Events" if plan.endpoint.is_time else "Analysed"] = due.information
    for name in events_shown(plan, sizes.design.tested):
        columns[f"Events in {name}"] = sizes.intended.by_population[name]
    columns = columns if counts else {}
    formats: dict[str, Format] = dict.fromkeys(columns, "{:,.0f}".format)
    formats["Month"] = "{:.1f}".format
    columns["Trial ends here"] = course.table.stopping
    columns["Ends here under the null"] = course.under_null.table.stopping
    data = pd.DataFrame(columns).set_axis(bounds.labels(course.boundaries))
    wide = len(data.columns) > max(len(data), _MOST_COLUMNS)
    title = f"By look, under the {plan.criterion}{at_set_total(sizes)}"
    return Table(looks.marked(title, sizes.draft), data, formats, text.percent, wide)


def by_look_and_population(sizes: Sizes) -> Table:
    """The bounds on every scale, and each population's chances at each look."""
    course, effect = sizes.intended.course, futility.effect_name(sizes.plan).capitalize()
    assert course is not None
    found, counted = _course(sizes).boundaries, triggers.counted(sizes.plan).capitalize()
    crossing, futile = f"{effect} that just crosses", f"{effect} on the futility bound"
    names = found.critical_values.columns
    columns = {
        crossing: course.crossing_effects.reindex(columns=names),
        "Rejected here": course.rejection,
        "Power so far": course.power,
    }
    if found.looks.stops_for_futility:
        scales = course.futility_scales.unstack().reindex(course.power.index)
        for label, scale in (futility.Z, "z"), (futile, "effect"), (futility.POWER, _POWER):
            columns[label] = scales.get(scale, scales).reindex(columns=names)
        columns["Futile here"] = course.futility
        columns["Futile so far (β spent)"] = course.futility.cumsum()
    data = bounds.by_look_and_population(found, columns)
    data.insert(0, counted, sizes.intended.by_population.to_numpy().T.ravel())
    formats: dict[str, Format] = {counted: "{:,.0f}".format, crossing: _effect, futile: _effect}
    formats |= bounds.bound_formats(found) | futility.FORMATS
    title = f"Boundaries and power by look, under the {sizes.plan.criterion}"
    table = Table(looks.marked(title, sizes.draft), data, formats, text.percent)
    return bounds.with_gaps(table, [*bounds.bound_formats(found), crossing], bounds.why_none(found))


def note(sizes: Sizes) -> str:
    """How to read `by_look_and_population`."""
    stops = _course(sizes).boundaries.looks.stops_for_futility
    words = (
        f"Chances are under the assumed effects, with {amount(sizes, sizes.intended.size.total)}. "
        "An effect on a bound is a guide, which takes the SDs, control rates or events as assumed: "
        "the statistic decides."
    ) + " The bounds are the first step's; the chances count every step." * sizes.plan.passing.steps
    return words + f" {futility.note(sizes.plan)}" * stops


def _course(sizes: Sizes) -> Course:
    assert sizes.intended.size.course is not None
    return sizes.intended.size.course


def _effect(value: float) -> str:
    return "none can" if np.isinf(value) else f"{round(value, 10) + 0.0:#.3g}".rstrip(".")
