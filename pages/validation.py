"""Formulas, assumptions, and this installation's numbers against published ones."""

import streamlit as st

from pwer_ui.content import assets
from pwer_ui.kit import layout
from pwer_ui.session import shell
from pwer_ui.validation import view

with shell.page(__file__, "Validation"):
    layout.tabs(
        "validation_tab",
        {
            "Check this installation": view.check,
            "Error rates in simulated trials": view.show_study,
            "Formulas and assumptions": lambda: st.markdown(assets.read("formulas.md")),
            "Where we differ from the paper": lambda: st.markdown(assets.read("differences.md")),
            "How to cite": view.cite,
        },
    )
