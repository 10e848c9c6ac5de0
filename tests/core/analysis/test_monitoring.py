import json
import subprocess
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import pwer_core as pw

ONE, TWO = pw.Design({"A": 1}), pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
HALVES, THREE = pw.Looks([0.45, 1]), pw.Looks([0.45, 0.7, 1], futility=[0, 0.5])
EARLY, LATE = {"A": 55, "B": 31, "A&B": 76}, {"A": 170, "B": 68, "A&B": 122}
FIRST = pw.HeldLook({"A": 1.9, "B": 0.4}, EARLY, {"A": 0.38, "B": 0.1}, {"A": 0.2, "B": 0.25})
SECOND = pw.HeldLook({"A": 2.6, "B": 1.0}, LATE)


def bounds(result, name="A"):
    return result.path.xs(name, level="population").critical_value.tolist()


def test_bounds_follow_the_information_and_never_move():
    interim, final = (pw.monitor(TWO, HALVES, [FIRST, SECOND][:held]) for held in (1, 2))
    assert bounds(final) == pytest.approx([3.2679047, 2.1313339], abs=1e-6)
    assert bounds(interim)[0] == bounds(final)[0]
    assert interim.table.decision.tolist() == ["continue", "continue"]
    assert final.table.decision.tolist() == ["reject", "retain"]
    assert (interim.finished, final.finished) == (False, True)
    assert interim.path.held.tolist() == [True, True, False, False]
    assert final.path.information.tolist() == [131, 107, 292, 190]
    assert interim.table.bound["A"] == pytest.approx(0.38 - 3.2679047 * 0.2)


@pytest.mark.parametrize(
    ("looks", "last", "planned"),
    [
        (HALVES, SECOND, 500),
        (HALVES, SECOND, 300),
        (THREE, SECOND, 340),
        (THREE, replace(SECOND, final=True), 500),
    ],
    ids=["under-running", "over-running", "over-running at an interim", "declared final"],
)
def test_the_last_look_spends_what_is_left(looks, last, planned):
    found = pw.monitor(TWO, looks, [FIRST, last], planned_total=planned)
    early = 2 * stats.norm.cdf(stats.norm.ppf(0.0125) / np.sqrt(162 / planned))
    assert found.boundaries.spent["PWER-P"].tolist() == pytest.approx([early, 0.025])
    assert found.finished


def test_a_planned_look_that_has_been_overtaken_is_dropped():
    found = pw.monitor(TWO, THREE, [replace(FIRST, fraction=0.8)])
    assert found.boundaries.fractions.tolist() == [0.8, 1]


def test_a_rejection_stands_and_futility_can_be_overruled():
    first = pw.HeldLook({"A": 3.5, "B": -0.2}, EARLY)
    assert pw.monitor(TWO, THREE, [first]).table.decision.tolist() == ["reject", "futile"]
    later = pw.monitor(TWO, THREE, [first, pw.HeldLook({"A": 0, "B": 3}, LATE)]).table
    assert (later.decision.tolist(), later.look.tolist()) == (["reject", "reject"], [1, 2])
    for before, expected in ((first, "futile"), (FIRST, "stopped")):
        left = pw.monitor(TWO, THREE, [before, pw.HeldLook({"A": 1}, LATE)]).table
        assert (left.decision["B"], left.look["B"], left.conditional_power["B"]) == (expected, 1, 0)


@pytest.mark.parametrize(
    ("treatments", "statistics", "counts"),
    [
        ("same", {"B": 1}, {"B": 40, "A&B": 60}),
        ("same", {"A": 4, "B": 1}, {"A": 53, "B": 40, "A&B": 60}),
        ("distinct", {"B": 1}, {"A": 50, "B": 40, "A&B": 50}),
    ],
)
def test_a_stopped_populations_level_passes_to_nobody(treatments, statistics, counts):
    design, looks = pw.Design(TWO.prevalences, treatments), pw.Looks([0.5, 1], "pocock")
    first = pw.HeldLook({"A": 4, "B": 1}, {"A": 50, "B": 20, "A&B": 30})
    found = pw.monitor(design, looks, [first, pw.HeldLook(statistics, counts)], "PWER")
    planned = pw.boundaries(design, looks, "PWER").critical_values.B
    assert bounds(found, "B") == pytest.approx(planned.tolist())
    assert "as if it had gone on" in found.notes[0]


