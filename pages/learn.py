"""Short lessons, each with its own link, and a glossary."""

import streamlit as st

from pwer_ui.content import assets
from pwer_ui.kit import layout, show
from pwer_ui.learn import slide
from pwer_ui.learn.lessons import LESSONS
from pwer_ui.session import shell

with shell.page(__file__, "Learn"):
    show.html(f"<style>{assets.read('slide.css')}</style>")
    titles = [*LESSONS, "Glossary"]
    tabs = st.tabs(titles, key="lesson", on_change="rerun", bind="query-params")
    for title, tab in zip(titles, tabs, strict=True):
        if tab.open:
            with tab, layout.refusals():
                if title in LESSONS:
                    slide.present(title, LESSONS[title])
                else:
                    st.markdown(assets.read("glossary.md"))
