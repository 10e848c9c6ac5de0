"""The settings of the simulation."""

import streamlit as st

from pwer_core.plans import MAX_RUNS, MAX_SCENARIOS, Scenario, ready_scenarios
from pwer_ui.controls import by_stratum, fields
from pwer_ui.controls.fields import total
from pwer_ui.session import state

_OWN = Scenario("your own")


def settings(needed: int) -> None:
    """Scenarios first; the rest has defaults."""
    _scenarios()
    plan = state.plan()
    if _OWN in plan.simulation.scenarios:
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Your own scenario**")
            by_stratum.effects("what_if")
    with st.container(horizontal=True):
        total(needed)
        fields.whole("Runs", "simulation.runs", "The number of runs", 1, MAX_RUNS, width=100)
        fields.whole("Seed", "simulation.seed", "The seed", 0, 2**31 - 1, width=100)
    with st.container(horizontal=True):
        names = {"blocks": "Blocks within strata", "simple": "Simple"}
        fields.choice("Randomisation", "simulation.randomisation", names)
        if plan.timing():
            words = "The hazard ratio is 1 for so many months after a patient's entry."
            fields.number("Delay in months", "simulation.delay", help=words, width=160)
    by_stratum.true_shares()
    if plan.endpoint.is_time and not plan.timing():
        st.caption(
            "With a calendar, set on Sample size, you get durations and a delayed effect too."
        )


def _scenarios() -> None:
    ready = ready_scenarios(state.design())
    offered = {each.label: each for each in (*ready, _OWN, *state.plan().simulation.scenarios)}

    def parse(names: list[str]) -> tuple[Scenario, ...]:
        chosen = tuple(offered[name] for name in names)
        if _OWN in chosen and _OWN not in state.plan().simulation.scenarios:
            by_stratum.start("what_if")
        return chosen

    fields.bound(
        st.multiselect,
        "Scenarios",
        "simulation.scenarios",
        options=list(offered),
        show=lambda chosen: [each.label for each in chosen],
        parse=parse,
        max_selections=MAX_SCENARIOS,
        help="No effect means one on the null hypothesis, and so at any margin. "
        "The harm outside the overlap is half as large as the planned benefit.",
    )
