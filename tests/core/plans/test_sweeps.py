"""The curves of the pages, against single calls of the package."""

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans import sizes, sweeps
from pwer_core.plans.plan import Plan
from pwer_core.plans.sizes import sizes_of
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of


def test_a_wrong_share_gives_the_rates_of_the_true_design():
    plan = replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), sizing=Sizing(textbook=True))
    rates, power = sweeps.under_wrong_share(sizes_of(plan, plan.design()), ("A", "B"))
    share, planned = rates.index[-1], pw.sample_size(plan.design(), 0.3)
    true = pw.Design({"A": 5 / 7 * (1 - share), "B": 2 / 7 * (1 - share), "A&B": share})
    expected = pw.power(true, 0.3, planned.total, critical_values=planned.critical_values)
    assert power.iloc[-1].tolist() == pytest.approx(expected.marginal.tolist())
    assert rates["PWER-P"].iloc[-1] == pytest.approx(
        pw.error_rates(true, planned.critical_values).pwer_p
    )
    assert rates.loc[0.3].tolist() == pytest.approx([0.025] * 4)


def test_power_curves_agree_with_the_power_even_for_identical_populations():
    design, effects = pw.Design({"A&B": 1, "A&B&C": 1}, df=8), {"A": 0.3, "B": 0.31, "C": 0.5}
    populations = tuple(Population(difference=each) for each in effects.values())
    plan = replace(Plan.of_design(design), populations=populations, sizing=Sizing(textbook=True))
    joint = sweeps.power_by_total(sizes_of(plan, design), 600).joint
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
