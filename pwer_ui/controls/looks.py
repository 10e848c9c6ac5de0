"""The number of looks, and the fields that appear when there are several."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pwer_core.control import FAMILIES, MAX_LOOKS, MAX_LOOKS_OF_TWO, MAX_STATISTICS, most_looks
from pwer_core.plans import Schedule
from pwer_ui.content.design.looks import FAMILY_NAMES
from pwer_ui.controls import fields, schedules
from pwer_ui.session import state

_PARAMETER_HELP = {
    "γ": "Lower values keep more α for late looks: -4 is like O'Brien-Fleming, 1 like Pocock.",
    "ρ": "α·t^ρ is spent by the fraction t: 3 is like O'Brien-Fleming, 1 like Pocock.",
    "Δ": "Bounds of the shape c·t^(Δ−½): 0 is O'Brien and Fleming's, 0.5 is Pocock's.",
}


def count() -> None:
    """The one control that a trial without interim looks meets."""
    most = most_looks(len(state.plan().strata.names))
    fields.bound(
        st.selectbox,
        "Looks",
        "looks",
        key="look_count",
        show=lambda schedule: len(schedule.fractions),
        parse=_on_present(schedules.with_count),
        options=range(1, most + 1),
        width=84,
        help="Analyses of the data, the final one included. The limit is "
        f"{MAX_LOOKS} looks ({MAX_LOOKS_OF_TWO} for one or two populations), and "
        f"{MAX_STATISTICS} for populations × looks.",
    )


def schedule() -> None:
    """Fractions, family and futility bounds; nothing with a single look."""
    present = state.plan().looks
    if len(present.fractions) == 1:
        return
    known = FAMILIES[present.spending]
    columns = st.columns([4, 5, 2, 4] if known else [4, 5, 4], gap="xsmall")
    with columns[0]:
        fields.bound(
            st.text_input,
            "Information fractions",
            "looks",
            key="look_fractions",
            show=lambda schedule: schedules.listed(schedule.fractions),
            parse=_on_present(schedules.with_fractions),
            help="The share of the patients or events at each look, such as 0.4, 0.75, 1.",
        )
    with columns[1]:
        fields.bound(
            st.selectbox,
            "Boundaries",
            "looks",
            key="look_family",
            show=lambda schedule: schedule.spending,
            parse=_on_present(schedules.with_family),
            options=list(FAMILY_NAMES),
            format_func=FAMILY_NAMES.get,
            help="How α is spread over the looks. O'Brien-Fleming spending keeps most of it for "
            "the end, and costs few patients. Pocock spending stops sooner, and costs more.",
        )
    if known:
        with columns[2]:
            fields.number(known.symbol, "looks.parameter", help=_PARAMETER_HELP[known.symbol])
    with columns[-1]:
        fields.bound(
            st.text_input,
            "Futility bounds (z)",
            "looks.futility",
            show=schedules.listed,
            parse=schedules.futility,
            placeholder="None",
            help="One for each interim look, such as 0, 0.5; write none to skip a look. A "
            "population under its bound may be dropped. The bounds are non-binding: α is kept "
            "even if they are ignored.",
        )


def _on_present(change: Callable[[Schedule, Any], Schedule]) -> Callable[[Any], Schedule]:
    return lambda entered: change(state.plan().looks, entered)
