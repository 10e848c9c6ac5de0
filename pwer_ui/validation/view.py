"""The Validation page's tabs."""

from datetime import UTC, datetime

import streamlit as st

from pwer_core.studies import validate
from pwer_ui.content import references, text, validation
from pwer_ui.controls import reports
from pwer_ui.documents.document import versions
from pwer_ui.documents.validation_report import validation_report
from pwer_ui.kit import show


def check() -> None:
    """Compute the record when asked."""
    st.markdown(
        "Recompute every method that gives a verdict, and compare it with published figures and "
        "with R. It takes a few seconds, needs no R, and gives a record to file."
    )
    if st.button("Run the checks", type="primary"):
        with st.spinner("Computing…"):
            st.session_state["validation"] = validate(), datetime.now(UTC)
    if "validation" not in st.session_state:
        return
    data, when = st.session_state["validation"]
    report = st.success if data.passed.all() else st.error
    report(text.markdown(f"{validation.verdict(data)} {versions()}."))
    with st.container(horizontal=True):
        reports.report_downloads(lambda: validation_report(data, when), "pwer-validation")
    if failed := validation.failures(data):
        show.table(failed, "validation_failures")
    show.table(validation.overview(data), "validation")
    st.caption(text.markdown(validation.sources(data)))
    methods = validation.by_method(data)
    figures, note = methods[st.selectbox("Show the figures of", list(methods))]
    show.table(figures, "validation_figures", note)
    st.caption(validation.SCOPE)


def cite() -> None:
    """The references."""
    st.markdown("Cite the method's papers, and name the software that gave your numbers.")
    papers = "\n\n".join(references.cited_in(f"{references.CRITERIA}; {references.PWER}"))
    st.code(f"{papers}\n\nComputed with the {versions()}.", language=None, wrap_lines=True)


def show_study() -> None:
    """The summary, the method and the table."""
    rows = validation.study()
    show.sentence(validation.summary(rows))
    st.caption(
        f"Recorded with `python -m benchmarks.level_study`: {rows.runs.min():,} trials a setting "
        "under the null hypothesis, and as many at the effect planned for a power of 0.8, with "
        "simple randomisation. The Monte Carlo standard error is about 0.001 for the PWER-P and "
        "0.003 for the power, which is that of the population furthest from its plan. A setting "
        "counts as warned of if most of its trials are."
    )
    show.table(validation.table(rows), "level_study")
