"""Results typed in for the shared design."""

from dataclasses import replace
from typing import NamedTuple

import msgspec
import streamlit as st

from pwer_core.analysis import Estimates
from pwer_core.plans import confirmed_doubts, doubts_of_single, typed_estimates
from pwer_ui.content import text
from pwer_ui.controls import fields
from pwer_ui.kit import widgets
from pwer_ui.session import state

_KINDS = {"estimates": "Estimates and SEs", "z": "z", "t": "t", "p": "p-values"}
_COLUMNS = {
    "estimates": ("Estimate", "SE"),
    "z": ("z",),
    "t": ("t",),
    "p": ("One-sided p-value",),
}
_SCALES = {
    "continuous": "Differences in means",
    "binary": "Differences in rates",
    "time to event": "Log hazard ratios",
}
_SIGNS = "Signs are those of treatment minus control."
_HINTS = {
    "binary": f"{_SIGNS} Rates are proportions: 0.15 or 15%, not 15.",
    "time to event": "Treatment over control, as logarithms: −0.357 for a ratio of 0.7.",
}


class Typed(NamedTuple):
    """`estimates` hold the `doubts` as notes, for when `values` have been confirmed."""

    estimates: Estimates
    doubts: list[str]
    values: object


def results() -> Typed | None:
    """Draw the fields; what was typed, once all are filled in."""
    design, plan = state.design(), state.plan()
    kind = widgets.one_of("You have", _KINDS, "typed_kind")
    direction, scale = "higher", plan.sizing.endpoint
    if kind == "estimates":
        scale = widgets.one_of("The estimates are", _SCALES, f"typed_scale/{scale}", scale)
    timed = kind == "estimates" and scale == "time to event"
    if kind != "p":
        ways = {"higher": "Higher", "lower": "Lower"}
        usual = "lower" if timed and not plan.sizing.good_event else "higher"
        direction = widgets.one_of("Better is", ways, f"typed_direction/{usual}", usual)
        st.caption(_HINTS.get(scale, _SIGNS) if kind == "estimates" else _SIGNS)
    columns: list[dict[str, float]] = [{} for _ in _COLUMNS[kind]]
    for name in design.tested:
        with st.container(horizontal=True):
            for label, values in zip(_COLUMNS[kind], columns, strict=True):
                value = widgets.typed(f"{label} in {text.markdown(name)}", f"typed/{label}/{name}")
                if value is not None:
                    values[name] = value
    margin = None
    if kind == "estimates":
        words = "The largest acceptable harm, positive and on the scale of the estimates."
        options = {"placeholder": "None: superiority", "help": words}
        margin = widgets.typed("Non-inferiority margin", "typed_margin", **options)
    if kind != "z":
        blank = "Needed for t" if kind == "t" else "None: normal statistics"
        fields.number("Degrees of freedom", "model.df", blank=blank, key="typed_df")
    patients = widgets.typed(
        "Patients from whom the prevalences were estimated",
        "typed_patients",
        placeholder="Optional: gives the prediction interval"
        + (", and checks the SEs" if kind == "estimates" and not timed else ""),
    )
    total = patients if scale != "time to event" else None
    if timed:
        total = widgets.typed(
            "Events in all", "typed_events", placeholder="Optional: checks the SEs"
        )
    st.caption("The strata and the correlation are those of the Design page.")
    if any(len(values) < len(design.tested) for values in columns):
        return None
    if kind == "t" and design.df is None:
        return None

    def build() -> Typed:
        found = typed_estimates(design, kind, columns, direction, margin, patients)
        doubted = doubts_of_single(plan, scale, found, total)
        notes = confirmed_doubts(doubted)
        if kind == "estimates" and total is None:
            unit = "events" if timed else "patients"
            notes.append(f"The SEs are taken on trust: give the {unit} to have them checked.")
        return Typed(replace(found, notes=notes), [*doubted], given)

    given = kind, scale, direction, str(columns), patients, total, margin, design.df
    planned = msgspec.structs.replace(plan, criterion="PWER")  # another one keeps the results
    return state.memo("typed_estimates", (design, planned, given), build)
