"""A running trial, look by look."""

import streamlit as st

from pwer_ui.monitoring import view
from pwer_ui.session import shell, state

with shell.page(__file__, "Monitor a trial"):
    if state.has_looks():
        view.page(*st.columns([4, 6], gap="medium"))
    else:
        view.without_looks()
