"""The number of looks, and the fields that appear when there are several."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pwer_core.control import (
    CONDITIONAL_POWER,
    EFFECT,
    FAMILIES,
    MAX_LOOKS,
    MAX_LOOKS_OF_TWO,
    MAX_STATISTICS,
    most_looks,
)
from pwer_core.plans import Schedule
from pwer_ui.content.design import futility
from pwer_ui.content.design.looks import FAMILY_NAMES
from pwer_ui.controls import fields, schedules
from pwer_ui.controls.set_aside import SetAside
from pwer_ui.session import state

_PARAMETER_HELP = {
    "γ": "Lower values keep more α for late looks: -4 is like O'Brien-Fleming, 1 like Pocock.",
    "ρ": "α·t^ρ is spent by the fraction t: 3 is like O'Brien-Fleming, 1 like Pocock.",
    "Δ": "Bounds of the shape c·t^(Δ−½): 0 is O'Brien and Fleming's, 0.5 is Pocock's.",
}
_BOUND_HELP = {
    "z": "A population whose z is under its bound may be dropped.",
    EFFECT: "A population whose estimate is worse than its bound may be dropped. A difference is "
    "treatment minus control, and a hazard ratio treatment over control.",
    CONDITIONAL_POWER: "A population may be dropped if its chance of a later rejection, should "
    "the trend hold, is under its bound, such as 0.1 or 10%.",
}


def count() -> None:
    """The one control that a trial without interim looks meets."""
    most = most_looks(len(state.plan().strata.names))
    fields.bound(
        st.selectbox,
        "Looks",
        "looks",
        key="look_count",
        show=lambda schedule: len(schedule.fractions),
        parse=lambda count: _set_aside().with_count(state.plan(), count),
        options=range(1, most + 1),
        width=84,
        help="Analyses of the data, the final one included. They start equally spaced, with "
        "O'Brien-Fleming spending. The limit is "
        f"{MAX_LOOKS} looks ({MAX_LOOKS_OF_TWO} for one or two populations), and "
        f"{MAX_STATISTICS} for populations × looks.",
    )


def schedule() -> None:
    """Fractions, family and futility bounds; nothing with a single look."""
    present = state.plan().looks
    if len(present.fractions) == 1:
        return
    known = FAMILIES[present.spending]
    columns = st.columns([4, 5, 2, 4] if known else [4, 5, 4], gap="xsmall")
    with columns[0]:
        fields.bound(
            st.text_input,
            "Information fractions",
            "looks",
            key="look_fractions",
            show=lambda schedule: schedules.listed(schedule.fractions),
            parse=_with_fractions,
            help="The share of the patients or events at each look, such as 0.4, 0.75, 1. "
            "The final 1 may be left out.",
        )
    with columns[1]:
        fields.bound(
            st.selectbox,
            "Boundaries",
            "looks",
            key="look_family",
            show=lambda schedule: schedule.spending,
            parse=_on_present(schedules.with_family),
            options=list(FAMILY_NAMES),
            format_func=FAMILY_NAMES.get,
            help="How α is spread over the looks. O'Brien-Fleming spending keeps most of it for "
            "the end, and costs few patients. Pocock spending stops sooner, and costs more.",
        )
    if known:
        with columns[2]:
            fields.number(known.symbol, "looks.parameter", help=_PARAMETER_HELP[known.symbol])
    with columns[-1]:
        fields.bound(
            st.selectbox,
            "Futility",
            "looks",
            key="look_futility",
            show=futility.way,
            parse=lambda way: _set_aside().with_way(state.plan(), way),
            options=list(futility.WAYS),
            format_func=futility.WAYS.get,
            help="How the bounds under which a population may be dropped are given. They are "
            "non-binding: α is kept even if they are ignored. Each way keeps its own numbers.",
        )
    way = futility.way(present)
    if way != futility.NONE or present.efficacy or state.plan().adapts:
        with st.container(horizontal=True, gap="xsmall"):
            if way == futility.BETA:
                _beta(present)
            elif way != futility.NONE:
                _bounds(way)
            _futility_only(present)
        _remarks(present)


def follow_endpoint(endpoint: str) -> str:
    """Change the endpoint together with any futility bounds on its effect."""
    state.put_plan(_set_aside().with_endpoint(state.plan(), endpoint))
    return endpoint


def _bounds(way: str) -> None:
    fields.bound(
        st.text_input,
        f"Futility bounds ({futility.effect_name(state.plan()) if way == EFFECT else way})",
        "looks.futility",
        show=schedules.listed,
        parse=schedules.futility,
        help=f"One for each interim look; write none to skip a look. {_BOUND_HELP[way]}",
    )


def _beta(present: Schedule) -> None:
    words = "The chance of missing the effect, spread over the looks. It is usually 1 − power."
    fields.number("β", "looks.beta", help=words, width=64)
    fields.bound(
        st.selectbox,
        "Spending of β",
        "looks",
        key="look_beta_family",
        show=lambda schedule: schedule.beta_spending,
        parse=_on_present(schedules.with_beta_family),
        options=list(futility.BETA_FAMILIES),
        format_func=futility.BETA_FAMILIES.get,
        help="How β is spread over the looks. The more is spent early, the sooner a population is "
        "dropped, and the more patients the trial needs.",
    )
    if known := FAMILIES[present.beta_spending]:
        fields.number(f"{known.symbol} for β", "looks.beta_parameter", width=64)


def _futility_only(present: Schedule) -> None:
    fields.bound(
        st.multiselect,
        "For futility only",
        "looks",
        key="look_futility_only",
        show=lambda schedule: [k for k, on in enumerate(schedule.efficacy or (), 1) if not on],
        parse=_on_present(schedules.with_futility_only),
        options=range(1, len(present.fractions)),
        format_func="Look {}".format,
        placeholder="No look",
        help="Such a look cannot reject, and leaves its α to the next.",
    )


def _remarks(present: Schedule) -> None:
    """On settings that are allowed, and seldom meant."""
    plan, interims = state.plan(), len(present.fractions) - 1
    if present.beta is not None:
        if abs(present.beta + plan.power - 1) > 1e-9:
            st.caption(f"The bounds are set for a power of 1 − β; the plan's is {plan.power:g}.")
        return
    each = zip(present.efficacy or (), present.futility or (None,) * interims, strict=False)
    for look, (rejects, bound) in enumerate(each, 1):
        if not rejects and bound is None and not (plan.adapts and look == interims):
            st.caption(f"Look {look} decides nothing: it cannot reject, and has no futility bound.")


def _with_fractions(typed: str) -> Schedule:
    wanted = schedules.with_fractions(state.plan().looks, typed)
    return _set_aside().with_fractions(state.plan(), wanted.fractions)


def _set_aside() -> SetAside:
    """That of these populations, so that another design does not inherit it."""
    kept: SetAside = st.session_state.setdefault("looks_set_aside", {}).setdefault(
        state.plan().strata.names, SetAside()
    )
    return kept


def _on_present(change: Callable[[Schedule, Any], Schedule]) -> Callable[[Any], Schedule]:
    return lambda entered: change(state.plan().looks, entered)
