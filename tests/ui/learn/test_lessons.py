"""Each lesson's numbers, against quadrature, and the design that it hands to the calculator."""

import numpy as np
import pytest
from scipy import optimize, stats

import pwer_core as pw
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.learn.lessons import LESSONS
from tests.oracles import one_factor_union

pytestmark = pytest.mark.slow

UNADJUSTED = stats.norm.isf(0.025)
RATE = r"(\d\.\d+)"
BOLD = rf"\*\*{RATE}\*\*"


def either(correlation, value):
    if correlation in (0, 1):
        return 1 - stats.norm.cdf(value) ** (2 - correlation)
    return one_factor_union([np.sqrt(correlation)] * 2, [value] * 2)


def average(in_both, correlation, value):
    return (1 - in_both) * stats.norm.sf(value) + in_both * either(correlation, value)


def critical(in_both, correlation):
    return optimize.brentq(lambda value: average(in_both, correlation, value) - 0.025, 1.9, 2.3)


@pytest.fixture
def lesson(app):
    def opened(title, position=None):
        page = app("learn", plan_of({"X": 1}), lesson=title)
        if position is not None:
            page.set("slider", page.at.slider[0].label, position)
        assert not page.at.error
        return page

    return opened


def handed_over(page):
    return page.click("Open this design in the calculator").plan


def answered(page):
    return page.set("toggle", "Show the answer", True)


def shares(page):
    return handed_over(page).design().prevalences.to_dict()


@pytest.mark.parametrize("percent", [0, 30, 100])
def test_who_is_exposed(lesson, percent):
    page, overlap = lesson("Who is exposed", percent), percent / 100
    correlation = 2 * overlap / (1 + overlap)
    expected = [either(correlation, UNADJUSTED), average(overlap, correlation, UNADJUSTED)]
    shown = page.numbers(rf"FWER {BOLD}: some test errs. PWER {BOLD}")
    assert shown == pytest.approx(expected, abs=5e-4)
    assert shares(page).get("A&B", 0) == pytest.approx(overlap)


def test_a_link_opens_its_lesson_with_the_answer_hidden(app):
    page = app("learn")
    assert "the FWER falls" not in page.text
    fwers = [either(correlation, UNADJUSTED) for correlation in (0, 2 / 3, 1)]
    shown = answered(page).numbers(rf"FWER falls: {RATE}, {RATE}, {RATE}")
    assert shown == pytest.approx(fwers, abs=5e-4)
    page = app("learn")
    page.at.query_params["lesson"] = "Peeking"
    assert page.run().at.header[0].value == LESSONS["Peeking"].question


def test_a_hundred_trials(lesson):
    page, correlation = lesson("A hundred trials"), 0.6 / 1.3
    exact = [either(correlation, UNADJUSTED), average(0.3, correlation, UNADJUSTED)]
    counted, *shown = page.numbers(rf"trials that err {RATE} {RATE} PWER: \D+ \S+ {RATE}")
    assert shown == pytest.approx(exact, abs=5e-4)
    assert f"picked as typical): {100 * counted:.0f} of 100 erred" in page.text
    assert "picked as typical" not in page.click("Run another hundred").text
    harmed = average(0.1, 0.2 / 1.1, UNADJUSTED) / either(0.2 / 1.1, UNADJUSTED)
    assert f"On average {harmed:.0%} of them" in answered(page).text


def test_counted_errors_approach_the_computed_ones(lesson):
    page, value = lesson("Counting errors"), critical(1 / 2, 1 / 2)
    assert "After 50,100 synthetic trials" in page.click("Run 50,000 more").text
    rates = {"PWER": average(1 / 3, 1 / 2, value), "PWER-P": 0.025, "FWER": either(1 / 2, value)}
    for name, rate in rates.items():
        counted, computed = page.numbers(rf" {name} {RATE} {RATE}")
        assert computed == pytest.approx(rate, abs=5e-5)
        assert counted == pytest.approx(rate, abs=3 * np.sqrt(rate / 50_100))
    assert shares(page) == pytest.approx(dict.fromkeys(("A", "B", "A&B"), 1 / 3))


@pytest.mark.parametrize("multiple", [1.0, 1.5, 1.9])
def test_unequal_levels(lesson, multiple):
    page, levels = lesson("Unequal levels", multiple), [multiple, 2 - multiple]
    shown = page.numbers(rf"tests A at {RATE} and B at {RATE}")
    assert shown == pytest.approx(0.025 * np.array(levels))
    assert list(handed_over(page).weights().values()) == pytest.approx(levels)


