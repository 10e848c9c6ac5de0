import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import pwer_core as pw
from tests.strategies import designs

ONE, TWO = pw.Design({"A": 1}), pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
THIRDS = pw.Looks([1 / 3, 2 / 3, 1])
FUTILE = pw.Looks([1 / 3, 2 / 3, 1], futility=[0, 0.5])


def test_sizes_are_rpacts():
    size = pw.sample_size(ONE, 0.3, looks=THIRDS)
    assert (size.exact, size.expected) == pytest.approx((353.3024, 301.9443), rel=2e-6)
    size = pw.sample_size(ONE, 0.3, looks=FUTILE)
    found = size.exact, size.expected, size.expected_under_null
    assert found == pytest.approx((370.5967, 299.9575, 216.7751), rel=2e-6)
    events = pw.sample_size(ONE, pw.TimeToEvent(0.7), looks=THIRDS)
    assert (events.exact, events.events) == (pytest.approx(249.9447, rel=2e-6), 250)


def test_the_inflation_is_the_ratio_of_the_sizes():
    found = pw.boundaries(ONE, FUTILE).inflation(0.8).loc["A"] * 348.8391
    assert found.tolist() == pytest.approx([370.5967, 299.9575, 216.7751], rel=2e-6)
    plain = pw.sample_size(TWO, 0.3, "unadjusted").exact
    for criterion, single in pw.compare_criteria(TWO).inflation.items():
        most = [
            pw.boundaries(TWO, k, criterion).inflation().maximum for k in (THIRDS, pw.Looks([1]))
        ]
        size = pw.sample_size(TWO, 0.3, criterion, looks=THIRDS)
        assert [each["B"] for each in most] == pytest.approx([size.exact / plain, single])


@pytest.mark.slow
def test_every_endpoint_with_a_margin_is_rpacts(rpact):
    cases = {
        "Means(d, alternative=.5, stDev=6, thetaH0=-2, normalApproximation=TRUE)": pw.Continuous(
            0.5, 6, margin=2
        ),
        "Rates(d, pi1=.45, pi2=.3)": pw.Binary(0.45, 0.3),
        "Rates(d, pi1=.72, pi2=.7, thetaH0=-.12)": pw.Binary(0.72, 0.7, margin=0.12),
        "Survival(d, hazardRatio=.95, thetaH0=1.25)": pw.TimeToEvent(0.95, margin=1.25),
    }
    script = """library(rpact); d <- getDesignGroupSequential(informationRates=c(.4, .75, 1),
        typeOfDesign="asKD", gammaA=2, futilityBounds=c(0, .5), beta=.1)
        show <- function(x) cat(format(digits=10, c(
            if (is(x, "TrialDesignPlanSurvival")) c(x$maxNumberOfEvents, x$expectedEventsH1)
            else c(x$maxNumberOfSubjects, x$expectedNumberOfSubjectsH1),
            x$rejectPerStage, x$futilityPerStage, x$criticalValuesEffectScale)), "\\n")
    """ + "\n".join(f"show(getSampleSize{call})" for call in cases)
    output = subprocess.check_output([rpact, "-"], input=script, text=True)
    looks = pw.Looks([0.4, 0.75, 1], "kim-demets", 2, futility=[0, 0.5])
    for endpoint, row in zip(cases.values(), np.loadtxt(output.splitlines()), strict=True):
        size = pw.sample_size(ONE, endpoint, power=0.9, looks=looks)
        course = size.course
        assert size.exact == pytest.approx(row[0], rel=2e-4)
        assert course.crossing_effects.A.tolist() == pytest.approx(row[7:], abs=1e-5)
        # rpact gives a statistic of rates the variance one under the effect too: see the next test.
        if not isinstance(endpoint, pw.Binary):
            assert size.expected == pytest.approx(row[1], rel=1e-5)
            chances = [*course.rejection.A, *course.futility.A[:2]]
            assert chances == pytest.approx(row[2:7], abs=1e-5)


def test_the_expected_size_for_rates_is_that_of_simulated_trials():
    looks = pw.Looks([0.4, 0.75, 1], "kim-demets", 2, futility=[0, 0.5])
    design, random = pw.Design({"A": 1}, control_ratio=2), np.random.default_rng(0)
    course = pw.power(design, pw.Binary(0.2, 0.1), 600, looks=looks).course
    patients, steps = np.array([80, 150, 200]), np.array([80, 70, 50])
    treated = random.binomial(steps, 0.2, (100_000, 3)).cumsum(axis=1)
    control = random.binomial(2 * steps, 0.1, (100_000, 3)).cumsum(axis=1)
    pooled = (treated + control) / (3 * patients)
    z = (treated - control / 2) / np.sqrt(1.5 * patients * pooled * (1 - pooled))
    ended = (z >= course.boundaries.values[:, 0]) | (z < [0, 0.5, np.inf])
    # With a variance of one it would be 3% more.
    assert course.expected == pytest.approx(3 * patients[ended.argmax(axis=1)].mean(), rel=0.005)