@pytest.mark.slow
def test_one_population_is_monitored_as_by_rpact(rpact):
    script = """library(rpact)
        d <- getDesignGroupSequential(informationRates=c(.25, .5, .75, 1), typeOfDesign="asOF")
        data <- getDataset(n1=c(50, 50), n2=c(50, 50), means1=c(.2, .3), means2=c(0, 0),
            stDevs1=c(1, 1), stDevs2=c(1, 1))
        s <- getStageResults(d, data, normalApproximation=TRUE)
        cp <- getConditionalPower(s, nPlanned=c(100, 100), thetaH1=.2, assumedStDev=1)
        found <- c(qnorm(1 - s$overallPValues[1:2]), getRepeatedPValues(s)[2])
        cat(format(digits=10, c(found, cp$conditionalPower[4])))
    """
    output = subprocess.check_output([rpact, "-"], input=script, text=True)
    *z, p, power = map(float, output.split()[-4:])
    history = [pw.HeldLook({"A": value}, {"A": 100 * k}) for k, value in enumerate(z, 1)]
    looks = pw.Looks([0.25, 0.5, 0.75, 1])
    found = pw.monitor(ONE, looks, history, planned_statistics={"A": 2}).table.loc["A"]
    assert found.p_adjusted == pytest.approx(p, abs=1e-5)
    assert found.conditional_power_planned == pytest.approx(power, abs=1e-5)


def test_conditional_power_at_the_trend_is_the_textbook_formula():
    found = pw.monitor(TWO, HALVES, [FIRST])
    expected = stats.norm.sf((bounds(found)[1] - 1.9 / np.sqrt(0.45)) / np.sqrt(0.55))
    assert found.table.conditional_power["A"] == pytest.approx(expected)


@pytest.mark.slow
@settings(max_examples=15)
@given(
    st.lists(st.floats(-1, 6), min_size=6, max_size=6),
    st.integers(1, 3),
    st.sampled_from([("obrien-fleming",), ("pocock",), ("wang-tsiatis", 0.2)]),
    st.sampled_from([None, {"A": 2, "B": 1}]),
)
def test_at_its_p_value_a_population_just_crosses(z, held, family, weights):
    looks, counts = pw.Looks([0.4, 0.7, 1], *family), [EARLY, {"A": 120, "B": 60, "A&B": 99}]
    counts = [*counts, {"A": 190, "B": 90, "A&B": 122}][:held]
    paths = np.reshape(z, (3, 2))[:held]
    history = [pw.HeldLook({"A": a, "B": b}, n) for (a, b), n in zip(paths, counts, strict=True)]
    table = pw.monitor(TWO, looks, history, weights=weights).table
    assert ((table.p_adjusted <= 0.025) == (table.decision == "reject")).all()
    assert table.conditional_power.between(0, 1).all()
    for index, level in enumerate(table.p_adjusted):
        if level < 0.5:
            at_level = pw.boundaries(TWO, looks, "PWER-P", level, weights, counts).scores
            assert (paths - at_level)[:, index].max() == pytest.approx(0, abs=3e-4)


@pytest.mark.slow
def test_extreme_statistics_get_numbers():
    history = [pw.HeldLook({"A": 1e300, "B": -1e300}, EARLY)]
    table = pw.monitor(TWO, THREE, history).table
    assert 0 < table.p_adjusted.A < 1e-100
    assert (table.p_adjusted.B, table.conditional_power.tolist()) == (1, [1, 0])


def test_t_statistics_are_judged_by_their_nominal_levels():
    found = pw.monitor(TWO, HALVES, [pw.HeldLook({"A": 3.5, "B": 3.5}, EARLY, df={"A": 10})])
    assert found.table.decision.tolist() == ["continue", "reject"]
    assert stats.t.sf(bounds(found)[0], 10) == pytest.approx(stats.norm.sf(3.2679047), rel=1e-5)


