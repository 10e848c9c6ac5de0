"""The menu of examples, and what is said of a real trial."""

import streamlit as st

import pwer_core as pw
from pwer_core.plans import Overview
from pwer_ui.content import text
from pwer_ui.content.examples.presets import PRESETS, loaded
from pwer_ui.content.examples.wording import comparison, source, title_of
from pwer_ui.session import state


def menu() -> None:
    """It names an example for as long as the design is that one."""
    # A menu and no select box: a stale selection sent during a drag would load the example again.
    st.menu_button(
        f"Example: {title_of(state.plan()) or 'none, this is your own design'}",
        list(PRESETS),
        key="preset",
        on_click=_load,
    )


def _load() -> None:
    if preset := PRESETS.get(st.session_state["preset"]):
        try:
            state.put_plan(loaded(preset, state.plan()))
        except pw.InputError as error:  # more populations than the looks allow
            st.toast(text.markdown(f"The example was not loaded. {error}"), duration="long")


def about(view: Overview) -> None:
    """For a real trial, the comparison and the source."""
    plan = view.plan
    inputs = plan.strata, plan.model, plan.alpha, plan.power, plan.passing
    with st.container():  # always there, so that nothing below remounts
        for words in state.memo("example", inputs, lambda: comparison(plan)):
            st.info(text.markdown(words))
            st.caption(text.markdown(source(plan)))