def test_the_effect_that_just_crosses():
    looks = pw.Looks([0.5, 1], futility=[0])
    bounds = pw.boundaries(TWO, looks).critical_values
    effects = {"A": pw.Continuous(0, 4, direction="lower"), "B": None}
    course = pw.power(TWO, effects, 1000, looks=looks, dropout=0.2).course
    errors = 4 * np.sqrt(4 / (0.8 * np.array([400, 800])))
    assert course.crossing_effects.to_dict("list") == {"A": pytest.approx(-bounds.A * errors)}
    assert course.futility_effects.A[1] == pytest.approx(0)
    ratios = pw.power(TWO, pw.TimeToEvent(0.7, 0.5), 1000, looks=looks).course.crossing_effects
    assert ratios.B.tolist() == pytest.approx(np.exp(-2 * bounds.B / np.sqrt([125, 250])).tolist())
    few = pw.power(ONE, pw.Binary(0.95, 0.9), 40, looks=looks).course.crossing_effects
    assert few.A.tolist() == [np.inf, np.inf]


def test_one_look_changes_nothing():
    plain, single = (
        pw.sample_size(TWO, 0.3, method="smallest", looks=x) for x in (None, pw.Looks([1]))
    )
    assert single.exact == single.expected == single.expected_under_null == plain.exact


def test_disjoint_populations_are_separate_trials():
    design, effects = pw.Design({"A": 1, "B": 3}), {"A": 0.5, "B": 0.1}
    found = pw.power(design, effects, 800, looks=FUTILE)
    a, b = (pw.power(ONE, *each, looks=FUTILE) for each in ((0.5, 200), (0.1, 600)))
    assert found.course.expected == pytest.approx(a.course.expected + b.course.expected)
    assert found.all == pytest.approx(a.all * b.all, abs=2e-4)
    assert found.population_wise == pytest.approx((a.all + 3 * b.all) / 4)
    ended = a.course.table.stopping.cumsum() * b.course.table.stopping.cumsum()
    assert found.course.table.stopping.cumsum().tolist() == pytest.approx(ended.tolist(), abs=2e-4)


@pytest.mark.slow
def test_t_tests_keep_their_level_and_have_their_power():
    looks, random = pw.Looks([0.5, 1], "pocock"), np.random.default_rng(3)
    size = pw.sample_size(ONE, 1.0, t_test=True, looks=looks)
    assert size.df == pytest.approx(size.exact - 2)
    assert pw.power(ONE, 1.0, size.exact, t_test=True, looks=looks).all == pytest.approx(0.8)
    planned = pw.power(ONE, 1.0, 40, t_test=True, looks=looks)
    bounds = planned.course.boundaries.critical_values.A
    treated, control = random.standard_normal((2, 20, 200_000))
    for effect, expected, tolerance in ((0, 0.025, 0.0012), (1, planned.all, 0.005)):
        first, last = (stats.ttest_ind(treated[:n] + effect, control[:n])[0] for n in (10, 20))
        crossed = (first >= bounds[1]) | (last >= bounds[2])
        assert crossed.mean() == pytest.approx(expected, abs=tolerance)


@pytest.mark.slow
@settings(max_examples=12)
@given(
    designs(3),
    st.sampled_from([THIRDS, FUTILE, pw.Looks([0.02, 0.98, 1], "pocock")]),
    st.sampled_from(
        [0.4, pw.Binary(0.1, 0.2, direction="lower"), pw.TimeToEvent(0.7, 0.6, test="log-rank")]
    ),
)
def test_the_size_has_the_power_and_the_chances_add_up(design, looks, effect):
    shares = design.prevalences
    powers = {name: 0.8 if name in shares.idxmax() else None for name in design.tested}
    size = pw.sample_size(design, effect, power=powers, looks=looks, dropout=0.1, draft=True)
    found = pw.power(design, effect, size.exact, looks=looks, dropout=0.1, draft=True)
    assert found.marginal[size.driver] == pytest.approx(0.8)
    assert (
        found.all - 2e-3
        <= found.marginal.min()
        <= found.marginal.max()
        <= found.at_least_one + 2e-3
    )
    for course in (size.course, size.course.under_null):
        assert course.table.stopping.sum() == pytest.approx(1)
        assert looks.fractions[0] * size.exact < course.expected < size.exact
    assert not size.course.crossing_effects.isna().any(axis=None)


def test_the_assumption_fits_the_plan():
    distinct = pw.Design(TWO.prevalences, "distinct")
    said = pw.sample_size(distinct, 0.3, looks=FUTILE).course.assumption
    assert all(words in said for words in ("until all its populations", "arm closes", "futility"))
    assert "futility" not in pw.sample_size(ONE, 0.3, looks=THIRDS).course.assumption


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pw.sample_size(TWO, 0.3, method="smallest", looks=THIRDS), "smallest method"),
        (lambda: pw.sample_size(TWO, 0.3, method="exhaustive", looks=THIRDS), "exhaustive method"),
        (lambda: pw.power(TWO, 0.3, 99, critical_values=2, looks=THIRDS), "critical_values="),
        (lambda: pw.power(TWO, 0.3, 12, t_test=True, looks=THIRDS), "no degree of freedom"),
        (lambda: pw.sample_size(ONE, 9, t_test=True, looks=THIRDS), "no degree of freedom"),
        (lambda: pw.sample_size(ONE, pw.Binary(0.4, 0.3), t_test=True, looks=THIRDS), "t test"),
        (lambda: pw.sample_size(ONE, 1e-9, looks=THIRDS), "more than 1e"),
        (lambda: pw.sample_size(ONE, 1e-200, looks=THIRDS), "more than 1e"),
        (lambda: pw.sample_size(ONE, 0.3, looks=3), "pwer_core.Looks"),
    ],
)
def test_what_looks_cannot_do_is_named(call, message):
    with pytest.raises(pw.InputError, match=message):
        call()
