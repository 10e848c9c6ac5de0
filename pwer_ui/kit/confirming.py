"""Holding back a verdict whose typed values are in doubt."""

from collections.abc import Sequence
from hashlib import sha256

import streamlit as st

from pwer_ui.content import text


def confirmed(doubts: Sequence[str], values: object, subject: str = "The verdict") -> bool:
    """Whether to go on. A tick holds for these very `values` and doubts, and for no others."""
    if not doubts:
        return True
    key = f"confirmed/{sha256(repr((values, doubts)).encode(errors='replace')).hexdigest()}"
    with st.container():
        if not st.session_state.get(key):
            listed = "".join(f"\n- {text.markdown(doubt)}" for doubt in doubts)
            st.error(f"**{subject} is held back: check what was typed.**\n{listed}")
    return st.checkbox(
        "I have checked these values, and they are right",
        key=key,
        persist_state="session",
        help="The doubts then stay beside the verdict, and go into the reports.",
    )
