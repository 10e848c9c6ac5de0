"""One of the paper's studies on the Simulation page."""

import streamlit as st

from pwer_ui.controls import study
from pwer_ui.kit import layout
from pwer_ui.server import jobs
from pwer_ui.session import runner
from pwer_ui.simulation import settings


def page(measure: str) -> None:
    """Settings on the left, results on the right."""
    chosen = settings.STUDIES[measure]
    left, right = st.columns([1, 2], gap="medium")
    with left:
        st.markdown(chosen.question)
        with layout.refusals():
            if st.button("Run with the published settings", type="primary"):
                runner.start(measure, chosen.published.study())
        with st.container(border=True), layout.refusals():
            own = settings.own(measure).study()
            seconds = jobs.estimate(own)
            if st.button("Run with these settings"):
                runner.start(measure, own)
            st.caption(
                f"About {jobs.duration(seconds)} of computing. Seed 1 gives the designs behind the "
                "paper's Table 2. The Validation page says where we differ from the paper."
            )
    with right:
        study.outcome(measure, measure)
