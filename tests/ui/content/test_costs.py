"""The Design page's comparisons. The sizes are those of docs/method.md, at 0.3 SDs in all."""

import re

import numpy as np
import pytest
from matplotlib.path import Path
from msgspec.structs import replace
from scipy import stats

from pwer_core.control import BONFERRONI_GRAPH, STEP_DOWN_FWER
from pwer_core.plans import Passing, Schedule, overview_of
from pwer_ui.content.design import figures, inflation, looks, regions, remarks, results, steps
from pwer_ui.content.examples.presets import plan_of

TWO, DOWN = plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), Passing("step down")
UNADJUSTED = 4 * (stats.norm.ppf([0.975, 0.8]).sum() / 0.3) ** 2 / 0.5


def solved(plan=TWO, **changes):
    plan = replace(plan, **changes)
    return overview_of(plan, plan.design())


def patients(words):
    return [UNADJUSTED * (1 + float(each) / 100) for each in re.findall(r"([\d.]+)%", words)]


def test_one_step_is_held_against_the_fwer_both_ways():
    words = results.sentence(solved())
    assert patients(words) == pytest.approx([786, 830, 715], abs=1.3)
    assert "The step-down FWER takes only" in words


def test_steps_are_held_against_the_same_steps():
    view = solved(passing=DOWN)
    ours, family, holm = patients(results.sentence(view))
    assert [ours, family] == pytest.approx([708, 715], abs=1.3)
    assert holm > family
    table = results.headline(view).data
    assert table.loc[BONFERRONI_GRAPH, "First bound"] == pytest.approx(stats.norm.isf(0.0125))
    assert table.loc["PWER-P", "First bound"] == pytest.approx(2.1370, abs=5e-5)
    sizes = UNADJUSTED * table.loc["PWER-P", ["Inflation", "Inflation in one step"]]
    assert sizes.tolist() == pytest.approx([708, 786], abs=1)


def test_no_gain_is_said_to_be_none():
    view = solved(plan_of({"All": 1, "All&Half": 1}), passing=DOWN)
    assert "the FWER takes just as many" in results.sentence(view)


@pytest.mark.slow
def test_past_the_limit_the_step_down_fwer_is_not_passed_over():
    view = solved(plan_of(dict.fromkeys("ABCDEFG", 1)))
    assert steps.NO_RIVAL in results.sentence(view)
    assert steps.NO_RIVAL in inflation.along(view, "power")[0].caption


@pytest.mark.parametrize("passing", [Passing(), DOWN])
def test_the_markers_lie_on_the_curves(passing):
    view = solved(plan_of({"A": 1, "B": 1, "A&B": 1}), passing=passing)
    (chart,) = inflation.along(view, "power")
    assert chart.traces[-1]["y"] == pytest.approx(chart.data.loc[0.8].tolist(), abs=1e-3)
    assert (STEP_DOWN_FWER in chart.data) != passing.steps
    assert steps.SAME_EFFECT in chart.caption
    overlap = inflation.by_overlap(view, "same")
    on_curves = [np.interp(1 / 3, overlap.data.index, overlap.data[name]) for name in overlap.data]
    assert overlap.traces[-1]["y"] == pytest.approx(on_curves, abs=1e-3)


def test_a_population_without_alpha_has_no_bound_in_words_or_charts():
    view = solved(passing=Passing("fixed order", ("B", "A")), looks=Schedule((0.5, 1)))
    words = " ".join(looks.protocol(view, None))
    assert "is passed on" in words
    assert "∞" not in words + results.headline(view).html()
    assert figures.boundaries(view).data.columns.tolist() == ["At first: B", "Last"]
    assert "in a fixed order" in remarks.in_force(view.plan)


def test_a_long_table_ends_with_a_whole_step():
    found = solved(plan_of(dict.fromkeys("ABCD", 0.3), "biomarkers"), passing=DOWN).bounds["FWER"]
    assert len(steps.table(found, "FWER").data) == 15
    assert steps.table(found, "FWER", 9).data.index[-1] == "After D"


@pytest.mark.parametrize("passing", [Passing(), DOWN, Passing("fixed order")])
def test_the_areas_are_where_the_rule_rejects(passing):
    view = solved(passing=passing)
    points = np.random.default_rng(1).uniform(1.5, 2.5, (2000, 2))
    expected = points >= view.bounds["PWER-P"].values[0]
    if passing.steps:
        expected |= expected[:, ::-1] & (points >= stats.norm.isf(0.025))
    areas = [Path(np.c_[each["x"], each["y"]]) for each in regions.of_plan(view).traces]
    assert (np.transpose([area.contains_points(points) for area in areas]) == expected).all()
