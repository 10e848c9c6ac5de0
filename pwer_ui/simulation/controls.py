"""The settings of the simulation."""

import streamlit as st

from pwer_core import errors
from pwer_core.plans import MAX_RUNS, MAX_SCENARIOS, Scenario, ready_scenarios
from pwer_ui.controls import by_stratum as strata
from pwer_ui.controls import fields
from pwer_ui.controls.fields import total
from pwer_ui.kit.numbers import parse_number
from pwer_ui.session import state

_OWN = Scenario("your own")


def settings(needed: int) -> None:
    """Scenarios first; the rest has defaults."""
    _scenarios()
    plan = state.plan()
    if _OWN in plan.simulation.scenarios:
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Your own scenario**")
            strata.effects("what_if")
    with st.container(horizontal=True):
        total(needed)
        _whole("Runs", "The number of runs", 1, MAX_RUNS)
        _whole("Seed", "The seed", 0, 2**31 - 1)
    with st.container(horizontal=True):
        names = {"blocks": "Blocks within strata", "simple": "Simple"}
        fields.choice("Randomisation", "simulation.randomisation", names)
        if plan.timing():
            words = "The hazard ratio is 1 for so many months after a patient's entry."
            fields.number("Delay in months", "simulation.delay", help=words, width=160)
    strata.true_shares()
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
            strata.start("what_if")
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


def _whole(name: str, what: str, least: int, most: int) -> None:
    def parse(entered: str) -> int:
        return errors.whole(parse_number(entered, what, counts=True), what, least, most)

    fields.number(name, f"simulation.{name.lower()}", parse=parse, width=100)
