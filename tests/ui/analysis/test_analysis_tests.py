"""The Analyze page runs the valid test, as planned, and keeps its set-up."""

import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.special import ndtr

import pwer_core as pw
from pwer_core.plans import formats
from pwer_core.plans.sizing import Sizing
from pwer_ui.content import text
from pwer_ui.content.analysis import curves
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.scripts.analysis import analysis_script
from pwer_ui.session.source import Source
from tests.core.analysis.trials import binary, continuous, timed, trial

pytestmark = pytest.mark.slow

PLAN = plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3})
TAB = "analysis_tab_False"


def give(page, frame):
    serial = page.at.session_state["trial"].serial + 1 if "trial" in page.at.session_state else 1
    page.at.session_state["trial"] = Source("x'.csv", serial, frame.to_csv(index=False).encode())
    return page.run()


@pytest.fixture
def analyze(app):
    def opened(frame, outcome, plan=PLAN):
        page = give(app("monitor" if plan.looks.interim() else "analyze", plan), frame)
        page.set("selectbox", "Outcome", outcome).set("selectbox", "Arm", "arm")
        for box, name in zip(
            (b for b in page.at.selectbox if b.label == "Column"), "AB", strict=True
        ):
            box.set_value(name)
        return page.run().set("selectbox", "Control", "C")

    return opened


def shows(page, table):
    limits = np.ceil(table.critical_value * 1000) / 1000
    rows = (f"{z:.3f} {limit:.3f}" for z, limit in zip(table.statistic, limits, strict=True))
    return all(row in page.text for row in rows)


def test_a_binary_outcome_gets_the_score_test_until_it_has_covariates(analyze):
    frame = trial()
    page = analyze(frame, "cured").set("selectbox", "The event", "1")
    assert shows(page, binary(frame).table)
    assert "The score test keeps its level" in page.text
    page.set("multiselect", "Adjust for", ["age", "site"])
    assert shows(page, binary(frame, variance="robust", covariates=["age", "site"]).table)


def test_an_adtte_file_needs_no_more_than_its_columns(analyze):
    frame = trial()
    page = analyze(frame.assign(AVAL=frame.months, CNSR=1 - frame.died), "AVAL")
    expected = timed(frame)
    assert shows(page, expected.table)
    assert f"A {np.exp(expected.table.estimate['A']):#.4g} " in page.text
    assert (
        f"A C {expected.medians.patients['A', 'C']} {expected.medians.events['A', 'C']}"
        in page.text
    )
    assert "above 1" in page.type("Non-inferiority margin", "0.8").text
    assert shows(page.type("Non-inferiority margin", "1.3"), timed(frame, margin=1.3).table)
    assert "non-inferiority is confirmed in A and B" in page.text


def test_the_numbers_at_risk_are_counts_of_patients():
    frame = trial()
    notes = curves.chart(timed(frame).curves, "B", "months").layout["annotations"]
    treated = frame.months[frame.B & (frame.arm == "T")]
    last_row = [note for note in notes if note["yshift"] == notes[-1]["yshift"]][1:]
    assert len(last_row) > 3
    assert all(int(note["text"]) == (treated >= note["x"]).sum() for note in last_row)


def test_an_empty_cell_has_a_way_out_in_one_click(analyze):
    frame = trial().query("not (A and B and arm == 'T')")
    page = analyze(frame, "y")
    assert "Empty cell" in page.at.error[0].value
    assert shows(
        page.click("Use the pooled estimator"), continuous(frame, estimator="pooled").table
    )


def test_the_plan_is_run_saved_and_reproduced(analyze, tmp_path):
    frame, plan = trial(), replace(PLAN, sizing=Sizing(smallest=True, mean_margin=0.1))
    planned = pw.sample_size(plan.design(), plan.effects(), method="smallest").critical_values
    expected = continuous(frame, margin=0.1, weights=ndtr(-planned))
    page = analyze(frame, "y", plan)
    assert shows(page, expected.table)
    page.state[TAB] = "Plan and set-up"
    a, b = np.ceil(planned * 1000) / 1000
    assert f"Critical value, planned {a:.3f} {b:.3f}" in page.run().text

    setup = page.click("Keep this set-up with the design").at.session_state["store"].setup
    assert formats.from_link(page.at.query_params["design"]).analysis is None
    assert "follows the saved set-up" in give(page, trial(seed=2)).text
    page.type("Non-inferiority margin", "0.3")
    assert "departs from the saved set-up in: margin" in page.text
    assert "the margin is 0.3; in the plan, 0.1" in page.text
    assert "follows the saved set-up" in page.click("Go back to it").text

    frame.to_csv(tmp_path / "x'.csv", index=False)
    script = analysis_script(plan, setup.analysis, [str(tmp_path / "x'.csv")])
    printed = subprocess.check_output([sys.executable, "-c", script], encoding="utf-8")
    assert expected.table.to_string() in printed


def test_permutations_are_seeded(analyze):
    frame = trial(60)
    page = analyze(frame, "y").set("checkbox", "Permutation p-values", True)
    assert shows(page, continuous(frame, permutations=10_000).table)
    assert "10,000 permutations" in page.text


def test_sizes_with_a_margin_and_a_good_event_are_rpacts(app):
    one = replace(plan_of({"A": 1}), sizing=Sizing("time to event", events_only=True))
    page = app("sample_size", one).type("Hazard ratio", "1").type("Non-inferiority margin", "1.3")
    assert "needs 457 events to show non-inferiority" in page.text
    page.type("Non-inferiority margin", "").type("Hazard ratio", "1.4")
    assert "needs 278 events" in page.set("button_group", "Better is", True).text


def test_survival_is_given_at_the_times_that_are_typed(analyze):
    frame, label = (
        trial(),
        text.markdown("Survival at these times, in the unit of the column “AVAL”"),
    )
    page = analyze(frame.assign(AVAL=frame.months, CNSR=1 - frame.died), "AVAL")
    page.at.session_state[TAB] = "For a paper"
    page.run().at.session_state[TAB] = "For a paper"
    share = timed(frame).paper.survival_at([7.5]).survival["A", "T", 7.5]
    said = page.type(label, "7.5, 900").text
    assert f"{share:.1%}" in said and "past the follow-up" in said
    page.at.session_state[TAB] = "For a paper"
    assert "with spaces between" in page.type(label, "6,12").text
