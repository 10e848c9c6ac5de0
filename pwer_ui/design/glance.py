"""The two charts of the first screen, side by side under the critical values."""

import streamlit as st

from pwer_core.plans.overview import Overview
from pwer_ui.content.design.glance import by_population, inflation, small
from pwer_ui.kit import show
from pwer_ui.kit.layout import refusals
from pwer_ui.session import state


def draw(view: Overview) -> None:
    """Each population's error rate, and an inflation curve through the present design."""
    left, right = st.columns(2)
    with left:
        show.chart(by_population(view), "populations")
    with right, refusals():
        curve = state.computed(
            "glance", view.plan, lambda: small(inflation(view)), slow=not view.exact
        )
        show.chart(curve, "first_inflation")
