"""The steps of a test that passes α on, for an analysis and for a monitored trial."""

import pandas as pd
import streamlit as st

from pwer_core.control import Boundaries
from pwer_core.plans import Plan
from pwer_ui.content import text
from pwer_ui.content.analysis import steps
from pwer_ui.content.design import steps as rule
from pwer_ui.kit import show


def on_graph(plan: Plan, taken: pd.DataFrame, found: Boundaries, words: str) -> None:
    """The graph with the rejections marked, beside the steps in `words`."""
    svg, note = steps.picture(plan, taken, found)
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        show.picture(svg, "steps_taken")
    with right:
        show.sentence(words)
        st.caption(text.markdown(note))


def bounds(found: Boundaries, criterion: str) -> None:
    """The whole rule, at the data observed."""
    show.table(rule.table(found, criterion), "rule_used", rule.sentence(found))
