"""The buttons for reports and scripts."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pwer_ui.content import wording
from pwer_ui.controls.naming import names
from pwer_ui.controls.own_trial import JOB
from pwer_ui.documents import design_methods
from pwer_ui.documents.design_report import design_report
from pwer_ui.documents.document import Document
from pwer_ui.documents.formats import spreadsheets
from pwer_ui.documents.scripts import design, r_check
from pwer_ui.kit import layout, show
from pwer_ui.server.trial_study import matching
from pwer_ui.session import runner, state

_TEXT_HEIGHT = 380  # pixels; the sections scroll, so that the page does not grow with them


def report_downloads(make: Callable[[], Document], name: str) -> None:
    """The report in both formats, and its tables as a workbook."""
    show.download("Report (Word)", lambda: make().docx(), f"{name}.docx")
    show.download("Report (HTML)", lambda: make().html(), f"{name}.html")
    show.download(
        "All tables (xlsx)",
        lambda: spreadsheets.to_xlsx({table.title: table.data for table in make().tables}),
        f"{name}.xlsx",
    )


def methods_paragraph(words: str) -> None:
    """The paragraph and its references, with a button to copy them."""
    st.markdown("**Methods paragraph**")
    st.code(wording.with_references(words), language=None, wrap_lines=True)


def design_downloads(*, sized: bool = False) -> None:
    """Everything about the design; `sized` is whether the sample size is included by default."""
    view, sizes, naming = state.overview(), None, state.setup().naming
    with st.container(horizontal=True, vertical_alignment="center"):
        names(view.plan)
        with_size = st.checkbox("Include the sample size", sized, key=f"report_sized_{sized}")
        appendix = st.checkbox(
            "Include the appendix",
            True,
            key="report_appendix",
            help="It compares the criteria and gives the numerical detail.",
        )
    if with_size:
        with layout.refusals():
            sizes = state.sizes()
    simulated = matching(runner.job_at(JOB), view.plan) or ()
    report = partial(design_report, view, sizes, *simulated, naming=naming, appendix=appendix)
    with st.container(horizontal=True):
        report_downloads(report, "pwer-design")
        show.download("Python script", lambda: design.python_script(view, sizes), "pwer_design.py")
        show.download("R script", lambda: r_check.r_script(view, sizes), "pwer_check.R")
    st.caption(
        "Both reports have the same content. The Python script reproduces the numbers; the R "
        "script checks the critical values with mvtnorm alone."
    )
    words = design_methods.as_text(design_methods.sections(view, sizes, naming))
    st.markdown("**Methods text**")
    st.code(wording.with_references(words), language=None, wrap_lines=True, height=_TEXT_HEIGHT)
