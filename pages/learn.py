"""Short lessons, and a glossary."""

from functools import partial

import streamlit as st

from pwer_ui.content import assets
from pwer_ui.kit import layout
from pwer_ui.learn.lessons import LESSONS
from pwer_ui.session import shell, state


def lesson(title: str) -> None:
    """Words and control on the left, the picture on the right."""
    words, illustration = st.columns(2, gap="large")
    with illustration:
        plan = LESSONS[title](words)
    if words.button("Open this design in the calculator", type="primary"):
        state.put_plan(plan)
        st.switch_page("pages/design.py")


with shell.page(__file__, "Learn"):
    lessons = {title: partial(lesson, title) for title in LESSONS}
    layout.tabs(
        "lesson_tab", {**lessons, "Glossary": lambda: st.markdown(assets.read("glossary.md"))}
    )
