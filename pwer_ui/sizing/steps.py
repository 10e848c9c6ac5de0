"""For a plan that passes α on: its rule, what it costs, and the search for its first shares."""

import streamlit as st

from pwer_core.plans import Sizes, with_smallest_shares
from pwer_ui.content import text
from pwer_ui.content.design import steps
from pwer_ui.content.sizing import passing
from pwer_ui.content.sizing.results import unit
from pwer_ui.content.tables import Table
from pwer_ui.kit import layout, progress, show
from pwer_ui.session import state
from pwer_ui.sizing.details import computed

_MOST_ROWS = 8  # every step of three populations; Design and the report have the rest
_SEARCHED = "searched_shares"


def search_button() -> bool:
    """Whether it was clicked."""
    return st.button(
        "Search the first shares",
        help="Finds the first shares of α that make the trial smallest under the assumed effects, "
        "in whole percent, for up to four populations and nine statistics (populations × looks). "
        "They are often lopsided, which costs power if only one population benefits.",
    )


def search() -> None:
    """Give the plan the shares that are found, and keep the way back."""
    with layout.refusals():
        before, total = state.plan(), state.sizes().chosen.total
        with progress.bar() as told:
            after = with_smallest_shares(before, state.design(), told)
        state.put_plan(after)
        st.session_state[_SEARCHED] = before, total, after
        st.rerun()


def outcome(sizes: Sizes) -> None:
    """The gain and the cost of the search, for as long as the plan is the one that it gave."""
    before, total, after = st.session_state.get(_SEARCHED, (None,) * 3)
    if after == sizes.plan:
        words = f"{passing.searched(sizes, total, unit(sizes))} {_alone(sizes)[1]}"
        st.warning(text.markdown(words))
        st.button("Back to the shares before", on_click=state.put_plan, args=(before,))


def tables(sizes: Sizes) -> None:
    """The rule, and the case that its size does not plan for."""
    if (rule := sizes.intended.size.boundaries) is None:
        return
    show.table(steps.table(rule, sizes.plan.criterion, _MOST_ROWS), "steps", steps.sentence(rule))
    if len(sizes.design.tested) > 1:
        table, worst = _alone(sizes)
        show.table(table, "if_alone", worst)


def _alone(sizes: Sizes) -> tuple[Table, str]:
    return computed("alone", sizes, lambda _: passing.if_alone(sizes, unit(sizes)))
