"""The tabs under the sample size. Only the open one is computed."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import streamlit as st

from pwer_core.control import MAX_DIMENSION, Progress
from pwer_core.plans import Sizes
from pwer_ui.content.sizing import course, figures, results, triggers
from pwer_ui.controls import fields, reports
from pwer_ui.controls.fields import choose_stratum
from pwer_ui.kit import layout, show
from pwer_ui.session import state
from pwer_ui.sizing import pins, timetable

T = TypeVar("T")


def tabs(sizes: Sizes) -> None:
    """Draw the tabs."""
    wrong = {"If the prevalences are wrong": lambda: _wrong_share(sizes)}
    layout.tabs(
        "sizing"
        + "_looks" * bool(sizes.courses)
        + "_calendar" * bool(sizes.plan.timing())
        + "_tab",
        {
            **({"Boundaries and power by look": lambda: _looks(sizes)} if sizes.courses else {}),
            **({"Calendar": lambda: timetable.view(sizes)} if sizes.plan.timing() else {}),
            "Strata and arms": lambda: _cells(sizes),
            "Power at a given size": lambda: _power(sizes),
            **(wrong if len(sizes.design.tested) > 1 else {}),
            "Compare designs": pins.compare,
            "Report and scripts": lambda: reports.design_downloads(sized=True),
        },
    )


def computed(
    slot: str, sizes: Sizes, compute: Callable[[Progress | None], T], *choices: Hashable
) -> T:
    """Kept for as long as the sizes hold; under a bar or a spinner if it takes long."""
    slow = len(sizes.design.tested) > MAX_DIMENSION
    return state.reporting(slot, (sizes.plan, sizes.draft, choices), compute, slow=slow)


def _cells(sizes: Sizes) -> None:
    show.table(results.by_cell(sizes), "cells")
    if empty := sizes.empty_cells:
        st.caption(
            f"Under the {sizes.plan.criterion}, nobody is in {empty:,} of the cells. The "
            "stratified estimator needs patients in every cell; consider the pooled one."
        )


def _looks(sizes: Sizes) -> None:
    closing = triggers.after_closing(sizes.intended)
    show.table(course.by_look_and_population(sizes), "by_look_and_population", closing)
    st.caption(course.note(sizes))


def _power(sizes: Sizes) -> None:
    fields.total(sizes.chosen.total)
    left, right = st.columns(2, gap="medium") if not sizes.courses else (st.container(),) * 2
    with left:
        show.table(computed("powers", sizes, partial(results.powers, sizes)), "power")
        st.caption(
            "At least one, and every population: of those in which the effect is a benefit. "
            "Population-wise: the chance that a random patient's stratum has such a treatment "
            "confirmed. Critical values stay as planned for each criterion."
        )
    with right:
        charts = computed("effect", sizes, partial(figures.by_effect, sizes))
        show.row(charts, "power_by_effect", "size_by_effect")


def _wrong_share(sizes: Sizes) -> None:
    # An empty stratum has no effect of its own to work with.
    stratum = choose_stratum(sizes.design, "wrong_stratum", empty=not sizes.plan.sizing.by_stratum)
    pair = computed("wrong", sizes, partial(figures.wrong_share, sizes, stratum), stratum)
    show.row(pair, "true_error_rate", "true_power")
