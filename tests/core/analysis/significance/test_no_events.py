"""A population with nothing to compare is not rejected, and does not stop the others."""

import numpy as np
import pytest

import pwer_core as pw
from tests.core.analysis.synthetic import OUTCOMES, outcomes
from tests.core.analysis.trials import binary, said, timed, trial

FRAME = trial().assign(died=lambda f: f.died * ~f.B, cured=lambda f: f.cured * ~f.B)


def test_the_other_population_has_the_statistic_that_r_gave():
    frame = pw.read_table(OUTCOMES / "trial.csv")
    table = outcomes(frame.assign(died=frame.died * (1 - frame.B))).table
    assert table.statistic["A"] == pytest.approx(2.500712, abs=1e-6)


@pytest.mark.parametrize(
    ("run", "options"),
    [
        (timed, {}),
        (timed, {"variance": "corrected"}),
        (timed, {"covariates": ["age"]}),
        (timed, {"margin": 1.3}),
        (binary, {}),
        (binary, {"event": 0}),
        (binary, {"variance": "common", "margin": 0.1}),
        (binary, {"variance": "robust", "covariates": ["age"]}),
    ],
)
def test_it_keeps_its_alpha(run, options):
    result = run(FRAME, criterion="FWER", **options)
    a, b = result.table.itertuples()
    assert np.isfinite([a.statistic, a.bound]).all()
    assert (np.isnan(b.statistic), b.rejected, b.p_adjusted) == (True, False, 1)
    assert b.critical_value == pytest.approx(2.238964, abs=1e-5)  # Šidák's, for two tests
    assert a.p_adjusted == pytest.approx(1 - (1 - a.p_raw) ** 2, rel=0.01)
    assert "In “B”" in said(result)
    assert "its α does not pass" in said(result)


def test_it_keeps_its_alpha_among_permutations():
    a = timed(FRAME, criterion="FWER", permutations=4000).table.loc["A"]
    assert a.p_adjusted == pytest.approx(1 - (1 - a.p_raw) ** 2, abs=0.02)
    assert a.p_adjusted > 1.4 * a.p_raw


def test_non_inferiority_without_a_failure():
    frame = pw.read_table(OUTCOMES / "no_failures.csv")
    given = frame, "failed", "arm", "Control", "Drug", {"A": "A"}
    options = {"direction": "lower", "event": 1, "margin": 0.1}
    result = pw.analyze(*given, variance="score", **options)
    assert result.table.statistic["A"] == pytest.approx(3.5393, abs=1e-4)
    assert "No row has the event “1”" in said(result)
    with pytest.raises(pw.InputError, match="no events.*Use the score test"):
        pw.analyze(*given, **options)
    with pytest.raises(pw.InputError, match="no events"):
        pw.analyze(*given, event=1, variance="score")
