"""The Validation page's tabs."""

import streamlit as st

from pwer_ui.content import level_study, references, text, wording
from pwer_ui.content.tables import Format, Table
from pwer_ui.controls import reports
from pwer_ui.documents.document import Document, versions
from pwer_ui.kit import show
from pwer_ui.validation.checks import validate

FORMATS: dict[str, Format] = {
    "Source": str,
    "Result": str,
    "Difference": "{:.1e}".format,
    "Tolerance": "{:.0e}".format,
}


def check() -> None:
    """Compute the table when asked."""
    st.markdown("Compare what this installation computes with the paper, with R and with rpact.")
    if st.button("Run the checks", type="primary"):
        with st.spinner("Computing…"):
            st.session_state["validation"] = validate().assign(Versions=versions())
    if (data := st.session_state.get("validation")) is None:
        return
    passed = int((data.Result == "pass").sum())
    verdict = f"{passed} of {len(data)} checks are within their tolerance."
    (st.success if passed == len(data) else st.error)(f"{verdict} {text.markdown(versions())}.")
    table = Table("Validation", data, FORMATS, "{:.9g}".format, hidden=("Versions",))
    show.table(table, "validation")

    def record() -> Document:
        document = Document("Validation record")
        document.text(verdict, wording.COMPARED)
        document.table(table)
        return document

    with st.container(horizontal=True):
        reports.report_downloads(record, "pwer-validation")


def cite() -> None:
    """The references."""
    st.markdown("Cite the method's papers, and name the software that gave your numbers.")
    papers = "\n\n".join(references.cited_in(f"{references.CRITERIA}; {references.PWER}"))
    st.code(f"{papers}\n\nComputed with the {versions()}.", language=None, wrap_lines=True)


def show_study() -> None:
    """The summary, the method and the table."""
    rows = level_study.study()
    show.sentence(level_study.summary(rows))
    st.caption(
        f"Recorded with `python -m benchmarks.level_study`: {rows.runs.min():,} trials a setting "
        "under the null hypothesis, and as many at the effect planned for a power of 0.8, with "
        "simple randomisation. The Monte Carlo standard error is about 0.001 for the PWER-P and "
        "0.003 for the power, which is that of the population furthest from its plan. A setting "
        "counts as warned of if most of its trials are."
    )
    show.table(level_study.table(rows), "level_study")
