from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pwer_core as pw
from pwer_core.analysis.analyze import fit
from pwer_core.analysis.estimates import observed_design
from pwer_core.analysis.permutation import permute
from pwer_core.control.critical import Procedure
from pwer_core.model.design import model_of
from tests.core.analysis.trials import POPULATIONS, binary, continuous, said, timed, trial


@pytest.mark.slow
def test_against_every_arrangement_of_a_tiny_trial():
    y = np.array([[1, 4, 2, 7, 9, 6], [3, 2, 5, 6, 4, 8], [2, 5, 1, 8, 6, 4.5]])
    frame = pd.DataFrame(
        {"A": np.repeat([1, 0, 1], 6), "B": np.repeat([0, 1, 1], 6), "y": y.ravel()}
    ).assign(arm=list("CCCTTT") * 3)
    sums = [[row[list(three)].sum() for three in combinations(range(6), 3)] for row in y]
    gaps = np.array([*product(*sums)]) * 2 - y.sum(axis=1)
    # With a known variance and equal cells, the statistics are these sums on one scale.
    a, b = gaps[:, 0] + gaps[:, 2], gaps[:, 1] + gaps[:, 2]
    either = np.maximum(a, b)
    exact = [
        (max((a >= t).mean(), (b >= t).mean()) + (either >= t).mean()) / 2 for t in (a[-1], b[-1])
    ]
    table = continuous(frame, variance=4, permutations=100_000).table
    error = 4 * np.sqrt(max(exact) / 100_000)
    assert table.p_adjusted.tolist() == pytest.approx(exact, abs=error)
    assert table.p_raw.tolist() == pytest.approx(
        [(a >= a[-1]).mean(), (b >= b[-1]).mean()], abs=error
    )


def test_one_binary_population_is_fishers_test():
    frame = pd.DataFrame({"A": True, "arm": ["T"] * 12 + ["C"] * 20})
    frame["cured"] = [1] * 6 + [0] * 6 + [1] * 4 + [0] * 16
    row = binary(frame, populations={"A": "A"}, permutations=50_000).table.iloc[0]
    exact = stats.fisher_exact([[6, 6], [4, 16]], "greater").pvalue
    assert row.p_adjusted == pytest.approx(exact, abs=4 * np.sqrt(exact / 50_000))


@pytest.mark.slow
@pytest.mark.parametrize("run", [continuous, binary, timed])
@pytest.mark.parametrize("options", [{}, {"weights": {"A": 4, "B": 1}, "criterion": "FWER"}])
def test_a_large_trial_agrees_with_the_normal_law(run, options):
    frame = trial(400)
    plain, permuted = (run(frame, permutations=n, **options).table for n in (None, 3000))
    assert permuted.critical_value.tolist() == pytest.approx(
        plain.critical_value.tolist(), abs=0.17
    )
    assert (permuted.rejected == (permuted.p_adjusted <= 0.025)).all()


@pytest.mark.slow
def test_the_seed_fixes_the_result():
    first, again, other = (timed(trial(40), permutations=500, seed=s) for s in (3, 3, 4))
    assert first.table.equals(again.table)
    assert not first.table.equals(other.table)
    assert "Few events" not in said(first)


def test_a_margin_is_a_shift_of_a_continuous_outcome():
    frame = trial(40)
    shifted = frame.assign(y=frame.y + 0.3 * (frame.arm == "T"))
    expected = continuous(shifted, permutations=500).table.p_adjusted
    assert continuous(frame, permutations=500, margin=0.3).table.p_adjusted.equals(expected)


def test_distinct_treatments_are_said_to_be_exact_under_the_global_null_only():
    frame = trial(90, arms=("C", "T", "U"))
    result = continuous(frame, treatments={"A": "T", "B": "U"}, permutations=200)
    assert "exact only if no treatment has any effect" in said(result)


@pytest.mark.slow
def test_the_level_holds_with_few_events_in_unequal_arms():
    random, runs = np.random.default_rng(5), 1500
    frame, exposed = trial(45, shares=[0.25, 0.75]), np.zeros(2)
    arguments = "months", "arm", "C", "T", POPULATIONS
    test = fit(frame, *arguments, event=1, status="died")[1].test
    model, procedure = (
        model_of(observed_design(test.patients, "stratified")),
        Procedure("PWER-P", 0.1),
    )
    arms = pd.Series(test.patients.arm[0]).groupby(test.patients.stratum[0])
    for seed in range(runs):
        null = test.on(test.patients.with_arms(arms.transform(random.permutation).to_numpy()[None]))
        values, _, _ = permute(null, 99, seed).tested(model, procedure, null.statistic[0])
        a, b = null.statistic[0] >= values
        wrong = frame.A & a | frame.B & b
        exposed += wrong[frame.A].mean(), wrong[frame.B].mean()
    assert 0.075 < exposed.max() / runs < 0.1 + 2.5 * np.sqrt(0.09 / runs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"permutations": 10}, "from 99 to 100,000"),
        ({"permutations": 500, "alpha": 0.001}, "cannot give a p-value"),
        ({"permutations": 500, "margin": 0.1}, "cannot be permuted"),
        ({"permutations": 100_000}, "at most 50,000"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pw.InputError, match=message):
        binary(trial(10_000 if options["permutations"] > 500 else 100), **options)
