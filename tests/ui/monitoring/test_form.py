"""The form of Monitor and Analyze starts from the plan, and names what is missing."""

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Sizing
from pwer_ui.content import text
from pwer_ui.content.examples.presets import plan_of
from tests.core.analysis.trials import trial
from tests.ui.analysis.test_analysis_tests import PLAN, give

pytestmark = pytest.mark.slow

NESTED = replace(plan_of({"All": 0.6, "All&Sub": 0.4}), sizing=Sizing("time to event"))
LOOKS = Schedule((0.5, 1.0))


def table(page, **rows):
    for name, numbers in rows.items():
        labels = "Hazard ratio", "Lower limit", "Upper limit"
        for label, number in zip(labels, numbers.split(), strict=True):
            page.type(f"{label} in {name}", number)
    return page


@pytest.mark.parametrize("name", ["monitor", "analyze"])
def test_a_survival_plan_fills_in_the_form_which_names_the_rest(app, name):
    page = app(name, replace(NESTED, looks=LOOKS) if name == "monitor" else NESTED)
    assert "Still missing: **a file with one row a patient**." in page.text
    give(page, trial(300))
    assert "**Outcome**, **Arm**, **Control**, **Status**, **The event**" in page.text
    chosen = {"Outcome": "months", "Arm": "arm", "Control": "C", "Status": "died", "The event": "1"}
    for label, value in chosen.items():
        page.set("selectbox", label, value)
    assert "Still missing: **Column for Sub** and **Value for Sub**." in page.text
    assert "Hazard ratio" in page.set("selectbox", "Column", "B").text
    assert "Still missing" not in page.text
    assert not page.at.error


def test_a_committees_table_is_a_look_and_comes_back_to_be_corrected(app):
    page = app("monitor", replace(NESTED, looks=LOOKS)).set("button_group", "Start from", "typed")
    table(page, All="0.80 0.62 1.03", Sub="0.60 0.40 0.90").type("Cut-off date", "31.1.2030")
    assert "**Cut-off date**, **Events in All** and **Events in Sub**." in page.text
    page.set("number_input", "Events in All", 240).set("number_input", "Events in Sub", 95)
    page.type("Cut-off date", "2030-01-31").click("Record look 1")
    assert "Statistic 1.723 2.469" in page.text
    assert "Cut-off date 2030-01-31 To come" in page.text
    assert "filled in" not in page.text
    assert "Looks not saved" in page.text
    page.state["looks_tab_True"] = "For a paper"
    assert "Unadjusted estimates, beside the verdict" in page.run().text
    page.click("Correct look 1")
    assert {"0.80", "95%", "2030-01-31"} <= {each.value for each in page.at.text_input}
    assert [each.value for each in page.at.number_input] == [240, 95]
    assert "Looks not saved" not in page.set("checkbox", "Put the looks in the link too", True).text


def test_a_published_table_is_analysed_at_the_correlation_of_its_events(app):
    page = app("analyze", replace(PLAN, sizing=NESTED.sizing)).set(
        "button_group", "Start from", "typed"
    )
    assert "hangs on rounding" in table(page, A="0.76 0.59 0.98", B="0.9 0.65 1.25").text
    page.state["analysis_tab_True"] = "For a paper"
    assert "Hazard ratio 0.7600 0.9000 Unadjusted 95% interval 0.589" in page.run().text
    page.set("checkbox", "Give the events by population", True)
    page.set("number_input", "Events in A", 240).set("number_input", "Events in B", 150)
    assert "are filled in from the plan's proportions" in page.text
    assert (
        "filled in from the plan's"
        not in page.set("number_input", "Events in both A and B", 30).text
    )
    shared = 30 / (240 * 150) ** 0.5
    design = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3}, correlation=[[1, shared], [shared, 1]])
    assert text.up(pw.critical_values(design, "PWER-P")["A"], ".3f") in page.text
    assert "The verdict is held back" in page.type("Upper limit in A", "0.89").text
