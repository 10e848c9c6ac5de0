"""The Design page of a plan with interim looks."""

import streamlit as st
from msgspec.structs import replace

from pwer_core.plans import overview
from pwer_core.plans.overview import Overview
from pwer_core.plans.schedule import Schedule
from pwer_ui.content import text
from pwer_ui.content.design import bounds, look_figures, look_sweeps, looks, results
from pwer_ui.content.design import figures as plain
from pwer_ui.content.design.glance import by_population, small
from pwer_ui.content.design.remarks import in_force, remarks
from pwer_ui.design import details, examples
from pwer_ui.kit import layout, show
from pwer_ui.session import state


def panel(view: Overview) -> None:
    """The results beside the diagram."""
    left, right = st.columns(2)
    with left:
        show.chart(small(look_figures.boundaries(view)), "boundaries")
    with right:
        show.chart(by_population(view), "populations")
    show.table(bounds.headline(view), "critical_values", looks.sentence(view))
    show.notes(view.warnings, st.warning)
    if view.methods[view.plan.criterion] != "common":
        show.table(bounds.by_population(view), "by_population")
    examples.about(view.plan, view.design)
    show.notes(remarks(view.design))
    st.caption(text.markdown(f"{in_force(view.plan)} {looks.accuracy(view)}"))


def tabs(view: Overview) -> None:
    """Each follows the looks, but for the one that says otherwise."""
    layout.tabs(
        "design_looks_tab",
        {
            "Error spent": lambda: show.table(bounds.spent(view), "spent", looks.SPENT),
            "Inflation": lambda: _inflation(view),
            "Strata": lambda: _strata(view),
            "Correlation": lambda: _correlation(view),
            "If there were a single look": lambda: _single_look(view),
            "Report and scripts": details.downloads,
        },
    )


def _inflation(view: Overview) -> None:
    against, stratum = details.choose_axis(view)
    plan = view.plan
    curves = state.reporting(
        "looks inflation",
        (view.design, plan.looks, plan.alpha, plan.power, against, stratum),
        lambda told: look_sweeps.inflation(view, against, stratum, told),
    )
    show.pair(look_figures.inflation(view, curves), ("inflation", "expected_inflation"))


def _strata(view: Overview) -> None:
    st.caption("The chance of a false rejection at any of the looks.")
    details.strata(view)


def _correlation(view: Overview) -> None:
    show.chart(plain.correlation(view.design), "correlation")
    st.caption(looks.CORRELATION)


def _single_look(view: Overview) -> None:
    st.info(
        "Everything in this tab is for a trial with a single look, for comparison. With interim "
        "looks these critical values would not keep α."
    )
    plan = replace(view.plan, looks=Schedule())
    single = state.computed(
        "single", plan, lambda: overview.overview_of(plan, state.design()), slow=True
    )
    show.table(results.headline(single), "single_look")
    show.chart(plain.by_critical_value(single), "error_rates")
    show.pair(
        [plain.by_overlap(single, each) for each in ("distinct", "same")], ("distinct", "same")
    )
