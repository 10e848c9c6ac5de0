"""Trials without an effect, against closed forms."""

import numpy as np
import pytest
from scipy import stats

import pwer_core as pw
from pwer_core.studies import harmed_if_erring, trials_needed, without_effect

DESIGN = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})


def test_a_false_positive_harms_the_patients_of_its_population():
    trials = without_effect(DESIGN, 1.0, 50_000, seed=1)
    assert np.allclose(trials.harmed, np.array([0, 0.8, 0.5, 1])[trials.rejected])
    correlation = 0.3 / np.sqrt(0.8 * 0.5)
    fwer = 1 - stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([1, 1])
    pwer = 0.7 * stats.norm.sf(1) + 0.3 * fwer
    assert [trials.fwer, trials.pwer] == pytest.approx([fwer, pwer], abs=0.006)
    harmed = trials.harmed[trials.rejected > 0].mean()
    assert harmed == pytest.approx(harmed_if_erring(pwer, fwer), abs=0.006)


def test_the_seed_fixes_the_trials():
    first, again, other = (list(without_effect(DESIGN, 1, 100, s).rejected) for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("fwer", [0.025, 0.046, 0.3])
def test_the_usual_count_is_the_binomial_interval(fwer):
    found = without_effect(DESIGN, 2, 100, seed=1).usual_erring(fwer)
    assert found == stats.binom.interval(0.95, 100, fwer)


def test_the_trials_needed_reach_their_margin():
    count = trials_needed(0.03, 0.001)
    low, high = stats.binom.cdf([0.029 * count, 0.031 * count], count, 0.03)
    assert high - low == pytest.approx(0.95, abs=0.002)
