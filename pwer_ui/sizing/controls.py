"""The Sample size page's inputs."""

import streamlit as st
from msgspec.structs import replace

from pwer_ui.content import text
from pwer_ui.content.endpoints import KINDS, effect_fields, kind_of, switches
from pwer_ui.content.sizing import triggers
from pwer_ui.controls import by_stratum, fields, looks, passing
from pwer_ui.controls.editor import levels
from pwer_ui.session import state
from pwer_ui.sizing import steps, timetable

_HELP = {
    "difference": "Treatment minus control: negative for a benefit if lower is better.",
    "hazard_ratio": "Treatment over control: under 1 for a benefit if longer times are better.",
    "event_probability": "The chance that a patient has an event during the trial, over both arms.",
}


def inputs() -> None:
    """Everything that sets the size."""
    levels.sliders()
    with st.container(horizontal=True):
        titles = {name: kind.title for name, kind in KINDS.items()}
        fields.choice("Endpoint", "sizing.endpoint", titles, parse=looks.follow_endpoint)
        kind = kind_of(state.plan())
        fields.choice("Better is", f"sizing.{kind.direction}", kind.better)
    _effects()
    with st.container():
        by_stratum.switch()
        if state.plan().sizing.by_stratum:
            by_stratum.effects("planned")
        timetable.controls()
        if rough := triggers.rough_total(state.plan()):
            st.info(f"{rough} Effects by stratum, or a calendar, give an exact total.")
    _options()


def _effects() -> None:
    plan = state.plan()
    names = plan.strata.names
    shown = list(range(len(names)))
    entered = {} if plan.sizing.by_stratum else effect_fields(plan, offered=True)
    with st.container():
        if len(names) > 3:
            # One population at a time keeps a long list of fields off the page.
            shown = [names.index(st.selectbox("Effect in", names, key="effect_population"))]
    for index in shown:
        with st.container(border=True, gap="xsmall"):
            path = f"populations.{index}"
            label = f"{text.markdown(names[index])} has a power target"
            fields.bound(st.checkbox, label, f"{path}.has_target")
            with st.container(horizontal=True):
                for field, label in entered.items():
                    blank = "The same" if field == "treated_sd" else None
                    fields.number(label, f"{path}.{field}", blank=blank, help=_HELP.get(field))
                if plan.populations[index].has_target:
                    fields.number("Its own power", f"{path}.power", blank=f"{plan.power:g}")
    if len(names) > 3:
        st.button("Use these for every population", on_click=_copy_to_all, args=(shown[0],))


def _copy_to_all(index: int) -> None:
    plan = state.plan()
    shared = {
        f: getattr(plan.populations[index], f)
        for f in (*effect_fields(plan, offered=True), "has_target", "power")
    }
    state.change("populations", tuple(replace(each, **shared) for each in plan.populations))


def _options() -> None:
    outside = state.plan().outside
    with st.container(horizontal=True):
        fields.number(
            "Control : treatment",
            "model.control_ratio",
            help="2 means two controls for each treated patient.",
        )
        fields.number(
            "Drop-out", "sizing.dropout", help="The share who give no outcome, such as 10%."
        )
        fields.number(
            "Share in no population",
            "sizing.outside",
            blank="Unknown" if outside is None else f"{outside:.3g}",
            help="Of all screened patients. It gives the number to screen. With biomarker "
            "probabilities it is known, and need not be typed.",
        )
    kind = kind_of(state.plan())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label, path = "Non-inferiority margin", f"sizing.{kind.margin}"
        fields.number(label, path, blank="None: superiority", help=kind.margin_help, width=190)
        with st.container(gap=None):
            for field, label in switches(state.plan()).items():
                fields.bound(st.checkbox, label, f"sizing.{field}")


def method() -> None:
    """The criterion and the rule, and whether that is chosen to make the trial smallest."""
    asked = False
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        fields.criterion()
        looks.count()
        passing.choice()
        if state.plan().passing.steps:
            asked = steps.search_button()
        else:
            fields.bound(
                st.toggle,
                "The smallest trial",
                "sizing.smallest",
                help="Chooses each population's critical value so that the total is least, while "
                "the criterion holds and every population keeps its target power.",
            )
    looks.schedule()
    with st.container():
        if asked:
            steps.search()
