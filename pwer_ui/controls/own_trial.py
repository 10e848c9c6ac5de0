"""The way from another page to a running simulation."""

import streamlit as st

JOB = "own_trial"
AT_ONCE = "simulate_at_once"


def button() -> None:
    """One click starts it."""
    if st.button("Simulate this trial", icon=":material/casino:"):
        st.session_state[AT_ONCE] = True
        st.session_state["study"] = JOB
        st.switch_page("pages/simulations.py")
