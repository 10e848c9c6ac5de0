"""Showing a study, on the Simulation studies page and for the bootstrap."""

import streamlit as st

from pwer_ui.content.simulation import studies
from pwer_ui.documents.formats import spreadsheets
from pwer_ui.kit import show
from pwer_ui.session import runner, state

EMPTY_POPULATION_RULE = (
    "A population that drew no patient has no test and counts in no criterion; the run is kept."
)


def outcome(key: str, measure: str) -> None:
    """The study's progress, or its results."""
    job = runner.finished(key)
    if job is None:
        return
    data, counts = state.memo(
        f"{key}_summary", job, lambda: (studies.statistics(job, measure), studies.counts(job))
    )
    show.chart(studies.boxes(job, data, measure), "box_plots")
    for number, scenario in enumerate(job.study.scenarios, 1):
        show.table(studies.table(data, scenario.label), f"summary_{number}")
    show.table(counts, "counts")
    estimated = job.study.scenarios[0].patients is not None
    st.caption(
        "MC error is the Monte Carlo standard error of our mean. PWER-P and PWER-U count as "
        "different where their critical values are over 1e-6 apart. "
        + EMPTY_POPULATION_RULE
        * estimated
    )
    show.download(
        "Every run (CSV)", lambda: spreadsheets.to_csv(studies.every_run(job)), "runs.csv"
    )
