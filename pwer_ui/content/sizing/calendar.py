"""The calendar of a time to event: its sentences, its table and its chart."""

import numpy as np
import pandas as pd

from pwer_core.plans import Plan, Sizes, Timetable, rounded_up
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import looks as wording
from pwer_ui.content.tables import Table

_ENROLLED = "Patients enrolled"


def sentence(sizes: Sizes, course: Timetable) -> str:
    """When the looks are due."""
    timing, looks, size = sizes.plan.calendar, sizes.intended.due, sizes.intended.size
    months = text.joined([f"{each:.1f}" for each in looks.month])
    ramp = f", at a rate that rises for the first {timing.ramp_up:g}" * (timing.ramp_up > 0)
    when = "The analysis is" if len(looks) == 1 else "The looks are"
    if len(timing.pace) > 1:
        ramp = f": {_pace(course)}"
        ramp += f", rising from zero over the first {timing.ramp_up:g}" * (timing.ramp_up > 0)
    words = (
        f"The {size.total:,} patients enter over {timing.accrual:g} months{ramp}. {when} "
        f"{'planned' if sizes.plan.adapts else 'held'} at {wording.due(sizes.plan, looks)}, "
        f"expected at month {months}."
    )
    if size.course is None or sizes.plan.adapts:
        return words
    lasts = course.expected(size.course)["months"]
    return f"{words} With early stopping, the trial lasts {lasts:.1f} months on average."


def _pace(course: Timetable) -> str:
    """The mean rate between the months in which it changes."""
    months = np.array([*(month for month, _ in course.accrual.pace), course.accrual.months])
    rates = course.total * np.diff(course.accrual.enrolled(months)) / np.diff(months)
    each = zip(rates, months, strict=False)
    return "on average " + text.joined([f"{r:,.1f} a month from month {m:g}" for r, m in each])


def table(course: Timetable) -> Table:
    """Each look's month, patients and events, with each population's share of its information."""
    looks, events = course.looks, course.events
    counts = {_ENROLLED: looks.patients, "Events in total": looks.events}
    counts |= {f"Events in {name}": own for name, own in events.items()}
    columns = {"Month": looks.month, **rounded_up(pd.DataFrame(counts))}
    shares = {f"Information in {name}": own / own.iloc[-1] for name, own in events.items()}
    data = pd.DataFrame(columns | (shares if len(looks) > 1 else {}))
    data.index = pd.Index([f"Look {look}" for look in looks.index], name="Expected")
    formats = {"Month": "{:.1f}".format, **dict.fromkeys(shares, text.percent)}
    return Table("The calendar", data, formats, "{:,.0f}".format, transposed=True)


def chart(course: Timetable) -> Chart:
    """Entry and events over time, with the looks."""
    data = course.over_time().rename_axis("Month")
    layout = charts.layout(
        "Month", "Expected patients and events", xaxis={"range": [0, 1.12 * course.end]}
    )
    for look, month in course.looks.month.items():
        charts.rule(layout, "x", month, f"look {look}")
    data = data.add_prefix("Events in ")
    data[_ENROLLED] = course.total * course.accrual.enrolled(data.index.to_numpy())
    *lines, entry = charts.lines(data, criteria=False, digits=".0f")
    entry["line"] = {"color": charts.NEUTRAL, "dash": "dot", "width": 2}
    return Chart("Entry, and events by population", [*lines, entry], layout, data)


def assumptions(plan: Plan) -> str:
    """What the event probabilities and the months rest on."""
    timing = plan.calendar
    medians = {key: each.median or timing.median for key, each in plan.each_stratum().items()}
    by_stratum = text.joined(
        [f"{m:g} in {plan.strata.stratum_names(key)}" for key, m in medians.items()]
    )
    median = by_stratum if len(set(medians.values())) > 1 else f"{medians.popitem()[1]:g}"
    lost = f"{100 * timing.lost:g}% of the patients are lost to follow-up within 12 months"
    words = f"The median time on control, in months, is taken as {median}."
    if plan.sizing.dropout:
        return words + f" Beside the drop-out, it is assumed that {lost}." * bool(timing.lost)
    return (
        f"{words} It is assumed that {lost if timing.lost else 'no patient is lost to follow-up'}."
    )
