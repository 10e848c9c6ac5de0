"""Reports on designs and on synthetic trials, made without a page."""

from pwer_core.analysis.analyze import fit
from pwer_core.analysis.data.choices import FileChoice, Reading, Request
from pwer_core.analysis.data.membership import FLAG, Condition, Rule
from pwer_core.analysis.data.rows import Selection
from pwer_core.plans import Naming, findings, monitoring, overview, sizes
from pwer_core.plans.entry import Size
from pwer_core.plans.records import Record, Result
from pwer_core.plans.setup import TrialLog
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.analysis_report import analysis_report
from pwer_ui.documents.design_methods import sections
from pwer_ui.documents.design_report import design_report
from tests.core.analysis.trials import trial

OUTCOMES = {
    "continuous": {"outcome": "y", "event": None, "variance": "robust"},
    "binary": {"outcome": "cured", "event": "1", "variance": "score"},
    "timed": {"outcome": "months", "event": "1", "variance": "common", "status": "died"},
}


def solved(plan):
    design = plan.design()
    return overview.overview_of(plan, design), sizes.sizes_of(plan, design)


def methods(view, sizes, naming=None):
    """The sentences of a design's sections, without the headings."""
    found = sections(view, sizes, naming or Naming())
    return " ".join(paragraph for each in found.values() for paragraph in each)


def of_design(plan):
    return design_report(*solved(plan))


def analysed(kind, names=("A", "B"), arms=("Placebo", "Drug"), **options):
    """The findings, the plan, its design and the trial."""
    usual = {
        "arm": "arm",
        "control": arms[0],
        "direction": "higher",
        "estimator": "stratified",
        "names": names,
        "treatments": (arms[1], arms[-1])[: len(names)],
        "rules": tuple(Rule((Condition(column, FLAG),)) for column in "AB"[: len(names)]),
    }
    request = Request(**usual | OUTCOMES[kind] | options)
    summary, estimates = fit(trial(arms=arms), **request.arguments(), min_prevalence=0.0)
    files = (FileChoice(Reading(), Selection()),)
    fitted = Trial("synthetic.csv", files, request, summary, estimates, {}, {}, (None,))
    plan = plan_of({(name,): 1 for name in names} | {names: 1})
    return (
        findings.findings_of(estimates, plan, plan.design(), "planned"),
        plan,
        plan.design(),
        fitted,
    )


def monitored(plan, *looks):
    """The verdict after typed looks, each of (statistics, counts by stratum)."""
    records = tuple(
        Record(
            tuple(map(Result, plan.strata.names, statistics)),
            tuple(
                Size(size.populations, n) for size, n in zip(plan.strata.sizes, counts, strict=True)
            ),
        )
        for statistics, counts in looks
    )
    return monitoring.verdict(TrialLog(plan, records), None)


def of_analysis(kind, **options):
    return analysis_report(*analysed(kind, **options))
