import numpy as np
import pytest

import pwer_core as pw
from pwer_core.analysis import fit
from pwer_core.control import adaptive
from pwer_core.model import strata
from pwer_core.studies.trials import conduct, simulate, tally

SHARES = {"A": 0.4, "B": 0.4, "A&B": 0.2}
TWO, DISTINCT = pw.Design(SHARES), pw.Design(SHARES, "distinct")
NESTED, HALF = pw.Design({"A": 0.5, "A&B": 0.5}), pw.Looks([0.5, 1])
IN_B = {"A": 0, "B": 0.3, "A&B": 0.3}
CALENDAR = pw.Calendar(12, 24, 12, relay=True)
HOSTILE = pw.Adaptation("all", factor=lambda z: 1 if max(z.values()) > 1.5 else 5, cap=10_000)


def simulated(design, effects, total, adaptation, **options):
    options = {"looks": HALF, "method": "step-down", **options}
    return pw.simulate_trials(design, effects, total, adaptation=adaptation, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "effects", "rule", "powers"),
    [
        (TWO, IN_B, ("all",), [0.137, 0.700, 0.712]),
        (TWO, IN_B, ("best",), [0.077, 0.731, 0.772]),
        (TWO, IN_B, ("within", 0.5), [0.097, 0.751, 0.777]),
        (TWO, IN_B, ("above", 0.5), [0.131, 0.737, 0.751]),
        (NESTED, {"A": 0, "A&B": 0.3}, ("all",), [0.367, 0.588, 0.606]),
        (NESTED, {"A": 0, "A&B": 0.3}, ("best",), [0.164, 0.600, 0.697]),
    ],
)
def test_the_powers_of_a_million_trials_with_normal_statistics(design, effects, rule, powers):
    found = simulated(design, effects, 500, pw.Adaptation(*rule), runs=6000)
    # Two standard errors, and 0.01 for the variances, which our trials have to estimate.
    allowed = 2 * (0.25 / found.runs) ** 0.5 + 0.01
    assert [*found.rejected, found.power_of()] == pytest.approx(powers, abs=allowed)


def by_stratum(endpoint, null, effect):
    return {"A": endpoint(null), "B": endpoint(effect), "A&B": endpoint(null)}


ENDPOINTS = {
    "continuous": (lambda x: pw.Continuous(x, test="robust"), 0, 0.5),
    "binary": (lambda x: pw.Binary(x, 0.3), 0.3, 0.5),
    "time": (lambda x: pw.TimeToEvent(x, 0.6), 1, 0.6),
}


@pytest.mark.slow
@pytest.mark.parametrize("works", [False, True], ids=["no effect", "B works"])
@pytest.mark.parametrize("kind", ENDPOINTS)
def test_a_hostile_rule_cannot_lift_the_error_rate(kind, works):
    endpoint, null, effect = ENDPOINTS[kind]
    effects, rule = (
        by_stratum(endpoint, null, effect if works else null),
        pw.Adaptation("all", factor=HOSTILE.factor, cap=900),
    )
    found = simulated(TWO, effects, 300, rule, runs=20_000, estimates=False)
    assert found.true_hypotheses == (("A",) if works else ("A", "B"))
    assert found.distribution.patients.max() == 900
    assert 0.015 < found.pwer_p <= 0.028


@pytest.mark.slow
def test_pooling_both_stages_fails_that_check(monkeypatch):
    def pooled(protocol, cohort, going, scores, first, final):
        second = (final.statistic - 0.5**0.5 * scores) / 0.5**0.5
        return second, final.se, conduct.causes_of(final)

    monkeypatch.setattr(conduct, "_second", pooled)
    assert (
        simulated(
            TWO, 0, 300, pw.Adaptation("all", factor=HOSTILE.factor, cap=900), runs=20_000
        ).pwer_p
        > 0.028
    )


