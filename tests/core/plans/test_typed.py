"""Results as a table prints them: intervals, and counts by population."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

import pwer_core as pw
from pwer_core import plans
from pwer_core.plans import Aim, Counting, Interval, Model, Plan, Record, Size, TrialLog, monitoring
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Sizing

OVERLAPPING = Plan.of(plans.StrataEntry.of(("A", "B"), "shares", {1: 0.5, 2: 0.2, 3: 0.3}))
NESTED = Plan.of(plans.StrataEntry.of(("A", "B", "C"), "shares", {1: 0.5, 3: 0.3, 7: 0.2}))
TIMED = replace(OVERLAPPING, sizing=Sizing("time to event"), looks=Schedule((0.5, 1.0)))
HUNDREDTHS = 0.01, 0.01, 0.01


def split(plan, before=(), **counts):
    given = [Size(() if key == "total" else tuple(key), n) for key, n in counts.items()]
    sizes, filled = Counting(plan, plan.strata.names).by_stratum(given, before)
    return {"".join(each.populations): each.value for each in sizes}, filled


def test_counts_that_determine_the_strata_are_taken_exactly():
    assert Counting(NESTED, "ABC").offered() == []
    assert split(NESTED, A=300, B=100, C=100) == ({"A": 200, "AB": 0, "ABC": 100}, False)
    assert Counting(OVERLAPPING, "AB").offered() == [(), ("A", "B")]
    exact = {"A": 230, "B": 80, "AB": 10}, False
    assert (
        split(OVERLAPPING, A=240, B=90, total=320)
        == split(OVERLAPPING, A=240, B=90, AB=10)
        == exact
    )


@pytest.mark.parametrize(
    ("plan", "counts"),
    [(NESTED, {"A": 9000, "B": 9001, "C": 5}), (OVERLAPPING, {"A": 24, "B": 9, "total": 34})],
)
def test_impossible_counts_are_refused(plan, counts):
    with pytest.raises(pw.InputError, match="cannot all be right"):
        split(plan, **counts)


def test_an_open_overlap_is_filled_in_below_that_of_nearly_every_trial():
    found, filled = split(OVERLAPPING, A=320, B=200)
    assert filled
    assert found["AB"] == pytest.approx(120 - 2 * 120**0.5, abs=0.01)
    later, _ = split(OVERLAPPING, [Size(tuple(k), n) for k, n in found.items()], A=330, B=400)
    assert all(later[key] >= found[key] for key in found)
    assert later["A"] + later["AB"] == pytest.approx(330, abs=0.01)
    trials = np.random.default_rng(1).multinomial(300, [0.5, 0.2, 0.3], 60).tolist()
    assert all(split(OVERLAPPING, A=a + ab, B=b + ab)[0]["AB"] <= ab for a, b, ab in trials)


def test_with_distinct_treatments_a_population_counts_two_of_three_arms_in_the_overlap():
    plan = replace(OVERLAPPING, model=Model("distinct"))
    found, filled = split(plan, A=500 + 200, B=200 + 200, total=1000)
    assert filled
    assert found == pytest.approx({"A": 500, "B": 200, "AB": 300}, abs=0.01)


def test_an_interval_gives_back_the_t_test_that_made_it():
    first, second = np.random.default_rng(2).normal([[0.8], [0]], 1, (2, 12))
    test = stats.ttest_ind(first, second)
    interval = Interval(first.mean() - second.mean(), *test.confidence_interval(0.9), 0.9)
    assert Aim(OVERLAPPING).of_interval("A", interval, 22).statistic == pytest.approx(
        test.statistic
    )
    assert not interval.doubts("A")


def test_a_rounded_wald_interval_is_not_doubted_and_its_range_holds_the_true_z():
    random = np.random.default_rng(3)
    for estimate, se in zip(
        random.normal(-0.4, 0.5, 300), random.uniform(0.05, 0.6, 300), strict=True
    ):
        numbers = np.exp(estimate + stats.norm.ppf([0.5, 0.025, 0.975]) * se).round(2)
        interval = Interval(*numbers, 0.95, HUNDREDTHS, ratio=True)
        least, most = interval.statistics(-1, 0, None)
        assert least <= -estimate / se <= most
        assert not interval.doubts("A")


def notes(*numbers, steps=HUNDREDTHS):
    intervals = {"A": numbers, "B": (0.9, 0.65, 1.25)}
    results = tuple(
        Aim(TIMED).of_interval(name, Interval(*each, 0.95, steps, ratio=True), None)
        for name, each in intervals.items()
    )
    sizes = Size(("A",), 150), Size(("B",), 60), Size(("A", "B"), 90)
    log = plans.with_doubts(TrialLog(TIMED, (Record(results, sizes),)))
    assert plans.from_file(plans.to_file(plans.Setup(TIMED, monitoring=log))).monitoring == log
    return " ".join(plans.doubt_notes(log, monitoring.verdict(log, None).found.notes))


def test_a_look_says_when_its_verdict_hangs_on_rounding_and_doubts_a_lopsided_interval():
    assert "verdict in “A” hangs on rounding" in notes(0.67, 0.52, 0.86)  # z = 3.12
    assert "rounding" not in notes(0.67, 0.52, 0.86, steps=(1e-5,) * 3)
    assert "rounding" not in notes(0.8, 0.62, 1.03)
    assert "at 0.799, and not at the estimate 0.7" in notes(0.7, 0.62, 1.03)
    with pytest.raises(pw.InputError, match="must lie between"):
        notes(0.6, 0.62, 1.03)
