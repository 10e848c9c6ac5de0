"""The tab that draws a rule for two populations, and on request the best possible one."""

from functools import partial

import streamlit as st

from pwer_core.plans import Overview, best_regions
from pwer_ui.content import text
from pwer_ui.content.design import regions
from pwer_ui.kit import show, widgets
from pwer_ui.session import state


def tab(view: Overview) -> None:
    """The best rule takes half a second, so it waits to be asked for."""
    names = view.design.tested
    with st.container(horizontal=True, vertical_alignment="bottom"):
        asked = st.toggle("Show the best possible rule beside it", key="best_rule")
        if asked:
            choices = {k: text.markdown(each) for k, each in regions.scenarios(names).items()}
            alone = widgets.one_of("Fitted to", choices, "best_rule_for")
    left, right = st.columns(2, gap="medium")
    with left:
        show.chart(regions.of_plan(view, wide=asked), "regions")
    if not asked:
        return
    with right:
        total = state.sizes().total
        fit = partial(best_regions, view.plan, view.design, total)
        found = state.computed(
            "best rule",
            view.plan,
            lambda: {each: fit(alone=each) for each in (False, True)},
            slow=True,
        )
        show.chart(regions.best(view, found[alone][0]), "best_regions")
    powers = regions.powers({each: result[1] for each, result in found.items()}, names, total)
    steps = "the plan's steps" if view.steps else "stepping down with equal shares"
    words = (
        "The effects and the total are those of the Sample size page. “In one step” has a common "
        f"critical value, and “Passing α on” is {steps}."
    )
    show.table(powers, "best_powers", f"{regions.CEILING} {words}")
