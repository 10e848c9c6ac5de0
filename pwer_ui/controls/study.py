"""Showing a study, on the Simulation studies page and for the bootstrap."""

import re

import streamlit as st

from pwer_core import InputError, errors
from pwer_core.studies import MAX_PATIENTS, side_by_side
from pwer_ui.content.simulation import studies
from pwer_ui.documents.formats import spreadsheets
from pwer_ui.kit import show
from pwer_ui.kit.numbers import parse_number
from pwer_ui.session import runner, state

EMPTY_POPULATION_RULE = (
    "A population that drew no patient has no test and counts in no criterion; the run is kept."
)
_MOST_SIZES = 6  # each is a scenario, and the box plot holds no more


def outcome(key: str, measure: str) -> None:
    """The study's progress, or its results."""
    job = runner.finished(key)
    if job is None:
        return
    runs = list(zip(job.study.scenarios, job.result, strict=True))
    data, counts = state.memo(
        f"{key}_summary", job, lambda: (side_by_side(runs, measure), studies.counts(runs))
    )
    show.chart(studies.boxes(job.study.scenarios, job.study.runs, data, measure), "box_plots")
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
        "Every run (CSV)", lambda: spreadsheets.to_csv(studies.every_run(runs)), "runs.csv"
    )


def sample_sizes(entered: str) -> tuple[int, ...]:
    """A list of N as typed."""
    parts = [part for part in re.split(r",\s+|[;\s]+", entered.strip(" ,")) if part]
    if not 0 < len(parts) <= _MOST_SIZES or any("," in part for part in parts):
        raise InputError(f"Give 1 to {_MOST_SIZES} sample sizes with spaces between: 250 500 1000.")
    values = (parse_number(part, "A sample size", counts=True) for part in parts)
    return tuple(sorted({errors.whole(n, "A sample size", 1, MAX_PATIENTS) for n in values}))
