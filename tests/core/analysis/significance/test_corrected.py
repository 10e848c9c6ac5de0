import pytest
from scipy.optimize import brentq

import pwer_core as pw
from tests.core.analysis.trials import said, timed, trial


def by_the_definition(frame):
    """Patient by patient, with Nelson and Aalen's hazard."""
    surplus = variance = third = 0
    for _, rows in frame.groupby(["A", "B"]):
        times, died, treated = rows.months.to_numpy(), rows.died.to_numpy(), rows.arm == "T"
        steps = died / (times >= times[:, None]).sum(axis=1)
        scores = died - (times <= times[:, None]) @ steps
        p, n = treated.mean(), len(rows)
        surplus -= scores[treated].sum()
        variance += p * (1 - p) * n / (n - 1) * (scores**2).sum()
        third -= p * (1 - p) * (1 - 2 * p) * (scores**3).sum()
    skew = third / (6 * variance**1.5)
    return brentq(lambda s: s + skew * (s**2 - 1) - surplus / variance**0.5, -8, 8)


def test_the_statistic_by_its_definition():
    frame = trial(200, shares=[0.3, 0.7])
    table, usual = timed(frame, variance="corrected").table, timed(frame).table
    expected = [by_the_definition(frame[frame[name]]) for name in "AB"]
    assert table.statistic.tolist() == pytest.approx(expected, abs=1e-9)
    assert table.estimate.equals(usual.estimate)
    turned = timed(frame, variance="corrected", direction="lower").table
    assert turned.statistic.tolist() == pytest.approx((-table.statistic).tolist())


def test_it_is_the_remedy_for_unequal_arms_and_minds_the_censoring():
    frame = trial(200, shares=[0.25, 0.75])
    assert "variance='corrected'" in said(timed(frame))
    assert not timed(frame, variance="corrected").notes
    cut = (frame.arm == "T") & (frame.months > 4)
    early = frame.assign(months=frame.months.mask(cut, 4), died=frame.died * ~cut)
    early = early.assign(months=early.months - 0.5 * (cut & (frame.index % 2 == 0)))
    assert "censored sooner" in said(timed(early, variance="corrected"))


@pytest.mark.slow
def test_it_keeps_the_level_that_the_usual_test_misses():
    design, options = pw.Design({"A": 1}, control_ratio=0.5), {"runs": 100_000, "seed": 3}
    usual, corrected = (
        pw.simulate_trials(design, pw.TimeToEvent(1, 0.6, test=test), 80, **options).pwer_p
        for test in ("log-rank", "corrected")
    )
    assert corrected < 0.026 < 0.027 < usual
