"""Changing course: planned on Sample size, compared on Simulate, and fixed in the protocol."""

import math
import time

import pytest
from msgspec.structs import replace

from pwer_core import plans
from pwer_core.plans import Adapting, Assumed, Comparing, Passing, Scenario, Schedule, Stratum
from pwer_core.plans.by_stratum import Simulating, Timing
from pwer_core.plans.sizing import Sizing
from pwer_core.studies import average_size
from pwer_ui.content.adapting import comparison, verdict
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.design_report import design_report
from pwer_ui.server import jobs, pool
from pwer_ui.server.size_study import SizeStudy
from pwer_ui.server.trial_study import TrialStudy

pytestmark = pytest.mark.slow

PLANNED = (Scenario("as planned"),)
NESTED = replace(
    plan_of({"A": 0.5, "A&B": 0.5}),
    looks=Schedule((0.5, 1.0)),
    adapting=Adapting(True, "best"),
    sizing=Sizing(by_stratum=True, total=120),
    by_stratum=(
        Stratum(("A",), Assumed(difference=0)),
        Stratum(("A", "B"), Assumed(difference=0.6)),
    ),
    simulation=Simulating(PLANNED, runs=4000),
)
TIMED = replace(
    plan_of({"A": 0.75, "A&B": 0.25}),
    looks=Schedule((0.3, 1.0)),
    adapting=Adapting(True, "best"),
    sizing=Sizing("time to event", total=400, outside=0.5),
    calendar=Timing(True, accrual=40),
)


def runs(plan, count):
    return replace(plan, simulation=replace(plan.simulation, runs=count))


def sized(plan):
    return plans.sizes_of(plan, plan.design())


def compared(plan, curve=False):
    return Comparing(plan, plan.design(), plan.sizing.total, curve=curve).run()


def done(job):
    deadline = time.monotonic() + 240
    while job.active and time.monotonic() < deadline:
        time.sleep(0.05)
    assert job.complete, job.problem
    return job.result


def test_a_gain_for_any_is_shown_with_who_pays_for_it():
    found = compared(NESTED)
    worth, said = found.scenarios["As planned"], verdict.sentence(found)
    assert (worth.verdict, worth.losers) == ("pays at a price", ["A"])
    assert "the power in A itself changes by −" in said
    assert "% more patients" in said
    assert worth.adaptive.sentence.startswith("Under the rule, the power is")
    assert "in B (target 80.0%)" in verdict.shortfall(found)[0]


def test_the_rule_is_not_credited_with_its_extra_patients():
    rule = Adapting(True, "all", resizes=True, power=0.95, cap=360, promising=(0.001, 1.0))
    plan = replace(NESTED, adapting=rule)
    found = compared(plan)
    worth = found.scenarios["As planned"]
    assert worth.adaptive.power_of() > worth.plain.power_of() + 0.15
    assert verdict.sentence(found).startswith(("Adapting is not worth it", "More runs"))
    # The matched power is that of a plain trial that is simulated at the same average size.
    wanted, total = average_size(worth.adaptive, "patients"), 200
    for _ in range(3):
        plain = plans.simulation_of(
            plan, plan.design(), total, plan.effects(), unchanged=True
        ).run()
        total = round(total * wanted / average_size(plain, "patients"))
    assert worth.same_patients[None] == pytest.approx(plain.power_of(), abs=0.025)


def test_few_runs_give_no_verdict():
    assert verdict.sentence(compared(runs(NESTED, 20))).startswith("More runs are needed")


def test_a_subgroup_of_a_quarter_takes_four_times_the_screening_and_the_months():
    sizes = sized(TIMED)
    found, month = plans.second_stages(sizes).set_index("alone"), sizes.intended.due.month[1]
    left = 400 - math.ceil(400 * month / 40)
    assert found.screened.to_dict() == {"": 2 * left, "A": 2 * left, "B": 8 * left}
    assert found.month.tolist() == pytest.approx([40, 40, month + 4 * (40 - month)])


