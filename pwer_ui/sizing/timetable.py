"""The calendar of a time to event: its fields, and its tab."""

import streamlit as st

from pwer_core.plans import Sizes
from pwer_ui.content.sizing import calendar, triggers
from pwer_ui.controls import by_stratum, fields, schedules
from pwer_ui.kit import show
from pwer_ui.session import state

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
            fields.number(
                "Control median", "calendar.median", help="The median time to the event on control."
            )
            fields.number(
                "Accrual", "calendar.accrual", help="From the first patient's entry to the last's."
            )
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
                help="Each look is held when these patients have had their planned events.",
            )
        fields.bound(
            st.text_input,
            "Rates of entry (from month: rate)",
            "calendar.pace",
            show=schedules.paced,
            parse=schedules.pace,
            placeholder="Even, or such as 0: 12, 6: 3, 18: 1",
            help="Each rate holds from its month until the next one, or until accrual ends. Only "
            "their ratios count: they are scaled to the patients that the trial needs.",
        )
        by_stratum.medians()
        if not plan.calendar.relay and plan.looks.interim() and len(plan.strata.names) > 1:
            st.info(f"This design keeps an earlier rule for its looks. {triggers.PROJECTED}")
            label = "Wait for the open populations' events instead"
            st.button(label, on_click=state.change, args=("calendar.relay", True))


def view(sizes: Sizes) -> None:
    """The sentence, the table and the chart."""
    if (course := sizes.intended.timetable) is None:
        return
    left, right = st.columns([9, 11], gap="medium")
    with left:
        words = f"{calendar.sentence(sizes, course)} {triggers.after_closing(sizes.intended)}"
        show.table(calendar.table(course), "calendar", words.strip())
    with right:
        show.chart(calendar.chart(course), "events_over_time")
