"""Futility on every scale, looks for futility only, and what the later looks wait for."""

import ast
import re
import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace

from pwer_core.plans import Adapting, Passing, Schedule, overview_of, simulation_of, sizes_of
from pwer_core.plans.by_stratum import Timing
from pwer_core.plans.sizing import Population, Sizing
from pwer_core.studies.trials.conduct import conducted
from pwer_ui.content.design import bounds, figures, futility, results
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.sizing import calendar, course, triggers
from pwer_ui.documents.scripts.design import python_script
from tests.ui.documents.test_methods import assert_fit_to_paste
from tests.ui.reports import methods

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pwer_core.LevelWarning")]

THIRDS, HALF = (1 / 3, 2 / 3, 1.0), (0.5, 1.0)
ONE = replace(plan_of({"A": 1}), sizing=Sizing(textbook=True))
TWO = plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3})
TIMED = replace(TWO, looks=Schedule(HALF, futility=(1.0,)), sizing=Sizing("time to event"))
CALENDAR = replace(TIMED, calendar=Timing(used=True, pace=((0, 3), (6, 1))))


def solved(plan):
    design = plan.design()
    return overview_of(plan, design, draft=True), sizes_of(plan, design, draft=True)


def counts(words):
    return {name: int(count) for count, name in re.findall(r"(\d+) in ([AB])", words)}


def test_beta_spending_has_rpacts_bounds_and_size():
    view, sizes = solved(replace(ONE, looks=Schedule(THIRDS, beta=0.2)))
    paragraph = methods(view, sizes)
    assert "-0.236 at look 1 and 1.170 at look 2" in paragraph
    assert "A maximum of 386 patients" in paragraph
    spent = course.by_look_and_population(sizes).data["Futile so far (β spent)"]
    assert spent.iloc[:2].tolist() == pytest.approx([0.02644, 0.11651], abs=5e-4)  # β(t)


def test_a_bound_given_on_one_scale_is_the_same_on_the_others():
    def row(bound, scale):
        _, sizes = solved(
            replace(plan, looks=Schedule(HALF, futility=(bound,), futility_scale=scale))
        )
        names = [futility.Z, "Difference on the futility bound", futility.POWER]
        return course.by_look_and_population(sizes).data[names].iloc[0].tolist()

    plan = replace(ONE, sizing=Sizing(textbook=True, total=400))
    z, effect, power = row(0.1, "effect")
    assert (z, effect) == pytest.approx((0.1 * np.sqrt(200 / 4), 0.1))
    assert row(power, "conditional power") == pytest.approx([z, effect, power])


@pytest.mark.parametrize(
    "plan",
    [
        replace(ONE, looks=Schedule((0.5, 0.75, 1.0), futility=(0.0, None))),
        replace(TIMED, looks=Schedule(HALF, futility=(1.0,), futility_scale="effect")),
        replace(TWO, looks=Schedule(HALF, beta=0.2), passing=Passing("fixed order")),
        replace(
            TWO,
            looks=Schedule(HALF, futility=(0.2,), futility_scale="conditional power"),
            method="weighted",
            populations=(Population(weight=5), Population()),
        ),
    ],
)
def test_a_look_for_futility_only_shows_no_infinite_bound(plan):
    flags = (False, True)[: len(plan.looks.fractions) - 1]
    view, sizes = solved(replace(plan, looks=replace(plan.looks, efficacy=flags)))
    tables = [results.headline(view), results.by_method(view), bounds.spent(view)]
    tables.append(course.by_look_and_population(sizes))
    chart, paragraph = figures.boundaries(view), methods(view, sizes)
    assert_fit_to_paste(paragraph)
    assert "Look 1 is for futility only" in paragraph
    assert all("futility only" in table.html() for table in tables[1::2])
    shown = [results.sentence(view), paragraph, str(chart.traces), chart.data.to_csv()]
    shown += [table.html() + table.data.to_csv() for table in tables]
    assert not re.search(r"∞|\binf\b|\bnan\b|e-300", " ".join(shown))
    assert ("left out" in shown[0]) == (plan.looks.futility_scale == "effect")
    assert len(flags) == 1 or "in turn 2.3398 and 2.0118" in shown[0]  # rpact's, rounded up
    assert plan.method == "common" or {"Futility in A (z)", "Futility in B (z)"} < set(chart.data)


@pytest.mark.parametrize("treatments", ["same", "distinct"])
@pytest.mark.parametrize("plan", [CALENDAR, TIMED, replace(TIMED, sizing=Sizing(dropout=0.1))])
def test_simulated_trials_hold_their_last_look_as_the_protocol_says(plan, treatments):
    plan = replace(plan, model=replace(plan.model, treatments=treatments))
    view, sizes = solved(plan)
    words = triggers.after_closing(sizes.intended)
    assert words in methods(view, sizes)
    protocol = simulation_of(plan, sizes.design, sizes.total, plan.effects(), runs=400).protocol
    trials = [conducted(protocol, batch) for batch in range(3)]
    going = np.vstack([each.going for each in trials])
    for at, (name, count) in enumerate(counts(words).items()):
        served, held = protocol.model.cells.served[at], []
        for last in (each.cohort.looks[-1] for each in trials):
            inside = served[last.stratum, last.arm] & (last.arm >= 0)
            held.append((inside if last.event is None else inside & last.event).sum(axis=1))
        assert name == sizes.design.tested[at]
        if plan.timing():
            assert set(np.hstack(held)[going[:, at] & ~going[:, 1 - at]]) == {count}
        else:
            assert np.hstack(held).mean() == pytest.approx(count, rel=0.015)
    assert len(counts(words)) == 2


