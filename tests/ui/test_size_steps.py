"""The Sample size page compares honestly, and serves plans that pass α on."""

import re

import pytest
from msgspec.structs import replace

from pwer_core.plans import Passing, sizes_of
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.sizing import passing, results
from tests.ui.documents.stepping import DOWN, FALLBACK, LOOKS, ORDER, TWO, stepping

ONE = Passing()
TEXTBOOK = stepping(TWO, ONE, textbook=True)


def sized(plan):
    return sizes_of(plan, plan.design())


def biomarkers(count):
    return plan_of(dict.fromkeys("ABCDEFG"[:count], 0.5), "biomarkers")


def test_one_step_is_compared_with_the_step_down_fwer():
    sizes = sized(TEXTBOOK)
    words = results.sentence(sizes)
    assert results.answer(sizes) == "Under the PWER-P the trial needs 786 patients."
    assert "786 patients are 45 fewer than under the FWER. That is in one step." in words
    assert "Stepping down, the FWER needs 715, and beats this plan" in words
    assert words.endswith("the PWER-P then needs 709, only 6 fewer than that.")
    assert results.headline(sizes).data["Total patients"]["FWER, step-down"] == 715


def test_steps_are_compared_with_the_same_steps():
    words = results.sentence(sized(stepping(TEXTBOOK, DOWN)))
    assert "709 patients are only 6 fewer than under the FWER with the same steps" in words
    assert words.endswith("the PWER-P needs 786.")
    nested = stepping(plan_of({"A": 1, "A&B": 1}), DOWN)
    assert "as many as under the FWER" in results.sentence(sized(nested))


@pytest.mark.slow
def test_the_page_says_when_the_step_down_fwer_is_past_its_limit():
    assert "step-down FWER, which often needs fewer, is past" in passing.other_ways(
        sized(biomarkers(7))
    )


def test_a_population_without_a_first_share_cannot_win_alone():
    table, words = passing.if_alone(sized(stepping(TEXTBOOK, ORDER)), "patients")
    assert words == "Without a first share, A cannot be confirmed alone, at any size."
    # B is half of the patients, and is tested at α: twice 348.84.
    assert table.grid().rows[3] == ["Patients for its target", "–", "698"]


@pytest.mark.slow
def test_the_search_shows_its_cost_and_can_be_taken_back(app):
    page = app("sample_size", TEXTBOOK).set("selectbox", "Testing", "step down")
    assert "The smallest trial" not in [each.label for each in page.at.toggle]
    assert "Reject at z ≥ 2.138; once one is rejected, the other at 1.960." in page.text
    page.click("Search the first shares")
    total, alone = page.numbers(r"to B: (\d+) patients.* If only A benefits, its power is (\S+)%")
    assert page.plan.passing.kind == "graph"
    assert 698 <= total < 709
    assert alone < 60
    assert page.click("Back to the shares before").plan.passing.kind == "step down"
    assert "The search gives" not in page.text


@pytest.mark.slow
def test_the_search_refuses_past_its_limit(app):
    page = app("sample_size", stepping(biomarkers(5), ORDER)).click("Search the first shares")
    assert "searched for up to 4 populations" in page.text
    assert page.plan.passing == ORDER


def test_a_graph_that_cannot_be_run_is_refused(app):
    page = app("sample_size", stepping(TWO, replace(FALLBACK, nodes=FALLBACK.nodes[1:])))
    assert "No α can reach" in page.text


TIMED = stepping(TWO, ORDER, LOOKS, endpoint="time to event", total=900)
PLANS = {
    "sizing_tab": stepping(TWO, ORDER, t_test=True, total=300),
    "sizing_looks_tab": stepping(TWO, FALLBACK, LOOKS, endpoint="binary"),
    "sizing_looks_calendar_tab": replace(TIMED, calendar=replace(TIMED.calendar, used=True)),
}


@pytest.mark.slow
@pytest.mark.parametrize("key", PLANS)
def test_every_tab_serves_steps(key, app):
    page = app("sample_size", PLANS[key])
    for label in [tab.label for tab in page.at.tabs]:
        page.state[key] = label
        assert not page.run().at.error
        assert not re.search(r"∞|<1e-300|\b(nan|inf)\b", page.text), label


def test_a_pinned_design_says_how_it_tests(app):
    page = app("sample_size", TEXTBOOK, sizing_tab="Compare designs").click("Pin this design")
    page.set("selectbox", "Testing", "fixed order")
    assert "Method common in a fixed order: A, B" in page.text
    assert "FWER, step-down 715 –" in page.text
