"""The Monitor page."""

import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans import formats, monitoring
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup
from pwer_core.plans.sizing import Sizing
from pwer_ui.content import text
from pwer_ui.documents.monitoring_report import report
from pwer_ui.documents.scripts.analysis import analysis_script, monitoring_script
from tests.core.analysis.trials import timed, trial
from tests.ui.analysis.test_analysis_tests import PLAN, analyze, give  # noqa: F401

pytestmark = pytest.mark.slow

LOOKS = Schedule((0.4, 0.7, 1.0), futility=(0.0, 0.5))
STRATA = {"A": "A only", "B": "B only", "A&B": "A & B"}


def setup(page):
    return page.at.session_state["store"].setup


def fill(page, numbers, counts):
    if counts:
        page.set("button_group", "Patients analysed so far, by", "stratum")
    for field in (*page.at.text_input, *page.at.number_input):
        label = field.label.replace("\\", "")
        wanted = numbers | {f"Patients in {STRATA[key]}": n for key, n in counts.items()}
        if label in wanted:
            field.set_value(wanted[label])
    return page.run()


def printed(script, *files):
    return subprocess.check_output([sys.executable, "-c", script, *files], encoding="utf-8")


def test_a_link_that_monitored_on_analyze_leads_to_monitor(app):
    assert app("analyze", replace(PLAN, looks=LOOKS)).at.title[0].value == "Monitor a trial"
    assert app("analyze", PLAN).at.title[0].value == "Analyze a trial"
    assert (
        "This is not the planned analysis"
        in app("design", replace(PLAN, looks=LOOKS)).go("analyze").text
    )
    assert "nothing to monitor" in app("monitor", PLAN).text


def test_typed_looks_are_recorded_corrected_and_kept_from_later_changes(app):
    plan = replace(PLAN, looks=LOOKS, sizing=Sizing(direction="lower"))
    page = app("monitor", plan).set("button_group", "Start from", "typed")
    counts = [{"A": 150, "B": 70, "A&B": 85}, {"A": 270, "A&B": 160}]
    first = {"Estimate in A": "-0.3", "SE in A": "0.12", "Estimate in B": "0.1", "SE in B": "0.2"}
    fill(page, first, counts[0])
    held = [pw.HeldLook({"A": 2.5, "B": -0.5}, counts[0]), pw.HeldLook({"A": 2.9}, counts[1])]
    expected = pw.monitor(plan.design(), LOOKS.interim(), held)
    bound = expected.path.critical_value[1, "A"]
    assert f"Statistic 2.500 -0.500 Critical value {text.up(bound, '.3f')}" in page.text
    assert f"Repeated upper bound {text.bound(-0.3 + bound * 0.12, upper=True)}" in page.text
    assert "continues in A; the futility bound advises stopping in B." in page.text
    assert setup(page).monitoring is None

    page.click("Record look 1").set("button_group", "You have", "z")
    assert formats.from_link(page.at.query_params["design"]).monitoring is None
    assert not page.at.session_state["store"].history
    assert "falls from 150" in fill(page, {"z in A": "0.9"}, {"A": 27, "A&B": 160}).text
    assert "Results at look 1" in page.text
    fill(page, {}, counts[1]).click("Record look 2").click("Correct look 2")
    assert "Statistic 0.900" in page.text
    assert (
        "Give the reason for this correction"
        in page.type("z in A", "2.9").click("Replace look 2").text
    )
    page.type("Reason for the correction", "A *slip*").click("Replace look 2")
    assert "the statistic of “A” from 0.900 to 2.900. A *slip*" in page.text
    p_values = " ".join(text.p_value(p, 0.025) for p in expected.table.p_adjusted)
    assert "Decision Reject Futile" in page.text
    assert "confirmed in A; the trial was stopped for futility in B (at look 1)." in page.text
    assert f"Sequential adjusted p {p_values}" in page.text

    store = page.at.session_state["store"]
    store.setup = replace(store.setup, plan=replace(PLAN, alpha=0.001))
    assert "The plan was changed after a look was recorded: α; the looks" in page.run().text
    assert f"Sequential adjusted p {p_values}" in page.text
    assert page.click("Go back to that plan").plan == plan
    page.set("checkbox", "Put the looks in the link too", True)
    log = formats.from_link(page.at.query_params["design"]).monitoring
    assert len(log.looks) == 2
    html = report(monitoring.verdict(log, None), None, None, []).html()
    assert all(part in html for part in ("confirmed in A", "<td>270</td>", "0.5 at look 2"))
    assert (
        "Results at look 1"
        in page.type("Reason for the removal", "Mistaken").click("Remove it").text
    )
    assert setup(page.click("Remove it")).monitoring is None