@pytest.mark.parametrize("percent", [0, 75, 95])
def test_a_third_population(lesson, percent):
    page = lesson("A third population", percent)
    rate = average(1 / 2, 1 / 2, critical((1 - percent / 100) / 3, 1 / 2))
    shown = page.numbers(rf"rate is {BOLD} under the PWER, and {BOLD}")
    assert shown == pytest.approx([rate, 0.025], abs=5e-4)
    assert shares(page).get("C", 0) == pytest.approx(percent / 100)


def test_the_third_population_lesson_answers_with_the_papers_numbers(lesson):
    assert "from 0.028 to 0.033" in answered(lesson("A third population")).text


@pytest.mark.parametrize("percent", [5, 95])
def test_nested_populations(lesson, percent):
    page, inner = lesson("Nested populations", percent), percent / 100
    pwer, fwer = (critical(share, np.sqrt(inner)) for share in (inner, 1))
    shown = page.numbers(rf"PWER {BOLD}, PWER-P {BOLD}, FWER {BOLD}")
    assert shown == list(np.ceil(1000 * np.array([pwer, fwer, fwer])) / 1000)
    if percent == 5:
        allowed = answered(page).numbers(rf"It allows {RATE}")
        assert allowed == pytest.approx([either(np.sqrt(inner), pwer)], abs=5e-4)
    assert shares(page)["All&Subgroup"] == pytest.approx(inner)


@pytest.mark.parametrize("percent", [0, 22, 60])
def test_unions(lesson, percent):
    page = lesson("Unions", percent)
    pwer_p, pwer_u = page.numbers(rf"PWER-P {BOLD} PWER-U {BOLD}")
    if percent == 22:
        assert pwer_u > pwer_p
        assert "PWER-U binds in A ∪ C" in answered(page).text
    design = handed_over(page).design()
    assert design.prevalences.get("A&C", 0) == pytest.approx(percent / 100)
    rates = pw.error_rates(design, pw.critical_values(design))
    assert [pwer_p, pwer_u] == pytest.approx([0.025, rates.pwer_u], abs=5e-7)


def test_under_the_fwer_the_most_exposed_patients_have_alpha(lesson):
    page = answered(lesson("Which criterion?"))
    own, strict = page.numbers(rf"It is {RATE}, against {RATE} under the FWER")
    assert own > 0.035
    assert strict == 0.025
    assert handed_over(page.set("button_group", "Criterion", "PWER-U")).criterion == "PWER-U"


def test_passing_alpha_on(lesson):
    page = lesson("Passing α on")
    assert "once one is rejected, the other at 1.960" in page.text
    own, strict = answered(page).numbers(rf"PWER-P takes {RATE}% .* FWER {RATE}%")
    assert 0 < strict - own < 0.5
    page.set("button_group", "Rule", "both")
    powers = page.numbers(r"SD\)" + rf"\D+{RATE}" * 3)
    assert powers == pytest.approx([0.7366, 0.7641, 0.7778], abs=0.002)
    assert "no rule for a protocol" in page.text
    assert handed_over(page).passing.kind == "step down"


@pytest.mark.parametrize("title", LESSONS)
def test_every_lesson_opens_a_design_of_its_own(lesson, title):
    assert "X" not in shares(lesson(title))


@pytest.mark.parametrize("count", [2, 3, 10])
def test_peeking(lesson, count):
    page, looks = lesson("Peeking", count), np.arange(1, count + 1)
    correlation = np.sqrt(np.minimum.outer(looks, looks) / np.maximum.outer(looks, looks))
    never = stats.multivariate_normal(cov=correlation, seed=1).cdf([UNADJUSTED] * count)
    assert page.numbers(rf"it passes in \*\*{RATE}%") == pytest.approx(
        [100 - 100 * never], abs=0.01
    )
    if count == 3:  # rpact: 3.710303 and 1.993047; 353.3024 and 301.9443 patients for 348.8391
        assert "from 3.711 down to 1.994" in page.text
        assert page.numbers(r"at most (\S+)% more .* average (\S+)% fewer") == [1.3, 13.4]
    assert len(handed_over(page).looks.fractions) == count
