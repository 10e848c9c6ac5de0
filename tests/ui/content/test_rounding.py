"""Printed rules and bounds err on the safe side, and never contradict a decision."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from scipy.special import ndtr, ndtri

from pwer_core.analysis.estimates import Estimates
from pwer_core.plans import findings
from pwer_core.plans.overview import overview_of
from pwer_core.plans.schedule import Schedule
from pwer_ui.content import text
from pwer_ui.content.analysis import results
from pwer_ui.content.analysis.forest import forest
from pwer_ui.content.design import figures
from pwer_ui.content.design.figures import boundaries
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.monitoring import paths
from tests.ui.reports import analysed, monitored

quick = settings(max_examples=60, derandomize=True, deadline=None)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (text.level(0.011255), "0.0112"),
        (text.level(0.0099999), "0.00999"),
        (text.level(1.239e-7), "1.23e-07"),
        (text.level(ndtr(ndtri(0.025)) - 1e-14), "0.0250"),
        (text.level(0), "<1e-300"),
        (text.critical(2.28101), "2.2811"),
        (text.critical(2.28101, 2e-4), "2.282"),
        (text.critical(1.1), "1.1000"),
        (text.critical(-0.00001), "0.0000"),
        (text.critical(1.231e7), "1.24e+07"),
        (text.critical(math.inf), "∞"),
        (text.p_value(0.09991), "0.100"),
        (text.p_value(0.02501, 0.025), "0.0251"),
        (text.p_value(0.024991, 0.025), "0.024991"),
        (text.p_value(0.025, 0.025), "0.0250"),
        (text.p_value(0.025 + 1e-15, 0.025), ">0.025"),
        (text.bound(-0.12341, upper=False), "-0.1235"),
        (text.bound(1.249951, upper=True, limit=1.25), "1.24996"),
        (text.bound(-0.099999, upper=False, limit=-0.1), "-0.099999"),
        (text.bound(12345.9, upper=False), "12,345"),
        (text.bound(999.97, upper=True), "1,000"),
        (text.bound(-math.inf, upper=False, limit=0), "−∞"),
    ],
)
def test_known_cases(shown, expected):
    assert shown == expected


@quick
@given(st.floats(-1e5, 1e5), st.integers(0, 6))
def test_up_and_down_are_the_neighbours_on_the_grid(value, decimals):
    low, high = (Fraction(way(value, f".{decimals}f")) for way in (text.down, text.up))
    slack = abs(Fraction(value)) / 999_000_000
    assert low - slack <= value <= high + slack
    assert high - low <= Fraction(1, 10**decimals)


@quick
@given(st.integers(100, 999), st.integers(-30, 3))
def test_an_exact_number_is_left_alone(digits, exponent):
    value = float(f"{digits}e{exponent}")
    assert float(text.up(value, ".3g")) == float(text.down(value, ".3g")) == value


@quick
@given(st.floats(1, 5), st.floats(1e-7, 2e-3), st.sampled_from([-1, 1]))
def test_a_statistic_and_its_critical_value_compare_as_printed(limit, gap, side):
    statistic = limit + side * gap
    spec = text.agreeing([statistic, math.nan], [limit, 2])
    assert (float(format(statistic, spec)) >= float(text.up(limit, spec))) == (side > 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"kind": "timed", "margin": margin} for margin in (1.4685, 1.469)]
    + [{"kind": "binary", "permutations": 199, "seed": seed, "margin": None} for seed in (1, 2)],
)
def test_no_printed_result_contradicts_its_decision(options):
    found, *_ = analysed(arms=("C", "T"), **options)
    head, *rows = results.table(found).grid().rows
    assert len(rows) == 8
    for row in (dict(zip(head, cells, strict=True)) for cells in rows):
        rejected = row["Null hypothesis"] == "Rejected"
        assert (float(row["Statistic"]) >= float(row["Critical value"])) == rejected
        assert (float(row["Adjusted p"]) <= 0.025) == rejected
        assert (
            found.estimates.sign
            * (float(row[f"{found.side} bound"]) - found.limit)
            * (2 * rejected - 1)
            >= 0
        )


def test_a_result_a_hair_from_its_threshold_shows_its_side():
    plan = plan_of({"A": 1, "B": 1, "A&B": 1})  # the PWER-P's critical value is 2.105756
    z = np.array([2.10577, 2.10574])
    estimates = Estimates((plan.design(),) * 2, z - 0.1, np.ones(2), z, margin=0.1)
    table = results.table(findings.findings_of(estimates, plan, plan.design(), "common"), "PWER-P")
    _, a, b = table.grid().rows
    assert a[3:] == ["2.1058", "2.1058", "0.0249992", "-0.09999", "Rejected"]
    assert b[3:] == ["2.1057", "2.1058", "0.0251", "-0.1001", "Not rejected"]
    assert table.data["Critical value"].iloc[0] == pytest.approx(2.1057563, abs=1e-7)


def hovered(chart, axis):
    """Each label that a chart has written out, as a number, with its point's place."""
    pairs = [
        (float(label.split()[-1]), at)
        for trace in chart.traces
        if "hovertext" in trace and trace["name"] != "Estimate"
        for label, at in zip(trace["hovertext"], trace[axis], strict=True)
        if label
    ]
    assert len(pairs) >= 2
    return np.array(pairs).T


def test_a_bound_under_the_pointer_is_on_the_safe_side_too():
    plan = plan_of({"A": 5, "B": 2, "A&B": 3})
    later = replace(plan, looks=Schedule((0.5, 1)))
    verdict = monitored(later, ((1.0, 2.0), (51, 20, 30)))
    for chart, axis, side in (
        (figures.by_critical_value(overview_of(plan, plan.design())), "x", 1),
        (boundaries(overview_of(later, later.design())), "y", 1),
        (paths.chart(verdict), "y", 1),
        (forest(analysed("binary", margin=None)[0]), "x", -1),
    ):
        shown, exact = hovered(chart, axis)
        assert ((side * (shown - exact) >= 0) & (abs(shown - exact) < 1e-3)).all(), chart.title
