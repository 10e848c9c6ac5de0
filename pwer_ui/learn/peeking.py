"""The lesson on interim looks."""

import pandas as pd
import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

import pwer_core as pw
from pwer_core.control import MAX_LOOKS_OF_TWO
from pwer_core.plans import Plan, Schedule
from pwer_core.studies import unguarded_levels
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import looks
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.controls import schedules
from pwer_ui.kit import show


def peeking(words: DeltaGenerator) -> Plan:
    """Why looking early needs a boundary."""
    with words:
        st.markdown(
            "A treatment does nothing, and its z statistic wanders as patients come in. Test it at "
            "1.96 once, and it passes in 2.5% of trials. Test it at every look, stopping at the "
            "first success, and each look is **one more chance to be fooled**.\n\nA **boundary** "
            "asks for more at each look, so that all the chances add up to α. O'Brien-Fleming "
            "spending saves most of α for the end; Pocock spending uses it early. With overlapping "
            "populations, the calculator spends the criterion of your choice in the same way."
        )
        count = st.slider("Equally spaced looks", 2, MAX_LOOKS_OF_TWO, 5)
    plan = replace(plan_of({"All": 1}), looks=schedules.with_count(Schedule(), count))
    design, fractions = plan.design(), plan.looks.fractions
    families = "obrien-fleming", "pocock"
    late, early = (pw.boundaries(design, pw.Looks(fractions, each)) for each in families)
    levels = {"1.96 at every look": unguarded_levels(late)}
    for family, found in zip(families, (late, early), strict=True):
        levels[looks.FAMILY_NAMES[family]] = found.local_levels
    data = pd.DataFrame({name: each["All"] for name, each in levels.items()})
    data = data.set_axis(pd.Index(fractions, name="Information fraction"))
    cost = late.inflation(plan.power).iloc[0]
    with words:
        show.sentence(
            f"With {count} looks at 1.96, a useless treatment passes in "
            f"{text.percent(data.iloc[-1, 0], 2)} of trials. O'Brien-Fleming spending keeps that "
            f"at 2.5%, with bounds from {text.critical(late.values[0, 0], most=3)} down to "
            f"{text.critical(late.values[-1, 0], most=3)}. For a power of 80% it takes at most "
            f"{text.percent(cost.maximum - 1)} more patients than a single look, and on average "
            f"{text.percent(1 - cost.expected)} fewer if the treatment works as assumed."
        )
    traces = [each | {"mode": "lines+markers"} for each in charts.lines(data, criteria=False)]
    layout = charts.layout(
        data.index.name,
        "Chance of a false positive so far",
        height=420,
        xaxis={"tickformat": ".0%", "range": [0, 1.03]},
        yaxis={"range": [0, 0.1]},
    )
    charts.alpha_rule(layout, plan.alpha)
    show.chart(Chart("False positives add up over the looks", traces, layout, data), "lesson")
    return plan
