import numpy as np
import pytest

import pwer_core as pw

ONE, THIRDS = pw.Design({"A": 1}), pw.Looks([1 / 3, 2 / 3, 1])
STAGEWISE = ["median_unbiased", "stagewise_low", "stagewise_high"]


def of_events(z, events):
    se = 2 / events**0.5
    return pw.HeldLook({"A": z}, {"A": events}, {"A": -z * se}, {"A": se})


def test_against_rpact():
    found = pw.monitor(ONE, THIRDS, [of_events(1.6, 80), of_events(2.8, 160)], direction="lower")
    row = found.stopped.loc["A"]
    assert np.exp(row[STAGEWISE]).tolist() == pytest.approx([0.6425, 0.4712, 0.8762], abs=6e-5)
    assert row.p_stagewise == pytest.approx(0.002607, abs=1e-6)


def test_at_the_first_look_they_are_the_plain_ones():
    (row,) = pw.monitor(ONE, THIRDS, [of_events(4, 80)], direction="lower").stopped.to_numpy()
    assert row[4:7] == pytest.approx(row[1:4])


def test_a_population_that_goes_on_has_none():
    held = pw.HeldLook({"A": 4.5, "B": 1}, {"A": 50, "B": 20, "A&B": 30})
    found = pw.monitor(pw.Design({"A": 5, "B": 2, "A&B": 3}), THIRDS, [held]).stopped
    assert found.index.tolist() == ["A"]
    assert found[STAGEWISE].isna().all(axis=None)


@pytest.mark.slow
def test_half_of_the_estimates_are_too_good_where_the_plain_ones_are_biased():
    looks, random, found = pw.Looks([0.25, 0.5, 1], "pocock"), np.random.default_rng(1), []
    bounds, events = pw.boundaries(ONE, looks).values[:, 0], np.array([60, 120, 240])
    for _ in range(400):
        gains = np.diff(events, prepend=0)
        z = (0.175 * gains + np.sqrt(gains) * random.standard_normal(3)).cumsum() / events**0.5
        held = [*map(of_events, z, events)][: np.append(z[:2] >= bounds[:2], True).argmax() + 1]
        found.append(pw.monitor(ONE, looks, held, direction="lower").stopped.loc["A"])
    median, low, high = np.array([each[STAGEWISE] for each in found]).T
    assert (median < -0.35).mean() == pytest.approx(0.5, abs=0.06)
    assert ((low < -0.35) & (high > -0.35)).mean() == pytest.approx(0.95, abs=0.03)
    assert np.mean([each.estimate for each in found]) < -0.38
