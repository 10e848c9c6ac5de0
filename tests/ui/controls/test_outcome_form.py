"""The Analyze page asks what an outcome's cells mean, and guesses nothing."""

import pandas as pd
import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.session.source import Source
from tests.core.analysis.synthetic import OUTCOMES, outcomes
from tests.ui.analysis.test_analysis_tests import PLAN, TAB, give, shows

pytestmark = pytest.mark.slow
TRIAL = pw.read_table(OUTCOMES / "trial.csv")
RIGHT = outcomes(TRIAL).table


@pytest.fixture
def form(app):
    def filled(data, outcome="days", status="died", plan=PLAN, populations="AB"):
        page = app("analyze", plan)
        if isinstance(data, str):
            page.at.session_state["trial"] = Source(data, 1, (OUTCOMES / data).read_bytes())
        page = page.run() if isinstance(data, str) else give(page, data)
        page.set("selectbox", "Outcome", outcome).set("selectbox", "Arm", "arm")
        boxes = (box for box in page.at.selectbox if box.label == "Column")
        for box, name in zip(boxes, populations, strict=True):
            box.set_value(name)
        page.run().set("selectbox", "Control", "Control")
        if status:
            page.set("button_group", "Kind", "time to event").set("selectbox", "Status", status)
        return page

    return filled


def tick(page, start):
    (box,) = (each for each in page.at.checkbox if each.label.startswith(start))
    box.set_value(not box.value)
    return page.run()


def test_one_and_two_have_no_preset_and_the_events_are_shown_by_arm(form):
    page = form("status_1_2.csv", status="death")
    assert "confirmed" not in page.text
    assert shows(page.set("selectbox", "The event", "2"), RIGHT)
    assert "Events in the file: 89 of 120 in Control and 71 of 120 in Drug" in page.text


def test_a_blank_status(form):
    page = form("status_1_or_blank.csv")
    assert "80 of 240 patients" in page.at.warning[0].value
    assert "160 of 240 rows are analysed (outcome missing: 80)" in page.text
    assert "blank=" not in page.text
    assert shows(tick(page, "A blank in"), RIGHT)


def test_dates_several_events_and_covariates_are_saved_and_run_again(form):
    causes = TRIAL.died.map({0: "alive", 1: "dead"}).mask(TRIAL.index % 2 * TRIAL.died > 0, "ill")
    frame = TRIAL.assign(died=causes.mask(causes == "alive"), site=TRIAL.site % 20)
    page = form(frame, "last").set("selectbox", "The time runs from", "rand")
    assert shows(tick(page.set("multiselect", "The event", ["dead", "ill"]), "A blank in"), RIGHT)
    page.set("multiselect", "Adjust for", ["age", "site"])
    assert "“site” was adjusted for as a straight line" in page.text
    tick(page, "The 20 values").set("button_group", "Ties in Cox's model", "breslow")
    options = {"covariates": ["age", "site"], "categorical": ["site"], "ties": "breslow"}
    expected = outcomes(TRIAL.assign(site=frame.site), **options).table
    assert shows(page, expected)
    page.state[TAB] = "Report"
    assert "and by site. It is adjusted for age. A blank in died counts as" in page.run().text
    page.state[TAB] = "Plan and set-up"
    page.run().click("Keep this set-up with the design")
    assert "follows the saved set-up" in give(page, frame).text
    assert shows(page, expected)


def test_sites_that_a_typed_file_holds_as_text(form):
    page = form("site_character.xpt", "y", None).set("multiselect", "Adjust for", ["SITEID"])
    assert "5.675 " in page.text
    (line,) = tick(page, "The 40 values").numbers(r"B \S+ \S+ (\S+) \S+ \S+ \S+ Not rejected")
    assert line == pytest.approx(1.42, abs=0.005)


def test_a_population_without_events_does_not_stop_the_other(form):
    page = form(TRIAL.assign(died=TRIAL.died * (1 - TRIAL.B)))
    assert "a benefit is confirmed in A, but not in B" in page.text
    assert "B – – 2.131 1.00 ∞ Not rejected" in page.text
    assert "nan" not in page.text


def test_non_inferiority_without_a_failure(form):
    plan = replace(plan_of({"A": 1}), sizing=Sizing("binary", "lower", rate_margin=0.1))
    page = form(pd.read_csv(OUTCOMES / "no_failures.csv"), "failed", None, plan, "")
    assert "3.539 " in page.set("selectbox", "The event", "1").text


def test_unequal_arms_are_warned_of_in_the_plan_and_the_planned_test_is_run(app, form):
    page = app("sample_size", replace(PLAN, sizing=Sizing("time to event")))
    assert not any("corrected" in each.label for each in page.at.checkbox)
    assert not page.type("Control : treatment", "2").at.warning
    assert "at 2:1, the usual log-rank test" in page.type("Control : treatment", "0.5").text
    assert not tick(page, "The corrected").at.warning
    assert "correction for skewness" in page.text
    assert shows(form("trial.csv", plan=page.plan), outcomes(TRIAL, variance="corrected").table)
