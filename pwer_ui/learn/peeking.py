"""The lesson on interim looks."""

import pandas as pd
import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

import pwer_core as pw
from pwer_core.control import MAX_LOOKS_OF_TWO, Boundaries
from pwer_core.plans import Plan, Schedule
from pwer_core.studies import unguarded_levels
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import looks
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.controls import schedules
from pwer_ui.kit import show
from pwer_ui.learn import slide
from pwer_ui.learn.slide import Lesson

_FAMILIES = "obrien-fleming", "pocock"


def _plan(count: int) -> Plan:
    return replace(plan_of({"All": 1}), looks=schedules.with_count(Schedule(), count))


def _bounds(plan: Plan, family: str) -> Boundaries:
    return pw.boundaries(plan.design(), pw.Looks(plan.looks.fractions, family))


def _draw(words: DeltaGenerator) -> Plan:
    plan = _plan(words.slider("Equally spaced looks", 2, MAX_LOOKS_OF_TWO, 3))
    late, early = (_bounds(plan, family) for family in _FAMILIES)
    levels = {"1.96 at every look": unguarded_levels(late)}
    for family, found in zip(_FAMILIES, (late, early), strict=True):
        levels[looks.FAMILY_NAMES[family]] = found.local_levels
    data = pd.DataFrame({name: each["All"] for name, each in levels.items()})
    data = data.set_axis(pd.Index(plan.looks.fractions, name="Information fraction"))
    cost = late.inflation(plan.power).iloc[0]
    with words:
        st.markdown(f"At 1.96 it passes in **{text.percent(data.iloc[-1, 0], 2)}** of trials.")
        show.sentence(
            f"O'Brien-Fleming bounds run from {text.critical(late.values[0, 0], most=3)} down to "
            f"{text.critical(late.values[-1, 0], most=3)}. For 80% power they take at most "
            f"{text.percent(cost.maximum - 1)} more patients than one look, and on average "
            f"{text.percent(1 - cost.expected)} fewer if the effect is as assumed."
        )
    traces = [each | {"mode": "lines+markers"} for each in charts.lines(data, criteria=False)]
    layout = charts.layout(
        data.index.name,
        "Chance of a false positive so far",
        xaxis={"tickformat": ".0%", "range": [0, 1.03]},
        yaxis={"tickformat": ".0%", "range": [0, 0.1]},
    )
    charts.alpha_rule(layout, plan.alpha)
    slide.chart(Chart("False positives add up over the looks", traces, layout, data))
    return plan


def _answer() -> str:
    found = _bounds(_plan(MAX_LOOKS_OF_TWO), _FAMILIES[0])
    loose, kept = (each["All"].iloc[-1] for each in (unguarded_levels(found), found.local_levels))
    return f"In {text.percent(loose)} of trials. A boundary keeps it at {text.percent(kept)}."


PEEKING = Lesson(
    f"With {MAX_LOOKS_OF_TWO} looks at 1.96, how often does a useless treatment pass?",
    "Each look is **one more chance to be fooled**. A **boundary** asks for more at each look, so "
    "that the chances add up to α.",
    _draw,
    _answer,
)
