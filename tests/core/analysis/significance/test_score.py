import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize, stats

import pwer_core as pw
from tests.core.analysis.trials import binary, said, trial


def two_arms(events, sizes, **options):
    rows = [
        (arm, int(k < d)) for arm, d, n in zip("TC", events, sizes, strict=True) for k in range(n)
    ]
    frame = pd.DataFrame(rows, columns=["arm", "cured"]).assign(A=True)
    return binary(frame, populations={"A": "A"}, **options).table.iloc[0]


def by_search(events, sizes, difference):
    """The statistic with numerical searches for the restricted rates and the skewness equation."""
    events, sizes = np.array(events), np.array(sizes)
    control = optimize.minimize_scalar(
        lambda p: -stats.binom.logpmf(events, sizes, [p + difference, p]).sum(),
        bounds=(max(0, -difference), min(1, 1 - difference)),
        options={"xatol": 1e-12},
    ).x
    p = np.array([control + difference, control])
    variance = (p * (1 - p) / sizes).sum() * sizes.sum() / (sizes.sum() - 1)
    skew = p * (1 - p) * (1 - 2 * p) / sizes**2 @ [1, -1] / (6 * variance**1.5)
    z = (events / sizes @ [1, -1] - difference) / np.sqrt(variance)
    return optimize.newton(lambda s: s + skew * (s**2 - 1) - z, z)


def test_equal_arms_give_the_n_minus_one_chi_square():
    pearson = stats.chi2_contingency([[30, 50], [18, 62]], correction=False).statistic
    assert two_arms((30, 18), (80, 80)).statistic ** 2 == pytest.approx(pearson * 159 / 160)


@pytest.mark.parametrize(
    ("events", "sizes"), [((9, 3), (40, 90)), ((0, 7), (60, 30)), ((70, 41), (80, 45))]
)
def test_margin_and_bound_against_a_likelihood_search(events, sizes):
    row = two_arms(events, sizes, margin=0.1)
    assert row.statistic == pytest.approx(by_search(events, sizes, -0.1), abs=1e-5)
    assert by_search(events, sizes, row.bound) == pytest.approx(row.critical_value, abs=1e-5)
    row = two_arms(events, sizes, margin=0.1, direction="lower")
    assert -row.statistic == pytest.approx(by_search(events, sizes, 0.1), abs=1e-5)


@pytest.mark.slow
@given(
    st.tuples(st.integers(0, 25), st.integers(0, 12)),
    st.sampled_from([0, 0.05, 0.3]),
    st.sampled_from([1, -1]),
)
def test_the_bound_agrees_with_the_decision(events, margin, sign):
    assume(0 < sum(events) < 37)
    row = two_arms(events, (25, 12), margin=margin, direction="higher" if sign > 0 else "lower")
    assert row.rejected == (sign * row.bound >= -margin) == (row.p_adjusted <= 0.025)
    assert -1 <= sign * row.bound <= sign * row.estimate


def test_cells_without_events_are_ordinary():
    frame = trial()
    frame.loc[frame.A & (frame.B | (frame.arm == "C")), "cured"] = 0
    result = binary(frame)
    assert np.isfinite(result.table[["statistic", "bound"]]).all(axis=None)
    assert not result.notes
    assert "score test" in said(binary(frame, variance="common"))


def test_the_correlation_is_that_of_the_patients_contributions():
    frame = trial(900, arms=("C", "T", "U"))
    columns = []
    for name, arm in (("A", "T"), ("B", "U")):
        inside = frame[frame[name]]
        weight = inside.groupby(["A", "B"]).arm.transform("size") / len(inside)
        used = inside[inside.arm.isin(["C", arm])]
        rate = used.groupby(["A", "B"]).cured.transform("mean")
        size = used.groupby(["A", "B", "arm"]).cured.transform("size")
        term = weight * (used.cured - rate) / size * ((used.arm == arm) * 2 - 1)
        columns.append(term.reindex(frame.index).fillna(0))
    expected = columns[0] @ columns[1] / np.prod(np.linalg.norm(columns, axis=1))
    found = binary(frame, treatments={"A": "T", "B": "U"}).design.correlation
    assert found.loc["A", "B"] == pytest.approx(expected)


@pytest.mark.parametrize("variance", ["score", "robust"])
def test_a_population_without_events_is_named(variance):
    frame = trial()
    frame.loc[frame.B, "cured"] = 0
    assert "In “B” there are no events" in said(binary(frame, variance=variance))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"margin": -0.1}, "positive number, 0.1"),
        ({"margin": 10}, "under 1"),
        ({"covariates": ["age"]}, "need the robust test"),
        ({"event": None}, "for a binary outcome"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pw.InputError, match=message):
        binary(trial(), **options)
