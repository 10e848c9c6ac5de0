"""Formulas, assumptions, and this installation's numbers against published ones."""

import streamlit as st

from pwer_ui.content import assets, level_study, references, text, wording
from pwer_ui.content.tables import Format, Table
from pwer_ui.controls import reports
from pwer_ui.documents.document import Document, versions
from pwer_ui.kit import show
from pwer_ui.session import shell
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


with shell.page(__file__, "Validation"):
    shell.tabs(
        "validation_tab",
        {
            "Check this installation": check,
            "Error rates in simulated trials": level_study.show_study,
            "Formulas and assumptions": lambda: st.markdown(assets.read("formulas.md")),
            "Where we differ from the paper": lambda: st.markdown(assets.read("differences.md")),
            "How to cite": cite,
        },
    )
