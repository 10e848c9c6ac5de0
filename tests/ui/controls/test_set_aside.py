"""Changing the looks, the futility scale or the endpoint loses nothing and misreads nothing."""

import pytest
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.plans import Schedule
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.controls import schedules
from pwer_ui.controls.set_aside import SetAside

GIVEN = Schedule((0.3, 0.6, 1.0), futility=(None, -0.5), efficacy=(True, False))
PLAN = replace(plan_of({"A": 1}), looks=GIVEN)


def after(*changes, plan=PLAN):
    kept = SetAside()
    for each in changes:
        change = kept.with_count if isinstance(each, int) else kept.with_way
        plan = replace(plan, looks=change(plan, each))
        plan.check()
    return plan.looks


@pytest.mark.parametrize(
    "changes",
    [(2, 3), (1, 5, 2, 3), ("effect", "beta", "none", "z"), (2, "conditional power", 3, "z")],
)
def test_the_way_back_restores_everything(changes):
    assert after(*changes) == GIVEN


def test_numbers_never_move_to_another_scale():
    assert after("conditional power").futility == (0.1, 0.1)
    assert (after("beta").beta, after("beta").futility) == (0.2, None)
    assert after("none", 4).futility is None
    assert after(2, "none", 3).futility is None


def test_a_difference_is_not_read_as_a_hazard_ratio():
    kept = SetAside()
    plan = replace(PLAN, looks=replace(GIVEN, futility=(0.05, 0.1), futility_scale="effect"))
    timed = kept.with_endpoint(plan, "time to event")
    assert timed.looks.futility == (1, 1)
    assert kept.with_endpoint(timed, "continuous") == plan


@pytest.mark.parametrize(
    "typed", ["0: 12, 6: 3, 18: 1,5", "6 : 3; 0:12; 18:1.5", "0:12,6:3,18:1.5"]
)
def test_rates_of_entry_are_read_as_typed(typed):
    assert schedules.paced(schedules.pace(typed)) == "0: 12, 6: 3, 18: 1.5"


def test_rates_of_entry_need_their_months():
    assert schedules.pace(" ") == ()
    with pytest.raises(InputError, match="after the month"):
        schedules.pace("12, 3, 1")