def held_look(frame, arguments, design, names, **more):
    kept = {
        k: v
        for k, v in arguments.items()
        if k not in ("criterion", "alpha", "method", "weights", "transitions")
    }
    if more.get("alone") and design.treatments == "distinct":
        kept |= {k: {n: kept[k][n] for n in names} for k in ("populations", "treatments", "margin")}
    test = fit(frame, **kept)[1].test
    own, patients = test.patients.names, test.patients
    counts = {
        strata.members(m, own): n
        for m, n in zip(patients.masks.tolist(), patients.information[0], strict=True)
    }
    counts = dict.fromkeys([("A",), ("B",), ("A", "B")], 0) | counts
    statistics, estimates, ses, dfs = (
        {n: x for n, x in zip(own, each[0], strict=True) if n in names}
        for each in (test.statistic, test.estimate, test.se, test.df)
    )
    return pw.HeldLook(statistics, counts, estimates, ses, dfs, **more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "effect", "options"),
    [
        (TWO, pw.Continuous(0.25, test="robust"), {}),
        (DISTINCT, 0.25, {"method": "common", "criterion": "PWER-U", "dropout": 0.1}),
        (TWO, pw.Binary(0.42, 0.3), {"criterion": "FWER"}),
        (TWO, pw.TimeToEvent(0.72), {"calendar": CALENDAR}),
        (DISTINCT, pw.TimeToEvent(0.72), {"calendar": CALENDAR, "criterion": "PWER"}),
    ],
)
def test_trial_by_trial_the_verdicts_and_the_advice_are_monitors(design, effect, options):
    rule, timed = pw.Adaptation("within", 0.7, power=0.85, cap=800), "calendar" in options
    trials = simulated(design, effect, 500, rule, runs=24, **options)
    entered = CALENDAR.timetable(design, effect, 500, HALF).looks.patients if timed else [250, 500]
    if timed and design is DISTINCT:
        design = pw.Design(SHARES, "distinct", "pooled")
    arguments, seen = trials.arguments, set()
    settings = {name: arguments[name] for name in ("criterion", "method")}
    settings |= {
        "adaptation": rule,
        "planned_patients": entered,
        "direction": "lower" if timed else "higher",
    }
    for run in range(trials.runs):
        verdict, last = trials.verdict(run), trials.trial(run)
        going = verdict.index[verdict.going].tolist()
        history = [held_look(trials.trial(run, 1), arguments, design, "AB", going=going)]
        state = pw.monitor(design, HALF, history, **settings)
        assert not state.adapted.departs
        if going:
            assert state.adapted.recommended.total == len(last) or timed
            second = last if timed else last[last.stage == 2]
            history.append(held_look(second, arguments, design, going, alone=not timed))
            state = pw.monitor(design, HALF, history, **settings)
        table = state.table
        assert state.finished
        assert (table.decision == "reject").tolist() == verdict.rejected.tolist()
        assert (table.p_adjusted <= 0.025).tolist() == verdict.rejected.tolist()
        assert not any("natural" in note or "twice" in note for note in state.notes)
        seen |= {*table.decision, len(last) > 500}
    assert seen == {"reject", "retain", "dropped", True, False}


def test_a_new_size_gives_the_conditional_power_that_it_aims_at():
    rule = pw.Adaptation("best", power=0.8, cap=5000, promising=(0.2, 0.8))
    counts = {"A": 100, "B": 100, "A&B": 50}

    def advice(z):
        held = pw.HeldLook({"A": 0.1, "B": z}, counts)
        return pw.monitor(TWO, HALF, [held], adaptation=rule, planned_total=500).adapted.recommended

    assert (advice(1.3).going, advice(1.3).screening) == (("B",), pytest.approx(1 / 0.6))
    assert pytest.approx(0.8, abs=1e-3) == advice(1.3).power.B
    assert advice(1.3).total > 500 == advice(0.5).total == advice(2.2).total


def test_enrichment_costs_screening_and_months():
    def averages(select):
        found = simulated(
            TWO,
            pw.TimeToEvent(1),
            400,
            pw.Adaptation(select),
            calendar=pw.Calendar(6, 36, 6),
            runs=300,
        )
        return found.figures.simulated["average"]

    every, best = averages("all"), averages("best")
    assert every.screened == pytest.approx(400, abs=2)  # an early rejection closes a stratum
    assert best.months > every.months + 5
    table = pw.Calendar(6, 36, 6).timetable(TWO, pw.TimeToEvent(1), 400, HALF).looks
    assert best.screened == pytest.approx(
        table.patients[1] + (400 - table.patients[1]) / 0.6, rel=0.02
    )
    assert best.events == pytest.approx(every.events, rel=0.05)


