"""The Validation page's tabs."""

import streamlit as st

from pwer_core.studies import validate
from pwer_ui.content import references, text, validation
from pwer_ui.controls import reports
from pwer_ui.documents.document import versions
from pwer_ui.documents.validation_report import validation_report
from pwer_ui.kit import show


def check() -> None:
    """Compute the table when asked."""
    st.markdown("Compare what this installation computes with the paper, with R and with rpact.")
    if st.button("Run the checks", type="primary"):
        with st.spinner("Computing…"):
            st.session_state["validation"] = validate().assign(Versions=versions())
    if (data := st.session_state.get("validation")) is None:
        return
    verdict, report = (
        validation.verdict(data),
        st.success if all(data.Result == "pass") else st.error,
    )
    report(f"{verdict} {text.markdown(versions())}.")
    show.table(validation.checks(data), "validation")
    with st.container(horizontal=True):
        reports.report_downloads(lambda: validation_report(data), "pwer-validation")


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
