"""What the pages and `load` make of a plan with interim looks."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

import pwer_core as pw
from pwer_core.plans import formats, overview, solving
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup
from pwer_core.plans.sizes import sizes_of
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of

THREE_LOOKS = Schedule((1 / 3, 2 / 3, 1.0))
ONE = replace(plan_of({"A": 1}), looks=THREE_LOOKS, sizing=Sizing(textbook=True))
TWO = replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), looks=Schedule((0.5, 1.0)))


def test_one_population_has_rpacts_bounds_and_sizes():
    view = overview.overview_of(ONE, ONE.design())
    for found in view.common.values():
        assert found.values[:, 0] == pytest.approx([3.710303, 2.511427, 1.993047], abs=1e-5)
    single = 4 * (stats.norm.isf(0.025) + stats.norm.ppf(0.8)) ** 2 / 0.3**2
    row = view.table.loc["PWER-P"]
    assert (row.inflation, row.expected) == pytest.approx(
        (353.3024 / single, 301.9443 / single), rel=1e-5
    )
    assert pw.load(formats.to_file(Setup(ONE))).sample_size().exact == pytest.approx(353.3024)


def test_error_rates_are_those_of_all_looks():
    view = overview.overview_of(TWO, TWO.design())
    within = 0.3 / np.sqrt(0.8 * 0.5)
    correlation = np.kron([[1, 0.5**0.5], [0.5**0.5, 1]], [[1, within], [within, 1]])
    bounds = view.bounds["PWER"].values.ravel()

    def crossing(*rows):
        law = stats.multivariate_normal(cov=correlation[np.ix_(rows, rows)], seed=1)
        return 1 - law.cdf(bounds[list(rows)])

    expected = {1: crossing(0, 2), 2: crossing(1, 3), 3: crossing(0, 1, 2, 3)}
    assert view.rates_by_mask("PWER") == pytest.approx(expected, abs=3e-5)
    assert view.rates["PWER"].fwer == pytest.approx(expected[3], abs=3e-5)
    assert view.rates["PWER-P"].binding("PWER-P") == [("B",)]


def test_methods_for_a_single_look_give_way_with_a_message():
    plan = replace(TWO, method="exhaustive", sizing=Sizing(smallest=True))
    design = plan.design()
    view, sizes = overview.overview_of(plan, design), sizes_of(plan, design, draft=True)
    assert {*view.methods.values(), *sizes.methods.values()} == {"common"}
    assert [len(view.warnings), len(sizes.warnings), sizes.baseline] == [1, 2, None]
    with pytest.warns(UserWarning, match="for a single look"):
        assert pw.load(formats.to_file(Setup(plan))).sample_size().total == sizes.chosen.total
    levels = solving.levels_of(plan, design, "PWER-P")
    assert levels.values.tolist() == pytest.approx([2.140674] * 2, abs=1e-6)


def test_kept_bounds_follow_alpha_and_the_looks():
    design = TWO.design()
    for plan in (TWO, replace(TWO, alpha=0.01), replace(TWO, looks=Schedule((0.7, 1.0)))):
        fresh = pw.boundaries(plan.design(), plan.looks.interim(), alpha=plan.alpha)
        kept = solving.bounds_of(plan, design, "PWER-P", "common")
        assert kept.values.tolist() == fresh.values.tolist()
        assert solving.bounds_of(replace(plan, power=0.9), design, "PWER-P", "common") is kept


@pytest.mark.slow
def test_progress_rises_to_the_end_and_can_end_the_work():
    plan, shares = replace(TWO, looks=THREE_LOOKS), []
    whole = overview.overview_of(plan, plan.design(), progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def give_way(share):
        if share == 1:  # while the last error rates are integrated
            raise InterruptedError

    design = plan.design()
    with pytest.raises(InterruptedError):
        overview.overview_of(plan, design, progress=give_way)
    assert overview.overview_of(plan, design).rates["FWER"].pwer == whole.rates["FWER"].pwer
