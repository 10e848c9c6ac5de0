import numpy as np
import pytest

import pwer_core as pw
from pwer_core.model.design import model_of
from pwer_core.studies.trials import scenarios

STRATA = {"A": 0.5, "B": 0.2, "A&B": 0.3}
DESIGN = pw.Design(STRATA)
CANCELLING = {"A": -0.6, "B": -1.5, "A&B": 1.0}


def within_error(trials, sds=3.5):
    table = trials.figures
    allowed = sds * (table.high - table.low) / 3.92 + 1e-9
    return table[(table.simulated - table.formula).abs() > allowed].empty


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "effects", "options"),
    [
        (DESIGN, 0.0, {"criterion": "PWER-U"}),
        (DESIGN, {"A": 0.3, "B": 0}, {"method": "exhaustive", "dropout": 0.2}),
        (DESIGN, {"A": 0.9, "B": -1.5, "A&B": 1.0}, {"prevalences": {"A": 1, "B": 2, "A&B": 3}}),
        (
            pw.Design(STRATA, "distinct"),
            {"A": 0.3, "B": None},
            {"looks": pw.Looks([0.5, 1], "pocock", futility=[0])},
        ),
        (DESIGN, pw.Continuous(0, 2, margin=0.6, treated_sd=3, direction="lower"), {}),
    ],
)
def test_every_figure_agrees_with_its_formula(design, effects, options):
    trials = pw.simulate_trials(design, effects, 600, runs=8000, **options)
    assert within_error(trials), trials.figures
    assert trials.holds, trials.sentence


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "effects", "liberal"),
    [
        (pw.Design(STRATA, control_ratio=2), pw.Binary(0.1, 0.1, direction="lower"), 0.04),
        (pw.Design(STRATA, control_ratio=2), pw.Continuous(0, treated_sd=1.5), 0.036),
        (DESIGN, CANCELLING, 0.036),
    ],
    ids=["few events", "unequal variances", "effects cancel"],
)
def test_the_default_test_keeps_its_level_where_the_wald_test_does_not(design, effects, liberal):
    valid, wald = (
        pw.simulate_trials(
            design, effects, 300, runs=runs, randomisation="simple", variance=variance
        )
        for variance, runs in ((None, 20_000), ("common", 6000))
    )
    assert 0.02 < valid.pwer_p <= 0.028
    assert wald.pwer_p > liberal
    assert valid.holds
    assert "does not hold here: the PWER-P is" in wald.sentence


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [0.5, 2])
@pytest.mark.parametrize(
    "effect",
    [
        pw.Binary(0.05, 0.15, direction="lower", test="score"),
        pw.TimeToEvent(0.6, 0.5, test="log-rank"),
    ],
    ids=["binary", "time"],
)
def test_a_planned_size_delivers_its_power_with_unequal_arms(effect, ratio):
    design = pw.Design(STRATA, control_ratio=ratio)
    trials = pw.simulate_trials(design, effect, pw.sample_size(design, effect).total, runs=6000)
    assert trials.rejected["B"] == pytest.approx(0.8, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("randomisation", ["blocks", "simple"])
@pytest.mark.parametrize("options", [{}, {"method": "smallest"}, {"looks": pw.Looks([0.6, 1])}])
def test_a_small_trial_planned_for_the_robust_test_has_its_power(randomisation, options):
    design, effect = pw.Design(STRATA, control_ratio=0.5), pw.Continuous(0.7, test="robust")
    size = pw.sample_size(design, effect, **options)
    assert 0.8 <= size.power["B"] < 0.804
    tested = {"critical_values": size.critical_values} if "method" in options else options
    trials = pw.simulate_trials(
        design, effect, size.total, runs=8000, randomisation=randomisation, **tested
    )
    assert size.total < 200
    assert trials.rejected["B"] == pytest.approx(0.8, abs=0.02)


@pytest.mark.slow
def test_a_calendar_gives_the_months_and_a_delay_costs_power():
    design, looks = pw.Design({"A": 1}), pw.Looks([1 / 3, 2 / 3, 1])
    options = {"looks": looks, "calendar": pw.Calendar(12, 24, 12, lost=0.05), "runs": 2000}
    trials = pw.simulate_trials(design, pw.TimeToEvent(0.7), 391, **options)
    average = trials.figures.xs("average")
    assert average.simulated.tolist() == pytest.approx(average.formula.tolist(), rel=0.015)
    assert trials.rejected["A"] == pytest.approx(0.8, abs=0.03)
    assert trials.trial(0, 1).event.sum() == 84
    delayed = pw.simulate_trials(design, pw.TimeToEvent(0.7), 391, delay=4, power=0.8, **options)
    assert "under its target of 80.0%" in delayed.sentence
    assert "coverage" not in delayed.figures.index


def test_blocks_balance_each_stratum_and_simple_randomisation_does_not():
    def gaps(randomisation):
        design = pw.Design(STRATA, control_ratio=1.5)
        frame = pw.simulate_trials(design, 0, 20_000, runs=1, randomisation=randomisation).trial(0)
        excess = ((frame.arm == "control") - 0.6).groupby([frame["in A"], frame["in B"]]).cumsum()
        return excess.abs().max()

    assert gaps("blocks") <= 2.4 + 1e-6
    assert gaps("simple") > 20


def test_patients_outside_the_overlap_can_get_a_treatment_that_does_not_help():
    only = scenarios.effects_of(model_of(DESIGN), 0.6, scenarios.Ready("only in the overlap"))
    trials = pw.simulate_trials(DESIGN, only, 400, runs=300)
    exposed = trials.figures.xs("approved but no help").simulated
    assert trials.effects.A.tolist() == pytest.approx([0, np.nan, 0.6], nan_ok=True)
    assert (trials.true_hypotheses, trials.pwer_p) == ((), 0)
    assert exposed.tolist() == [*trials.rejected, 0]
    assert exposed["A"] > 0.3


def test_trials_that_cannot_be_analysed_are_counted():
    trials = pw.simulate_trials(DESIGN, pw.Binary(0.02, 0.02), 60, runs=400)
    # B has about 30 patients.
    assert trials.not_analysed.sum() / 400 == pytest.approx(0.99**60, abs=0.12)
    assert "could not be analysed" in trials.sentence
    for run in trials.failed_runs[:4]:
        try:
            said = " ".join(pw.analyze(trials.trial(run), **trials.arguments).notes)
        except pw.InputError as error:
            said = str(error)
        assert "no events" in said


@pytest.mark.parametrize("treatments", ["same", "distinct"])
@pytest.mark.parametrize("strata", [STRATA, {"A": 1, "A&B": 1}, {"A": 1, "B": 1}, {"A": 1}])
@pytest.mark.parametrize(
    "effect", [pw.Binary(0.4, 0.3, margin=0.05), pw.TimeToEvent(1.4, 0.6, direction="lower")]
)
def test_the_ready_scenarios_differ(strata, treatments, effect):
    design = pw.Design(strata, treatments)
    powers = {
        each: pw.power(design, scenarios.effects_of(model_of(design), effect, each), 400).marginal
        for each in scenarios.offered(model_of(design))
    }
    assert len({tuple(each.round(6)) for each in powers.values()}) == len(powers)
    levels = pw.power(design, 0, 400).marginal
    assert powers["no effect", None].tolist() == pytest.approx(levels.tolist())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"total": 10**6}, "from 4 to 100,000"),
        ({"runs": 0}, "number of runs"),
        ({"delay": 3}, "with a calendar"),
        ({"calendar": pw.Calendar(12, 24, 12)}, "for a time to event"),
        ({"prevalences": {"A": 1, "B": 1}}, "missing for the strata “A&B”"),
        ({"randomisation": "minimisation"}, "Choose from"),
        ({"variance": "score"}, "binary outcome"),
        ({"effects": {"A": pw.Binary(0.1, 0.1), "B": pw.Binary(0.98, 0.02)}}, "cannot be spread"),
        (
            {"effects": pw.TimeToEvent(0.7), "calendar": pw.Calendar(12, 24, 12), "events": 301},
            "about 300 events",
        ),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pw.InputError, match=message):
        pw.simulate_trials(**{"design": DESIGN, "effects": 0.3, "total": 300} | options)
