"""With looks or many steps a page shows a draft first, and the full digits once input rests."""

import time
from collections.abc import Hashable

import streamlit as st

from pwer_core.control import MAX_DIMENSION
from pwer_core.plans import Overview, Sizes
from pwer_core.scope import checkpoint
from pwer_ui.kit import layout
from pwer_ui.session import state

# Refining at once would take the processor from the draft on its way to the screen.
_REST_SECONDS = 0.3
_MOST_QUICK_STEPS = 4  # statistics; with one more, passing α on takes most of a second
_NAPS = 30  # between them, newer input can end the rest


def overview() -> Overview:
    """`state.overview` where that is quick, and otherwise a draft."""
    plan, design = state.plan(), state.design()
    looks, count = len(plan.looks.fractions), len(design.tested)
    exact = looks == 1 or count == 1 or looks * count <= MAX_DIMENSION
    if plan.passing.steps and count > 1:
        exact = looks * count <= _MOST_QUICK_STEPS
    return state.overview(draft=not (exact or state.remembers("full bounds", _bounds_key())))


def sizes() -> Sizes:
    """`state.sizes` where that is quick, and otherwise a draft."""
    plan = state.plan()
    return state.sizes(draft=len(plan.looks.fractions) > 1 and not state.remembers("sizes", plan))


def refine(shown: Overview | Sizes) -> None:
    """Last on a page: replace a draft."""
    if not shown.draft:
        return
    for _ in range(_NAPS):
        time.sleep(_REST_SECONDS / _NAPS)
        checkpoint()
    with st.container(key="refining"), layout.refusals():
        if isinstance(shown, Sizes):
            state.sizes()
        else:
            key = _bounds_key()
            state.overview()
            state.memo("full bounds", key, lambda: None)
        st.rerun()


def _bounds_key() -> Hashable:
    """All that moves the bounds, which the design keeps."""
    plan = state.plan()
    shares = plan.method, tuple(plan.weights().values()), plan.passing
    return state.design(), plan.looks, plan.alpha, shares
