"""The lesson on changing course."""

import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_core.plans import (
    Adapting,
    Assumed,
    Comparing,
    Comparison,
    Plan,
    Scenario,
    Schedule,
    Stratum,
)
from pwer_ui.content.adapting import comparison, verdict
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.kit import show
from pwer_ui.learn import slide
from pwer_ui.learn.slide import Lesson
from pwer_ui.session import state

# A small trial with a large effect is quick to draw.
_TOTAL, _EFFECT, _RUNS = 120, 0.6, 5000


def _draw(words: DeltaGenerator) -> Plan:
    """Enrichment against the same trial without changes, simulated."""
    with words:
        share = slide.percent("Effect without the marker, relative to with it", 0, 100, 0, step=25)
    show.table(comparison.gains(_compared(share)), "lesson")
    st.caption(
        f"{_RUNS:,} synthetic trials of {_TOTAL} patients each way; with the marker the effect is "
        f"{_EFFECT:g} standard deviations. Gains are in percentage points."
    )
    return _plan(share)


def _answer() -> str:
    (worth,) = _compared(1.0).scenarios.values()
    return (
        f"{verdict.ANSWERS[worth.verdict]}: at 100% the power for any population changes by "
        f"{verdict.points(worth.gain())} points. The rule drops patients who benefit."
    )


def _compared(share: float) -> Comparison:
    plan = _plan(share)
    return state.computed(
        f"lesson's enrichment {share}",
        share,
        lambda: Comparing(plan, plan.design(), _TOTAL, curve=False).run(),
        slow=True,
    )


def _plan(share: float) -> Plan:
    plan = plan_of({"Everyone": 0.5, "Everyone&Marker": 0.5})
    effects = {("Everyone",): share * _EFFECT, ("Everyone", "Marker"): _EFFECT}
    return replace(
        plan,
        looks=Schedule((0.5, 1.0)),
        adapting=Adapting(used=True, select="best"),
        sizing=replace(plan.sizing, by_stratum=True, total=_TOTAL),
        by_stratum=tuple(Stratum(key, Assumed(difference=each)) for key, each in effects.items()),
        simulation=replace(plan.simulation, scenarios=(Scenario("as planned"),), runs=_RUNS),
    )


CHANGING_COURSE = Lesson(
    "If the treatment works equally in everyone, does enrichment pay?",
    "Half of all patients carry a marker. Halfway, the trial keeps only the population with the "
    "larger z: that is **enrichment**. The stages are combined with **weights fixed beforehand**, "
    "so α holds.",
    _draw,
    _answer,
)
