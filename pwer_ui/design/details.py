"""The tabs under the headline results. Only the open one is computed."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans import Overview, Schedule, overview_of
from pwer_ui.content import text
from pwer_ui.content.design import bounds, costs, figures, inflation, looks, results, steps
from pwer_ui.controls import fields
from pwer_ui.design import plane
from pwer_ui.kit import layout, show, widgets
from pwer_ui.session import state


def tabs(view: Overview) -> None:
    """With interim looks each follows them, but for the one that says otherwise."""
    # The first tab is drawn at every move of a slider, so it computes nothing.
    if view.interim:
        contents: dict[str, Callable[[], None]] = {
            "Error spent": lambda: show.table(bounds.spent(view), "spent", looks.SPENT),
            "Inflation": partial(_inflation, view),
            "Strata": partial(_strata, view),
            "Correlation": partial(_correlation, view),
            "If there were a single look": partial(_single_look, view),
        }
    else:
        contents = {
            "Accuracy": lambda: show.sentence(results.accuracy(view)),
            "Your critical values": partial(_typed, view),
            "Error rates": partial(_error_rates, view),
            "Inflation": partial(_inflation, view),
            "Overlap": partial(_overlap, view, "overlap_"),
            "Strata": partial(_strata, view),
            "Correlation": partial(_correlation, view),
        }
        if len(view.design.tested) == 2:
            contents["Rejection regions"] = partial(plane.tab, view)
    if view.steps:
        first, *others = contents.items()
        contents = dict([first, ("Every step", partial(_every_step, view)), *others])
    key = "design_looks_tab" if view.interim else "design_tab"
    layout.tabs(key, contents | {"Report and scripts": _downloads})


def _downloads() -> None:
    from pwer_ui.controls import (
        reports,  # the first chart should not wait for the reports' libraries
    )

    reports.design_downloads()


def _every_step(view: Overview) -> None:
    """Ours, and the same graph as protocols publish it."""
    tables = {view.plan.criterion: view.bounds[view.plan.criterion]} | view.rivals
    narrow = len(tables) == 2 and len(view.design.tested) <= 3
    places = st.columns(2, gap="medium") if narrow else [st.container() for _ in tables]
    for place, (name, found) in zip(places, tables.items(), strict=True):
        words = steps.sentence(found) + f" {costs.BONFERRONI}" * (name in view.rivals)
        with place:
            key = "bonferroni_steps" if name in view.rivals else "every_step"
            show.table(steps.table(found, name), key, words)


def _error_rates(view: Overview) -> None:
    inputs = view.design, view.plan.alpha, view.steps
    make = partial(figures.by_critical_value, view)
    show.chart(state.computed("error_rates", inputs, make, slow=not view.exact), "error_rates")


def _typed(view: Overview) -> None:
    if view.steps:
        st.caption(steps.ONE_STEP)
    left, right = st.columns([5, 8], gap="medium")
    typed = {}
    with left, st.container(horizontal=True):
        for index, (name, each) in enumerate(view.plan.by_name().items()):
            if name in view.design.tested:
                label = f"Critical value of {text.markdown(text.shortened(name, 14))}"
                fields.number(label, f"populations.{index}.typed_critical_value", width=150)
                typed[name] = each.typed_critical_value
    with right:
        inputs = view.design, tuple(typed.values())
        rates = state.computed(
            "typed", inputs, lambda: pw.error_rates(view.design, typed), slow=not view.exact
        )
        show.table(results.typed_rates(rates), "typed_rates")


def _inflation(view: Overview) -> None:
    with st.container(horizontal=True):
        choices = {"share": "A stratum's share", "alpha": "α", "power": "Power"}
        against = widgets.one_of("Against", choices, "inflation_against")
        if against == "share":
            against = fields.choose_stratum(view.design, "inflation_stratum")
    plan = view.plan
    inputs = view.design, plan.looks, plan.passing, plan.criterion, plan.alpha, plan.power, against
    if view.draft and not view.interim:
        return  # the refined bounds follow at once, and the curves with them
    make = partial(inflation.along, view, against)
    charts = state.reporting("inflation", inputs, make, slow=not view.exact)
    show.row(charts, "inflation", "expected_inflation")


def _overlap(view: Overview, prefix: str = "") -> None:
    charts = [inflation.by_overlap(view, treatments) for treatments in ("distinct", "same")]
    show.row(charts, f"{prefix}distinct", f"{prefix}same")


def _strata(view: Overview) -> None:
    if view.interim:
        st.caption("The chance of a false rejection at any of the looks.")
    left, right = st.columns(2, gap="medium")
    with left:
        show.chart(figures.by_stratum(view), "exposed_strata")
    with right:
        show.table(results.by_stratum(view), "strata")


def _correlation(view: Overview) -> None:
    show.chart(figures.correlation(view.design), "correlation")
    if view.interim:
        st.caption(looks.CORRELATION)


def _single_look(view: Overview) -> None:
    st.info(
        "Everything in this tab is for a trial with a single look, for comparison. With interim "
        "looks these critical values would not keep α."
    )
    plan = replace(view.plan, looks=Schedule())
    single = state.computed("single", plan, lambda: overview_of(plan, view.design), slow=True)
    show.table(results.headline(single), "single_look", costs.sentence(single))
    _error_rates(single)
    _overlap(single)
