"""Design and Sample size with interim looks, as a visitor walks through them."""

import pytest
from msgspec.structs import replace

from pwer_core.plans import overview
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizes import sizes_of
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.sizing import course, figures
from pwer_ui.documents.design_report import design_report
from tests.ui.reports import methods

pytestmark = pytest.mark.slow

THIRDS = Schedule((1 / 3, 2 / 3, 1.0))
ONE = replace(plan_of({"A": 1}), looks=THIRDS, sizing=Sizing(textbook=True))
TWO = replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), looks=Schedule((0.5, 1.0)))
WHOLE = r"([\d]+)"


def opened(page, key, tab):
    page.state[key] = tab
    page.run()
    assert not page.at.error
    return page


def test_design_from_one_look_to_several_and_back(app):
    page = app("design", replace(TWO, looks=Schedule()))
    before = page.text
    assert "pending" not in before
    page.set("selectbox", "Looks", 2)
    # 3.099238 and 2.140674, rounded up, and their p rounded down.
    assert "in turn 3.0993 and 2.1407" in page.text
    assert "2.1407 (0.0161)" in page.text
    assert "Critical value" not in page.text

    page.type("Information fractions", "0.7, 0.3")
    assert "rising order" in page.at.error[0].value
    assert page.plan.looks == TWO.looks
    page.type("Information fractions", "0.3, 0.7")
    assert page.at.selectbox(key="look_count").value == 3
    assert "draft" not in page.text
    assert "Look 2 at 70%" in page.text
    page.set("selectbox", "Boundaries", "kim-demets").type("ρ", "50")
    assert "Give a number from 0.1 to 20" in page.text
    page.type("ρ", "1")
    assert page.numbers(r"Look 1 at 30% 0.\d+ (0.\d+) ") == [0.0075]  # spent in B: 0.3 α
    page.set("selectbox", "Futility", "z").type("Futility bounds (z)", "0, 5")
    assert "The futility bound of look 2 is 5" in page.text
    assert page.set("selectbox", "Looks", 1).text == before


def test_every_design_tab_follows_the_looks_or_says_that_it_does_not(app):
    page = app("design", replace(TWO, method="weighted"))
    for tab, words in {
        "Inflation": "What looks save",
        "Strata": "at any of the looks",
        "Correlation": "at any one look",
        "If there were a single look": "would not keep α",
        "Report and scripts": "1 interim analysis and a final one, at 50% and 100%",
    }.items():
        assert words in opened(page, "design_looks_tab", tab).text


def test_an_example_past_the_limit_is_refused(app):
    plan = replace(ONE, looks=Schedule(tuple(look / 10 for look in range(1, 11))))
    page = app("design", plan)
    menu = page.at.menu_button(key="preset")
    menu.click(next(name for name in menu.options if "hree" in name))
    assert page.run().plan == plan
    assert "past the limit" in page.at.toast[0].value


def test_sample_size_has_rpacts_figures_on_every_tab(app):
    page = app("sample_size", replace(ONE, looks=replace(THIRDS, futility=(0.0, 0.5))))
    # rpact: 370.5967 at most, 299.9575 expected and 216.7751 under the null.
    pattern = rf"at most {WHOLE} patients.* takes {WHOLE} patients .* and {WHOLE} if no"
    assert page.numbers(pattern) == [371, 300, 217]
    assert "Every futility bound is obeyed" in page.text
    assert "Look 1 at 33.3% 124" in page.text
    # A difference of z·2/√n just crosses.
    assert page.numbers(r"A, look 3 371 1.9931 0.0231 (\S+)") == [
        round(1.993047 * 2 / 370.5967**0.5, 3)
    ]
    for tab, words in {
        "Strata and arms": "if the trial runs to its last look",
        "Power at a given size": "In A 80.0%",
        "Compare designs": "Pin a design",
    }.items():
        assert words in opened(page, "sizing_looks_tab", tab).text
    page.state["sizing_tab"] = "Compare designs"
    page.click("Pin this design").set("selectbox", "Looks", 1)
    assert "PWER-P 371 349" in page.text
    assert "PWER-P, expected 300 349" in page.text


