"""The lesson on passing α on."""

import dataclasses

from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_core.plans import Overview, Passing, Plan, best_regions
from pwer_ui.content import text
from pwer_ui.content.design import regions, steps
from pwer_ui.kit import show, widgets
from pwer_ui.learn import slide
from pwer_ui.learn.slide import Lesson
from pwer_ui.session import state

_TOTAL = 500
_CEILING = "A ceiling, fitted to the assumed effects, and no rule for a protocol."


def _stepping_down(overlap: float) -> Overview:
    return slide.solved(replace(slide.two(overlap), passing=Passing("step down")))


def _draw(words: DeltaGenerator) -> Plan:
    """The rejection regions of the step-down test, under the ceiling of the best rule."""
    with words:
        overlap = slide.percent("Patients in both populations", 0, 90, 33)
        shown = {"rule": "Step down", "both": "Best if both work", "any": "Best if one or both"}
        choice = widgets.one_of("Rule", shown, "lesson_rule")
    view = _stepping_down(overlap)
    if choice == "rule":
        with words:
            show.sentence(steps.sentence(view.bounds[view.plan.criterion]))
        slide.chart(regions.of_plan(view, wide=True))
        return view.plan
    alone = choice == "any"
    best, powers = state.computed(
        "lesson's best rule",
        (overlap, alone),
        lambda: best_regions(view.plan, view.design, _TOTAL, alone=alone),
        slow=True,
    )
    with words:
        each = ", ".join(f"{name.lower()} {power:.4f}" for name, power in powers.items())
        show.sentence(f"Mean power ({_TOTAL} patients, effect 0.3 SD): {each}.")
    chart = regions.best(view, best)
    slide.chart(dataclasses.replace(chart, caption=f"{_CEILING} {chart.caption}"))
    return view.plan


def _answer() -> str:
    costs = _stepping_down(0.9).costs
    own, strict = (text.percent(costs[name].maximum - 1) for name in ("PWER-P", "FWER"))
    return (
        f"Hardly. With equal effects the PWER-P takes {own} more than no adjustment, and the "
        f"FWER {strict}."
    )


PASSING_ON = Lesson(
    "With 90% in both, does the PWER-P still save patients over the FWER?",
    "Once A is rejected, only B can be a mistake, so B may have all of α. That is "
    "**stepping down**.",
    _draw,
    _answer,
)
