"""Looks as protocols have them. The figures are rpact 3.3.4's."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

import pwer_core as pw
from pwer_core.planning.accrual import Accrual, check_pace

ONE, TWO = pw.Design({"A": 1}), pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
THIRDS, LATE = [1 / 3, 2 / 3, 1], [0.5, 0.75, 1]
PACE = {0: 12, 6: 3, 18: 1}


def test_a_look_for_futility_only_leaves_its_share_to_the_next():
    found = pw.boundaries(ONE, pw.Looks(LATE, efficacy=[False, True])).critical_values.A
    assert found.tolist() == pytest.approx([np.inf, 2.339711, 2.011777], abs=1e-6)


@pytest.mark.parametrize("method", ["common", "step-down"])
@pytest.mark.parametrize("spending", [("pocock",), ("wang-tsiatis", 0.25)])
@pytest.mark.parametrize("skipped", [0, 1])
def test_such_a_look_is_as_if_it_were_not_held(skipped, spending, method):
    looks = pw.Looks(LATE, *spending, efficacy=[skipped != 0, skipped != 1])
    found = pw.boundaries(TWO, looks, method=method)
    without = pw.boundaries(TWO, pw.Looks(np.delete(LATE, skipped), *spending), method=method)
    assert np.isinf(found.rule[:, skipped]).all()
    assert np.delete(found.rule, skipped, 1) == pytest.approx(without.rule, abs=1e-4)
    assert found.spent["PWER-P"].iloc[-1] == pytest.approx(0.025, abs=1e-5)


@pytest.mark.parametrize("method", ["common", "step-down"])
def test_it_rejects_nothing_unless_it_is_declared_final(method):
    looks, counts = (
        pw.Looks(LATE, efficacy=[False, True], futility=[0, None]),
        {"A": 50, "B": 20, "A&B": 30},
    )
    going, ended = (
        pw.monitor(
            TWO, looks, [pw.HeldLook({"A": 9, "B": -1}, counts, final=final)], method=method
        ).table
        for final in (False, True)
    )
    assert (going.decision.tolist(), going.p_adjusted.tolist()) == (["continue", "futile"], [1, 1])
    assert ended.decision.tolist() == ["reject", "retain"]


def test_beta_spending():
    size = pw.sample_size(ONE, 0.3, looks=pw.Looks(THIRDS, beta=0.2))
    scales = size.course.futility_scales
    assert scales.z.tolist() == pytest.approx([-0.236145, 1.170372], abs=1e-5)
    assert size.exact == pytest.approx(385.2349, rel=1e-6)
    assert scales.beta.tolist() == pytest.approx(
        2 * ndtr(-1.2815516 / np.sqrt(THIRDS[:2])), abs=1e-6
    )


@pytest.mark.parametrize("method", ["common", "step-down"])
@pytest.mark.parametrize(
    ("effect", "options"),
    [
        (0.3, {}),
        (0.6, {"t_test": True}),
        (pw.Binary(0.45, 0.3, test="score"), {}),
        (pw.TimeToEvent(0.7, 0.6, test="log-rank"), {}),
    ],
)
def test_a_futility_bound_is_the_same_on_every_scale(effect, options, method):
    def course(**futility):
        looks = pw.Looks(LATE, **futility)
        return pw.sample_size(TWO, effect, looks=looks, method=method, **options).course

    first = course(futility=[0.4, {"B": 1.0}])
    for scale in "effect", "conditional power":
        values = first.futility_scales[scale.replace(" ", "_")]
        again = course(futility=[values[look].to_dict() for look in (1, 2)], futility_scale=scale)
        assert again.total == pytest.approx(first.total, rel=3e-4)
        assert again.futility_scales.z.tolist() == pytest.approx([0.4, 0.4, 1.0], abs=2e-4)


def test_the_scales_in_closed_form():
    looks = pw.Looks([0.5, 1], futility=[0.9], futility_scale="effect")
    course = pw.sample_size(ONE, pw.TimeToEvent(0.7), looks=looks).course
    (row,) = course.futility_scales.itertuples()
    assert row.z == pytest.approx(-np.log(0.9) * np.sqrt(course.total / 8))
    last = course.boundaries.scores[-1, 0]
    assert row.conditional_power == pytest.approx(ndtr((row.z / 0.5**0.5 - last) / 0.5**0.5))


@pytest.mark.parametrize(
    "futility",
    [
        {"beta": 0.2},
        {"futility": [0.1, 0.2], "futility_scale": "conditional power"},
        {"futility": [0.05, 0.1], "futility_scale": "effect"},
    ],
)
def test_the_plan_the_simulator_and_monitor_stop_alike(futility):
    looks = pw.Looks(THIRDS, efficacy=[False, True], **futility)
    size = pw.sample_size(TWO, pw.Continuous(0.3, test="robust"), looks=looks)
    trials = pw.simulate_trials(TWO, 0.3, size.total, looks=looks, runs=3000).by_look
    assert trials.futile.tolist() == pytest.approx(trials.futile_formula.tolist(), abs=0.02)
    assert trials.simulated[1].sum() == 0
    bounds = size.course.futility_scales.z[1] + [0.01, -0.01]
    held = pw.HeldLook(bounds, {"A": 50, "B": 20, "A&B": 30})
    assert pw.monitor(TWO, size.course.looks, [held]).table.decision.tolist() == [
        "continue",
        "futile",
    ]
    if looks.futility_scale == "effect":
        with pytest.raises(pw.InputError, match=r"course\.looks"):
            pw.monitor(TWO, looks, [held])
    else:
        assert pw.monitor(TWO, looks, [held]).table.decision.B == "futile"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"efficacy": [False]}, "interim looks 2"),
        ({"efficacy": [0, "no"]}, "True or False"),
        ({"beta": 0.2, "futility": [0, 0]}, "one of them"),
        ({"beta": 0.8}, "0.0001 to 0.5"),
        ({"beta": 0.2, "beta_spending": "kim-demets"}, "is missing"),
        ({"futility": [20, None], "futility_scale": "conditional power"}, "look 1"),
        ({"futility": [{"X": 0}, None]}, "“X”"),
        ({"futility": [None, 0.29], "futility_scale": "effect"}, "is rejected there|more than"),
    ],
)
def test_bad_looks_are_named(options, message):
    with pytest.raises(pw.InputError, match=message):
        pw.sample_size(TWO, 0.3, looks=pw.Looks(THIRDS, **options))


def test_entry_at_rates_that_change():
    looks, found = pw.Looks([0.4, 1]), []
    for calendar in pw.Calendar(14, 24, 12, pace=PACE), pw.Calendar(14, 24, 12):
        effects = calendar.effects(ONE, pw.TimeToEvent(0.72))
        size = pw.sample_size(ONE, effects, power=0.9, looks=looks)
        found += [size.exact, calendar.timetable(ONE, effects, size.exact, looks).months[0]]
    assert found[:2] == pytest.approx([560.0407, 14.5120], rel=1e-5)
    assert np.round(found[2:]).tolist() == [629, 19]


@pytest.mark.parametrize("ramp_up", [0, 4, 9, 24])
@pytest.mark.parametrize("pace", [PACE, {0: 0, 3: 1, 8: 0, 10: 2}])
def test_entries_follow_the_pace(pace, ramp_up):
    def rate(month):
        return pace[max(m for m in pace if m <= month)] * min(month / (ramp_up or 1e-300), 1)

    def integral(weight, end):
        return quad(lambda m: rate(m) * weight(m), 0, end, points=[*pace, ramp_up])[0]

    accrual, whole = Accrual(24, ramp_up, check_pace(pace, 24)), integral(np.ones_like, 24)
    shares = np.linspace(0.01, 0.99, 9)
    assert [integral(np.ones_like, m) / whole for m in accrual.entries(shares)] == pytest.approx(
        shares
    )
    events = integral(lambda m: 1 - np.exp(-0.05 * (20 - m)), 20) / whole
    assert accrual.with_event(20, np.array([0.05]), 0) == pytest.approx(events)


@pytest.mark.parametrize(
    ("pace", "message"),
    [
        ({3: 1}, "Start at 0"),
        ({0: 1, 24: 2}, "accrual ends"),
        ({0: 1, 6: 0}, "last one"),
        ([1, 2], "by the month"),
    ],
)
def test_a_bad_pace_is_named(pace, message):
    with pytest.raises(pw.InputError, match=message):
        pw.Calendar(14, 24, 12, pace=pace)


def test_a_population_of_all_patients_has_all_the_events():
    effects = {"All": pw.TimeToEvent(0.85, 0.6), "Marker": pw.TimeToEvent(0.6, 0.3)}
    size = pw.sample_size(pw.Design({"All": 0.6, "All&Marker": 0.4}), effects)
    assert size.events == np.ceil(0.6 * size.exact)
