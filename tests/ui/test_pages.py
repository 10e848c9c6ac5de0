import math
import re
import time

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans import formats
from pwer_core.plans.setup import Setup
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import PRESETS, plan_of
from tests.oracles import AWKWARD_NAMES

WORKED = replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), sizing=Sizing(textbook=True))
# Each tab, and words that only it shows.
DESIGN_TABS = {
    "Accuracy": "Numerical error",
    "Your critical values": "Error rates at your critical value",
    "Error rates": "Error rates against a common critical value",
    "Inflation": "Inflation against a stratum",
    "Overlap": "Inflation against the overlap",
    "Strata": "Strata-wise error rates",
    "Correlation": "Correlation of the test statistics",
    "Report and scripts": "Methods text",
}
SIZE_TABS = {
    "Power at a given size": "Power with {total:,} patients",
    "If the prevalences are wrong": "The true error rate",
    "Compare designs": "Pin a design, change it",
    "Report and scripts": "A total of {total:,} patients",
}
MOVE_A_SHARE = ("Inflation", "If the prevalences are wrong")
HARD = {
    "one": plan_of({"A": 1}),
    "empty population": plan_of({"A": 1, "B": 0, "A&C": 1}),
    "identical": plan_of({"A&B": 1}, "counts", treatments="distinct"),
    "names": plan_of(
        {AWKWARD_NAMES: 1, AWKWARD_NAMES[:1]: 1, AWKWARD_NAMES[2:]: 2}, treatments="distinct"
    ),
    "names of ours": plan_of({"PWER": 1, "All": 1, "Population&Criterion": 1}),
    "six": replace(plan_of(dict.fromkeys("ABCDEF", 0.3), "biomarkers"), method="blockwise"),
    "options": replace(
        plan_of({"A": 1, "B": 2}, df=5.0, correlation=((1, -0.5), (-0.5, 1)), min_prevalence=0.01),
        method="exhaustive",
        alpha=0.3,
        power=0.4,
    ),
}


@pytest.mark.slow
def test_the_start_page_shows_a_worked_example(app):
    page = app("design")
    assert "Critical value 1.9600 2.0627 2.1058 2.1058 2.2122" in page.text
    assert (
        "Reject where z ≥ 2.106 (one-sided p ≤ 0.0176). That takes 10.7% more patients than no "
        "adjustment, against 18.8% for the FWER."
    ) in page.text
    assert "1.6449 1.7542 1.8006 1.8006 1.9164" in page.slide("alpha", 0.05).text


@pytest.mark.slow
@pytest.mark.parametrize("name", PRESETS)
def test_presets_load(app, name):
    page = app("design")
    page.at.menu_button(key="preset").click(name)
    page.run()
    assert page.plan.strata == PRESETS[name].strata
    assert not page.at.error


@pytest.mark.slow
@pytest.mark.parametrize("name", HARD)
def test_every_tab_copes_with_unusual_designs(app, name):
    plan = HARD[name]
    design = plan.design()
    values = pw.compare_criteria(design, plan.alpha, plan.power).critical_value
    total = pw.sample_size(
        design,
        pw.Continuous(0.3, test="robust"),
        "PWER-P",
        plan.alpha,
        plan.power,
        method=plan.method,
    ).total
    for script, key, tabs in (
        ("design", "design_tab", DESIGN_TABS),
        ("sample_size", "sizing_tab", SIZE_TABS),
    ):
        page = app(script, plan)
        if script == "design":
            shown = page.numbers(r"Critical value" + r" (\S+)" * 5)
            steps = 1000 if name == "six" else 10_000
            assert shown == [math.ceil(value * steps) / steps for value in values]
        else:
            assert f"needs {total:,} patients" in page.text
        for tab, words in tabs.items():
            page.state[key] = tab
            errors = [error.value for error in page.run().at.error]
            if name == "one" and tab == "If the prevalences are wrong":
                assert tab not in [each.label for each in page.at.tabs] and not errors
            elif name in ("one", "identical") and tab in MOVE_A_SHARE:
                assert ["only stratum" in error for error in errors] == [True]
            else:
                assert not errors
                assert words.format(total=total) in page.text
            assert not re.search(r"\b(nan|inf)\b", page.text, re.IGNORECASE)


@pytest.mark.slow
def test_a_bad_entry_stays_beside_its_message_and_changes_nothing(app):
    page = app("design", advanced=True).type("Exact one-sided α", "0,7")
    assert "α is 0.7" in page.text
    assert page.at.text_input(key="typed_alpha").value == "0,7"
    assert page.plan.alpha == 0.025
    assert page.type("Exact one-sided α", "1/80").plan.alpha == 0.0125
    assert not page.at.error


