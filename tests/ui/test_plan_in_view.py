"""The plan in one line, and nothing folded acts unseen."""

import pytest
from msgspec.structs import replace

from pwer_core.plans import Naming, Passing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.plan_line import line
from pwer_ui.content.sizing import options, results
from pwer_ui.content.tables import Grid
from tests.ui.documents.stepping import DOWN, LOOKS, TWO, stepping
from tests.ui.reports import solved


def test_the_line_follows_the_plan():
    plan = stepping(TWO, DOWN, LOOKS, endpoint="binary", rate_margin=0.1, total=1200)
    assert line(replace(plan, alpha=0.01), Naming()) == (
        "Plan: A and B · binary, non-inferiority · PWER-P at one-sided α = 0.01 · step down · "
        f"{len(LOOKS.fractions)} looks · total set to 1,200"
    )
    assert line(plan, Naming("ALPHA-2", "response")).startswith(
        "Plan of ALPHA-2: A and B · response (binary, non-inferiority) · "
    )


def test_folded_options_are_named_only_while_they_act():
    def said(**sizing):
        return options.in_force(stepping(TWO, Passing(), **sizing))

    assert said() == said(rate_margin=0.1, events_only=True) == ""
    assert said(t_test=True, textbook=True) == "In force: the t test."
    assert said(mean_margin=0.2, outside=0.3, textbook=True) == (
        "In force: a non-inferiority margin of 0.2, 30% in no population, the textbook formula."
    )


def test_a_populations_own_power_and_sd_are_folded_unless_they_act(app):
    def fields(page):
        return {each.label for each in page.at.text_input} & {"Its own power", "SD on treatment"}

    page, label = app("sample_size", TWO), "A power for each population, and an SD on treatment"
    assert not fields(page)
    assert len(fields(page.set("toggle", label, True))) == 2
    page.at.text_input(key="populations.1.power").set_value("0.9")
    opened = app("sample_size", page.run().plan)
    assert len(fields(opened)) == 2 and opened.at.toggle(key="more_by_population").disabled
    opened.at.text_input(key="populations.1.power").set_value("")
    assert len(fields(opened.run())) == 2 and opened.plan == TWO


def test_equal_populations_set_the_size_together():
    def said(sizes):
        return results.reasons(solved(stepping(plan_of(sizes), DOWN))[1])

    assert said({"A": 1, "B": 1, "A&B": 1}) == "Every population just reaches its power."
    assert said({"A": 1, "B": 1, "C": 3}) == "A and B need the most, and set the size."
    assert said({"A": 1.05, "B": 1, "C": 3}) == "B needs the most, and sets the size."


def test_a_cell_may_wrap_but_not_inside_an_exponent():
    shown = Grid([["", "One-sided"], ["Look 1", "4.9 (<4.8e-07)"]]).html("Bounds")
    assert "<td>4.9 <span class='whole'>(&lt;4.8e-07)</span></td>" in shown
    assert shown.count("whole") == 1


def test_the_answer_comes_first_and_the_line_keeps_up(app):
    page = app("sample_size", stepping(TWO, Passing(), textbook=True))
    assert page.text.startswith("Under the PWER-P the trial needs 786 patients. 1. Endpoint")
    assert "In force: the textbook formula." in page.text
    assert "Plan: A and B · continuous · PWER-P at one-sided α = 0.025" in page.text
    assert "PWER-P at one-sided α = 0.05" in page.slide("alpha", 0.05).text


@pytest.mark.slow
def test_only_prevalences_that_can_be_wrong_are_offered(app):
    tab = "If the prevalences are wrong"
    assert tab not in [each.label for each in app("sample_size", plan_of({"A": 1})).at.tabs]
    page = app("sample_size", plan_of({"A": 1, "B": 2}), sizing_tab=tab)
    assert "A & B" in page.at.selectbox(key="wrong_stratum").options
    page.set("toggle", "Effects by stratum", True)
    assert page.at.selectbox(key="wrong_stratum").options == ["A only", "B only"]
    assert not page.at.error


def test_counting_events_with_unequal_arms_is_warned_of():
    def warned(ratio, events_only):
        plan = plan_of({"A": 1, "A&B": 1}, control_ratio=ratio)
        plan = stepping(plan, Passing(), endpoint="time to event", events_only=events_only)
        return any("Schoenfeld" in each for each in solved(plan)[1].warnings)

    assert [warned(2.0, True), warned(1.0, True), warned(2.0, False)] == [True, False, False]
