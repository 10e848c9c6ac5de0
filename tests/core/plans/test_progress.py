"""Counts against the plan, the next look's date, and the history with its reasons."""

from datetime import date, timedelta

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core import plans
from pwer_core.plans import Plan, Population, Record, Result, Setup, Size, TrialLog, monitoring
from pwer_core.plans.by_stratum import Timing
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.monitoring import timeline

NESTED = plans.StrataEntry.of(("All", "Sub"), "shares", {1: 0.6, 3: 0.4})
PLAN = Plan.of(NESTED, looks=Schedule((0.4, 0.7, 1.0), futility=(0.0, None)))
TIMED = replace(
    PLAN,
    populations=(Population(hazard_ratio=0.7),) * 2,
    sizing=Sizing("time to event"),
    calendar=Timing(True, trigger="Sub", relay=True),
)
START = date(2030, 1, 1)


def held(plan, *looks):
    """Each look is its statistics, the counts outside and inside Sub, and days from the start."""
    log, target = TrialLog(plan), monitoring.target_of(plan)
    for number, (scores, outside, inside, days) in enumerate(looks, 1):
        results = tuple(Result(name, z) for name, z in zip(("All", "Sub"), scores, strict=False))
        sizes = Size(("All",), outside), Size(("All", "Sub"), inside)
        record = Record(results, sizes, cutoff=days and START + timedelta(days))
        log = monitoring.with_look(log, record, number, False)
    return monitoring.verdict(log, target), target


def test_without_a_calendar_the_rate_between_two_looks_goes_on():
    plan = replace(PLAN, sizing=Sizing(total=1000))
    first, second = ((1, 1), 240, 160, 100), ((1, 1), 400, 300, 250)
    assert plans.next_look(*held(plan, first))[:4] == (2, None, 700, 400)
    assert "once two looks have cut-off dates" in timeline.next_look(*held(plan, first))
    verdict, target = held(plan, first, second)
    assert plans.next_look(verdict, target).day == START + timedelta(400)  # two patients a day
    assert timeline.looks(verdict, target).grid().rows[1:4] == [
        ["Cut-off date", "2030-04-11", "2030-09-08", "About February 2031"],
        ["Patients in All", "400 (400)", "700 (700)", "– (1,000)"],
        ["Patients in Sub", "160 (160)", "300 (280)", "– (400)"],
    ]


@pytest.mark.parametrize("slower", [1, 2])
def test_a_trial_on_its_calendar_or_at_half_its_speed_is_projected_so(slower):
    table = monitoring.target_of(TIMED).timetable
    days = [round(slower * month * 365.25 / 12) for month in table.months]
    looks = [((1, 1), *each.values(), d) for each, d in zip(table.information, days, strict=True)]
    coming = plans.next_look(*held(TIMED, *looks[:slower]))
    assert coming.population == "Sub"
    assert coming.pace == pytest.approx(1 / slower, abs=0.01)
    assert 0 <= (coming.day - START).days - days[slower] + 1 < 10 * slower  # whole events are due


@pytest.mark.parametrize("relay", [True, False])
def test_once_the_triggers_stratum_has_closed_the_open_population_is_watched(relay):
    plan = replace(TIMED, calendar=Timing(True, relay=relay))
    verdict, target = held(plan, ((-1, 1), 150, 100, 400))
    coming = plans.next_look(verdict, target)
    assert (coming.population, coming.reached, coming.stands_in) == ("Sub", 100, not relay)
    assert 0 <= coming.due - target.timetable.events.Sub[2] < 1


def test_the_history_has_every_departure_and_revision_with_its_reason():
    verdict, target = held(PLAN, ((1, -1), 240, 160, 100), ((1, 1), 400, 300, 250))
    with pytest.raises(pw.InputError, match="Give the reason for this departure"):
        plans.with_reason(verdict.log, " ")
    log = plans.with_reason(verdict.log, "Late responders")
    log = plans.with_correction(log, replace(log.looks[1], cutoff=None), "The date was left out")
    later = replace(PLAN, looks=Schedule((0.4, 0.7, 0.9, 1.0), futility=(0.0, None, None)))
    log = plans.with_amendment(log, later, "The committee asked")
    assert plans.from_file(plans.to_file(Setup(later, monitoring=log))).monitoring == log
    assert plans.from_link(plans.to_link(Setup(later, monitoring=log))).monitoring is None
    rows = timeline.history(monitoring.verdict(log, target))[0].grid().rows[1:]
    assert [row[3] for row in rows] == [
        "Late responders",
        "The date was left out",
        "The committee asked",
    ]
    assert rows[0][2] == "It overrules the futility bound in “Sub”."
    assert rows[1][2] == "Entered again: the cut-off date from none to 2030-09-08."
    assert "from 0.4, 0.7, 1 to 0.4, 0.7, 0.9, 1" in rows[2][2]
    assert "1.000 in “Sub”" in plans.without_last(log, "Another trial's").revisions[-1].what


def test_the_planned_counts_are_those_of_sample_size():
    plan = replace(TIMED, calendar=Timing())
    planned = plans.planned_counts(TrialLog(plan), monitoring.target_of(plan))
    expected = plans.sizes_of(plan, plan.design()).intended.by_population
    assert planned.iloc[:, :2].to_numpy().tolist() == expected.to_numpy().tolist()


def test_a_count_that_was_filled_in_does_not_pass_for_observed():
    verdict, target = held(PLAN, ((1,), 240, 160, 100))
    filled = replace(verdict.log.looks[0], counted=(Size(("All",), 400),), filled=True)
    verdict = verdict._replace(log=replace(verdict.log, looks=(filled,)))
    rows = timeline.looks(verdict, target).grid().rows
    assert [row[1].partition(" (")[0] for row in rows[2:4]] == ["400", "about 160"]


def test_cut_off_dates_must_rise():
    with pytest.raises(pw.InputError, match="Give a later one"):
        held(PLAN, ((1, 1), 240, 160, 100), ((1, 1), 400, 300, 100))
