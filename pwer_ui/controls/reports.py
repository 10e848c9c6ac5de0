"""The buttons for reports and scripts."""

from collections.abc import Callable

import streamlit as st

from pwer_ui.content import wording
from pwer_ui.controls.own_trial import JOB
from pwer_ui.documents.design_adapting import with_rule
from pwer_ui.documents.design_methods import methods
from pwer_ui.documents.design_report import design_report
from pwer_ui.documents.document import Document
from pwer_ui.documents.formats import spreadsheets
from pwer_ui.documents.scripts import design, r_check
from pwer_ui.kit import layout, show
from pwer_ui.server.trial_study import matching
from pwer_ui.session import runner, state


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
    view, sizes = state.overview(), None
    if st.checkbox("Include the sample size", sized, key=f"report_sized_{sized}"):
        with layout.refusals():
            sizes = state.sizes()
    simulated = matching(runner.job_at(JOB), view.plan) or ()
    with st.container(horizontal=True):
        report_downloads(lambda: design_report(view, sizes, *simulated), "pwer-design")
        show.download("Python script", lambda: design.python_script(view, sizes), "pwer_design.py")
        show.download("R script", lambda: r_check.r_script(view, sizes), "pwer_check.R")
    st.caption(
        "Both reports have the same content. The Python script reproduces the numbers; the R "
        "script checks the critical values with mvtnorm alone."
    )
    methods_paragraph(with_rule(methods(view, sizes), view.plan, sizes))
