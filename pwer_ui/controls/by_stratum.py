"""Entries that go stratum by stratum: effects beside their diagram, medians and true shares."""

from collections.abc import Callable, Iterator
from typing import Literal

import streamlit as st

from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.plans import MOST_SET_STRATA, Stratum, spread_over_strata
from pwer_ui.content import text
from pwer_ui.content.diagram.effects import Effects
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.endpoints import effect_fields
from pwer_ui.controls import fields
from pwer_ui.kit import show
from pwer_ui.session import state

Part = Literal["planned", "what_if"]


def offered() -> bool:
    """Whether the design has strata to tell apart, and few enough to type."""
    return 1 < len(state.plan().strata.exclusive) <= MOST_SET_STRATA


def start(part: Part) -> None:
    """Fill in `part` of every stratum from the plan's present effects."""
    plan = state.plan()
    if not offered():
        raise InputError(f"Effects by stratum are for designs of 2 to {MOST_SET_STRATA} strata.")
    state.put_plan(spread_over_strata(plan, state.design(), part), undoable=False)


def switch() -> None:
    """By population or by stratum."""

    def parse(on: bool) -> bool:
        if on:
            start("planned")
        return on

    if not (offered() or state.plan().sizing.by_stratum):
        return
    words = "What if it works only where the biomarker is positive? It starts from your effects."
    fields.bound(st.toggle, "Effects by stratum", "sizing.by_stratum", parse=parse, help=words)


def effects(part: Part) -> None:
    """The diagram, and a row of fields for each stratum."""
    plan = state.plan()
    rows = list(_rows())
    shown = {mask: plan.sizing.effect(getattr(each, part)) for mask, _, _, each in rows}
    svg, _ = picture(Effects(plan.strata, effects=shown), part)
    data = {"svg": svg, "name": "effects", "fields": f"{part}_stratum_"}
    with st.container(width=400):
        show.component("picture", "save.js")(data=data, key=f"picture_{part}")
    measure = "hazard ratio" if plan.endpoint.is_time else "difference"
    each_treatment = " It holds for each treatment there." * (plan.model.treatments == "distinct")
    st.caption(
        f"The {measure} by stratum: blue is a benefit, orange a harm.{each_treatment} Click a "
        "stratum to change it. A population's effect is its strata's average."
    )
    if len(plan.strata.exclusive) > len(rows):
        st.warning(
            f"Only {len(rows)} strata can be set here. The others have the effect that was entered "
            "for their first population."
        )
    for mask, name, path, _ in rows:
        with st.container(
            horizontal=True, key=f"{part}_stratum_{mask}", vertical_alignment="bottom"
        ):
            for at, (key, label) in enumerate(effect_fields(plan, offered=True).items()):
                blank = "The same" if key == "treated_sd" else None
                named = f"{name}: {label}" if at == 0 else label
                fields.number(named, f"{path}.{part}.{key}", blank=blank)


def medians() -> None:
    """Each stratum's own median, if it has one."""
    _folded("Medians by stratum", "median", lambda _: f"{state.plan().calendar.median:g}")


def true_shares() -> None:
    """Prevalences that differ from the planned ones."""
    shares = state.plan().strata.shares
    _folded("True prevalences", "true_share", lambda mask: f"{shares[mask]:.3g} (planned)")


def _folded(title: str, key: str, blank: Callable[[int], str]) -> None:
    if not offered():
        return
    used = any(getattr(each, key) for each in state.plan().each_stratum().values())
    with st.expander(title, expanded=used), st.container(horizontal=True):
        for mask, name, path, _ in _rows():
            fields.number(name, f"{path}.{key}", blank=blank(mask), width=130)


def _rows() -> Iterator[tuple[int, str, str, Stratum]]:
    """Each stratum's mask, name, path in the plan, and settings."""
    plan = state.plan()
    own = plan.each_stratum()
    for mask in sorted(plan.strata.exclusive, key=strata.reading_order)[:MOST_SET_STRATA]:
        members = strata.members(mask, plan.strata.names)
        name = text.markdown(plan.strata.stratum_names(members))
        yield mask, name, f"stratum/{mask}", own[members]