def test_a_look_spends_by_its_share_and_a_further_look_can_be_planned(app):
    page = app("monitor", replace(PLAN, looks=Schedule((0.5, 1.0))))
    page.set("button_group", "A look spends α by", "observed")
    total = pw.sample_size(PLAN.design(), PLAN.effects(), looks=pw.Looks([0.5, 1])).total
    assert page.at.number_input[0].value == total
    page.set("number_input", "Patients planned", 1000).set("button_group", "Start from", "typed")
    page.set("button_group", "You have", "p")
    p_values = {"One-sided p-value in A": "0.025", "One-sided p-value in B": "0.5"}
    fill(page, p_values, {"A": 150, "B": 70, "A&B": 80}).click("Record look 1")
    assert "Statistic 1.960 0.000" in page.text
    assert "Fraction for spending 30.0%" in page.text

    store = page.at.session_state["store"]
    store.setup = replace(store.setup, plan=replace(PLAN, looks=Schedule((0.5, 1.0), "pocock")))
    assert "Give the reason" in page.run().click("Use the new plan for the looks to come").text
    assert (
        "cannot move"
        in page.type("Reason for the amendment", "Slow entry")
        .click("Use the new plan for the looks to come")
        .text
    )
    store.setup = replace(store.setup, plan=replace(PLAN, looks=Schedule((0.5, 0.8, 1.0))))
    page.run().click("Use the new plan for the looks to come")
    assert "Planned at 80% of the information, about 800 patients" in page.text
    assert "The plan was changed" not in page.text
    assert "(the fractions from 0.5, 1 to 0.5, 0.8, 1). Slow entry" in page.text


def test_each_looks_file_goes_through_one_form_and_the_script_agrees(analyze, tmp_path):  # noqa: F811
    frame = trial(600)
    frame = frame.assign(AVAL=frame.months, CNSR=1 - frame.died)
    plan = replace(PLAN, looks=LOOKS, sizing=Sizing("time to event"))
    page = analyze(frame[:250], "AVAL", plan).set("button_group", "Kind", "continuous")
    assert "the outcome is continuous; in the plan, time to event" in page.text
    assert "Decision" not in page.text
    page.set("button_group", "Kind", "time to event").click("Record look 1")
    assert "trial" not in page.at.session_state
    assert "Look 2 has no more information" in give(page, frame[:250]).text
    page.set("checkbox", "This is the final look", True)
    page.at.session_state["upload_serial"] = page.at.session_state["trial"].serial
    alone = timed(frame).table
    ratios = " ".join(f"{ratio:#.4g}" for ratio in np.exp(alone.estimate))
    assert f"Hazard ratio {ratios}" in give(page, frame).text

    page.go("analyze")
    assert "As a single look, not as planned, under the PWER-P" in page.text
    assert f"{alone.statistic['A']:.3f} {text.up(alone.critical_value['A'], '.3f')}" in page.text
    page.go("monitor").type("Reason for the departure", "Funding ended").click("Record look 2")
    assert "At look 2, the final one" in page.text
    assert "Start from" not in [each.label for each in page.at.get("button_group")]

    frame.to_csv(path := tmp_path / "last.csv", index=False)
    kept = setup(page)
    found = pw.load(formats.to_file(kept)).monitor()
    bounds = " ".join(text.bound(each, upper=True, limit=1) for each in np.exp(found.table.bound))
    assert f"Repeated upper bound {bounds}" in page.text
    script = monitoring_script(Setup(kept.plan, (), kept.analysis, kept.monitoring))
    assert found.table.to_string() in printed(script)
    assert found.table.to_string() in printed(script, str(path))
    assert alone.to_string() in printed(analysis_script(kept.plan, kept.analysis, [str(path)]))


