"""A monitored trial whose first look spends nothing."""

import pytest

import pwer_core as pw
from pwer_core.control import CRITERIA

DESIGN = pw.Design({"A": 0.5, "B": 0.2, "A&B": 0.3})


@pytest.mark.parametrize("method", ["common", "step-down"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_final_look_then_has_the_bounds_of_a_single_one(criterion, method):
    held = [
        pw.HeldLook({"A": 4.0, "B": 1.0}, {"A": 100, "B": 40, "A&B": 60}),
        pw.HeldLook({"A": 3.0, "B": 2.0}, {"A": 250, "B": 100, "A&B": 150}),
    ]
    looks = pw.Looks([0.4, 1], futility=[0], efficacy=[False])
    table = pw.monitor(DESIGN, looks, held, criterion, method=method).table
    single = pw.critical_values(DESIGN, criterion, method=method)
    assert pytest.approx(single.A, abs=1e-5) == table.critical_value.A
    assert table.decision.tolist() == ["reject", "reject" if method == "step-down" else "retain"]
