"""The names in the reports. They are no part of the plan, so nothing is computed again."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.plans import Naming, Plan
from pwer_ui.content import text
from pwer_ui.documents.design_hypotheses import share_fault
from pwer_ui.documents.named import with_own_arm
from pwer_ui.kit.numbers import parse_number
from pwer_ui.session import state

_Change = Callable[[Naming, str], Naming]
_SHARE = (
    "If another endpoint takes a fixed part of the trial's α, give the whole here and plan each "
    "endpoint with its own part. The report then says so; no number changes."
)


def names(plan: Plan) -> None:
    """The fields, behind one button."""
    naming, populations = state.setup().naming, with_own_arm(plan.design())
    with st.popover("Name the trial"):
        _name("Trial", "trial")
        _name("Endpoint", "endpoint", placeholder="such as overall survival")
        if plan.sizing.endpoint == "continuous":
            _name("Unit", "unit", placeholder="such as mmHg")
        if not populations:
            _name("Treatment", "treatment")
        else:
            for name in populations:
                label, arm = f"Treatment in {text.markdown(name)}", dict(naming.arms).get(name, "")
                _field(label, f"arm_{name}", arm, partial(_with_arm, name))
        _name("Control", "control", placeholder="such as placebo")
        whole = "" if naming.trial_alpha is None else f"{naming.trial_alpha:.10g}"
        options = {"placeholder": f"{plan.alpha:g}, all for this endpoint", "help": _SHARE}
        _field("The whole trial's one-sided α", "trial_alpha", whole, _with_level, **options)
        if fault := share_fault(plan, naming):
            st.warning(text.markdown(fault))


def _name(label: str, field: str, **options: str) -> None:
    value = getattr(state.setup().naming, field)
    _field(label, field, value, lambda naming, words: replace(naming, **{field: words}), **options)


def _with_arm(population: str, naming: Naming, words: str) -> Naming:
    arms = dict(naming.arms) | {population: words}
    return replace(naming, arms=tuple(pair for pair in arms.items() if pair[1]))


def _with_level(naming: Naming, words: str) -> Naming:
    return replace(naming, trial_alpha=parse_number(words, "This") if words else None)


def _field(label: str, field: str, value: str, change: _Change, **options: Any) -> None:
    """A refused entry stays, with its message, for as long as the stored value does."""
    key = f"naming_{field}"
    stored, entered, message = st.session_state.get(f"{key}_refused", (None, "", ""))
    wanted = entered if stored == value else value
    if st.session_state.get(key) != wanted:
        st.session_state[key] = wanted
    st.text_input(label, key=key, on_change=partial(_commit, key, value, change), **options)
    if stored == value:
        st.error(text.markdown(message))


def _commit(key: str, stored: str, change: _Change) -> None:
    entered = st.session_state[key]
    try:
        naming = change(state.setup().naming, " ".join(entered.split()))
        naming.check()
    except InputError as error:
        st.session_state[f"{key}_refused"] = stored, entered, str(error)
    else:
        st.session_state.pop(f"{key}_refused", None)
        state.put(replace(state.setup(), naming=naming))
