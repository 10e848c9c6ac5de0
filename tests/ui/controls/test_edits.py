import pytest
from hypothesis import given
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans.sizing import Population
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.controls.editor import edits
from pwer_ui.kit.numbers import parse_number
from tests import strategies


@pytest.mark.parametrize("text", ["0.25", "0,25", "25%", " 25 % ", "1/4", ".25", "2.5e-1", "0,5/2"])
def test_numbers_as_typed(text):
    assert parse_number(text, "x") == 0.25


@pytest.mark.parametrize("text", ["", "nan", "inf", "1/0", "1e999", "1,2,3", "2*3", "1,000"])
def test_what_is_no_number(text):
    with pytest.raises(pw.InputError, match="The count is"):
        parse_number(text, "The count", counts=True)


def test_forty_nested_in_a_hundred_is_a_hundred_patients():
    entry = plan_of({"A": 100, "B": 40, "A&B": 40}, "totals").strata
    assert (entry.total, entry.exclusive) == (100, {1: 60, 3: 40})


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        ({"A": 100, "B": 40, "A&B": 50}, r"overlap “A&B” \(50\) is larger than the population “B”"),
        ({"A": 10, "B": 9, "C": 9, "A&B": 7, "A&C": 7}, "inside the population “A”.*4 more"),
    ],
)
def test_impossible_overlaps_are_refused_by_name(totals, message):
    with pytest.raises(pw.InputError, match=message):
        plan_of(totals, "totals")


@pytest.mark.slow
@given(strategies.strata())
def test_conventions_keep_the_design(strata):
    entry = first = plan_of({key: round(size, 3) for key, size in strata.items()}).strata
    for convention in ("totals", "counts", "shares"):
        entry = edits.convert(entry, convention)
        assert entry.shares == pytest.approx(first.shares, abs=1e-12)


def test_biomarkers_survive_a_round_trip_through_shares():
    entry = plan_of({"A": 0.3, "B": 0.5, "C": 0.7}, "biomarkers").strata
    assert edits.convert(edits.convert(entry, "shares"), "biomarkers").values == entry.values


@pytest.mark.parametrize("convention", ["shares", "counts", "totals", "biomarkers"])
def test_adding_stops_at_twelve_and_removing_keeps_the_others_patients(convention):
    entry = edits.convert(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}).strata, convention)
    assert edits.remove(edits.add(entry), 2).shares == pytest.approx(entry.shares)
    for _ in range(10):
        entry = edits.add(entry)
    with pytest.raises(pw.InputError, match="more than 12"):
        edits.add(entry)


def test_a_slider_makes_room_among_the_other_shares():
    entry = edits.slide(plan_of({"A": 0.6, "B": 0.2, "A&B": 0.2}).strata, 3, 0.6)
    assert entry.values == pytest.approx({1: 0.3, 2: 0.1, 3: 0.6})


def test_settings_follow_their_population():
    matrix = ((1, 0.1, 0.2), (0.1, 1, 0.3), (0.2, 0.3, 1))
    plan = plan_of({"A": 1, "B": 1, "C": 1}, correlation=matrix)
    plan = replace(plan, populations=tuple(Population(weight=w) for w in (1, 2, 3)))
    plan = plan.with_strata(edits.rename(plan.strata, 2, "Z"))
    plan = plan.with_strata(edits.remove(plan.strata, 0))
    assert plan.weights() == {"B": 2, "Z": 3}
    assert plan.model.correlation == ((1, 0.3), (0.3, 1))
    with pytest.raises(pw.InputError, match="Two populations are named “B”"):
        edits.rename(plan.strata, 1, " B")
