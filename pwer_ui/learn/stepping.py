"""The lesson on passing α on."""

import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_core.plans import Passing, Plan, best_regions, overview_of
from pwer_ui.content.design import costs, regions, steps
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.kit import show, widgets
from pwer_ui.session import state

_TOTAL = 500


def passing_on(words: DeltaGenerator) -> Plan:
    """The rejection regions of the step-down test, under the ceiling of the best rule."""
    with words:
        st.markdown(
            "Once A is rejected, only B can still be a mistake, so B may have all of α. That is "
            "**stepping down**, and it is how sponsors really use the FWER. Each area then "
            "has a notch at 1.96.\n\nUnder the **PWER-P** a second false rejection reaches "
            "further patients, so the first bound rises a little to pay for it. The PWER-P still "
            "rejects all that the step-down FWER does, but its lead is smaller than in one step."
            "\n\nCould another rule do better? The **best possible rule** gains most by betting "
            "that the treatment works in both."
        )
        overlap = st.slider("Patients in both populations", 0, 90, 33, format="%d%%") / 100
        shown = {"rule": "Stepping down", "both": "Best if both work", "any": "Best if one or both"}
        choice = widgets.one_of("Rule", shown, "lesson_rule")
    sizes = {"A": (1 - overlap) / 2, "B": (1 - overlap) / 2, "A&B": overlap}
    plan = replace(plan_of(sizes), passing=Passing("step down"))
    view = overview_of(plan, plan.design())
    with words:
        show.sentence(f"{steps.sentence(view.bounds[plan.criterion])} {costs.sentence(view)}")
    if choice == "rule":
        show.chart(regions.of_plan(view, 420, wide=True), "lesson")
        return plan
    alone = choice == "any"
    best, powers = state.computed(
        "lesson's best rule",
        (overlap, alone),
        lambda: best_regions(plan, view.design, _TOTAL, alone=alone),
        slow=True,
    )
    show.chart(regions.best(view, best, 420), "lesson")
    table = regions.powers({alone: powers}, view.design.tested, _TOTAL)
    show.table(table, "lesson_powers", f"The effect is 0.3 standard deviations. {regions.CEILING}")
    return plan
