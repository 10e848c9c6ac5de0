"""The scripts of a plan with looks, run in R and in Python."""

import re
import subprocess
import sys
from dataclasses import replace as changed

import pytest
from msgspec.structs import replace

from pwer_core.plans import Passing, overview
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizes import sizes_of
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.scripts import design as scripts
from pwer_ui.documents.scripts import r_check

pytestmark = pytest.mark.slow

TWO = {"A": 0.5, "B": 0.2, "A&B": 0.3}
THIRDS = 1 / 3, 2 / 3, 1.0
PLANS = {
    "three by three": replace(
        plan_of({"A": 0.3, "B": 0.5, "C": 0.7}, "biomarkers"), looks=Schedule(THIRDS)
    ),
    "an early look, weighted": replace(
        plan_of(TWO, treatments="distinct"),
        looks=Schedule((0.1, 1.0), futility=(0.0,)),
        method="weighted",
        populations=(Population(weight=5), Population()),
    ),
    "a shape, blockwise": replace(
        plan_of(TWO | {"C": 0.2}), looks=Schedule(THIRDS, "wang-tsiatis", 0.25), method="blockwise"
    ),
    "t, identical": replace(
        plan_of({"A&B": 1}, df=30.0), looks=Schedule((0.5, 1.0), "hwang-shih-decani", -2.0)
    ),
    "close looks": replace(plan_of(TWO), looks=Schedule((0.5, 0.99, 1.0), "pocock"), alpha=1e-4),
    "one population": replace(plan_of({"A": 1}), looks=Schedule(THIRDS, "kim-demets", 2.0)),
}


@pytest.fixture
def check(rscript, tmp_path):
    def run(view, sizes=None):
        (tmp_path / "check.R").write_text(r_check.r_script(view, sizes), encoding="utf-8")
        return subprocess.run([rscript, tmp_path / "check.R"], capture_output=True, text=True)

    return run


@pytest.mark.parametrize("name", PLANS)
def test_right_bounds_pass_and_one_that_is_off_by_a_hundredth_fails(name, check):
    view = overview.overview_of(PLANS[name], PLANS[name].design())
    result = check(view)
    assert result.returncode == 0, result.stdout + result.stderr
    assert float(re.search(r"to within (.*) in z", result.stdout)[1]) < 0.004

    # Each criterion gets another fault: a whole look, or one population's bound, up or down.
    faults = {"PWER": (0, ..., 0.01), "PWER-P": (-1, ..., -0.01), "PWER-U": (1, -1, 0.01)}
    for criterion, (look, population, shift) in (faults | {"FWER": (-1, ..., 0.01)}).items():
        values = view.bounds[criterion].values.copy()
        values[look, population] += shift
        view.bounds[criterion] = changed(view.bounds[criterion], values=values)
    result = check(view)
    assert "differs from the plan" in result.stderr
    failed = {line.split()[0] for line in result.stdout.splitlines() if "FALSE" in line}
    assert failed == set(view.bounds)


@pytest.mark.parametrize(
    ("looks", "kind", "df"),
    [
        (Schedule(THIRDS, efficacy=(False, True)), "one step", None),
        (Schedule(THIRDS, "wang-tsiatis", 0.25, efficacy=(True, False)), "one step", None),
        (Schedule((0.5, 1.0), "wang-tsiatis", 0.25, efficacy=(False,)), "one step", None),
        (Schedule((0.5, 1.0), efficacy=(False,)), "step down", 30.0),
    ],
)
def test_bounds_with_a_look_for_futility_only_pass_and_those_without_it_fail(
    looks, kind, df, check
):
    plan = replace(plan_of(TWO, df=df), looks=looks, passing=Passing(kind))
    result = check(overview.overview_of(plan, plan.design()))
    assert result.returncode == 0, result.stdout + result.stderr
    other = overview.overview_of(replace(plan, looks=replace(looks, efficacy=None)), plan.design())
    assert "futility only can reject" in check(changed(other, plan=plan)).stderr


@pytest.mark.parametrize("looks", [Schedule(), Schedule((0.5, 1.0))])
@pytest.mark.parametrize("sizing", [Sizing("time to event"), Sizing(t_test=True)])
def test_the_values_of_the_sized_trial_are_those_that_r_checks(sizing, looks, check):
    plan = replace(plan_of(TWO, treatments="distinct"), looks=looks, sizing=sizing)
    design = plan.design()
    view, sizes = overview.overview_of(plan, design), sizes_of(plan, design, draft=True)
    assert str(sizes.chosen.critical_values.to_numpy().flat[-1]) in r_check.r_script(view, sizes)
    result = check(view, sizes)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.filterwarnings("ignore::pwer_core.LevelWarning")
def test_the_python_script_reproduces_bounds_and_sizes(tmp_path):
    plan = PLANS["an early look, weighted"]
    design = plan.design()
    view, sizes = overview.overview_of(plan, design), sizes_of(plan, design)
    printed = subprocess.check_output(
        [sys.executable, "-c", scripts.python_script(view, sizes)], encoding="utf-8"
    )
    for criterion, found in view.bounds.items():
        size = sizes.results[criterion]
        assert f"{criterion} {found.critical_values.round(6).to_dict('list')}" in printed
        assert f"{criterion} total {size.total}\nexpected {size.expected:.1f}," in printed
