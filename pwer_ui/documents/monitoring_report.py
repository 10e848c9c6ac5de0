"""The report for a monitoring meeting. It holds summaries only, no patient's row."""

from collections.abc import Sequence
from dataclasses import replace

from pwer_core.analysis import Choices
from pwer_core.plans import Naming, SavedAnalysis, departure_notes, doubt_notes, revisions_of
from pwer_core.plans.monitoring import Verdict, rejected_by_bonferroni, target_of
from pwer_ui.content.analysis import curves, steps, tests_in_words
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.design import steps as rule
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.monitoring import (
    adapting,
    futility,
    paths,
    results,
    timeline,
    unadjusted,
    wording,
)
from pwer_ui.documents import named
from pwer_ui.documents.document import Document

_FIRST_PAGE_CAVEATS = 350  # characters; longer ones open the second page
_FEW = 3  # populations; more leave the first page no room for caveats, and less for the chart
_OVERLEAF = "The cautions that open the next page bear on these decisions."


def report(
    verdict: Verdict,
    analysis: SavedAnalysis | None = None,
    trial: Trial | None = None,
    notes: Sequence[str] = (),
    times: Sequence[float] = (),
    naming: Naming = named.UNNAMED,
) -> Document:
    """`trial` is the last look's data, if they are still at hand; survival is given at `times`."""
    log = verdict.log
    title = f"Look {len(log.looks)}: report to the monitoring committee"
    document = Document(named.title(naming, title))
    caveats = doubt_notes(log, departure_notes(log))
    fit = sum(map(len, caveats)) <= _FIRST_PAGE_CAVEATS * (len(verdict.found.table) <= _FEW)
    _first_page(document, verdict, caveats if fit else [_OVERLEAF])
    document.heading("Results", new_page=True)
    document.text(*([] if fit else caveats), named.in_the_plan(log.plan, naming))
    _results(document, verdict, trial, times)
    target = target_of(log.plan)
    document.heading("Conditional power")
    if powers := results.powers(verdict):
        document.table(powers, wording.conditional_power(log.plan))
    else:
        document.text("No population has a look to come, so there is no conditional power.")
    for table, _, note in futility.tables(verdict, target):
        document.table(table, note)
    if verdict.found.adapted:
        document.heading("Changing course")
        document.text(adapting.advice(verdict))
        for table, note in (*adapting.stages(verdict), *adapting.choices(verdict)):
            document.table(table, note)
    document.heading("History of the looks")
    document.table(timeline.looks(verdict, target), timeline.next_look(verdict, target))
    revisions = timeline.history(verdict)
    document.text("No departure, correction or amendment is on record." * (not revisions))
    by_look = results.path(verdict), *results.estimates(verdict), results.information(verdict)
    for table in (*revisions, *by_look):
        document.table(table)
    if log.plan.passing.steps:
        _steps(document, verdict)
    document.heading("Methods paragraph")
    document.text(methods(verdict, analysis))
    _inputs(document, verdict, trial)
    document.heading("Assumptions and warnings")
    document.text(wording.assumptions(log.plan), *(note for note in notes if note not in caveats))
    return document


def _first_page(document: Document, verdict: Verdict, caveats: Sequence[str]) -> None:
    log, changed = verdict.log, len(revisions_of(verdict))
    day = log.looks[-1].cutoff
    dated = (
        f"The data were cut off on {day.day} {day:%B %Y}."
        if day
        else "No cut-off date is on record."
    )
    document.text(
        f"{dated} This report holds unblinded results.",
        wording.sentence(verdict),
        adapting.advice(verdict),
    )
    document.table(results.summary(verdict))
    listed = f"Departures, corrections and amendments on record: {changed}; see the history."
    document.text(" ".join([*caveats, *[listed] * bool(changed)]))
    chart, height = paths.chart(verdict), 420 if len(verdict.found.table) <= _FEW else 340
    document.chart(replace(chart, layout=chart.layout | {"height": height}))


def _results(
    document: Document, verdict: Verdict, trial: Trial | None, times: Sequence[float]
) -> None:
    document.table(results.table(verdict, with_powers=False), wording.estimates(verdict.log.plan))
    for table, _, note in unadjusted.tables(verdict, trial, times):
        document.table(table, note)
    document.text(unadjusted.missing(verdict, trial))
    if trial and trial.request.status is not None:
        document.heading("Kaplan-Meier curves")
        for name in trial.summary.patients.names:
            document.chart(curves.chart(trial.kaplan_meier[0], name, trial.request.measure))


def _steps(document: Document, verdict: Verdict) -> None:
    log, found = verdict.log, verdict.found
    document.heading("Passing α on")
    document.text(wording.steps_taken(verdict, rejected_by_bonferroni(log)))
    document.graph(*steps.picture(log.plan, found.steps, found.boundaries))
    document.table(
        rule.table(found.boundaries, log.plan.criterion), rule.sentence(found.boundaries)
    )


def _inputs(document: Document, verdict: Verdict, trial: Trial | None) -> None:
    log = verdict.log
    document.heading("Inputs")
    if log.fixed is not None and any(each.choices not in (None, log.fixed) for each in log.looks):
        document.text(f"The fixed set-up is this. {_estimation(log.fixed)}")
    document.text("The diagram shows the strata as planned.")
    document.diagram(*picture(Subject(log.plan.strata)))
    for table in (*trial.accounts(), trial.cells()) if trial else ():
        document.table(table)


def methods(verdict: Verdict, analysis: SavedAnalysis | None) -> str:
    """A paragraph; `analysis` is the set-up of the last look, if that was of patient data."""
    estimation = [_estimation(analysis.choices)] if analysis else []
    return " ".join([*estimation, *departure_notes(verdict.log), wording.methods(verdict.log)])


def _estimation(choices: Choices) -> str:
    return tests_in_words.estimation(choices.request, observed_shares=False)
