import pytest

from pwer_core.plans.overview import overview_of
from pwer_ui.content.design.glance import curve
from pwer_ui.content.examples.presets import plan_of


@pytest.mark.parametrize(
    ("plan", "axis", "present"),
    [
        (plan_of({"A": 5, "A&B": 2, "B&C": 3}), "Share of C", 0.3),
        (plan_of({"A": 1, "B": 1}), "Share of A & B", 0),
        (plan_of({"A&B": 1}), "One-sided α", 0.025),
        (plan_of({"A": 1, "A&B": 1}, df=20), "One-sided α", 0.025),
        (plan_of(dict.fromkeys("ABCD", 0.3), "biomarkers"), "One-sided α", 0.025),
    ],
)
def test_the_curve_passes_through_the_present_design(plan, axis, present):
    view = overview_of(plan, plan.design())
    chart = curve(view)
    assert chart.data.index.name == axis
    assert chart.traces[-1]["x"] == pytest.approx([present] * 5)
    on_curve = chart.data.iloc[abs(chart.data.index - present).argmin()]
    assert on_curve.tolist()[:4] == pytest.approx(view.table.inflation[1:].tolist(), abs=1e-6)
