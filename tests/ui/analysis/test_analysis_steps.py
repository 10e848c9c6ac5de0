"""Analyze and monitoring under a plan that passes α on."""

import html
import re
import subprocess
import sys

import pytest
from msgspec.structs import replace

from pwer_core.plans import Passing, SavedAnalysis, findings_of, typed_estimates
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup
from pwer_ui.content.analysis import planned, results
from pwer_ui.content.analysis.forest import forest
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.monitoring import paths
from pwer_ui.documents import monitoring_report
from pwer_ui.documents.analysis_report import analysis_report
from pwer_ui.documents.scripts.analysis import analysis_script, monitoring_script
from tests.core.analysis.trials import trial
from tests.ui.reports import analysed, monitored

pytestmark = pytest.mark.slow

PLAN = plan_of({"A": 1, "B": 1, "A&B": 1})
DOWN = replace(PLAN, passing=Passing("step down"))
B_FIRST = replace(PLAN, passing=Passing("fixed order", ("B", "A")))


def typed(plan, z, method="planned"):
    columns = [dict(zip("AB", z, strict=True)), {"A": 1.0, "B": 1.0}]
    estimates = typed_estimates(plan.design(), "estimates", columns, "higher", None, None)
    return findings_of(estimates, plan, plan.design(), method)


def words(report):
    body = re.sub(r"(?s)<(script|style).*?</\1>", "", report.html())
    said = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
    assert not re.search(r"∞|\b(inf|nan)\b|1e-300", said)
    return said


def printed(script):
    return subprocess.check_output([sys.executable, "-c", script], encoding="utf-8")


def test_a_later_step_rejects_and_its_confidence_bound_stays_that_of_the_first():
    found = typed(DOWN, (2.2, 2.0))  # Holm needs 2.241 first; the last bound is the normal's 1.960
    said = words(analysis_report(found, DOWN, DOWN.design(), None))
    assert "Step 2 rejects B (2.000 ≥ 1.960)." in said
    assert "the same graph rejects nothing" in said
    row = results.table(found, "PWER-P").grid().rows[2]
    assert float(row[-2]) == pytest.approx(2 - results.first_step(found, "PWER-P")["B"], abs=1e-3)
    assert float(row[-2]) < 0
    assert "stays clear" not in forest(found).caption


def test_one_step_says_what_the_fwer_would_reject_by_stepping_down():
    found = typed(DOWN, (3.0, 2.0), "common")
    assert found.tables["FWER"].rejected.tolist() == [True, False]
    said = words(analysis_report(found, DOWN, DOWN.design(), None))
    assert "the FWER would reject A and B here" in said
    assert "in one step, and not as planned" in said


def test_the_page_shows_no_alpha_where_the_order_stops(app):
    page = app("analyze", B_FIRST).set("button_group", "Start from", "typed")
    page.set("button_group", "You have", "z").type("z in A", "4").type("z in B", "1.9")
    assert "A 4.000 no α 0.0288 Not rejected" in page.text
    assert "Step 1 rejects B (2.000 ≥ 1.960). Step 2" in page.type("z in B", "2").text


@pytest.mark.parametrize("kind", ["continuous", "binary", "timed"])
def test_a_files_report_and_script_follow_the_order(kind, tmp_path):
    *_, fitted = analysed(kind)
    found = findings_of(fitted.estimates, B_FIRST, PLAN.design(), "planned")
    table = found.tables["PWER-P"]
    assert table.rejected.tolist() == [(table.p_raw < 0.025).all(), table.p_raw["B"] < 0.025]
    assert "none: no α at first" in words(analysis_report(found, B_FIRST, PLAN.design(), fitted))
    assert planned.table(found, B_FIRST, PLAN.design()).grid().rows[-1][1] == "no α"
    trial(arms=("Placebo", "Drug")).to_csv(path := tmp_path / "synthetic.csv", index=False)
    script = analysis_script(B_FIRST, SavedAnalysis(fitted.choices), [str(path)])
    *_, rejected, p_values = printed(
        f"{script}print(result.table.rejected.tolist())\nprint(*result.table.p_adjusted)"
    ).splitlines()
    assert rejected == str(table.rejected.tolist())
    assert [*map(float, p_values.split())] == pytest.approx(table.p_adjusted.tolist())


def test_permutations_are_refused_with_the_ways_out():
    *_, fitted = analysed("continuous", permutations=1000, seed=1)
    with pytest.raises(ValueError, match="Do without the permutations, or test in one step"):
        findings_of(fitted.estimates, DOWN, PLAN.design(), "planned")
    assert "would reject" not in results.compared(
        findings_of(fitted.estimates, PLAN, PLAN.design(), "planned")
    )


def test_a_monitored_order_has_no_bound_until_alpha_arrives():
    plan = replace(B_FIRST, looks=Schedule((0.5, 1.0)))
    first, second = ((3.5, 1.0), (50, 50, 50)), ((1.5, 2.5), (100, 100, 100))
    waiting = monitored(plan, first)
    assert "3.500 no α" in words(monitoring_report.report(waiting, None, None, []))
    assert [each["x"] for each in paths.chart(waiting).traces[:2]] == [[], [0.5, 1.0]]
    verdict = monitored(plan, first, second)
    said = words(monitoring_report.report(verdict, None, None, []))
    assert "Step 2, at look 2, rejects A (3.500 ≥ 2.963, at look 1)." in said  # O'Brien-Fleming
    assert "gives the same verdict" in said
    assert paths.chart(verdict).traces[0]["y"][0] == pytest.approx(2.9626, abs=1e-4)
    script = monitoring_script(Setup(plan, monitoring=verdict.log))
    assert printed(f"{script}print(*result.table.decision)").endswith("reject reject\n")
