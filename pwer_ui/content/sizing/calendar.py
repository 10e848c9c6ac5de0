"""The calendar of a time to event: its fields, its table and its chart."""

from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from pwer_core.planning import enrolment
from pwer_core.planning.timetable import Timetable
from pwer_core.plans.overview import Sizes
from pwer_core.plans.plan import Plan
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import looks as wording
from pwer_ui.content.tables import Table
from pwer_ui.controls import by_stratum as strata
from pwer_ui.controls import fields
from pwer_ui.kit import show
from pwer_ui.session import state

if TYPE_CHECKING:  # the reports load late, to keep a cold start short
    from pwer_ui.documents.document import Document

_ALL = "All patients"


def controls() -> None:
    """One line, until it is switched on."""
    plan = state.plan()
    if not plan.endpoint.is_time or plan.endpoint.counts_events:
        return
    words = "From medians, accrual and follow-up to event probabilities and the month of each look."
    fields.bound(st.toggle, "Calendar", "calendar.used", help=words)
    if not plan.calendar.used:
        return
    with st.container(border=True, gap="xsmall"):
        st.caption("All times are in months.")
        with st.container(horizontal=True):
            fields.number("Control median", "calendar.median")
            fields.number("Accrual", "calendar.accrual")
            fields.number("Follow-up", "calendar.follow_up", help="After the last patient's entry.")
        with st.container(horizontal=True):
            words = "The months over which the rate of entry rises from zero."
            fields.number("Ramp-up", "calendar.ramp_up", help=words)
            fields.number("Lost in 12 months", "calendar.lost", help="A share, such as 5%.")
            fields.bound(
                st.selectbox,
                "Looks follow the events of",
                "calendar.trigger",
                options=range(-1, len(plan.strata.names)),
                format_func=lambda at: _ALL if at < 0 else plan.strata.names[at],
                show=lambda name: -1 if name is None else plan.strata.names.index(name),
                parse=lambda at: None if at < 0 else plan.strata.names[at],
            )
        strata.medians()


def timetable(sizes: Sizes) -> Timetable | None:
    """Of the trial as intended, if the plan has a calendar."""
    return sizes.intended.timetable


def sentence(sizes: Sizes, course: Timetable) -> str:
    """When the looks are due."""
    timing, looks, size = sizes.plan.calendar, sizes.intended.due, sizes.intended.size
    months = text.joined([f"{each:.1f}" for each in looks.month])
    ramp = f", at a rate that rises for the first {timing.ramp_up:g}" * (timing.ramp_up > 0)
    when = "The analysis is" if len(looks) == 1 else "The looks are"
    words = (
        f"The {size.total:,} patients enter over {timing.accrual:g} months{ramp}. {when} "
        f"held at {wording.due(sizes.plan, looks)}, expected at month {months}."
    )
    if size.course is None:
        return words
    lasts = course.expected(size.course)["months"]
    return f"{words} With early stopping, the trial lasts {lasts:.1f} months on average."


def table(course: Timetable) -> Table:
    """Each look's month, patients and events, with each population's share of its information."""
    looks, events = course.looks, course.events
    counts = {"Patients enrolled": looks.patients, "Events in total": looks.events}
    counts |= {f"Events in {name}": own for name, own in events.items()}
    columns = {"Month": looks.month, **enrolment.rounded_up(pd.DataFrame(counts))}
    shares = {f"Information in {name}": own / own.iloc[-1] for name, own in events.items()}
    data = pd.DataFrame(columns | (shares if len(looks) > 1 else {}))
    data.index = pd.Index([f"Look {look}" for look in looks.index], name="Expected")
    formats = {"Month": "{:.1f}".format, **dict.fromkeys(shares, text.percent)}
    return Table("The calendar", data, formats, "{:,.0f}".format, transposed=True)


def chart(course: Timetable) -> Chart:
    """Events over time, with the looks."""
    data = course.over_time().rename_axis("Month")
    layout = charts.layout("Month", "Expected events", xaxis={"range": [0, 1.12 * course.end]})
    for look, month in course.looks.month.items():
        charts.rule(layout, "x", month, f"look {look}")
    lines = charts.lines(data, criteria=False, digits=".0f")
    return Chart("Events over time, by population", lines, layout, data)


def view(sizes: Sizes) -> None:
    """The sentence, the table and the chart."""
    if (course := timetable(sizes)) is None:
        return
    left, right = st.columns([9, 11], gap="medium")
    with left:
        show.table(table(course), "calendar", sentence(sizes, course))
    with right:
        show.chart(chart(course), "events_over_time")


def assumptions(plan: Plan) -> str:
    """What the event probabilities and the months rest on."""
    timing = plan.calendar
    medians = {key: each.median or timing.median for key, each in plan.each_stratum().items()}
    by_stratum = text.joined(
        [f"{m:g} in {text.stratum(key, plan.strata.names)}" for key, m in medians.items()]
    )
    median = by_stratum if len(set(medians.values())) > 1 else f"{medians.popitem()[1]:g}"
    lost = f"{100 * timing.lost:g}% of the patients are lost to follow-up within 12 months"
    return (
        f"The median time on control, in months, is taken as {median}. It is assumed that "
        f"{lost if timing.lost else 'no patient is lost to follow-up'}."
    )


def add_to(report: "Document", sizes: Sizes) -> None:
    """The section of a report, if the plan has a calendar."""
    if (course := timetable(sizes)) is None:
        return
    report.heading("Calendar")
    report.text(
        f"Times to event are exponential. {assumptions(sizes.plan)} {sentence(sizes, course)}"
    )
    report.table(table(course))
    report.chart(chart(course))
