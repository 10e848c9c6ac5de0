"""An adaptive trial on Monitor: the advice, the decision, and the second stage."""

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core import plans
from pwer_core.plans import Adapting, Passing, Schedule, monitoring
from pwer_core.plans.by_stratum import Timing
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents import monitoring_report
from pwer_ui.session.source import Source
from pwer_ui.simulation import view

pytestmark = pytest.mark.slow

SHARES = {"A": 0.4, "B": 0.4, "A&B": 0.2}


def adaptive(sizing=None, treatments="same", **parts):
    rule = Adapting(True, "best", resizes=True)
    settings = {
        "looks": Schedule((0.5, 1.0)),
        "adapting": rule,
        "sizing": sizing or Sizing(total=500),
    }
    return replace(plan_of(SHARES, treatments=treatments), **settings | parts)


def typed(page, look, **statistics):
    page.set("button_group", "Start from", "typed").set("button_group", "You have", "z")
    for name, (z, count) in statistics.items():
        page.type(f"z in {name}", str(z)).set("number_input", f"Patients in {name}", count)
    page.set("number_input", "Patients in the whole trial", round(count / 0.6))
    return page.click(f"Record look {look}")


def setup_of(page):
    return page.at.session_state["store"].setup


def test_a_committee_departs_from_the_rule_and_the_report_says_so(app):
    page = typed(
        app("monitor", adaptive(passing=Passing("step down"))), 1, A=(1.0, 150), B=(1.3, 150)
    )
    assert "The rule's advice is to go on with B, to 7" in page.text
    assert "Look 2" not in page.text
    page.set("multiselect", "Going on", ["A", "B"]).set("number_input", "Patients in all", 100)
    assert "both stages together" in page.click("Record the decision").text
    page.set("number_input", "Patients in all", 700)
    assert "Give the reason" in page.click("Record the decision").text
    page.type("Reason for the decision", "A is close").click("Record the decision")
    assert "about 450 further patients in A and B" in page.text
    assert page.text.count("keeps its error rate") == 1
    typed(page, 2, A=(1.8, 270), B=(1.9, 270))
    assert "a benefit is confirmed in A and B" in page.text
    assert f"Combined A 1.000 1.800 {2.8 / 2**0.5:.3f}" in page.text
    log = setup_of(page).monitoring
    verdict = monitoring.verdict(log, monitoring.target_of(log.plan))
    report = monitoring_report.report(verdict, notes=verdict.found.notes).html()
    for words in "advice was to go on with “B”", "A is close", "0.7071 Z₁", "keeps its error rate":
        assert words in report


@pytest.mark.parametrize(
    "plan",
    [
        adaptive(),
        adaptive(Sizing("binary", total=500), "distinct"),
        adaptive(Sizing("time to event", total=500), calendar=Timing(True, 8, 30)),
    ],
    ids=["continuous", "binary, distinct", "time to event"],
)
def test_a_simulated_trials_files_give_its_verdict(app, plan):
    design = plan.design()
    trials = plans.simulation_of(plan, design, 500, plan.effects(), runs=10).run()
    run = next(
        at
        for at in range(10)
        if trials.verdict(at).going.any() and trials.verdict(at).rejected.any()
    )
    expected, page = trials.verdict(run), app("monitor", plan)
    for look in 1, 2:
        source = Source("trial.csv", look, view.file_of(trials, run, look))
        source.simulated = view.choices_of(trials)
        page.at.session_state["trial"] = source
        page.run().click(f"Record look {look}")
        if look == 1:
            page.click("Record the decision")
            last = trials.trial(run)
            if plan.endpoint.is_time:
                inside = last[[f"in {name}" for name in expected.index[expected.going]]].any(axis=1)
                assert f"due at {last.event[inside].sum()} events" in page.text
            else:
                assert f"about {(last.stage == 2).sum()} further patients" in page.text
    assert not page.at.error
    assert setup_of(page).monitoring.revisions == ()
    saved = pw.load(plans.to_file(setup_of(page)))
    for found in saved.monitor(), saved.analyze(view.file_of(trials, run, 2), look=2):
        assert (found.table.decision == "reject").tolist() == expected.rejected.tolist()
        assert not any("depart" in note for note in found.notes)
