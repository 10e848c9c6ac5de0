"""The Sample size page's inputs, in the order in which a plan is made."""

from html import escape

import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_ui.content import text
from pwer_ui.content.design.remarks import in_force
from pwer_ui.content.endpoints import KINDS, effect_fields, kind_of, switches
from pwer_ui.content.examples.wording import strata_in_words
from pwer_ui.content.sizing import options, triggers
from pwer_ui.content.sizing.options import HELP
from pwer_ui.controls import by_stratum, fields, looks, passing
from pwer_ui.controls.editor import levels
from pwer_ui.kit import show
from pwer_ui.session import state
from pwer_ui.sizing import adapting, steps, timetable

_MORE = "more_by_population"


def endpoint() -> None:
    """Its kind, and which way is better."""
    _heading("1. Endpoint")
    with st.container(horizontal=True):
        titles = {name: kind.title for name, kind in KINDS.items()}
        follow = looks.follow_endpoint
        fields.choice("Endpoint", "sizing.endpoint", titles, parse=follow, help=HELP["endpoint"])
        kind = kind_of(state.plan())
        path = f"sizing.{kind.direction}"
        fields.choice("Better is", path, kind.better, help=HELP[kind.direction])


def effects() -> None:
    """By population or by stratum, and the calendar."""
    _heading("2. Effects", strata_in_words(state.plan()))
    boxes = st.container()
    with st.container():
        more = _more_fields()
        with boxes:
            _by_population(more)
        by_stratum.switch()
        if state.plan().sizing.by_stratum:
            by_stratum.effects("planned")
        timetable.controls()
        if rough := triggers.rough_total(state.plan()):
            st.info(f"{rough} Effects by stratum, or a calendar, give an exact total.")


def rule() -> None:
    """The criterion and the steps, and whether they are chosen to make the trial smallest."""
    _heading("3. Rule", in_force(state.plan()))
    asked = False
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        fields.criterion()
        passing.choice()
        if state.plan().passing.steps:
            asked = steps.search_button()
        else:
            fields.bound(st.toggle, "The smallest trial", "sizing.smallest", help=HELP["smallest"])
    with st.container():
        if asked:
            steps.search()
        passing.editor()


def interim() -> DeltaGenerator | None:
    """The looks, and changing course. Returns what `adapting.controls` does."""
    _heading("4. Looks")
    with st.container():
        looks.count()
        looks.schedule()
        return adapting.controls()


def size() -> None:
    """α, the power and the arms; what few need is folded, and named if it is in force."""
    _heading("5. Size")
    levels.sliders()
    with st.container(horizontal=True):
        fields.number("Control : treatment", "model.control_ratio", help=HELP["control_ratio"])
        fields.number("Drop-out", "sizing.dropout", help=HELP["dropout"])
    with st.container(gap="xsmall"):
        with st.expander("More options: non-inferiority, screening, test and formula"):
            _options()
        if active := options.in_force(state.plan()):
            st.caption(active)


def _heading(title: str, note: str = "") -> None:
    under = f"<p class='pwer-caption'>{escape(note)}</p>" if note else ""
    show.html(f"<h2 class='pwer-part'>{title}</h2>{under}")


def _more_fields() -> bool:
    """Whether each population has the fields that few need. One in use cannot be hidden."""
    plan = state.plan()
    with_sd = "treated_sd" in kind_of(plan).fields and not plan.sizing.by_stratum
    label = "A power for each population" + ", and an SD on treatment" * with_sd
    if any(
        (each.has_target and each.power is not None) or (with_sd and each.treated_sd is not None)
        for each in plan.populations
    ):
        st.session_state[_MORE] = True  # so that clearing the last one does not take its field away
        return st.toggle(label, key=_MORE, disabled=True, help="Clear them to switch this off.")
    return st.toggle(label, key=_MORE)


def _by_population(more: bool) -> None:
    plan = state.plan()
    names = plan.strata.names
    shown = list(range(len(names)))
    entered = {} if plan.sizing.by_stratum else effect_fields(plan, offered=True)
    if not more:
        entered.pop("treated_sd", None)
    with st.container():
        if len(names) > 3:
            # One population at a time keeps a long list of fields off the page.
            shown = [names.index(st.selectbox("Effect in", names, key="effect_population"))]
    for index in shown:
        with st.container(border=True, gap="xsmall"):
            path = f"populations.{index}"
            label = f"{text.markdown(names[index])} has a power target"
            fields.bound(st.checkbox, label, f"{path}.has_target", help=HELP["has_target"])
            with st.container(horizontal=True):
                for field, label in entered.items():
                    blank = "The same" if field == "treated_sd" else None
                    fields.number(label, f"{path}.{field}", blank=blank, help=HELP[field])
                if more and plan.populations[index].has_target:
                    usual = f"{plan.power:g}"
                    fields.number("Its own power", f"{path}.power", blank=usual, help=HELP["power"])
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
    plan = state.plan()
    kind = kind_of(plan)
    with st.container(horizontal=True):
        label, path = "Non-inferiority margin", f"sizing.{kind.margin}"
        fields.number(label, path, blank="None: superiority", help=kind.margin_help)
        known = "Unknown" if plan.outside is None else f"{plan.outside:.3g}"
        fields.number("Share in no population", "sizing.outside", blank=known, help=HELP["outside"])
    for field, label in switches(plan).items():
        fields.bound(st.checkbox, label, f"sizing.{field}", help=options.switch_help(plan, field))
