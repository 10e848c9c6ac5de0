"""The report on an analysis. It holds summaries only, no patient's row."""

from collections.abc import Sequence

from pwer_core import Design
from pwer_core.plans import Findings, Naming, Plan, unlike_sized
from pwer_ui.content import wording
from pwer_ui.content.analysis import curves, paper, planned, results, steps, tests_in_words
from pwer_ui.content.analysis.forest import forest
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.design import steps as rule
from pwer_ui.content.design.results import correlation
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.documents import named
from pwer_ui.documents.document import Document


def analysis_report(
    found: Findings,
    plan: Plan,
    design: Design,
    trial: Trial | None,
    times: Sequence[float] = (),
    naming: Naming = named.UNNAMED,
) -> Document:
    """Of patient data or, without `trial`, of results typed in for the planned strata.

    Survival is given at these `times`.
    """
    criterion = plan.criterion
    report = Document(named.title(naming, "Analysis of a trial with overlapping populations"))
    report.heading("Methods paragraph")
    report.text(methods(found, plan, trial))
    report.heading("Inputs")
    report.text(
        f"The data are from {trial.name}."
        if trial
        else "The results were typed in, for the design below.",
        named.in_the_plan(plan, naming),
    )
    report.diagram(*picture(Subject(trial.counts if trial else plan.strata)))
    if trial:
        for table in (*trial.accounts(), trial.cells()):
            report.table(table)
    report.heading("Results")
    report.text(results.sentence(found, criterion), results.prediction(found, criterion))
    report.text(*planned.departure(found, plan), results.steps_taken(found, criterion))
    if stepped := found.stepped.get(criterion):
        report.graph(*steps.picture(plan, stepped.steps, stepped.boundaries))
        report.table(rule.table(stepped.boundaries, criterion))
    report.text(wording.COMPARED)
    report.table(results.table(found), results.compared(found))
    report.chart(forest(found))
    by_arm = paper.of_patients(trial, times) if trial else []
    for table, _, note in (*by_arm, paper.effects(found, criterion)):
        report.table(table, note)
    if trial and trial.request.status is not None:
        for name in trial.summary.patients.names:
            report.chart(curves.chart(trial.kaplan_meier[0], name, trial.request.measure))
    if trial and found.procedures[criterion].weights is not None:
        report.table(planned.table(found, plan, design))
        report.text(*unlike_sized(plan, trial.request))
    report.table(correlation(found.design))
    report.heading("Assumptions and warnings")
    about = tests_in_words.of(trial.request)[1:] if trial else (tests_in_words.TYPED,)
    report.text(" ".join(about), *results.for_visitors(found.notes(criterion)))
    return report


def methods(found: Findings, plan: Plan, trial: Trial | None) -> str:
    """A paragraph for an analysis plan or a study report."""
    sentences = [*_preparation(trial), tests_in_words.estimation(trial.request)] if trial else []
    populations, criterion = len(found.estimates.designs), plan.criterion
    stepped = found.stepped.get(criterion) if populations > 1 else None
    given = "Adjusted p-values"
    if found.has_bounds:
        given += f" and simultaneous {found.side.lower()} confidence bounds"
    sentences += [
        wording.control(criterion, found.alpha, found.procedures[criterion].method, populations),
        steps.procedure(plan, stepped.boundaries) if stepped else "",
        wording.minimal_prevalence(found.design.min_prevalence),
        results.distribution(found),
        f"{given} follow from their joint distribution."
        * (populations > 1 and not found.estimates.permuted),
        "The confidence bounds are those of the first step." * bool(stepped and found.has_bounds),
    ]
    return " ".join(filter(None, sentences))


def _preparation(trial: Trial) -> list[str]:
    selections, sentences = [each.selection for each in trial.files], []
    files = ("the first file", "the second file") if len(selections) > 1 else ("the file",)
    for selection, file in zip(selections, files, strict=True):
        if selection.keep:
            sentences.append(f"The rows of {file} in which {selection.keep} are used.")
        if selection.drop_copies:
            sentences.append(f"Rows of {file} that copy another exactly are left out.")
    if len(selections) > 1:
        keys = " and ".join(dict.fromkeys(str(each.patient) for each in selections))
        sentences.append(f"The two files are joined by {keys}, keeping the patients in both.")
    declared = [*(pair for each in selections for pair in each.missing), *trial.request.missing]
    if declared:
        codes = "; ".join(f"{', '.join(own)} in {name}" for name, own in dict.fromkeys(declared))
        sentences.append(f"These codes count as missing: {codes}.")
    return sentences