def test_the_plain_estimate_of_the_best_is_too_good_and_the_bounds_cover():
    found = simulated(
        pw.Design({"A": 1, "B": 1}), 0.1, 400, pw.Adaptation("best"), runs=2000
    ).figures
    # The larger of two normal variables has the mean σ/√π; the first stage is a third of its data.
    assert found.simulated["bias if it goes on"].tolist() == pytest.approx(
        [0.2 / np.pi**0.5 / 3] * 2, abs=0.012
    )
    assert (found.high["coverage"] > 0.975).all()


def test_a_function_of_the_users_selects():
    own, best = (
        simulated(TWO, IN_B, 200, pw.Adaptation(select), runs=300).figures
        for select in (lambda z: [max(z, key=z.get)], "best")
    )
    assert own.equals(best)


def test_batches_give_the_same_result_in_any_order():
    found = simulate.prepare(
        TWO, IN_B, 400, looks=HALF, adaptation=pw.Adaptation("best", power=0.8, cap=800), runs=450
    )
    tallies = {at: tally.run(found.protocol, at, 450) for at in reversed(found.batches)}
    again = simulate.prepare(
        TWO, IN_B, 400, looks=HALF, adaptation=pw.Adaptation("best", power=0.8, cap=800), runs=450
    )
    assert found.finish(tallies[at] for at in found.batches).figures.equals(again.run().figures)


@pytest.mark.slow
def test_the_search_finds_the_size_that_a_formula_gives():
    one, effect = pw.Design({"A": 1}), pw.Continuous(0.4, test="robust")
    found = simulated(one, effect, 100, pw.Adaptation(), runs=5000).size_for(0.8)
    assert 1 < found.error < 4
    assert found.total == pytest.approx(
        pw.sample_size(one, effect, looks=HALF).total, abs=3 * found.error
    )


def test_a_power_that_the_rule_forbids_is_refused():
    trials = simulated(
        pw.Design({"A": 1, "B": 1}),
        0.8,
        100,
        pw.Adaptation("best"),
        runs=200,
        looks=pw.Looks([0.5, 1], efficacy=[False]),
    )
    with pytest.raises(pw.InputError, match="does not clearly rise"):
        trials.size_for(0.8, "A")


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (pw.Adaptation, {"looks": None}, "needs an interim look"),
        (lambda: pw.Adaptation(power=0.8, cap=400), {}, "under the planned size of 500"),
        (lambda: pw.Adaptation(lambda z: ["X"]), {}, "keeps “X”"),
        (lambda: pw.Adaptation(lambda z: None), {}, "names that go on"),
        (lambda: pw.Adaptation("within"), {}, "needs a cut-off"),
        (lambda: pw.Adaptation("worst"), {}, "selection"),
        (lambda: pw.Adaptation(power=0.8), {}, "and a cap"),
        (lambda: pw.Adaptation(power=0.8, cap=900, promising=(0.9, 1)), {}, "promising range"),
        (lambda: "best", {}, "Pass a pwer_core.Adaptation"),
    ],
)
def test_a_bad_adaptation_is_named(make, options, message):
    with pytest.raises(pw.InputError, match=message):
        simulated(TWO, 0.3, 500, make(), runs=10, **options)


def test_a_stage_without_new_information_has_no_statistic():
    assert np.isnan(adaptive.increment(*np.ones((3, 1)))).all()


def test_looks_wait_for_an_open_population_once_the_triggers_strata_close():
    looks, effects = (
        pw.Looks([0.4, 0.7, 1], "pocock"),
        {"A": pw.TimeToEvent(0.4), "B": pw.TimeToEvent(1), "A&B": pw.TimeToEvent(1)},
    )
    planned = np.ceil(CALENDAR.timetable(TWO, effects, 600, looks).events.B).tolist()
    trials, seen = (
        pw.simulate_trials(TWO, effects, 600, looks=looks, calendar=CALENDAR, runs=40),
        set(),
    )
    for run in range(trials.runs):
        decided = trials.verdict(run).look
        for look in range(decided.A + 1, decided.B + 1):
            assert trials.trial(run, look).query("`in B` == 1").event.sum() == planned[look - 1]
            seen.add((decided.A, look))
    assert seen == {(1, 2), (1, 3), (2, 3)}
