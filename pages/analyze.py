"""From a trial's data or results to decisions, at a single look."""

import streamlit as st

from pwer_ui.analysis import typed, view
from pwer_ui.controls.data import giving, saving
from pwer_ui.kit import confirming, layout
from pwer_ui.session import shell, state

with shell.page(__file__, "Analyze a trial"):
    left, right = st.columns([4, 6], gap="medium")
    estimates = entered = patients = request = None
    with left, layout.refusals():
        if giving.typed():
            entered = typed.results()
        else:
            patients, request = giving.patient_data()
    with right, layout.refusals():
        if state.has_looks():
            st.warning(
                "This is not the planned analysis. It spends all of α at once, so it is not "
                "valid for a trial whose data were or will be looked at again."
            )
            st.page_link(
                "pages/monitor.py",
                label="Monitor has the planned looks, the final one too",
                icon=":material/arrow_forward:",
            )
        method = view.controls()
        if fitted := giving.fitted(patients, request):
            estimates = fitted.estimates
        with st.container():
            if entered and confirming.confirmed(entered.doubts, entered.values):
                estimates = entered.estimates
        if estimates:
            choices = fitted.choices if fitted else None
            estimates = saving.with_departures(estimates, choices, method)
            view.output(estimates, method, fitted)
        elif not (entered or request or (patients and patients.held)):
            st.info("Results appear here once the data is given and every field is filled in.")
