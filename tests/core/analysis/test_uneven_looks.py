"""Looks that do not come as planned, checked against sums of patients drawn here."""

import numpy as np
import pytest
from scipy import stats

import pwer_core as pw

SHARES = {"A": 0.5, "B": 0.2, "A&B": 0.3}
TWO, POCOCK = pw.Design(SHARES), pw.Looks([0.5, 1], "pocock")
THIRDS = pw.Looks([1 / 3, 2 / 3, 1], "pocock")


def bounds(found):
    return found.path.z_bound.unstack().to_numpy(float)


def held(counts, names="AB"):
    return pw.HeldLook(dict.fromkeys(names, 1.0), counts)


def pwer_p(groups, limits, shares=SHARES):
    """By scipy. `groups` are pairs of a count and its stratum at each look, "" where it is in none.

    A limit is infinite where a population is not tested.
    """
    inside = np.array([[name in at for at in path for name in "AB"] for _, path in groups], float)
    shared = inside.T @ (inside * np.array([[count] for count, _ in groups]))
    limits, rates = limits.ravel(), {}
    for stratum in shares:
        own = np.flatnonzero(np.resize([n in stratum for n in "AB"], len(limits)) & (limits < 99))
        cov = shared[np.ix_(own, own)]
        law = stats.multivariate_normal(cov=cov, allow_singular=True, seed=1)
        rates[stratum] = 1 - law.cdf(limits[own] * np.sqrt(np.diag(cov)))
    within = [[each for each in shares if name in each] for name in "AB"]
    return max(np.average([rates[s] for s in w], weights=[shares[s] for s in w]) for w in within)


@pytest.mark.parametrize(("moved_to", "least"), [("", 0.025), ("A", 0.023), ("B", 0.023)])
def test_a_stratum_that_loses_patients_keeps_the_level(moved_to, least):
    first = {"A": 50, "B": 20, "A&B": 30}
    groups = [(50, ["A", "A"]), (20, ["B", "B"]), (18, ["A&B", "A&B"]), (12, ["A&B", moved_to])]
    groups += [(60, ["", "A"]), (30, ["", "B"])]
    second = {key: sum(n for n, path in groups if path[1] == key) for key in first}
    found = pw.monitor(TWO, POCOCK, [held(first), held(second)])
    assert least - 3e-5 < pwer_p(groups, bounds(found)) < 0.025 + 3e-5
    assert (bounds(found)[0] == bounds(pw.monitor(TWO, POCOCK, [held(first)]))[0]).all()
    assert "“A&B” falls from 30 at look 1 to 18 at look 2" in found.notes[0]


@pytest.mark.parametrize(
    "options", [{"treatments": "distinct"}, {"correlation": [[1, 0.99], [0.99, 1]]}]
)
def test_the_correlation_stays_valid_when_a_stratum_is_emptied(options):
    counts = [{"A": 50, "B": 20, "A&B": 30}, {"A": 90, "B": 45, "A&B": 0}]
    found = pw.monitor(pw.Design(SHARES, **options), THIRDS, [*map(held, counts)], draft=True)
    assert np.linalg.eigvalsh(found.boundaries.law.correlation)[0] > 0


def test_a_stratum_planned_as_empty_counts_in_the_correlation():
    shares = {"A": 0.6, "A&B": 0.4}
    design, first = pw.Design(shares), held({"A": 60, "A&B": 40})
    found = pw.monitor(design, POCOCK, [first, held({"A": 120, "A&B": 80, "B": 25})])
    groups = [(60, ["A", "A"]), (40, ["A&B", "A&B"]), (60, ["", "A"]), (40, ["", "A&B"])]
    spent = pwer_p([*groups, (25, ["", "B"])], bounds(found), shares)
    assert spent == pytest.approx(0.025, abs=3e-5)
    assert (bounds(found)[0] == bounds(pw.monitor(design, POCOCK, [first]))[0]).all()
    assert "25 of the 225 patients or events counted are in “B”" in found.notes[0]


def test_patients_of_a_population_that_the_design_lacks_count_for_their_others():
    design = pw.Design(SHARES, populations=["A", "B", "C"])
    plain = pw.monitor(TWO, POCOCK, [held({"A": 50, "B": 20, "A&B": 30})])
    found = pw.monitor(design, POCOCK, [held({"A": 45, "A&C": 5, "C": 2, "B": 20, "A&B": 30})])
    assert (bounds(found) == bounds(plain)).all()
    assert "7 of the 102" in found.notes[0]


def test_a_population_without_events_waits_and_keeps_its_level_to_itself():
    first = pw.HeldLook({"A": 2.0, "B": np.nan}, {"A": 40, "B": 0, "A&B": 0})
    found = pw.monitor(TWO, POCOCK, [first], "FWER", planned_sizes=[40, 80])
    assert found.table.decision.tolist() == ["continue", "continue"]
    assert found.table.loc["B", ["statistic", "p_adjusted", "conditional_power"]].isna().all()
    # Šidák's: B's share is not given to A.
    spent = 0.025 * np.log1p((np.e - 1) / 2)
    assert bounds(found)[0, 0] == pytest.approx(stats.norm.ppf(np.sqrt(1 - spent)), abs=1e-6)
    assert found.path.information[2].tolist() == [40 + 32, 20]
    assert "“B” has no patients or events to count at look 1" in found.notes[0]
    second = pw.HeldLook({"A": 1, "B": 3}, {"A": 60, "B": 9, "A&B": 11})
    later = pw.monitor(TWO, POCOCK, [first, second], "FWER")
    assert later.table.decision.tolist() == ["retain", "reject"]
    assert (later.table.look["B"], later.table.p_adjusted["B"] < 0.025) == (2, True)
    never = pw.monitor(TWO, POCOCK, [first, held({"A": 80, "B": 0, "A&B": 0}, "A")])
    assert never.table.decision.tolist() == ["retain", "retain"]


