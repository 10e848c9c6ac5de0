"""Sample size and power for the shared design."""

from functools import partial

import streamlit as st

from pwer_ui.content import text
from pwer_ui.content.adapting import rule
from pwer_ui.content.sizing import course, figures, results
from pwer_ui.controls import own_trial
from pwer_ui.kit import layout, show
from pwer_ui.session import drafts, shell
from pwer_ui.sizing import adapting, controls, details, steps

with shell.page(__file__, "Sample size and power"):
    top = st.container(key="answer")
    left, right = st.columns([9, 11], gap="medium")
    with left:
        controls.endpoint()
        controls.effects()
        controls.rule()
        under_cap = controls.interim()
        controls.size()
    sizes = None
    with top, layout.refusals():
        sizes = drafts.sizes()
        show.answer(results.answer(sizes))
    if sizes:
        with right:
            show.notes(sizes.warnings, st.warning)
            with st.container():
                steps.outcome(sizes)
            headline = rule.without_changes(results.headline(sizes), sizes.plan)
            show.table(headline, "sample_size", results.compared(sizes))
            show.notes(filter(None, [results.reasons(sizes)]), st.markdown)
            with st.container():
                adapting.outcome(sizes, under_cap)
            if sizes.courses:
                show.table(rule.without_changes(course.by_look(sizes), sizes.plan), "by_look")
            each = rule.without_changes(results.by_population(sizes), sizes.plan)
            show.table(each, "size_by_population")
            if sizes.plan.passing.steps:
                steps.tables(sizes)
            own_trial.button()
            curves = details.computed("by_total", sizes, partial(figures.by_total, sizes))
            show.chart(rule.without_changes(curves, sizes.plan), "power_by_total")
            st.caption(text.markdown(f"Assumptions: {results.assumptions(sizes)}"))
        with st.container():
            if sizes.plan.adapts:
                st.caption("The details below are of the trial without changes, too.")
        details.tabs(sizes)
        drafts.refine(sizes)
