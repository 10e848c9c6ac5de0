"""The scripts of a plan that passes α on, run in R and in Python."""

import io
import re
import subprocess
from contextlib import redirect_stdout

import pytest
from msgspec.structs import replace

from pwer_core.plans import Schedule, overview_of
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.scripts.design import python_script
from pwer_ui.documents.scripts.r_check import r_script
from tests.ui.documents.stepping import DOWN, FALLBACK, LEAKING, LOOKS, ORDER, THREE, TWO, stepping
from tests.ui.reports import solved

pytestmark = pytest.mark.slow

PLANS = {
    "step down": stepping(TWO, DOWN),
    "a fixed order, with looks": stepping(TWO, ORDER, LOOKS),
    "a graph that loses α": stepping(THREE, LEAKING),
    "t, at 1e-4": replace(
        stepping(plan_of({"A": 2, "B": 1, "A&B": 1}, df=8.0), FALLBACK), alpha=1e-4
    ),
    "nested, with a shape": stepping(
        plan_of({"A": 1, "A&B": 1}), DOWN, Schedule((0.5, 1.0), "wang-tsiatis", 0.25)
    ),
    "singular": stepping(plan_of({"A&B": 1, "A&C": 2}), DOWN),
}


@pytest.fixture
def check(rscript, tmp_path):
    def run(view, sizes=None):
        (tmp_path / "check.R").write_text(r_script(view, sizes), encoding="utf-8")
        return subprocess.run([rscript, tmp_path / "check.R"], capture_output=True, text=True)

    return run


def failures(result):
    """The criterion and the open populations of each row that fails."""
    rows = re.findall(r"^ *(\S+) +((?:\d, )*\d) .* (\w+) +(\w+)$", result.stdout, re.MULTILINE)
    return {(name, open_) for name, open_, *verdicts in rows if "FALSE" in verdicts}


@pytest.mark.parametrize("name", PLANS)
def test_right_bounds_pass_and_one_that_is_off_by_a_hundredth_fails(name, check):
    view = overview_of(PLANS[name], PLANS[name].design())
    result = check(view)
    assert result.returncode == 0, result.stdout + result.stderr
    assert float(re.search(r"confirmed, to within (.*)\.", result.stdout)[1]) < 0.004

    # The whole first step up and down, one of its bounds, and the bounds after one rejection.
    rules = {criterion: found.rule_values for criterion, found in view.bounds.items()}
    rules["PWER"][0, -1] += 0.01
    rules["PWER-P"][0, -1] -= 0.01
    rules["PWER-U"][0, -1, 1] += 0.01
    rules["FWER"][2, -1] -= 0.01
    result, numbers = check(view), "123"[: len(view.design.tested)]
    assert result.returncode == 1
    expected = {(criterion, ", ".join(numbers)) for criterion in ("PWER", "PWER-P", "PWER-U")}
    assert failures(result) >= expected | {("FWER", ", ".join(numbers.replace("2", "")))}


def test_the_plain_step_down_rule_fails(check):
    view = overview_of(PLANS["step down"], TWO.design())
    view.bounds["PWER-P"].rule_values[0] = view.common["PWER-P"].values
    assert failures(check(view)) == {("PWER-P", "1, 2")}


@pytest.mark.parametrize("looks", [None, LOOKS])
def test_the_t_test_of_a_set_total_is_checked_at_its_own_degrees_of_freedom(looks, check):
    result = check(*solved(stepping(TWO, DOWN, looks, t_test=True, total=40)))
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "plan",
    [
        TWO,
        stepping(TWO, DOWN, t_test=True, total=500),
        stepping(TWO, ORDER, LOOKS),
        stepping(THREE, LEAKING),
    ],
)
def test_the_python_script_gives_the_bounds_and_every_total_again(plan):
    view, sizes = solved(plan)
    with redirect_stdout(io.TextIOWrapper(io.BytesIO())) as out:
        exec(python_script(view, sizes), {})
    out.seek(0)
    printed = out.read()
    for criterion, size in sizes.results.items():
        assert f"{criterion} total {size.total}\n" in printed
    ((name, rival),) = sizes.rivals.items()
    assert f"{name} {rival.total}\n" in printed
    way = "one step" if view.steps else "step-down"
    assert f"PWER-P, {way} {sizes.counterpart.total}\n" in printed
    if view.steps:
        later = view.bounds["PWER-P"].after(["B"]).round(6).to_dict("list")
        assert f"PWER-P after ('B',) {later}\n" in printed
    if sizes.total_is_set:
        assert f"power with 500 {sizes.intended.size.power.round(6).to_dict()}" in printed
