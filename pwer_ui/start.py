"""A server's first visit. This module imports little, since it runs before the rest is loaded."""

import importlib
import sys
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

_SHELL = "pwer_ui.session.shell"


def navigate(site: Path) -> None:
    """Run the page that was asked for."""
    if _SHELL not in sys.modules:
        _load()
    importlib.import_module(_SHELL).navigate(site)


def _load() -> None:
    """The browser needs as long for plotly as the server for its libraries, so both start now."""
    st.set_page_config(page_title="PWER calculator", layout="wide")
    st.html("<style>.stSidebar { display: none; } .st-key-blank { opacity: 0; }</style>")
    st.caption("Starting…")
    st.plotly_chart(go.Figure(layout={"template": {}}), key="blank")
    importlib.import_module(_SHELL)
    st.rerun()