def test_a_departure_stays_in_every_later_page_and_report(analyze, tmp_path):  # noqa: F811
    frame = trial(900)
    frame = frame.assign(y=frame.y - 0.4 * (frame.arm == "T"), age=frame.age.round())
    page = analyze(frame[:300], "y", replace(PLAN, looks=Schedule((0.3, 0.6, 1.0))))
    give(page.click("Record look 1"), frame[:600]).set("multiselect", "Adjust for", ["age"])
    told = "Look 2 departs from the fixed set-up in: covariates, from none to “age”."
    page.state["looks_tab_False"] = "Set-up"
    assert told in page.run().text
    assert not {"Replace the saved set-up", "Discard the set-up"} & {
        b.label for b in page.at.button
    }
    assert "Give the reason for this departure" in page.click("Record look 2").text
    page.type("Reason for the departure", "Age is unbalanced")
    assert told in give(page.click("Record look 2"), frame).text
    assert "Look 3 follows the saved set-up" in page.text
    assert told in page.go("analyze").text

    kept = formats.from_file(formats.to_file(setup(page)))
    assert kept.analysis.choices.request.covariates == ()
    html = report(monitoring.verdict(kept.monitoring, None), None, None, []).html()
    assert told in html
    assert "The fixed set-up is this." in html
    frame[:600].to_csv(path := tmp_path / "second.csv", index=False)
    output = printed(monitoring_script(kept), str(path))
    assert pw.load(formats.to_file(kept)).monitor().table.to_string() in output
    assert told in output

    page.go("monitor").type("Reason for the removal", "A rehearsal").click("Remove it").click(
        "Remove it"
    )
    assert setup(page).monitoring is None
    assert "fixed when look 1 was known" in page.text


CONFIRM = "I have checked these values, and they are right"


def test_a_doubted_look_waits_for_a_tick_that_holds_for_its_values_alone(app):
    def held_back():
        return "Look 1 is held back" in page.text and "Decision" not in page.text

    page = app("monitor", replace(PLAN, looks=LOOKS)).set("button_group", "Start from", "typed")
    typed = {"Estimate in A": ".1", "SE in A": ".0168", "Estimate in B": ".1", "SE in B": ".16"}
    fill(page, typed, {"A": 150, "B": 60, "A&B": 90})
    assert held_back()
    assert "Record look 1" not in [button.label for button in page.at.button]
    assert "confirmed in A" in page.set("checkbox", CONFIRM, True).text
    page.type("Estimate in B", "0.2")
    assert held_back()
    page.set("checkbox", CONFIRM, True).click("Record look 1")
    doubt = "confirmed as they are. At look 1, the SE of “A” is 0.0168."
    assert doubt in page.text
    log = formats.from_file(formats.to_file(setup(page))).monitoring
    assert doubt in report(monitoring.verdict(log, None), None, None, []).html()


def test_a_doubted_single_look_waits_too(app):
    page = app("analyze").set("button_group", "Start from", "typed")
    page.set("button_group", "The estimates are", "time to event")
    typed = {"Estimate in A": "-.178", "SE in A": ".13", "Estimate in B": "-.1", "SE in B": ".13"}
    assert "give the events to have them checked" in fill(page, typed, {}).text
    fill(page, {"SE in A": ".0168", "Events in all": "360"}, {})
    assert "with 240 events it should be about 0.129" in page.text
    assert "is confirmed" not in page.text
    page.set("checkbox", CONFIRM, True)
    assert "a benefit is confirmed in A" in page.text
    assert "confirmed as they are. The SE of “A” is 0.0168" in page.text
    assert "is confirmed" not in page.type("Estimate in A", "-.179").text