def test_inverted_bounds_are_kept_in_a_history_that_survives_json():
    def bound_at(look, name, value):
        return -value / 10 if name == "A" else None

    found = pw.monitor(TWO, HALVES, [replace(FIRST, df=np.inf)], bound_at=bound_at)
    text = json.dumps([asdict(each) for each in found.history], allow_nan=False)
    history = tuple(pw.HeldLook(**each) for each in json.loads(text))
    assert {history} == {found.history}
    again = pw.monitor(TWO, HALVES, history).table.bound
    assert again.tolist() == pytest.approx([-0.32679047, 0.1 - 3.2679047 / 4])
    assert "another critical value" in pw.monitor(TWO, HALVES, history, alpha=0.01).notes[0]


def test_a_bound_that_contradicts_its_test_is_noted():
    history = [pw.HeldLook({"A": 4}, {"A": 100}, {"A": -0.8}, {"A": 0.2})]
    assert "disagrees" in pw.monitor(ONE, HALVES, history).notes[0]
    assert not pw.monitor(ONE, HALVES, history, direction="lower").notes


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (lambda: [], "at least one"),
        (lambda: [SECOND, FIRST], "falls from 170"),
        (lambda: [FIRST, FIRST], "no more information"),
        (lambda: [FIRST] * 4, "the plan has 3"),
        (lambda: [replace(FIRST, final=True), SECOND], "Look 1 was the final one"),
        (lambda: [replace(FIRST, fraction=0.8), SECOND], "rising order"),
        (lambda: [replace(FIRST, fraction=1e-4)], "next to nothing"),
        (lambda: [replace(FIRST, information={"A": 9, "B": 0, "A&B": 0})], "“B” has no inform"),
        (lambda: [replace(FIRST, information=EARLY | {"C": 1})], "names “C”"),
        (lambda: [pw.HeldLook({"A": 1, "B": 1, "C": 1}, EARLY)], "result for “C”"),
        (lambda: [pw.HeldLook({"A": np.inf}, EARLY)], "statistic of “A” is inf"),
        (lambda: [pw.HeldLook(2.1, EARLY)], "Give a mapping"),
        (lambda: [FIRST, pw.HeldLook({}, LATE)], "Look 2 has no statistic"),
        (lambda: [FIRST, replace(FIRST, information=EARLY | {"A": 54})], "falls from 55"),
        (lambda: [FIRST, replace(SECOND, information=LATE | {"B": 6, "A&B": 77})], "from 31"),
        (lambda: [FIRST, pw.HeldLook({"A": 1}, {"A": 99})], "lacks stratum “A&B”"),
    ],
)
def test_bad_histories_are_named(history, message):
    with pytest.raises(pw.InputError, match=message):
        pw.monitor(TWO, THREE, history())


@pytest.mark.parametrize("held", [1, 3])
def test_a_draft_agrees_with_full_accuracy_whether_or_not_it_is_sampled(held):
    design, looks = pw.Design({"A": 5, "B": 2, "A&B": 3}), pw.Looks([0.3, 0.6, 1])
    history = [
        pw.HeldLook({"A": 2.0, "B": 1.2}, {"A": 50 * look, "B": 21 * look, "A&B": 29 * look})
        for look in range(1, held + 1)
    ]
    draft, full = (pw.monitor(design, looks, history, draft=each).table for each in (True, False))
    for column in ("critical_value", "p_adjusted"):
        assert draft[column].tolist() == pytest.approx(full[column].tolist(), abs=2e-3)


def test_a_statistic_that_cannot_be_gets_a_note():
    given = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3}), pw.Looks([0.5, 1])
    counts = {"A": 120, "B": 48, "A&B": 72}
    notes = [pw.monitor(*given, [pw.HeldLook({"A": z, "B": 1}, counts)]).notes for z in (10.6, 2)]
    assert "10.6" in " ".join(notes[0])
    assert not notes[1]
