"""The Design page's inputs, the editor aside."""

import re

import streamlit as st

import pwer_core as pw
from pwer_core.limits import limit
from pwer_core.plans import Matrix
from pwer_core.tables import EXTENSIONS
from pwer_ui.content import text
from pwer_ui.controls import fields, looks, passing
from pwer_ui.controls.editor import levels
from pwer_ui.controls.editor.strata_table import strata_from_table
from pwer_ui.kit import uploads
from pwer_ui.kit.numbers import parse_number
from pwer_ui.session import state

METHODS = {
    "common": "Common",
    "blockwise": "Blockwise",
    "weighted": "Weighted",
    "exhaustive": "Exhaustive",
}


def main() -> None:
    """What is always in view."""
    levels.sliders()
    with st.container(horizontal=True):
        fields.criterion()
        fields.choice(
            "Treatments",
            "model.treatments",
            {"same": "The same", "distinct": "Distinct"},
            help="One treatment in all populations, or one for each with a shared control.",
        )
        looks.count()
        passing.choice()
    looks.schedule()


def advanced() -> None:
    """Options that are folded away."""
    section = st.expander("Advanced options", key="advanced", on_change="rerun")
    if not section.open:
        return
    with section:
        left, middle, right = st.columns(3, gap="medium")
        with left:
            _model()
        with middle:
            _method()
        with right:
            _correlation()
            _upload()


def _model() -> None:
    fields.choice(
        "Estimator",
        "model.estimator",
        {"stratified": "Stratified", "pooled": "Pooled"},
        help="Weights a population's strata by prevalence, or by cell size. It matters with "
        "distinct treatments and equal allocation only.",
    )
    fields.choice(
        "Allocation",
        "model.allocation",
        {"equal": "Equal", "proportional": "Proportional"},
        help="Equal: a stratum's patients are split over its arms. Proportional: each of its arms "
        "is sized by its prevalence, so strata with more arms enrol more.",
    )
    fields.number("Control patients for each treated patient", "model.control_ratio")
    fields.number("Degrees of freedom", "model.df", blank="None: normal statistics")
    fields.number(
        "Minimal prevalence",
        "model.min_prevalence",
        help="For strata that happened to be empty. Every possible stratum under it is raised to "
        "it in the weights, and the others are scaled down.",
    )


def _method() -> None:
    fields.number("Exact one-sided α", "alpha", key="typed_alpha")
    fields.number("Exact power", "power", key="typed_power")
    fields.choice(
        "Critical values by population",
        "method",
        METHODS,
        help="Blockwise (PWER-P, PWER-U): one value for each group of overlapping populations. "
        "Weighted: local levels in the ratio of your weights. Exhaustive (PWER-P): every "
        "population's PWER equals α. All are for a test in one step.",
    )
    if state.plan().method == "weighted":
        for index, name in enumerate(state.plan().strata.names):
            fields.number(f"Weight of {text.markdown(name)}", f"populations.{index}.weight")


def _correlation() -> None:
    fields.bound(
        st.text_area,
        "Your own correlation matrix",
        "model.correlation",
        show=lambda matrix: "\n".join(" ".join(f"{x:.15g}" for x in row) for row in matrix or ()),
        parse=_parse_matrix,
        placeholder="None: the model's. Or one row a line:\n1 0.3\n0.3 1",
        help="In the order of the populations, separated by spaces. It overrides the model.",
    )


def _parse_matrix(entered: str) -> Matrix | None:
    lines = [line.strip(" \t,;") for line in entered[:20_000].splitlines() if line.strip()]
    # A comma separates where nothing else does, or where a space follows it.
    rows = [re.split(r",?[\s;]+" if re.search(r"[\s;]", line) else ",", line) for line in lines]
    if any(len(row) != len(rows) for row in rows):
        raise pw.InputError("The matrix is not square. Give one row a line, separated by spaces.")
    return tuple(tuple(parse_number(cell, "An entry") for cell in row) for row in rows) or None


def _upload() -> None:
    uploads.field(
        "Upload a strata table",
        "strata_file",
        _load_strata,
        EXTENSIONS,
        limit("MAX_UPLOAD_MB"),
        help="A header row, then strata (A, B, A&B) or a yes/no column for each population, and "
        "a column of shares or counts.",
    )


def _load_strata(_name: str, content: bytes) -> None:
    state.put_plan(state.plan().with_strata(strata_from_table(pw.read_table(content))))
