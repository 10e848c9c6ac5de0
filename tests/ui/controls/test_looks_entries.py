"""Typed fractions and futility bounds."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pwer_core as pw
from pwer_core.model.looks import FAMILIES
from pwer_core.plans.schedule import Schedule
from pwer_ui.content.design import looks
from pwer_ui.controls import schedules


@pytest.mark.parametrize(
    "typed",
    ["0.25, 0.5, 1", "0.25,0.5,1", "0,25 0,5 1", "0,25; 0,5", "25 %, 50%, 100%", "1/4,1 / 2,"],
)
def test_fractions_are_read_however_they_are_written(typed):
    assert schedules.with_fractions(Schedule(), typed).fractions == (0.25, 0.5, 1)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("", "Give the share"),
        ("0.5, x", "look 2 is “x”"),
        ("0.7, 0.3", "rising order"),
        ("1, 0.5", "rising order"),
        ("50, 100", "at most 1"),
        ("0.5, 0.50001", "almost at once"),
    ],
)
def test_bad_fractions_are_refused_by_their_cause(typed, cause):
    with pytest.raises(pw.InputError, match=cause):
        schedules.with_fractions(Schedule(), typed).interim()


def test_futility_bounds_stay_with_their_looks():
    schedule = Schedule((0.3, 0.6, 1.0), futility=schedules.futility("none, −0,5"))
    assert schedule.futility == (None, -0.5)
    assert schedules.with_count(schedule, 4).futility == (None, -0.5, None)
    assert schedules.with_count(schedule, 2).futility is None
    assert schedules.with_count(schedule, 1) == Schedule()


@settings(max_examples=30, derandomize=True)
@given(st.integers(2, 10), st.sampled_from(list(FAMILIES)))
def test_what_a_field_shows_reads_back_as_the_same_looks(count, family):
    schedule = schedules.with_family(schedules.with_count(Schedule(), count), family)
    assert schedules.with_fractions(schedule, schedules.listed(schedule.fractions)) == schedule
    assert len(schedule.interim().fractions) == count
    assert looks.FAMILY_NAMES[family] in looks.summary(schedule)
