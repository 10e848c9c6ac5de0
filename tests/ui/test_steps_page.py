"""The Design page under a plan that passes α on."""

import pytest
from msgspec.structs import replace

from pwer_core.plans import Passing, Schedule
from pwer_ui.content.design import steps
from pwer_ui.content.examples.presets import TWO_OVERLAPPING, plan_of

pytestmark = pytest.mark.slow

DOWN, ORDER = Passing("step down"), Passing("fixed order")
TWO = replace(TWO_OVERLAPPING, passing=DOWN)
LOOKS = replace(TWO, passing=ORDER, looks=Schedule((0.5, 1), futility=(0.0,)))


@pytest.mark.parametrize(
    ("plan", "tab", "words"),
    [
        (TWO, "Accuracy", "under 1e-5 in bounds"),
        (TWO, "Every step", "under the Bonferroni graph"),
        (TWO, "Your critical values", steps.ONE_STEP),
        (TWO, "Error rates", steps.ONE_STEP),
        (TWO, "Inflation", f"steps cost {steps.SAME_EFFECT}"),
        (TWO, "Overlap", "the other tests have one step"),
        (replace(TWO, passing=ORDER), "Strata", "if no treatment works"),
        (LOOKS, "Error spent", "Test A and B in this order"),
        (LOOKS, "Inflation", f"steps cost {steps.SAME_EFFECT}"),
        (LOOKS, "If there were a single look", "With the same steps the FWER"),
        (replace(plan_of({"A": 1}), passing=DOWN), "Every step", "Reject at z ≥ 1.960."),
        (
            replace(plan_of({"A": 1, "B": 1, "C": 0}, df=20), passing=DOWN),
            "Rejection regions",
            "t ≥",
        ),
    ],
)
def test_each_tab_says_which_test_it_shows(app, plan, tab, words):
    page = app("design", plan, design_tab=tab, design_looks_tab=tab)
    assert not page.at.error
    assert words in page.text


def test_the_best_rule_comes_on_request_with_the_powers_that_it_caps(app):
    plan = replace(TWO, sizing=replace(TWO.sizing, total=500, textbook=True))
    page = app("design", plan, design_tab="Rejection regions")
    assert "ceiling" not in page.text
    page.set("toggle", "Show the best possible rule beside it", True)
    three = r" (\d\.\d+)" * 3
    powers = page.numbers(f"Both work{three} Both, A alone and B alone{three}")
    assert powers == pytest.approx([0.7366, 0.7641, 0.7778, 0.7366, 0.7493, 0.7497], abs=0.001)
    assert "no rule for a protocol" in page.text


def test_five_populations_end_with_refined_bounds_and_a_short_table(app):
    page = app("design", replace(plan_of(dict.fromkeys("ABCDE", 0.3), "biomarkers"), passing=DOWN))
    assert "draft" not in page.text
    assert "After E" in page.text
    assert "After A and B" not in page.text
