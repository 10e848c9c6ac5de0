"""Trial by trial, the simulator decides as `analyze` and `monitor` do."""

import io

import numpy as np
import pytest

import pwer_core as pw
from pwer_core.analysis.analyze import fit
from pwer_core.control.critical import Procedure
from pwer_core.control.single_look import SingleLook
from pwer_core.model.design import model_of
from pwer_core.studies.trials import simulate, tally

pytestmark = pytest.mark.slow

TWO = {"A": 0.5, "B": 0.2, "A&B": 0.3}
THREE = {"A": 0.3, "B": 0.2, "C": 0.3, "A&B": 0.17, "B&C": 0.03}
CALENDAR = pw.Calendar({"A": 12, "B": 9, "A&B": 18}, 24, 12, ramp_up=6, lost=0.1, trigger="B")
CASES = {
    "continuous": (pw.Design(TWO), pw.Continuous(0.7, treated_sd=1.5), {"dropout": 0.1}),
    "t test, weights": (pw.Design(TWO), 0.5, {"variance": "common", "weights": {"A": 1, "B": 5}}),
    "binary, margin": (pw.Design(TWO, control_ratio=2), pw.Binary(0.3, 0.2, margin=0.1), {}),
    "binary, empty cells": (
        pw.Design(THREE, "distinct"),
        pw.Binary(0.2, 0.6, direction="lower"),
        {"randomisation": "simple", "method": "blockwise", "criterion": "PWER-U"},
    ),
    "time, pooled": (
        pw.Design(THREE, estimator="pooled"),
        pw.TimeToEvent(0.4, 0.5),
        {"criterion": "PWER"},
    ),
    "step-down": (pw.Design(TWO), 0.55, {"method": "step-down"}),
    "step-down, t test": (pw.Design(TWO), 0.55, {"method": "step-down", "variance": "common"}),
    "a graph, time": (
        pw.Design(TWO, "distinct"),
        pw.TimeToEvent(0.45, 0.8),
        {"weights": {"A": 1, "B": 0}, "transitions": {"A": {"B": 1}}},
    ),
    "time, calendar": (pw.Design(TWO), pw.TimeToEvent(0.5), {"calendar": CALENDAR, "delay": 2}),
}


@pytest.mark.parametrize("case", CASES)
def test_one_look(case):
    design, effects, options = CASES[case]
    trials = pw.simulate_trials(design, effects, 110, runs=40, **options)
    rejections, refused = np.zeros(len(design.tested)), []
    for run in range(trials.runs):
        try:
            result = pw.analyze(trials.trial(run), **trials.arguments)
        except pw.InputError:
            refused.append(run)
            continue
        assert result.table.rejected.to_dict() == trials.verdict(run).rejected.to_dict()
        rejections += result.table.rejected.to_numpy()
    assert 5 < rejections.max() < 37
    assert trials.rejected.tolist() == pytest.approx(rejections / trials.runs)
    assert (len(refused), tuple(refused[:20])) == (trials.not_analysed.sum(), trials.failed_runs)
    assert bool(refused) == ("empty" in case)


def test_a_downloaded_trial_gives_the_same_statistics():
    trials = pw.simulate_trials(
        pw.Design(TWO), pw.TimeToEvent(0.6), 150, runs=3, calendar=CALENDAR, dropout=0.1
    )
    frame = trials.trial(2)
    read = pw.read_table(io.BytesIO(frame.to_csv(index=False).encode()))
    first, second = (pw.analyze(each, **trials.arguments).table for each in (frame, read))
    assert first.to_numpy(float) == pytest.approx(second.to_numpy(float))


