"""The results beside the diagram."""

import streamlit as st

from pwer_core.plans import Overview
from pwer_ui.content import text
from pwer_ui.content.design import costs, figures, futility, glance, remarks, results, steps
from pwer_ui.design import examples
from pwer_ui.kit import layout, show
from pwer_ui.session import state

_MOST_STEPS = 9  # rows; the tab has them all


def draw(view: Overview) -> None:
    """The answer first. With interim looks that is a chart, and the table follows it."""
    parts = [_headline, _charts, examples.about, _by_method]
    if view.steps:
        parts = [_steps, _charts, _costs, _futility, examples.about]
    elif view.interim:
        parts = [_charts, _headline, _by_method, _futility, examples.about]
    for part in parts:
        part(view)
    for remark in remarks.remarks(view.design, view.steps):
        st.info(text.markdown(remark))
    accuracy = results.accuracy(view) if view.interim else ""  # at one look it has a tab
    if words := text.markdown(f"{remarks.in_force(view.plan)} {accuracy}"):
        st.caption(words)


def _headline(view: Overview) -> None:
    show.table(results.headline(view), "critical_values", results.sentence(view))
    show.notes(view.warnings, st.warning)


def _steps(view: Overview) -> None:
    found = view.bounds[view.plan.criterion]
    table, words = steps.table(found, view.plan.criterion, _MOST_STEPS), steps.sentence(found)
    if len(table.data) < len(steps.reached(found)) * len(found.scores):
        words += " The tab “Every step” has the whole table."
    show.table(table, "steps", words)
    show.notes(view.warnings, st.warning)


def _costs(view: Overview) -> None:
    inputs = view.plan, view.draft
    table = state.computed("costs", inputs, lambda: results.headline(view), slow=not view.exact)
    show.table(table, "critical_values", costs.sentence(view))


def _charts(view: Overview) -> None:
    """Each population's error rate, beside the bounds or an inflation curve."""
    left, right = st.columns(2)
    if view.interim:
        with left:
            show.chart(glance.small(figures.boundaries(view)), "boundaries")
    with right if view.interim else left:
        show.chart(glance.by_population(view), "populations")
    if view.steps and not view.interim:
        with right:
            show.chart(glance.of_steps(view), "first_rule")
    elif not view.interim:
        with right, layout.refusals():
            curve = state.computed(
                "glance", view.plan, lambda: glance.small(glance.curve(view)), slow=not view.exact
            )
            show.chart(curve, "first_inflation")


def _futility(view: Overview) -> None:
    if view.interim and (table := futility.table(view)):
        more = " The Sample size page adds the effect on each bound, and the β that it spends."
        show.table(table, "futility", futility.note(view.plan) + more)


def _by_method(view: Overview) -> None:
    if results.by_method_matters(view):
        show.table(results.by_method(view), "by_population")
