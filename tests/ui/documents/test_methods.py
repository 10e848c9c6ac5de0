"""The methods paragraph is fit to paste, and the report names strata so that none is misread."""

import re

import pytest
from msgspec.structs import replace

from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content import references, wording
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents import analysis_report, monitoring_report
from tests.ui.reports import analysed, methods, monitored, of_design, solved

TWO = plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3})
NESTED = {"All": 171, "All&CPS": 55, "All&Squamous": 235, "All&CPS&Squamous": 167}
VERBS = (
    r"\b(is|are|has|have|gives|assumes|includes|follow|form|come|use|will|may|spends|takes|enter"
    r"|lasts|leaves|expects|counts|passes|keeps|set|shows|does|hold|stay|enrols|treat|invert|leave)\b"
)


def assert_fit_to_paste(paragraph):
    for sentence in re.split(r"(?<!et al\.)(?<=\.) ", paragraph):
        assert re.fullmatch(r"[A-Z].*\.", sentence) and re.search(VERBS, sentence), sentence
    assert not re.search(r"  | [,.]|[,.]{2}|[{}]|None|\bnan\b", paragraph)
    cited = set(re.findall(r"\b(?:19|20)\d\d(?=[);])|preprint", paragraph))
    listed = wording.with_references(paragraph).removeprefix(paragraph)
    assert cited == set(re.findall(r"\((\d{4}|preprint)\)\.", listed))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (plan_of({"A": 1}, df=12.0), "with no adjustment for multiplicity"),
        (
            replace(TWO, sizing=Sizing(smallest=True, textbook=True)),
            "2.7327 (one-sided p ≤ 0.00314) in A and",
        ),
        (replace(TWO, criterion="FWER", sizing=Sizing(t_test=True)), "multivariate t distribution"),
        (
            replace(TWO, populations=(Population(treated_sd=2), Population(has_target=False))),
            "1 on control and a standard deviation of 2 on treatment in A. Outcomes",
        ),
        (
            replace(
                TWO,
                criterion="PWER",
                method="weighted",
                sizing=Sizing("binary", dropout=0.1, textbook=True),
            ),
            "(Farrington and Manning 1990)",
        ),
        (
            replace(
                TWO, method="exhaustive", sizing=Sizing("binary", covariates=True, rate_margin=0.1)
            ),
            "a margin of 0.1 for the difference in rates",
        ),
        (
            replace(
                TWO,
                criterion="PWER-U",
                method="blockwise",
                sizing=Sizing("time to event", events_only=True),
            ),
            "(Schoenfeld 1983)",
        ),
        (
            replace(
                plan_of(NESTED, treatments="distinct", estimator="pooled", min_prevalence=0.01),
                sizing=Sizing("time to event", ratio_margin=1.2),
            ),
            "by the log-rank test",
        ),
    ],
)
def test_a_designs_paragraph(plan, words):
    view, sizes = solved(plan)
    assert words in methods(view, sizes)
    assert_fit_to_paste(methods(view, sizes))
    assert_fit_to_paste(methods(view, None))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("continuous", {"covariates": ("age", "site")}, "adjusted for age and site by linear"),
        ("continuous", {"variance": "separate", "permutations": 199}, "199 permutations"),
        ("continuous", {"variance": "common", "names": ("A",)}, "The statistic is signed"),
        ("continuous", {"variance": 1.0, "margin": 0.2}, "0.2 for the difference in means"),
        ("binary", {"arms": ("P", "X", "Y")}, "B (B is yes; treatment Y)"),
        ("binary", {"variance": "common", "estimator": "pooled"}, "is not stratified"),
        ("timed", {"direction": "lower", "margin": 1.2}, "1/1.2 for the hazard ratio"),
    ],
)
def test_an_analysis_paragraph(kind, options, words):
    found, plan, _, trial = analysed(kind, **options)
    assert words in analysis_report.methods(found, plan, trial)
    for criterion in wording.CRITERIA:
        assert_fit_to_paste(
            analysis_report.methods(found, replace(plan, criterion=criterion), trial)
        )
        assert_fit_to_paste(
            analysis_report.methods(found, replace(plan, criterion=criterion), None)
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("looks", "source"),
    [
        (Schedule((0.5, 1.0)), "Lan and DeMets 1983"),
        (Schedule((0.5, 1.0), "pocock", futility=(0.0,)), "Lan and DeMets 1983"),
        (Schedule((0.5, 1.0), "hwang-shih-decani", -4.0), "Hwang et al. 1990"),
        (Schedule((0.5, 1.0), "kim-demets", 2.0), "Kim and DeMets 1987"),
        (Schedule((0.5, 1.0), "wang-tsiatis", 0.25), "Wang and Tsiatis 1987"),
    ],
)
def test_a_paragraph_with_looks(looks, source):
    paragraph = methods(*solved(replace(TWO, looks=looks)))
    verdict = monitored(replace(TWO, looks=looks), ((1.0, 2.0), (50, 20, 30)))
    for each in (paragraph, monitoring_report.methods(verdict, None)):
        assert source in each
        assert_fit_to_paste(each)


def test_a_sentence_without_a_verb_or_an_unknown_source_would_be_noticed():
    for paragraph in ("Normal statistics, signed alike.", "It is known (Nobody 2001)."):
        with pytest.raises(AssertionError):
            assert_fit_to_paste(paragraph)
    assert references.cited_in("(Cox 1972)")[0].startswith("Cox DR (1972). Regression models")


@pytest.mark.slow
def test_the_design_of_a_nested_trial_reads_as_it_is_meant():
    report = of_design(plan_of(NESTED, "counts"))
    assert report.tables[0].grid().rows[1:] == [
        ["All without CPS or Squamous", "171"],
        ["CPS without Squamous", "55"],
        ["Squamous without CPS", "235"],
        ["CPS & Squamous", "167"],
    ]
    page = report.html()
    assert "z ≥ 2.282 (one-sided p ≤ 0.0112)" in page  # the level is 0.011255
    assert "Inflation against α" in page
    shown = re.sub(r"(?s)<(svg|script).*?</\1>", "", page)
    assert not re.search(r"All (&amp;|only)", shown)
