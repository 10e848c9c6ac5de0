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
from pwer_ui.session import state

# A small trial with a large effect is quick to draw.
_TOTAL, _EFFECT, _RUNS = 120, 0.6, 5000


def changing_course(words: DeltaGenerator) -> Plan:
    """Enrichment against the same trial without changes, simulated."""
    with words:
        st.markdown(
            "Half of all patients carry a marker. Halfway through, the trial keeps the "
            "population with the larger z, and takes all further patients from it. That is "
            "**enrichment**.\n\nPooling both stages could now flatter the treatment. So each stage "
            "gets its own z, and the two are combined with **weights that were fixed "
            "beforehand**. The planned bounds then hold, whatever was decided.\n\nIt pays if the "
            "treatment works in the subgroup alone. If it works in everyone, the rule often "
            "drops a population that it helps. And patients with the marker must be screened for."
        )
        label = "Effect without the marker, as a share of that with it"
        share = st.slider(label, 0, 100, 0, step=25, format="%d%%") / 100
    plan = _plan(share)
    compared = state.computed(
        f"lesson's enrichment {share}", share, lambda: _compared(plan), slow=True
    )
    with words:
        show.sentence(verdict.sentence(compared))
    said = (
        f"{_RUNS:,} synthetic trials of {_TOTAL} patients each way; with the marker the effect is "
        f"{_EFFECT:g} standard deviations. Gains are in percentage points."
    )
    show.table(comparison.gains(compared), "lesson", said)
    return plan


def _compared(plan: Plan) -> Comparison:
    return Comparing(plan, plan.design(), _TOTAL, curve=False).run()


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
