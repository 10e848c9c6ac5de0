"""Pinning a design, to compare it with others."""

from functools import partial

import streamlit as st
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.plans import Pinned, Plan, sizes_of
from pwer_ui.content import text
from pwer_ui.content.sizing import comparison
from pwer_ui.content.tables import Table
from pwer_ui.kit import progress, show
from pwer_ui.session import state


def compare() -> None:
    """Pin the present plan, and show the pinned ones beside it."""
    pinned = state.setup().pinned
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", key="pin_name", placeholder=_free_name(), width=260, max_chars=80)
        st.button("Pin this design", on_click=_pin)
    if problem := st.session_state.pop("pin_problem", None):
        st.error(text.markdown(problem))
    if not pinned:
        st.caption("Pin a design, change it, and see both here. Pins are saved with the design.")
        return
    with st.container():  # the bars of pins that are solved come and go in here
        shown = _table()
    show.table(shown, "pinned", comparison.WITH_LOOKS * ("Looks" in shown.data))
    for index, pin in enumerate(pinned):
        with st.container(horizontal=True, vertical_alignment="center"):
            name = text.markdown(text.shortened(pin.name, 30))
            st.button(f"Open {name}", key=f"open{index}", on_click=state.put_plan, args=(pin.plan,))
            st.button(f"Unpin {name}", key=f"unpin{index}", on_click=_unpin, args=(index,))
    show.chart(comparison.chart(shown), "pins")


def _table() -> Table:
    plans = [pin.plan for pin in state.setup().pinned]
    rows = [
        state.memo(f"pin{index}", plan, partial(_describe_pinned, plan))
        for index, plan in enumerate(plans)
    ]
    rows.append(comparison.describe(state.plan(), state.sizes))
    return comparison.side_by_side(state.setup(), rows)


def _describe_pinned(plan: Plan) -> dict[str, object]:
    with progress.bar() as told:
        return comparison.describe(plan, lambda: sizes_of(plan, plan.design(), progress=told))


def _free_name() -> str:
    taken = {pin.name for pin in state.setup().pinned}
    return next(name for n in range(1, len(taken) + 2) if (name := f"Design {n}") not in taken)


def _pin() -> None:
    setup = state.setup()
    pin = Pinned(st.session_state["pin_name"].strip() or _free_name(), setup.plan)
    wider = replace(setup, pinned=(*setup.pinned, pin))
    try:
        wider.check()
    except InputError as error:
        st.session_state["pin_problem"] = str(error)
        return
    state.put(wider)
    st.session_state["pin_name"] = ""


def _unpin(index: int) -> None:
    setup = state.setup()
    state.put(replace(setup, pinned=setup.pinned[:index] + setup.pinned[index + 1 :]))