def test_a_trigger_that_cannot_run_dry_needs_no_other_rule():
    nested = replace(CALENDAR, strata=plan_of({"A": 0.6, "A&B": 0.4}).strata)
    for trigger, words in ("B", "keep coming"), (None, "the population that is still open"):
        plan = replace(nested, calendar=replace(nested.calendar, trigger=trigger))
        assert words in triggers.after_closing(solved(plan)[1].intended)


def test_a_total_of_events_that_the_populations_do_not_tell_is_called_rough():
    unlike = replace(TIMED, populations=(Population(), Population(event_probability=0.3)))
    assert "The total of events is rough" in methods(*solved(unlike))
    assert not triggers.rough_total(TIMED)
    assert not triggers.rough_total(replace(unlike, calendar=CALENDAR.calendar))


def test_the_futility_fields_appear_when_asked_for_and_follow_the_endpoint(app):
    page = app("sample_size", replace(ONE, looks=Schedule(HALF)))
    assert not page.at.multiselect
    page.set("selectbox", "Futility", "effect").type("Futility bounds (difference)", "0.05")
    page.set("multiselect", "For futility only", [1])
    given = page.plan.looks
    assert given == Schedule(HALF, futility=(0.05,), futility_scale="effect", efficacy=(False,))
    assert page.set("button_group", "Endpoint", "time to event").plan.looks.futility == (1,)
    page.set("button_group", "Endpoint", "continuous").set("selectbox", "Futility", "beta")
    page.set("selectbox", "Spending of β", "kim-demets").type("β", "0.1")
    assert "a power of 1 − β" in page.text
    page.set("selectbox", "Looks", 1).set("selectbox", "Looks", 2)
    assert page.set("selectbox", "Futility", "effect").plan.looks.up_to(1) == given.up_to(1)


def test_rates_of_entry_give_rpacts_trial(app):
    plan = replace(
        ONE,
        power=0.9,
        looks=Schedule((0.4, 1.0)),
        populations=(Population(hazard_ratio=0.72),),
        sizing=Sizing("time to event", textbook=True),
        calendar=Timing(used=True, median=14),
    )
    page = app("sample_size", plan, sizing_looks_calendar_tab="Calendar")
    assert page.numbers(r"The (\d+) patients enter .* at month (\d+)") == [630, 19]  # 629.35
    page.type("Rates of entry (from month: rate)", "0: 12, 30: 1")
    assert "accrual ends in month 24" in page.text
    page.type("Rates of entry (from month: rate)", "0: 12, 6: 3, 18: 1")
    assert page.numbers(r"The (\d+) patients enter .* at month (\d+.\d)") == [561, 14.5]
    assert "59.1 a month from month 0" in page.text  # 561 × 12 / (6 × 12 + 12 × 3 + 6)
    entry = calendar.chart(solved(page.plan)[1].intended.timetable).data["Patients enrolled"]
    assert entry.iloc[10] == pytest.approx(561 * 72 / 114)  # in month 6


def test_an_older_design_says_what_it_assumes_and_offers_the_new_rule(app):
    page = app("sample_size", replace(CALENDAR, calendar=Timing(used=True, relay=False)))
    assert "can only project" in page.text
    page.click("Wait for the open populations' events instead")
    assert "can only project" not in page.text
    assert "look 2 waits instead" in page.text


@pytest.mark.parametrize(
    "plan",
    [
        replace(CALENDAR, adapting=Adapting(used=True, resizes=True)),
        replace(TIMED, looks=Schedule(HALF, beta=0.2, efficacy=(False,))),
        replace(TWO, looks=Schedule(HALF, futility=(0.05,), futility_scale="effect")),
    ],
)
def test_the_python_script_reproduces_the_protocol(plan):
    design = plan.design()
    view, sizes = overview_of(plan, design), sizes_of(plan, design)
    script = python_script(view, sizes)
    printed = subprocess.check_output([sys.executable, "-c", script], encoding="utf-8")
    own = ast.literal_eval(re.search(r"by population (.*)", printed)[1])
    assert own == sizes.intended.by_population.to_dict("list")
    assert str(sizes.intended.course.futility_scales.round(6)) in printed
    paragraph = methods(view, sizes)
    for words in "be recomputed", "A maximum of", "On average", "stage-wise", "Once a stratum":
        assert (words in paragraph) != plan.adapts
    if plan.adapts:
        trials = simulation_of(plan, design, sizes.total, plan.effects(), runs=1000).run()
        assert trials.figures.iloc[:, :3].to_string() in printed