def test_events_and_hazard_ratios():
    plan = replace(ONE, sizing=Sizing("time to event", events_only=True))
    sizes = sizes_of(plan, plan.design(), draft=True)
    assert sizes.chosen.exact == pytest.approx(249.9447, rel=2e-4)
    assert course.by_look(sizes).data["Events"].tolist() == [84, 167, 250]
    ratio = course.by_look_and_population(sizes).data["Hazard ratio that just crosses"].iloc[-1]
    assert ratio == pytest.approx(2.718282 ** (-2 * 1.993047 / 249.9447**0.5), rel=1e-4)


def test_curves_pass_through_the_present_design():
    design = TWO.design()
    view, sizes = overview.overview_of(TWO, design), sizes_of(TWO, design, draft=True)
    for against in (("A", "B"), "alpha", "power"):
        curves = view.curves(against)
        for curve, part in ((curves.maximum, "maximum"), (curves.expected, "expected")):
            present = [getattr(view.costs[name], part) for name in curve]
            assert curve.loc[curves.present].tolist() == pytest.approx(present, abs=1e-6)
        assert (curves.maximum[curves.single.columns] > curves.single).all(axis=None)
    rates, powers = (chart.data for chart in figures.wrong_share(sizes, ("A", "B")))
    assert rates.loc[0.3].tolist() == pytest.approx([0.025] * 4, abs=1e-6)
    assert rates["PWER-P"].iloc[-1] > 0.025 or rates["PWER-P"].iloc[0] > 0.025
    assert powers.loc[0.3].tolist() == pytest.approx(sizes.chosen.power.tolist())
    expected = figures.by_effect(sizes)[1].data
    ends = [sizes.chosen.expected_under_null, sizes.chosen.expected]
    assert expected.loc[[0, 1], "PWER-P"].tolist() == pytest.approx(ends, rel=2e-3)


@pytest.mark.parametrize("endpoint", ["binary", "time to event"])
def test_the_report_has_no_rule_of_a_single_look(endpoint):
    plan = replace(TWO, sizing=Sizing(endpoint), looks=replace(TWO.looks, futility=(0.25,)))
    plan = replace(plan, populations=(Population(), Population(has_target=False)))
    design = plan.design()
    view, sizes = overview.overview_of(plan, design), sizes_of(plan, design, draft=True)
    paragraph = methods(view, sizes)
    assert "3.0993 and 2.1407 (nominal one-sided p ≤ 0.000970 and 0.0161)" in paragraph
    assert "under 0.25 at look 1. This is non-binding" in paragraph
    assert f"A maximum of {sizes.chosen.total} patients" in paragraph
    shown = " ".join(table.html() for table in design_report(view, sizes).tables)
    single = overview.overview_of(replace(plan, looks=Schedule()), design).values.iloc[0]
    assert not [value for value in single if f"{value:.4f}"[:-1] in shown]
    assert "Futile here" in shown


def test_a_population_that_was_left_out_is_offered_again(app):
    def enter(values):
        page.set("button_group", "You have", "z")
        page.set("button_group", "Patients analysed so far, by", "stratum")
        for field in (*page.at.text_input, *page.at.number_input):
            if (label := field.label.replace("\\", "")) in values:
                field.set_value(values[label])
        return page.run()

    page = app("monitor", TWO).set("button_group", "Start from", "typed")
    page.set("multiselect", "Not tested at this look", ["B"])
    enter({"z in A": "1.1", "Patients in A only": 200, "Patients in A & B": 120})
    assert "the trial continues in A; there is no test yet in B." in page.text
    page.type("Reason for the departure", "The assay is late")
    assert "Its α stays with it" in page.click("Record look 1").text
    counts = {"Patients in A only": 400, "Patients in B only": 160, "Patients in A & B": 240}
    enter({"z in A": "1.1", "z in B": "2.5"} | counts)
    assert "a benefit is confirmed in B; a benefit is not confirmed in A." in page.text
