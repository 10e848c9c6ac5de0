import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from scipy import stats

import pwer_core as pw
from pwer_core import plans
from pwer_core.plans import amending, monitoring

DESIGN, LOOKS = pw.Design({"A": 0.4, "B": 0.4, "A&B": 0.2}), pw.Looks([0.4, 1])
COUNTS, BEST = {"A": 80, "B": 80, "A&B": 40}, pw.Adaptation("best")
ENRICHED = {"B": 200, "A&B": 100}


def held(statistics, counts, se=0.2, **more):
    estimates = {name: z * se for name, z in statistics.items()}
    return pw.HeldLook(statistics, counts, estimates, dict.fromkeys(statistics, se), **more)


def monitored(*history, **options):
    return pw.monitor(DESIGN, LOOKS, history, adaptation=BEST, planned_total=500, **options)


FIRST = held({"A": 0.3, "B": 1.4}, COUNTS, going=["B"])


def test_the_stages_have_the_planned_weights_and_bounds_whatever_their_size():
    for scale in 0.2, 1, 5:
        counts = {key: scale * n for key, n in ENRICHED.items()}
        table = monitored(FIRST, held({"B": 1.7}, counts, alone=True), method="step-down").table
        assert pytest.approx(0.4**0.5 * 1.4 + 0.6**0.5 * 1.7) == table.statistic.B
        planned = pw.boundaries(DESIGN, LOOKS, method="step-down").critical_values
        assert pytest.approx(planned.B[2], abs=1e-6) == table.critical_value.B
        assert table.decision.tolist() == ["dropped", "reject"]


def test_cumulative_results_give_the_increment():
    both = (120**0.5 * 1.4 + 300**0.5 * 1.7) / 420**0.5
    stages = monitored(FIRST, held({"B": both}, {"A": 95, "B": 280, "A&B": 140})).adapted.stages
    assert pytest.approx(1.7) == stages.second.B


def test_the_bound_is_lehmacher_and_wassmers():
    found = monitored(FIRST, held({"B": 1.7}, ENRICHED, 0.1, alone=True)).table.loc["B"]
    at_bound = 0.4**0.5 * (0.28 - found.bound) / 0.2 + 0.6**0.5 * (0.17 - found.bound) / 0.1
    assert at_bound == pytest.approx(found.critical_value)
    assert found.estimate == pytest.approx((120 * 0.28 + 300 * 0.17) / 420)


@pytest.mark.parametrize(("t", "sign"), [(0.0, 1), (3.0, 1), (1.0, -1)])
def test_with_t_statistics_the_bound_inverts_the_combined_test(t, sign):
    def stage(counts, **more):
        return pw.HeldLook(
            {"B": t}, counts, {"B": sign * t * 0.2}, {"B": 0.2}, df={"B": 10}, **more
        )

    history = stage(COUNTS, going=["B"]), stage(ENRICHED, alone=True)
    found = monitored(*history, direction="higher" if sign > 0 else "lower").table.loc["B"]
    each = stats.t.isf(stats.norm.sf(found.critical_value / (0.4**0.5 + 0.6**0.5)), 10)
    assert found.bound == pytest.approx(sign * (t - each) * 0.2)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-1, 4), st.floats(0.05, 0.5), st.sampled_from([None, 0.1]))
def test_p_values_and_bounds_agree_with_the_decision(z, se, margin):
    found = monitored(FIRST, held({"B": z}, ENRICHED, se, alone=True), margin=margin).table.loc["B"]
    assert (
        (found.decision == "reject")
        == (found.p_adjusted <= 0.025)
        == (found.bound > -(margin or 0))
    )


def test_the_committee_may_decide_otherwise():
    found = monitored(held({"A": 0.3, "B": 1.4}, COUNTS, going=["A", "B"], total=700))
    assert found.adapted.departs
    assert "advice was to go on with “B” to 500 in all" in " ".join(found.notes)
    assert [each.going for each in found.adapted.choices] == [("A", "B"), ("B",), ("A",)]
    assert found.table.conditional_power.tolist() == found.adapted.decided.power.tolist()
    plain = pw.monitor(DESIGN, LOOKS, [held({"A": 0.3, "B": 1.4}, COUNTS)]).table.conditional_power
    assert found.adapted.choices[0].power.tolist() == pytest.approx(plain.tolist())


@pytest.mark.parametrize(
    ("statistics", "counts", "words"),
    [
        ({"A": 9, "B": 1}, ENRICHED, "“A” was dropped"),
        ({"B": 1}, ENRICHED | {"A": 12}, "12 patients or events in “A only”, which closed"),
        ({"B": 1}, {"B": 100, "A&B": 200}, "“A & B” has 67% of it, and had 33%"),
        ({"B": 1}, {"B": 330, "A&B": 160}, "counted twice"),
    ],
)
def test_what_is_wrong_with_a_second_stage_is_named(statistics, counts, words):
    found = monitored(FIRST, held(statistics, counts, alone=True))
    assert words in " ".join(found.notes)
    assert found.table.decision.A == "dropped"
    assert monitored(FIRST, held({"B": 1}, ENRICHED, 0.125, alone=True)).notes == ()


def test_stages_need_an_adaptation():
    with pytest.raises(pw.InputError, match="who goes on"):
        pw.monitor(DESIGN, LOOKS, [FIRST])
    with pytest.raises(pw.InputError, match="one stage alone"):
        monitored(held({"B": 1}, COUNTS, alone=True))
    with pytest.raises(pw.InputError, match="keeps “X”"):
        monitored(held({"B": 1}, COUNTS, going=["X"]))


def test_a_look_with_a_decision_survives_json():
    assert pw.HeldLook(**json.loads(json.dumps(dataclasses.asdict(FIRST)))) == FIRST


def test_a_design_file_carries_the_trial_through():
    plan = plans.Plan.of_design(DESIGN)
    plan = replace(
        plan, looks=plans.Schedule((0.4, 1.0)), adapting=plans.Adapting(True, "best", resizes=True)
    )
    log, target = plans.TrialLog(plan), monitoring.target_of(plan)

    def recorded(look, statistics, counts):
        sizes = tuple(plans.Size(tuple(key.split("&")), n) for key, n in counts.items())
        record = plans.Record(tuple(plans.Result(*pair) for pair in statistics.items()), sizes)
        return monitoring.verdict(monitoring.with_look(log, record, look, look == 2), target).log

    first = monitoring.verdict(recorded(1, {"A": 0.3, "B": 1.4}, COUNTS), target)
    log = plans.with_decision(first, target, ["B"], 500, "The sponsor's budget")
    assert monitoring.stopped_by(log, 2) == ["A"]
    assert not amending.may_amend(log, replace(plan, looks=plans.Schedule((0.5, 1.0))))
    log = recorded(2, {"B": 1.7}, {"B": 60, "A&B": 30})
    saved = pw.load(plans.to_file(plans.Setup(plan, monitoring=log)))
    assert saved.monitor().table.decision.tolist() == ["dropped", "reject"]
    assert saved.adaptation.cap == np.ceil(1.5 * saved.sample_size().total)
