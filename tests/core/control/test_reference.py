"""The paper's printed examples, and designs computed by separate code."""

import json
from pathlib import Path

import pytest

import pwer_core as pw
from pwer_ui.content.examples.presets import UNION_BINDS

CASES = json.loads((Path(__file__).parents[2] / "data/designs.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_design(case):
    design = pw.Design(case["strata"], **case["options"])
    in_value, in_rate = (1e-6, 1e-7) if len(design.populations) <= 5 else (1e-4, 5e-6)
    table = pw.compare_criteria(design, case["alpha"])
    for criterion, expected in case["critical_value"].items():
        found = pw.critical_values(design, criterion.lower(), case["alpha"])
        assert found.tolist() == pytest.approx([expected] * len(found), abs=in_value)
        row = table.loc[criterion]
        assert abs(row.critical_value - expected) <= row.numerical_error <= in_value
    rates, expected = pw.error_rates(design, case["at"]), dict(case["error_rates"])
    assert rates.by_population.to_dict() == pytest.approx(
        expected.pop("by_population"), abs=in_rate
    )
    assert {name: getattr(rates, name) for name in expected} == pytest.approx(expected, abs=in_rate)


@pytest.mark.parametrize(
    ("third", "value", "rate"), [(0, 2.062676, 0.027714), (9, 1.988084, 0.032994)]
)
def test_a_disjoint_population_raises_anothers_error(third, value, rate):
    design = pw.Design({"A": 1, "B": 1, "A&B": 1, "C": third})
    values = pw.critical_values(design, "PWER")
    assert values["A"] == pytest.approx(value, abs=1e-6)
    assert pw.error_rates(design, values).by_population["A"] == pytest.approx(rate, abs=5e-7)


def test_the_example_where_pwer_p_and_pwer_u_differ():
    rates = pw.error_rates(UNION_BINDS.design(), {"A": 2, "B": 1.8, "C": 2})
    found = rates.pwer, rates.pwer_p, rates.pwer_u
    assert found == pytest.approx((0.043397, 0.047556, 0.048804), abs=5e-7)
    assert rates.binding("PWER-U") == [("A", "C")]
    assert rates.by_union.idxmax() == "A|C"
