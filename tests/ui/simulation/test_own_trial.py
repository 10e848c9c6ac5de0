"""From Sample size, through the simulation, to one trial on Analyze."""

import subprocess
import sys
import time

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans import formats, overview
from pwer_core.plans.by_stratum import Scenario, Simulating, Stratum, Timing
from pwer_core.plans.entry import StrataEntry
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup
from pwer_core.plans.sizes import sizes_of
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.scripts.design import python_script

PLAN = plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3})
TIMED = Sizing("time to event", textbook=True)


def finished(page):
    for _ in range(600):
        if "side by side" in page.run().text:
            return page.at.session_state["jobs"]["own_trial"].result.scenarios
        assert not page.at.error
        time.sleep(0.3)
    raise AssertionError("The simulation did not finish.")


@pytest.mark.slow
def test_one_click_simulates_the_plan_and_a_trial_opens_with_the_same_verdicts(app, monkeypatch):
    monkeypatch.setattr("streamlit.runtime.exists", lambda: False)
    plan = replace(
        PLAN,
        method="exhaustive",
        sizing=replace(TIMED, dropout=0.05),
        calendar=Timing(True, trigger="B"),
        simulation=Simulating(runs=300),
    )
    page = app("sample_size", plan).click("Simulate this trial")
    page.at.switch_page("pages/simulations.py")
    in_the_pool = finished(page)
    for name, trials in pw.load(formats.to_file(Setup(plan))).simulate().items():
        assert trials.figures.equals(in_the_pool[name].figures)
        assert f"{name}.** {trials.sentence}" in page.text
    assert in_the_pool["No effect"].true_hypotheses == ("A", "B")

    page.state["trials_tab"] = "One trial"
    page.run().set("number_input", "Run", 7).click("Open it on Analyze")
    expected = pw.analyze(trials.trial(6), **trials.arguments).table
    assert "Synthetic data from your simulation" in page.text
    assert all(f" {value:.3f} " in page.text for value in expected.statistic)
    shown = page.at.session_state["memo"]["trial_findings"][1].tables["PWER-P"]
    assert shown.critical_value.tolist() == pytest.approx(expected.critical_value.tolist())
    assert shown.rejected.tolist() == trials.verdict(6).rejected.tolist()

    page.at.switch_page("pages/simulations.py")
    assert "have changed since the last run" in page.run().type("Seed", "2").text


@pytest.mark.slow
def test_effects_by_stratum_start_from_the_populations_and_then_set_them(app):
    page = app("sample_size", replace(PLAN, sizing=Sizing(textbook=True))).set(
        "toggle", "Effects by stratum", True
    )
    assert "needs 786 patients" in page.text
    page.type("B only: Difference", "0").type(r"A \& B: Difference", "0.5")
    total = pw.sample_size(PLAN.design(), {"A": 0.3, "B": 0, "A&B": 0.5}).total
    assert f"needs {total} patients" in page.text
    assert "A 0.375 1 " in page.text
    assert "B 0.3 1 " in page.text


@pytest.mark.slow
def test_the_calendar_gives_rpacts_patients_and_months(app):
    plan = replace(plan_of({"A": 1}), sizing=TIMED, looks=Schedule((1 / 3, 2 / 3, 1.0)))
    page = app("sample_size", plan).set("toggle", "Calendar", True).type("Lost in 12 months", "5%")
    page.state["sizing_looks_calendar_tab"] = "Calendar"
    assert "391 patients enter over 24 months" in page.run().text
    assert "expected at month 16.6, 25.1 and 36.0" in page.text
    assert "ramp-up is 30 months" in page.type("Ramp-up", "30").text


@pytest.mark.slow
def test_contradictory_effects_are_named(app):
    plan = replace(plan_of({"A&B": 1}), populations=(Population(0.2), Population(0.4)))
    assert "One treatment cannot have the effects" in app("sample_size", plan).at.warning[0].value


def test_settings_follow_their_populations():
    plan = replace(
        PLAN,
        by_stratum=(Stratum(("A", "B"), median=20), Stratum(("A",), median=9)),
        calendar=Timing(trigger="B"),
        simulation=Simulating((Scenario("only in", "B"),)),
    )
    renamed = plan.with_strata(StrataEntry.of(("A", "X"), "shares", {1: 0.5, 3: 0.5}))
    assert renamed.each_stratum()["A", "X"].median == 20
    assert (renamed.calendar.trigger, renamed.simulation.scenarios[0].label) == ("X", "Only in X")
    alone = plan.with_strata(StrataEntry.of(("A",), "shares", {1: 1}))
    assert (len(alone.by_stratum), alone.calendar.trigger, alone.simulation.scenarios) == (
        1,
        None,
        (),
    )
    assert formats.from_link(formats.to_link(Setup(renamed))).plan == renamed


def test_true_shares_leave_the_rest_in_proportion():
    def shares(*given):
        plan = replace(PLAN, by_stratum=given, simulation=Simulating((Scenario("no effect"),), 1))
        plan = replace(plan, sizing=Sizing(total=20_000))
        frame = pw.load(formats.to_file(Setup(plan))).simulate()["No effect"].trial(0)
        return frame[["in A", "in B"]].mean().tolist()

    assert shares(Stratum(("A",), true_share=0.75)) == pytest.approx([0.9, 0.25], abs=0.01)
    with pytest.raises(pw.InputError, match=r"add up to 1\.1\. Make that less than 1"):
        shares(Stratum(("A",), true_share=0.7), Stratum(("B",), true_share=0.4))


@pytest.mark.slow
def test_with_a_calendar_every_expected_size_counts_all_who_have_entered(app):
    plan = replace(
        plan_of({"A": 1}),
        sizing=TIMED,
        looks=Schedule((0.5, 1.0), futility=(0.5,)),
        calendar=Timing(True, accrual=36),
        simulation=Simulating(runs=2000),
    )
    sizes = sizes_of(plan, plan.design())
    simulated = pw.load(formats.to_file(Setup(plan))).simulate()
    text = app("sample_size", plan).text
    for name, label in (("As planned", ""), ("No effect", " under the null")):
        patients, events = sizes.average("PWER-P", under_null=bool(label))
        for figure, value in (("patients", patients), ("events", events)):
            drawn = simulated[name].figures.loc["average", figure]
            assert value == pytest.approx(drawn.simulated, rel=0.02)
            assert f"Expected {figure}{label} {value:.0f} " in text
    assert "will have enrolled more" not in text
    script = python_script(overview.overview_of(plan, plan.design()), sizes)
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert f"'patients': {sizes.average('PWER-P')[0] // 1:.0f}.".encode() in ran.stdout