@pytest.mark.parametrize("alpha", [0.1, 0.025, 1e-4])
@pytest.mark.parametrize("df", [4, 40, np.inf])
@pytest.mark.parametrize(("criterion", "strata"), [("FWER", THREE), ("PWER-P", {"A": 1, "A&B": 4})])
def test_a_hair_from_the_critical_value(alpha, df, criterion, strata):
    design = pw.Design(strata, df=df)
    value, model = pw.critical_values(design, criterion, alpha).iloc[0], model_of(design)
    statistic = np.zeros((2, len(design.tested)))
    statistic[:, 0] = value * (1 - 1e-5), value * (1 + 1e-5)
    both = (np.array([each, each]) for each in (model.prevalence, design.correlation))
    found = SingleLook(model, Procedure(criterion, alpha)).verdicts(
        *both, statistic, statistic * 0 + df
    )
    assert found.rejected[0, 0].tolist() == [False, True]


@pytest.mark.parametrize("fractions", [[1], [0.4, 1]])
def test_a_population_without_events_does_not_stop_the_other(fractions):
    design, looks = pw.Design({"A": 1, "B": 1}), pw.Looks(fractions, "pocock")
    effects = {"A": pw.TimeToEvent(0.4, 0.8), "B": pw.TimeToEvent(0.4, 0.02)}
    trials = pw.simulate_trials(design, effects, 100, "FWER", runs=30, looks=looks)
    for run in trials.failed_runs:
        history = []
        for look in range(1, len(fractions) + 1):
            found = pw.analyze(trials.trial(run, look), **trials.arguments)
            events = found.medians.events.groupby("population").sum()
            history.append(pw.HeldLook(found.table.statistic.dropna(), events))
        rejected = found.table.rejected
        if len(history) > 1:
            rejected = pw.monitor(design, looks, history, "FWER").table.decision == "reject"
        assert rejected.to_dict() == trials.verdict(run).rejected.to_dict()
    assert {trials.verdict(run).rejected["A"] for run in trials.failed_runs} == {True, False}


@pytest.mark.parametrize(
    ("effects", "options"),
    [(0.45, {}), (pw.Binary(0.5, 0.3), {}), (pw.TimeToEvent(0.55), {"calendar": CALENDAR})],
    ids=["continuous", "binary", "time"],
)
@pytest.mark.parametrize("method", ["common", "step-down"])
def test_interim_looks(effects, options, method):
    design, looks = pw.Design(TWO), pw.Looks([0.5, 1], "pocock")
    trials = pw.simulate_trials(
        design, effects, 200, runs=25, looks=looks, method=method, **options
    )
    shared = ("criterion", "alpha", "method", "weights")
    arguments = {name: value for name, value in trials.arguments.items() if name not in shared}
    seen = set()
    for run in range(trials.runs):
        history = []
        for look in (1, 2):
            sample, found = fit(trials.trial(run, look), **arguments)
            counts = dict(
                zip(design.prevalences.index, sample.patients.information[0], strict=True)
            )
            statistics, dfs = (
                dict(zip("AB", x, strict=True)) for x in (found.statistic, found.test.df[0])
            )
            history.append(pw.HeldLook(statistics, counts, df=dfs))
        table, verdict = (
            pw.monitor(design, looks, history, method=method).table,
            trials.verdict(run),
        )
        assert (table.decision == "reject").to_dict() == verdict.rejected.to_dict()
        assert table.look.to_dict() == verdict.look.to_dict()
        seen |= set(zip(verdict.rejected, verdict.look, strict=True))
    assert seen == {(True, 1), (True, 2), (False, 2)}


def test_the_order_of_the_work_does_not_matter():
    arguments, options = (pw.Design(TWO), 0.2, 600), {"runs": 500, "looks": pw.Looks([0.5, 1])}
    simulation = simulate.prepare(*arguments, **options)
    backwards = [tally.run(simulation.protocol, at, 500) for at in simulation.batches[::-1]]
    first = simulation.finish(backwards[::-1]).figures
    assert first.equals(pw.simulate_trials(*arguments, **options).figures)
    assert not first.equals(pw.simulate_trials(*arguments, seed=2, **options).figures)
