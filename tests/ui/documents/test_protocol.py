"""The protocol's sections say what the plan does, under the user's names."""

import html
import re

import pytest
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.plans import (
    Adapting,
    Naming,
    Schedule,
    Setup,
    Sizing,
    from_file,
    from_link,
    overview_of,
    sizes_of,
    to_file,
    to_link,
)
from pwer_core.plans.by_stratum import Timing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents import design_hypotheses
from pwer_ui.documents.design_methods import sections
from pwer_ui.documents.design_report import design_report
from tests.ui.documents.stepping import DOWN, FALLBACK, LOOKS, ORDER, TWO
from tests.ui.documents.test_methods import assert_fit_to_paste
from tests.ui.reports import methods

pytestmark = pytest.mark.filterwarnings("ignore::pwer_core.LevelWarning")

NAMED = Naming("<b>T</b> {0}", "FEV1 {x}", "L {y}", "drug {control}", "placebo", (("A", "X-1"),))
TIMED = "time to event"
FUTILE = Schedule((0.5, 1.0), futility=(0.0,), efficacy=(False,))


def solved(plan):
    design = plan.design()
    return overview_of(plan, design, draft=True), sizes_of(plan, design, draft=True)


@pytest.mark.parametrize(
    ("sizing", "null", "alternative"),
    [
        (Sizing(textbook=True), "≤ 0", "> 0"),
        (Sizing(mean_margin=0.2), "≤ −0.2 L {y}", "> −0.2 L {y}"),
        (Sizing(direction="lower", mean_margin=0.2), "≥ 0.2 L {y}", "< 0.2 L {y}"),
        (Sizing("binary", "lower"), "≥ 0", "< 0"),
        (Sizing("binary", rate_margin=0.1), "≤ −0.1", "> −0.1"),
        (Sizing(TIMED), "≥ 1", "< 1"),
        (Sizing(TIMED, ratio_margin=1.3), "≥ 1.3", "< 1.3"),
        (Sizing(TIMED, good_event=True, ratio_margin=1.3), "≤ 1/1.3", "> 1/1.3"),
    ],
)
def test_the_hypotheses_are_on_the_endpoints_scale_and_side(sizing, null, alternative):
    plan = replace(plan_of({"A": 1}), sizing=sizing)
    words = design_hypotheses.hypotheses(overview_of(plan, plan.design()), None, NAMED)
    assert f"θ {null} is tested against θ {alternative}, where" in words
    assert "drug {control}" in words


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"sizing": Sizing(dropout=0.1), "passing": FALLBACK, "criterion": "FWER"},
        {"sizing": Sizing("binary", by_stratum=True), "passing": ORDER, "looks": FUTILE},
        {"sizing": Sizing(TIMED, dropout=0.1), "calendar": Timing(used=True), "looks": LOOKS},
        {"sizing": Sizing(TIMED), "passing": DOWN, "criterion": "PWER"},
        {"sizing": Sizing("binary"), "looks": LOOKS, "adapting": Adapting(True)},
    ],
)
def test_no_sentence_contradicts_the_plan(changes):
    plan = replace(TWO, **changes)
    view, sizes = solved(plan)
    page = design_report(view, sizes, appendix=False).html()
    words = html.unescape(re.sub(r"(?s)<(script|style|svg).*?</\1>|<[^>]*>", " ", page))
    interim, steps = len(plan.looks.fractions) > 1, plan.passing.steps
    for phrase, holds in {
        "no interim look": not interim,
        "interim analysis and a final one": interim,
        "is for futility only": plan.looks == FUTILE,
        "non-binding": plan.looks == FUTILE,
        "is not passed on": interim and not steps,
        "How α is passed on": steps,
        "same local level": not steps,
        "may change course": plan.adapts,
        "will be recomputed": interim and not plan.adapts,
        "10% drop-out": plan.sizing.dropout > 0,
        "no patient is lost": False,
        "hold in each of its strata": plan.sizing == Sizing("binary"),
        "log-rank": plan.endpoint.is_time,
        "prevalences are taken as known": plan.criterion != "FWER",
        "fewer than": False,  # savings are in the appendix, beside the step-down FWER
        "Appendix": False,
        f"of {sizes.total:,} patients": True,
    }.items():
        assert (phrase in words) == holds, phrase
    assert len(sections(view, sizes, Naming())) == 7
    assert_fit_to_paste(methods(view, sizes))


@pytest.mark.slow
def test_names_stay_text_and_a_saving_stands_beside_the_step_down_fwer():
    view, sizes = solved(replace(TWO, alpha=0.02, model=replace(TWO.model, treatments="distinct")))
    page = design_report(view, sizes, naming=replace(NAMED, trial_alpha=0.025)).html()
    assert "<h1>&lt;b&gt;T&lt;/b&gt; {0}</h1>" in page
    for words in "A (X-1) and B", "FEV1 {x}, measured in L {y}", "0.3 L {y}", "remaining 0.005,":
        assert words in page
    assert "drug {control}" not in page  # each population has its own
    (saving,) = re.findall(r"<p>[^<]*than under the FWER[^<]*", page)
    assert "Stepping down, the FWER needs" in saving
    assert "leaves nothing" in methods(view, sizes, Naming(trial_alpha=0.02))


def test_names_are_stored_beside_the_plan_and_checked():
    setup = Setup(TWO, naming=replace(NAMED, trial_alpha=0.05))
    assert from_file(to_file(setup)) == from_link(to_link(setup)) == setup
    for naming in Naming("x" * 201), Naming(unit="\x07"), Naming(trial_alpha=5):
        with pytest.raises(InputError):
            from_file(to_file(Setup(TWO, naming=naming)))


@pytest.mark.slow
def test_naming_computes_nothing_again_and_a_refused_entry_stays(app):
    page = app("design")
    page.state["design_tab"] = "Report and scripts"
    page.run()
    plan, view = page.plan, page.at.session_state["memo"]["overview"][1]
    for field, entry in ("endpoint", "FEV1"), ("trial_alpha", "7"):
        page.state["design_tab"] = "Report and scripts"
        page.at.text_input(key=f"naming_{field}").set_value(entry)
        page.run()
    assert "The endpoint is FEV1." in page.text
    assert page.plan is plan and page.at.session_state["memo"]["overview"][1] is view
    assert "whole trial" in page.at.error[0].value
    assert page.at.text_input(key="naming_trial_alpha").value == "7"


def test_the_synopsis_has_one_size_and_what_was_really_assumed():
    plan = plan_of({"All": 172, "All&Sub": 55}, "counts")
    plan = replace(plan, sizing=Sizing("time to event"), calendar=replace(plan.calendar, used=True))
    first, rest = design_report(*solved(plan), appendix=False).html().split("1. Populations")
    assert "75.8%" in first and "n = 172" not in first and "172 patients" not in first
    assert "in months, is taken as 12" in first and "event probability" not in first
    assert "not the size of the trial" in rest
