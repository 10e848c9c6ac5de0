"""The curves of the pages, against single calls of the package."""

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.control.criteria import CRITERIA
from pwer_core.model.design import model_of
from pwer_core.planning.alternative import Alternative
from pwer_core.plans import sizes, sweeps
from pwer_core.plans.sizing import Population, Sizing
from pwer_core.studies.curves import inflation_by_alpha, inflation_by_share
from pwer_ui.content.examples.presets import plan_of

WORKED = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})


@pytest.mark.parametrize("options", [{}, {"df": 9}, {"min_prevalence": 0.05}])
def test_a_point_of_an_inflation_curve_is_that_design(options):
    design = pw.Design({"A": 2, "B&C": 1, "C": 1}, "distinct", **options)
    curves = inflation_by_share(design, ("A", "B"), 0.025, 0.8)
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
    curves = inflation_by_alpha(design, alpha, 0.9)
    for level in (*curves.index[[0, 6, -1]], alpha):
        expected = pw.compare_criteria(design, level, 0.9).inflation.iloc[1:]
        assert curves.loc[level].tolist() == pytest.approx(expected.tolist(), abs=within)


def test_a_wrong_share_gives_the_rates_of_the_true_design():
    plans = {criterion: pw.sample_size(WORKED, 0.3, criterion) for criterion in CRITERIA}
    rates, power = sweeps.under_wrong_share(
        Alternative(model_of(WORKED), 0.3), plans, "PWER-P", ("A", "B"), 0
    )
    share, planned = rates.index[-1], plans["PWER-P"]
    true = pw.Design({"A": 5 / 7 * (1 - share), "B": 2 / 7 * (1 - share), "A&B": share})
    expected = pw.power(true, 0.3, planned.total, critical_values=planned.critical_values)
    assert power.iloc[-1].tolist() == pytest.approx(expected.marginal.tolist())
    assert rates["PWER-P"].iloc[-1] == pytest.approx(
        pw.error_rates(true, planned.critical_values).pwer_p
    )
    assert rates.loc[0.3].tolist() == pytest.approx([0.025] * 4)


def test_power_curves_agree_with_the_power_even_for_identical_populations():
    design, effects = pw.Design({"A&B": 1, "A&B&C": 1}, df=8), {"A": 0.3, "B": 0.31, "C": 0.5}
    _, joint = sweeps.power_by_total(
        Alternative(model_of(design), effects), pw.sample_size(design, effects), 600, 0
    )
    for total, row in joint.iloc[::6].iterrows():
        exact = pw.power(design, effects, total)
        expected = [exact.at_least_one, exact.all, exact.population_wise]
        assert row.tolist() == pytest.approx(expected, abs=5e-4)


@pytest.mark.slow
def test_the_smallest_t_trial_keeps_the_power_of_a_population_with_a_huge_critical_value():
    populations = Population(difference=2.0), Population(difference=0.02)
    plan = replace(
        plan_of({"A": 1, "B": 1, "A&B": 1}),
        populations=populations,
        sizing=Sizing(t_test=True, smallest=True),
    )
    powers = sizes.sizes_of(plan, plan.design()).powers()["PWER-P"].marginal
    assert powers.tolist() == pytest.approx([0.8, 0.8], abs=2e-3)
