"""The tabs under the headline results. Only the open one is computed."""

from collections.abc import Callable, Hashable, Sequence

import streamlit as st

import pwer_core as pw
from pwer_core.plans.overview import Overview
from pwer_ui.content import text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import figures, results
from pwer_ui.controls import fields
from pwer_ui.controls.fields import choose_stratum
from pwer_ui.kit import layout, show, widgets
from pwer_ui.session import state


def tabs(view: Overview) -> None:
    """Draw the tabs."""
    layout.tabs(
        "design_tab",
        {
            # The first tab is drawn at every move of a slider, so it computes nothing.
            "Accuracy": lambda: show.sentence(results.accuracy(view)),
            "Your critical values": lambda: _typed(view),
            "Error rates": lambda: _curve(
                view, "error_rates", lambda: figures.by_critical_value(view)
            ),
            "Inflation": lambda: _inflation(view),
            "Overlap": lambda: _overlap(view),
            "Strata": lambda: strata(view),
            "Correlation": lambda: show.chart(figures.correlation(view.design), "correlation"),
            "Report and scripts": downloads,
        },
    )


def downloads() -> None:
    """The report and the scripts."""
    from pwer_ui.controls import (
        reports,  # the first chart should not wait for the reports' libraries
    )

    reports.design_downloads()


def _curve(view: Overview, key: str, make: Callable[[], Chart], *choices: Hashable) -> None:
    inputs = view.design, view.plan.alpha, view.plan.power, choices
    show.chart(state.computed(key, inputs, make, slow=not view.exact), key)


def _typed(view: Overview) -> None:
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


def choose_axis(view: Overview) -> tuple[str, Sequence[str]]:
    """What the inflation is drawn against, and the stratum if that is a share."""
    with st.container(horizontal=True):
        choices = {"share": "A stratum's share", "alpha": "α", "power": "Power"}
        against = widgets.one_of("Against", choices, "inflation_against")
        stratum = choose_stratum(view.design, "inflation_stratum") if against == "share" else ()
    return against, stratum


def _inflation(view: Overview) -> None:
    against, stratum = choose_axis(view)
    _curve(view, "inflation", lambda: figures.inflation(view, against, stratum), against, stratum)


def _overlap(view: Overview) -> None:
    for column, treatments in zip(st.columns(2, gap="medium"), ("distinct", "same"), strict=True):
        with column:
            show.chart(figures.by_overlap(view, treatments), f"overlap_{treatments}")


def strata(view: Overview) -> None:
    """The strata-wise error rates, as a chart and a table."""
    left, right = st.columns(2, gap="medium")
    with left:
        show.chart(figures.by_stratum(view), "exposed_strata")
    with right:
        show.table(results.by_stratum(view), "strata")
