"""Inflation curves, against single calls of the package and against independent values."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq
from scipy.special import owens_t

import pwer_core as pw

WORKED = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})


@pytest.mark.parametrize("options", [{}, {"df": 9}, {"min_prevalence": 0.05}])
def test_a_point_of_an_inflation_curve_is_that_design(options):
    design = pw.Design({"A": 2, "B&C": 1, "C": 1}, "distinct", **options)
    curves = pw.inflation_curve(design, ("A", "B"), 0.025, 0.8)
    share = curves.index[4]
    rest = (1 - share) / 4
    there = pw.Design({"A": 2 * rest, "B&C": rest, "C": rest, "A&B": share}, "distinct", **options)
    expected = pw.compare_criteria(there).inflation.iloc[1:]
    assert curves.iloc[4].tolist() == pytest.approx(expected.tolist(), abs=1e-6)


@pytest.mark.parametrize(
    ("design", "alpha", "within"),
    [
        (WORKED, 0.025, 1e-6),
        (WORKED, 1e-9, 1e-6),
        (WORKED, 0.4, 1e-6),
        (pw.Design({"A": 1}), 0.025, 1e-6),
        (pw.Design({"A": 1, "B": 2, "B&C": 1}, df=5), 0.025, 1e-6),
        (pw.Design({"All&S1": 1, "All&S2": 2, "All&S3": 1}), 0.025, 5e-4),
        (pw.Design({"A&B": 1, "A&B&C": 1}), 0.025, 5e-4),
        (pw.Design({"A": 1, "B&C": 1, "A&D": 2, "E&F": 1, "C&F": 1}), 0.025, 2e-3),
    ],
)
def test_the_curve_against_alpha_goes_through_each_level_solved_alone(design, alpha, within):
    curves = pw.inflation_curve(design, "alpha", alpha, 0.9)
    for level in (*curves.index[[0, 6, -1]], alpha):
        expected = pw.compare_criteria(design, level, 0.9).inflation.iloc[1:]
        assert curves.loc[level].tolist() == pytest.approx(expected.tolist(), abs=within)


def by_scipy(share, alpha, power):
    """The FWER's and the PWER-P's inflation, where A only and B only stand as 5 to 2."""
    smaller, larger = 2 / 7 * (1 - share) + share, 5 / 7 * (1 - share) + share
    rho = share / np.sqrt(smaller * larger)

    def rate(value, overlap):
        alone = stats.norm.sf(value)
        either = alone + 2 * owens_t(value, np.sqrt((1 - rho) / (1 + rho)))
        return overlap * either + (1 - overlap) * alone - alpha

    values = np.array([brentq(rate, 0, 9, args=(each,)) for each in (1, share / smaller)])
    return ((values + stats.norm.ppf(power)) / (stats.norm.isf(alpha) + stats.norm.ppf(power))) ** 2


@pytest.mark.parametrize(
    ("against", "axis"), [("alpha", "alpha"), ("power", "power"), ("B&A", "share")]
)
def test_every_point_is_that_of_owens_formula(against, axis):
    given = {"share": 0.3, "alpha": 0.02, "power": 0.855}
    curve = pw.inflation_curve(WORKED, against, 0.02, 0.855)
    assert (curve.index.name, list(curve)) == (axis, ["PWER", "PWER-P", "PWER-U", "FWER"])
    assert given[axis] in curve.index
    for at, row in curve[["FWER", "PWER-P"]].iterrows():
        assert row.tolist() == pytest.approx(by_scipy(**given | {axis: at}), abs=1e-5)


def test_with_looks_it_is_rpacts_maximum_size_and_one_look_changes_nothing():
    curve = pw.inflation_curve(pw.Design({"A": 1}), "power", looks=pw.Looks([1 / 3, 2 / 3, 1]))
    assert curve.loc[0.8].tolist() == pytest.approx([353.3024 / 348.8391] * 4, rel=1e-5)
    once = pw.inflation_curve(WORKED, "A", looks=pw.Looks([1]))
    assert once.equals(pw.inflation_curve(WORKED, ["A"]))


def test_a_population_called_power_is_written_as_a_tuple():
    design = pw.Design({"power": 1, "B": 1})
    assert pw.inflation_curve(design, ("power",)).index.name == "share"


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"against": "Alpha"}, "'alpha', 'power' or a stratum"),
        ({"against": "A&C"}, "not among"),
        ({"against": None}, "or a stratum"),
        ({"against": ()}, "is no stratum"),
        ({"alpha": 2}, "α|alpha"),
        ({"power": 1}, "power"),
        ({"looks": 3}, "Looks"),
        ({"looks": pw.Looks([0.5, 1], futility=[4])}, "futility bound"),
        ({"design": {"A": 1}}, "Design"),
        ({"design": pw.Design({"A": 1}), "against": "A"}, "only stratum"),
    ],
)
def test_bad_input_is_named(changed, words):
    with pytest.raises(pw.InputError, match=words):
        pw.inflation_curve(**{"design": WORKED, "against": "alpha"} | changed)
