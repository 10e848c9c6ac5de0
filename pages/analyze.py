"""From a trial's data or results to decisions, at a single look."""

import streamlit as st

from pwer_ui.analysis import typed, view
from pwer_ui.controls.data import giving, saving, steps
from pwer_ui.kit import confirming, layout
from pwer_ui.session import shell, state

with shell.page(__file__, "Analyze a trial"):
    left, right = st.columns([4, 6], gap="medium")
    estimates = entered = patients = request = None
    missing: list[str] = []
    with left, layout.refusals():
        if giving.typed():
            entered = typed.results(missing)
        else:
            patients, request = giving.patient_data(missing)
    with right, layout.refusals():
        if state.has_looks():
            st.warning(
                "This is not the planned analysis. It spends all of α at once, so it is not "
                "valid for a trial whose data were or will be looked at again."
            )
            words = "Monitor has the planned looks, the final one too"
            st.page_link("pages/monitor.py", label=words, icon=":material/arrow_forward:")
        fitted = None
        with st.container(gap="xsmall"), layout.refusals():
            steps.heading("Checks")
            steps.missing(missing)
            fitted = giving.fitted(patients, request)
            if fitted or (entered and not entered.doubts):
                steps.passed()
            if entered and not confirming.confirmed(entered.doubts, entered.values):
                entered = None
        steps.heading("Results")
        method = view.controls()
        if entered:
            estimates = typed.with_rounding(entered, method)
        if estimates := fitted.estimates if fitted else estimates:
            choices = fitted.choices if fitted else None
            view.output(saving.with_departures(estimates, choices, method), method, fitted)
