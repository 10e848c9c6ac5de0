"""The start page: draw the populations, and see critical values and error rates."""

import streamlit as st

from pwer_ui.controls import passing
from pwer_ui.controls.editor.component import editor
from pwer_ui.design import controls, details, examples, panel
from pwer_ui.kit import layout
from pwer_ui.session import drafts, shell

with shell.page(__file__, "Error rates for overlapping populations", examples.menu):
    left, right = st.columns([5, 8], gap="medium")
    view = None
    with right:
        controls.main()
        if passing.editor():
            with layout.refusals():
                view = drafts.overview()
    with left:
        editor(view.rates_by_mask(view.plan.criterion) if view else None)
    if view:
        with right:
            panel.draw(view)
    controls.advanced()
    if view:
        details.tabs(view)
        drafts.refine(view)