@pytest.mark.parametrize("skipped", [0, 1])
@pytest.mark.parametrize("counted", [True, False])
def test_a_population_that_is_left_out_of_a_look_moves_no_bound(skipped, counted):
    history = [held({"A": 50 * k, "B": 20 * k, "A&B": 30 * k}) for k in (1, 2, 3)]
    whole = pw.monitor(TWO, THIRDS, history, draft=True)
    counts = {key: n for key, n in history[skipped].information if counted or key != ("B",)}
    history[skipped] = held(counts, "A")
    found = pw.monitor(TWO, THIRDS, history, draft=True)
    assert bounds(found) == pytest.approx(bounds(whole), abs=1e-9)
    assert found.table.look.tolist() == [3, 3]
    assert f"“B” has no statistic at look {skipped + 1}" in found.notes[-1]


def test_an_arm_that_was_taken_as_closed_and_went_on_overstates_no_correlation():
    design = pw.Design(SHARES, "distinct")
    history = [held({"A": 50 * k, "B": 20 * k, "A&B": 30 * k}) for k in (1, 2, 3)]
    true = pw.monitor(design, THIRDS, history, draft=True).boundaries.law.correlation
    history[1] = held(history[1].information, "A")
    used = pw.monitor(design, THIRDS, history, draft=True).boundaries.law.correlation
    tested = np.ix_([0, 1, 2, 4, 5], [0, 1, 2, 4, 5])
    assert (used[tested] <= true[tested] + 1e-12).all()
    assert used[4, 5] == pytest.approx(true[4, 5])


def simulated_power(z, sizes, limits, mean):
    """From `z` at the first of `sizes`, where each unit adds `mean` to the sum."""
    steps = np.diff(sizes)
    drawn = np.random.default_rng(1).normal(mean * steps, np.sqrt(steps), (400_000, len(steps)))
    sums = z * np.sqrt(sizes[0]) + drawn.cumsum(axis=1)
    return (sums / np.sqrt(sizes[1:]) >= limits).any(axis=1).mean()


@pytest.mark.parametrize(
    ("now", "options", "later", "words"),
    [
        (120, {}, [500, 750], "it counts 120 patients or events, where 250 were planned"),
        (400, {}, [500, 750], "fraction 33%, at 53% of the final 750"),
        (600, {}, [675, 750], "spread out up to 750"),
        (800, {}, [1600, 2400], "runs on to 2,400"),
        (120, {"trigger": "B", "planned_sizes": [100, 200, 300]}, [400, 600], "60 patients or"),
        (120, {"planned_sizes": None, "planned_total": 750}, [500, 750], "the fraction 16%"),
    ],
)
def test_conditional_power_is_projected_to_the_planned_size(now, options, later, words):
    history = [pw.HeldLook({"A": 1.2, "B": 1.3}, {key: now * n for key, n in SHARES.items()})]
    options = {"planned_sizes": [250, 500, 750], "draft": True} | options
    planned = {"planned_statistics": {"A": 3, "B": 2}, "planned_information": {"A": 600, "B": 375}}
    found = pw.monitor(TWO, THIRDS, history, **planned, **options)
    sizes, limits = np.array([now, *later]), bounds(found)[1:, 1]
    assert found.path.information[:, "B"].tolist() == pytest.approx(sizes / 2)
    expected = [simulated_power(1.3, sizes, limits, m) for m in (1.3 / now**0.5, 2 / 750**0.5)]
    powers = found.table.loc["B", ["conditional_power", "conditional_power_planned"]]
    assert powers.tolist() == pytest.approx(expected, abs=0.003)
    assert words in " ".join(found.notes)
    unplanned = pw.monitor(
        TWO, THIRDS, history, planned_total=options.get("planned_total"), draft=True
    )
    assert (bounds(found)[0] == bounds(unplanned)[0]).all()


def test_the_bounds_to_come_are_those_that_the_planned_sizes_will_give():
    counts = [{key: size * n for key, n in SHARES.items()} for size in (100, 500)]
    found = pw.monitor(TWO, POCOCK, [held(counts[0])], planned_sizes=[250, 500])
    assert bounds(found) == pytest.approx(pw.boundaries(TWO, POCOCK, information=counts).scores)
    assert not pw.monitor(TWO, POCOCK, [held(counts[0])], planned_sizes=[105, 210]).notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"planned_sizes": [500]}, "each of the 2 looks"),
        ({"planned_sizes": [500, 250]}, "rising order"),
        ({"planned_sizes": 500}, "Give a list"),
        ({"planned_sizes": [250, 500], "trigger": "C"}, "trigger is “C”"),
        ({"trigger": "A"}, "give its planned_sizes"),
    ],
)
def test_bad_planned_sizes_are_named(options, message):
    with pytest.raises(pw.InputError, match=message):
        pw.monitor(TWO, POCOCK, [held({"A": 50, "B": 20, "A&B": 30})], **options)
