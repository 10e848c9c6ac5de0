from msgspec.structs import replace

from pwer_core.plans import Naming, Setup
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.controls.editor.actions import Action, changed
from pwer_ui.documents import monitoring_report, named
from pwer_ui.documents.analysis_report import analysis_report
from pwer_ui.documents.design_strata import comparison
from tests.ui.documents.stepping import LOOKS, TWO
from tests.ui.reports import analysed, monitored, solved

NAMED = Naming("<i>BREATHE</i>", "FEV1", "L", "X-1", "placebo", (("A", "Y"), ("B", "Z")))


def test_the_reports_on_the_data_carry_the_plans_names():
    verdict = monitored(replace(TWO, looks=LOOKS), ((1.0, 1.2), (50, 50, 50)))
    for report in (
        analysis_report(*analysed("continuous"), naming=NAMED),
        monitoring_report.report(verdict, naming=NAMED),
    ):
        page = report.html()
        assert "<h1>&lt;i&gt;BREATHE&lt;/i&gt;. " in page
        assert "the endpoint is FEV1 (L), the treatment is X-1 and the control is placebo." in page


def test_only_names_that_apply_are_given():
    distinct = replace(TWO, model=replace(TWO.model, treatments="distinct"))
    naming = Naming(unit="L", treatment="X-1", arms=(("B", "Z"), ("gone", "W")))
    assert named.in_the_plan(distinct, naming) == "In the plan, the treatment in B is Z."
    assert named.in_the_plan(TWO, Naming("A trial", unit="L")) == ""


def test_a_population_without_patients_has_no_arm_to_name():
    alone = plan_of({"A": 1, "B": 0}, treatments="distinct")
    assert "the treatment is X-1" in named.in_the_plan(alone, NAMED)
    assert "One treatment (X-1)" in comparison(solved(alone)[0], NAMED)


def test_an_arm_keeps_its_name_when_its_population_is_renamed():
    after = changed(Setup(TWO, naming=NAMED), Action(1, "rename", index=1, text="Lung"))
    assert after.naming.arms == (("A", "Y"), ("Lung", "Z"))
    assert NAMED.renamed("B", "B") == NAMED
    assert NAMED.renamed("B", "A").arms == (("A", "Z"),)  # that A had been removed
