"""The report for a monitoring meeting. It holds summaries only, no patient's row."""

from collections.abc import Sequence

from pwer_core.analysis import Choices
from pwer_core.plans import SavedAnalysis, departure_notes, doubt_notes
from pwer_core.plans.monitoring import Verdict, rejected_by_bonferroni
from pwer_ui.content.analysis import steps, tests_in_words
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.design import steps as rule
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.monitoring import paths, results, wording
from pwer_ui.documents.document import Document


def report(
    verdict: Verdict, analysis: SavedAnalysis | None, trial: Trial | None, notes: Sequence[str]
) -> Document:
    """`trial` is the last look's data, if they are still at hand."""
    log = verdict.log
    document = Document(f"Look {len(log.looks)} of a trial with overlapping populations")
    document.text("This report holds unblinded results.")
    document.heading("Methods paragraph")
    document.text(methods(verdict, analysis))
    document.heading("Results")
    caveats = doubt_notes(log, departure_notes(log))
    document.text(wording.sentence(verdict), *caveats)
    document.table(results.table(verdict), wording.reading(log.plan))
    if log.plan.passing.steps:
        found = verdict.found
        document.text(wording.steps_taken(verdict, rejected_by_bonferroni(log)))
        document.graph(*steps.picture(log.plan, found.steps, found.boundaries))
        document.table(
            rule.table(found.boundaries, log.plan.criterion), rule.sentence(found.boundaries)
        )
    document.heading("History of the looks")
    document.chart(paths.chart(verdict))
    for table in results.path(verdict), *results.estimates(verdict), results.information(verdict):
        document.table(table)
    document.heading("Inputs")
    if log.fixed is not None and any(each.choices not in (None, log.fixed) for each in log.looks):
        document.text(f"The fixed set-up is this. {_estimation(log.fixed)}")
    document.text("The diagram shows the strata as planned.")
    document.diagram(*picture(Subject(log.plan.strata)))
    for table in (*trial.accounts(), trial.cells()) if trial else ():
        document.table(table)
    document.heading("Assumptions and warnings")
    document.text(wording.ASSUMPTIONS, *(note for note in notes if note not in caveats))
    return document


def methods(verdict: Verdict, analysis: SavedAnalysis | None) -> str:
    """A paragraph; `analysis` is the set-up of the last look, if that was of patient data."""
    estimation = [_estimation(analysis.choices)] if analysis else []
    return " ".join([*estimation, *departure_notes(verdict.log), wording.methods(verdict.log)])


def _estimation(choices: Choices) -> str:
    return tests_in_words.estimation(choices.request, observed_shares=False)
