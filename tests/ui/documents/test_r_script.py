"""The script that users get as independent evidence, run in R."""

import re
import subprocess

import pytest
from msgspec.structs import replace

from pwer_core.plans import overview
from pwer_core.plans.sizing import Population
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.scripts import r_check

pytestmark = pytest.mark.slow


def biomarkers(count, alpha, **model):
    chances = dict(zip("ABCDEF", (0.2, 0.7, 0.9, 0.3, 0.1, 0.5)[:count], strict=False))
    return replace(plan_of(chances, "biomarkers", **model), alpha=alpha)


APART = replace(plan_of({"A": 3, "B": 2, "A&B": 2, "C": 0.1}), alpha=1e-4)
PLANS = {
    "three at 1e-4": biomarkers(3, 1e-4),
    "five at 0.001": biomarkers(5, 1e-3),
    "five at 1e-8": biomarkers(5, 1e-8, treatments="distinct"),
    "six at 1e-5": biomarkers(6, 1e-5),
    "the least alpha": biomarkers(3, 1e-100),
    "a large alpha": biomarkers(3, 0.45),
    "t": biomarkers(3, 1e-6, df=12.0),
    "heavy tails": biomarkers(2, 1e-4, df=1.5),
    "identical": replace(plan_of({"A&B": 1, "A&B&C": 1}), alpha=1e-6),
    "blockwise": replace(APART, method="blockwise"),
    "exhaustive": replace(APART, method="exhaustive"),
    "weighted": replace(
        APART, method="weighted", populations=tuple(Population(weight=w) for w in (50, 5, 1))
    ),
}


@pytest.fixture
def check(rscript, tmp_path):
    def run(view):
        (tmp_path / "check.R").write_text(r_check.r_script(view, None), encoding="utf-8")
        return subprocess.run([rscript, tmp_path / "check.R"], capture_output=True, text=True)

    return run


def solved(name):
    return overview.overview_of(PLANS[name], PLANS[name].design())


@pytest.mark.parametrize("name", PLANS)
def test_right_values_pass_and_values_off_by_a_hundredth_fail(name, check):
    view = solved(name)
    result = check(view)
    assert result.returncode == 0, result.stdout + result.stderr
    assert float(re.search(r"confirmed, to within (.*)\.", result.stdout)[1]) < 0.005
    view.values[:] += [0.01, -0.01, 0.01, -0.01]
    result = check(view)
    assert "differs from alpha" in result.stderr
    verdicts = re.findall(r"(TRUE|FALSE) +(?:TRUE|FALSE)$", result.stdout, re.MULTILINE)
    assert len(verdicts) >= 4
    assert set(verdicts) == {"FALSE"}


@pytest.mark.parametrize("name", ["three at 1e-4", "blockwise", "exhaustive", "weighted"])
def test_one_wrong_value_fails_even_where_it_hardly_moves_the_criterion(name, check):
    view = solved(name)
    view.values.loc["C", "PWER-P"] += 0.01
    assert re.search("differs from alpha|do not follow their method", check(view).stderr)
