"""The start page: draw the populations, and see critical values and error rates."""

import streamlit as st

from pwer_ui.content import text
from pwer_ui.content.design import results
from pwer_ui.content.design.remarks import in_force, remarks
from pwer_ui.controls.editor.component import editor
from pwer_ui.design import controls, details, examples, glance, with_looks
from pwer_ui.kit import layout, show
from pwer_ui.session import drafts, shell

with shell.page(__file__, "Error rates for overlapping populations", examples.menu):
    left, right = st.columns([5, 8], gap="medium")
    view = None
    with right:
        controls.main()
        with layout.refusals():
            view = drafts.overview()
    with left:
        editor(view.rates_by_mask(view.plan.criterion) if view else None)
    if view and view.bounds:
        with right:
            with_looks.panel(view)
    elif view:
        with right:
            show.table(results.headline(view), "critical_values", results.sentence(view))
            show.notes(view.warnings, st.warning)
            glance.draw(view)
            examples.about(view.plan, view.design)
            if set(view.methods.values()) != {"common"}:
                show.table(results.by_method(view), "by_population")
            for remark in remarks(view.design):
                st.info(text.markdown(remark))
            if options := in_force(view.plan):
                st.caption(text.markdown(options))
    controls.advanced()
    if view:
        (with_looks if view.bounds else details).tabs(view)
        drafts.refine(view)