def test_any_number_of_workers_gives_the_same_figures_and_size(monkeypatch):
    plan = runs(NESTED, 1200)
    sizes, expected = sized(plan), compared(plan, curve=True)
    size = plans.size_under_rule(plan, sizes.design, sizes.chosen.total, "B")
    for workers in "12":
        monkeypatch.setenv("PWER_SIMULATION_WORKERS", workers)
        monkeypatch.setattr(pool, "_pools", pools := [])
        found = done(jobs.Job(TrialStudy.of(sizes), lambda: True)).compared
        assert done(jobs.Job(SizeStudy.of(sizes, "B"), lambda: True)) == size
        pools[0].shutdown()
        for side in ("adaptive", "plain"):
            ours, theirs = (
                getattr(each.scenarios["As planned"], side) for each in (found, expected)
            )
            assert ours.figures.equals(theirs.figures)
        assert comparison.chart(found).data.equals(comparison.chart(expected).data)
    effects = [each.plain.effects.A.tolist() for each in expected.curve.values()]
    assert effects == [pytest.approx([0.15 * step, 0.6]) for step in range(5)]
    again = plans.simulation_of(plan, sizes.design, size.total, plan.effects(), runs=4000, seed=99)
    assert again.run().power_of("B") == pytest.approx(0.8, abs=0.035)


def test_the_switch_its_faults_and_the_search(app, monkeypatch):
    monkeypatch.setattr("streamlit.runtime.exists", lambda: False)
    page = app("sample_size", replace(runs(NESTED, 2000), adapting=Adapting()))
    assert "without changes" not in page.text
    page.set("toggle", "Change course at the last interim look", True)
    assert "by formula are those of the trial without changes" in page.text
    assert "B alone 60 120" in page.text
    assert "is 0 or more" in page.type("Distance in z", "-1").at.error[0].value
    page.type("Distance in z", "0.5").set("button_group", "How many", True)
    assert "under the planned size of 120" in page.type("Cap on the total", "100").text
    page.type("Cap on the total", "").click("Find the size under the rule")
    total = done(page.at.session_state["jobs"]["size_under_rule"]).total
    assert f"a planned total of {total} patients gives 80% power" in page.run().text
    assert page.click(f"Set the total to {total}").plan.sizing.total == total
    assert "Monte Carlo standard error" in page.text


@pytest.mark.parametrize("adapts", [False, True])
def test_simulate_with_steps(app, monkeypatch, adapts):
    monkeypatch.setattr("streamlit.runtime.exists", lambda: False)
    plan = replace(NESTED, passing=Passing("step down"), simulation=Simulating(runs=300))
    plan = plan if adapts else replace(plan.with_one_look(), adapting=Adapting())
    page = app("simulations", plan).click("Run 300 trials a scenario")
    done(page.at.session_state["jobs"]["own_trial"])
    text = page.run().text
    trials = plans.simulations_of(plan, plan.design(), 120)["As planned"].run()
    assert f"As planned.** {trials.sentence}" in text
    assert "count every step" in text
    assert "nan" not in text.split()
    assert ("As planned: with the rule and without" in text) == adapts
    assert ("Going on to the last look: B" in text) == adapts


def test_the_protocol_fixes_the_rule_and_reports_the_comparison():
    plan = replace(TIMED, simulation=Simulating(PLANNED, runs=50))
    view, found = plans.overview_of(plan, plan.design()), compared(plan, curve=True)
    simulated = {name: each.adaptive for name, each in found.scenarios.items()}
    report = design_report(view, sized(plan), simulated, found).html()
    for words in (
        "√0.3 Z₁ + √0.7 Z₂",
        "sample size by criterion, without changes",
        "The committee may keep other populations",
        "no response, progression",
        "Bauer P, Posch M",
        "Months: 10%, median, 90%",
        "Power against the effect outside the overlap",
    ):
        assert words in report
    faulty = replace(plan, adapting=Adapting(True, resizes=True, cap=100))
    assert "cap of 100 patients is under" in design_report(view_of(faulty), sized(faulty)).html()


def view_of(plan):
    return plans.overview_of(plan, plan.design())


def test_the_lesson_turns_with_the_effect_outside(app):
    page = app("learn", plan_of({"X": 1}), lesson="Changing course")
    assert "Worth it? At a price" in page.text
    assert "Worth it? No, it loses" in page.set("slider", page.at.slider[0].label, 100).text
    assert (
        "No, it loses: at 100% the power for any population changes by −"
        in page.set("toggle", "Show the answer", True).text
    )