@pytest.mark.slow
def test_own_correlation(app):
    label = "Your own correlation matrix"
    page = app("design", plan_of({"A": 1, "B": 1, "C": 1}), advanced=True)
    page.set("text_area", label, "1 .9 .9\n.9 1 -.9\n.9 -.9 1")
    assert "not positive semi-definite" in page.text
    page.set("text_area", label, "1, 1, 1\n1;1,0;1\n1,1,1")
    assert "Critical value 1.9600 1.9600 1.9600 1.9600 1.9600" in page.text
    assert "In force: your own correlation matrix" in page.text


@pytest.mark.slow
def test_exhaustive_values_and_their_fallback(app):
    assert "2.041 in A, 2.195 in B" in app("design", replace(WORKED, method="exhaustive")).text
    nested = replace(plan_of({"A": 1, "A&B": 1}), method="exhaustive")
    assert "no solution: “B” is nested in “A”" in app("design", nested).text


@pytest.mark.slow
def test_sample_size_and_the_smallest_trial(app):
    page = app("sample_size", WORKED)
    assert "needs 786 patients" in page.text
    page.set("toggle", "The smallest trial", True)
    assert "needs 710 patients" in page.text
    assert "A from 94.8% to 80.0%" in page.text


@pytest.mark.slow
def test_a_zero_effect_is_named_until_its_target_is_dropped(app):
    page = app("sample_size", WORKED)
    page.at.text_input(key="populations.1.difference").set_value("0")
    assert "The effect in “B” is zero" in page.run().text
    page.at.checkbox(key="populations.1.has_target").uncheck()
    assert "A needs the most" in page.run().text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("endpoint", "words"),
    [("binary", "needs 325 patients"), ("time to event", "Expected events 247")],
)
def test_endpoints(app, endpoint, words):
    assert (
        words
        in app("sample_size", replace(plan_of({"A": 1}), sizing=WORKED.sizing))
        .set("button_group", "Endpoint", endpoint)
        .text
    )


@pytest.mark.slow
def test_pinned_designs_stand_side_by_side(app):
    page = app("sample_size", WORKED, sizing_tab="Compare designs").click("Pin this design")
    assert "PWER-P 786 710" in page.set("toggle", "The smallest trial", True).text
    assert page.click("Open Design 1").plan == WORKED


@pytest.mark.slow
def test_a_link_opens_and_a_damaged_one_leaves_the_design_alone(app):
    page = app("sample_size")
    page.at.query_params["design"] = token = formats.to_link(Setup(WORKED))
    assert page.run().plan == WORKED
    page.at.query_params["design"] = token[:50]
    assert "link is damaged" in page.run().text
    assert page.plan == WORKED


@pytest.mark.slow
def test_a_design_too_large_for_a_link_offers_the_file(app, monkeypatch):
    monkeypatch.setenv("PWER_MAX_LINK_LENGTH", "100")
    page = app("design")
    assert "too large for a link" in page.text
    assert "design" not in page.at.query_params
    assert [button.proto.label for button in page.at.get("download_button")] == [
        "Save the design file"
    ]


@pytest.mark.slow
def test_the_synthetic_example(app):
    page = app("analyze").click("Try a synthetic sepsis trial")
    assert "a benefit is confirmed in High lactate, but not in High CRP" in page.text
    assert "Synthetic data" in page.text
    assert "All rows 500" in page.text
    assert "The robust test keeps its level" in page.text
    assert page.click("Use these counts as the shared design").plan.strata.names == (
        "High lactate",
        "High CRP",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "entries"),
    [
        ("z", {"z in A": "2.3", "z in B": "1,1"}),
        ("p", {"One-sided p-value in A": "0.01072411", "One-sided p-value in B": "0.13566606"}),
        (
            "estimates",
            {"Estimate in A": "4.6", "SE in A": "2", "Estimate in B": "1.1", "SE in B": "1"},
        ),
    ],
)
def test_typed_results(app, kind, entries):
    page = (
        app("analyze")
        .set("button_group", "Start from", "typed")
        .set("button_group", "You have", kind)
    )
    for label, value in entries.items():
        page.type(label, value)
    assert "2.300 2.106 0.0154" in page.text
    assert "confirmed in A, but not in B" in page.text


@pytest.mark.slow
def test_a_study_runs_and_one_too_large_is_refused(app, monkeypatch):
    monkeypatch.setattr("streamlit.runtime.exists", lambda: False)
    page = app("simulations").set("button_group", "Study", "inflation").type("Runs", "900000")
    assert "900,000 runs of this study would take about" in page.text
    assert "The limits are 200,000 runs and 10 min" in page.text
    assert "Run with these settings" not in [button.label for button in page.at.button]
    page.type("Runs", "300").click("Run with these settings")
    for _ in range(1200):
        if "Counts of runs" in page.run().text:
            break
        time.sleep(0.2)
    assert "FWER paper 1.3220" in page.text


@pytest.mark.slow
def test_validation_on_request(app):
    assert "PASSED. All" in app("validation").click("Run the checks").text
