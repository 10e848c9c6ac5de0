"""The report on a design."""

from dataclasses import replace

import pandas as pd

from pwer_core.model import strata
from pwer_core.plans import Comparison, Overview, Plan, Results, Sizes, Timetable
from pwer_core.studies import Against, main_stratum, quick_by_share
from pwer_ui.content import text, wording
from pwer_ui.content.adapting import rule
from pwer_ui.content.design import bounds, costs, figures, inflation, looks, results, steps
from pwer_ui.content.design.remarks import remarks
from pwer_ui.content.diagram import graph
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.endpoints import better
from pwer_ui.content.simulation import trials
from pwer_ui.content.sizing import (
    calendar,
    course,
    passing,
)
from pwer_ui.content.sizing import figures as size_figures
from pwer_ui.content.sizing import results as size_results
from pwer_ui.content.tables import Table
from pwer_ui.content.wording import CONVENTIONS
from pwer_ui.documents import design_adapting
from pwer_ui.documents.design_methods import methods
from pwer_ui.documents.design_steps import rule_of
from pwer_ui.documents.document import Document

_MOST_BOUNDS = 9  # populations × looks, beyond which a curve against a share takes too long
_MOST_STEPPED = 4  # the same where α is passed on


def design_report(
    view: Overview,
    sizes: Sizes | None,
    simulated: Results | None = None,
    compared: Comparison | None = None,
) -> Document:
    """Inputs, results and a methods paragraph; with `sizes`, the sample size too."""
    report = Document("Trial design with overlapping populations")
    report.heading("Methods paragraph")
    report.text(design_adapting.with_rule(methods(view, sizes), view.plan, sizes))
    report.heading("Inputs")
    _add_strata(report, view)
    if view.steps:
        report.graph(*graph.picture(view.plan))
    report.table(_settings(view.plan, sizes))
    _add_bounds(report, view)
    _add_inflation(report, view)
    if sizes is not None:
        report.heading(rule.marked("Sample size", view.plan))
        report.text(rule.BY_FORMULA * view.plan.adapts)
        report.text(size_results.sentence(sizes), *sizes.warnings)
        report.table(size_results.headline(sizes))
        report.table(size_results.by_population(sizes))
        if view.steps:
            _add_steps(report, view, sizes)
        if view.plan.sizing.by_stratum:
            report.table(size_results.effects_by_stratum(view.plan))
        if sizes.courses:
            report.table(course.by_look(sizes))
            report.table(course.by_look_and_population(sizes), course.note(sizes))
        report.table(size_results.powers(sizes))
        report.chart(size_figures.by_total(sizes))
        report.table(size_results.by_cell(sizes))
        if sizes.intended.timetable:
            _add_calendar(report, sizes, sizes.intended.timetable)
    if view.plan.adapts:
        design_adapting.add_protocol(report, view, sizes)
    if sizes and compared:
        design_adapting.add_comparison(report, compared)
    if sizes and simulated:
        _add_simulated(report, simulated, view.plan, sizes.total)
    report.heading("Assumptions")
    report.text(
        wording.COMPARED,
        "Error rates are taken under the global null hypothesis, with the prevalences as known.",
        size_results.assumptions(sizes) if sizes else "",
        results.accuracy(view),
    )
    return report


def _add_bounds(report: Document, view: Overview) -> None:
    report.heading(f"{'Boundaries' if view.interim else 'Critical values'} and error rates")
    report.text(results.sentence(view), *view.warnings, *remarks(view.design, view.steps))
    notes = looks.EXPECTED_INFLATION * view.interim, costs.BONFERRONI * view.steps
    report.table(results.headline(view), " ".join(notes).strip())
    if view.interim or results.by_method_matters(view):
        report.table(results.by_method(view))
    if view.interim:
        report.chart(figures.boundaries(view))
        report.table(bounds.spent(view), looks.SPENT)
        report.text("The error rates that follow are over all looks.")
    report.chart(figures.by_population(view, 320))
    if not view.interim:
        report.chart((figures.by_step if view.steps else figures.by_critical_value)(view))
    report.table(results.by_stratum(view))
    report.table(results.correlation(view.design))
    if view.interim:
        report.text(
            looks.CORRELATION,
            "Luschei and Brannath treat a single analysis. The group-sequential form of their "
            "criteria is this calculator's own extension.",
        )


def _add_steps(report: Document, view: Overview, sizes: Sizes) -> None:
    if (df := sizes.intended.size.df) != view.design.df:
        law = "normal statistics" if df is None else "the t tests of this sample size"
        shown = steps.table(rule_of(view, sizes), view.plan.criterion)
        report.table(
            replace(shown, title=f"{shown.title}, as sized"),
            f"These bounds are for {law}, and are the ones that the trial uses.",
        )
    if len(view.design.tested) > 1:
        table, worst = passing.if_alone(sizes, size_results.unit(sizes))
        report.table(table, f"{passing.ALONE} {worst}")


def _add_inflation(report: Document, view: Overview) -> None:
    report.heading("Sample-size inflation")
    report.text(
        "The inflation is the sample size that a population needs under a criterion, divided by "
        "the size that it would need with no adjustment, at the same power.",
        f"With steps, that is the size of the whole trial, {steps.SAME_EFFECT}." * view.steps,
    )
    design, stratum = view.design, main_stratum(view.design)
    axes: list[Against] = [*[stratum] * quick_by_share(design), "alpha", "power"]
    if view.interim or view.steps:  # one axis; the power's is quick, as it moves no bound
        small = view.bounds["FWER"].values.size <= (_MOST_STEPPED if view.steps else _MOST_BOUNDS)
        axes = [stratum if small and len(design.prevalences) > 1 else "power"]
    for against in axes:
        for chart in inflation.along(view, against):
            report.chart(chart)


def _add_strata(report: Document, view: Overview) -> None:
    plan, entry = view.plan, view.plan.strata
    rates = view.rates_by_mask(plan.criterion)
    report.diagram(*picture(Subject(entry, rates, plan.alpha, plan.criterion)))
    title, unit, meaning = CONVENTIONS[entry.convention]
    members = [strata.members(mask, entry.names) for mask in entry.values]
    if entry.convention in ("shares", "counts"):
        labels = pd.Index([text.stratum(each, entry.names) for each in members], name="Stratum")
    else:
        labels = pd.Index(map(" & ".join, members), name="Populations")
    data = pd.DataFrame({unit: entry.values.values()}, labels)
    shown = "{:.6g}" if entry.convention == "shares" else "{:,.10g}"
    report.table(Table(title, data, default=shown.format), meaning)


def _settings(plan: Plan, sizes: Sizes | None) -> Table:
    model, sizing = plan.model, plan.sizing
    settings: dict[str, object] = {
        "One-sided α": plan.alpha,
        "Power": plan.power,
        "Criterion": plan.criterion,
        "Testing": steps.KINDS[plan.passing.kind].lower(),
        **({} if plan.passing.steps else {"Critical values": plan.method}),
        "Treatments": model.treatments,
        "Estimator": model.estimator,
        "Allocation": model.allocation,
        "Control : treatment": f"{model.control_ratio:g}:1",
        "Degrees of freedom": text.degrees(model.df) if model.df else "none (normal)",
        "Minimal prevalence": model.min_prevalence or "none",
        "Correlation": "prespecified" if model.correlation else "from the model",
    }
    if plan.looks.interim():
        settings["Looks"] = looks.summary(plan.looks)
    if plan.method == "weighted" and not plan.passing.steps:
        settings |= {f"Weight of {name}": weight for name, weight in plan.weights().items()}
    if sizes is not None:
        settings |= {
            "Endpoint": sizing.endpoint,
            "Better is": better(plan),
            "Non-inferiority margin": plan.endpoint.margin or "none",
            "Drop-out": sizing.dropout or "none",
            "Share in no population": "unknown" if plan.outside is None else f"{plan.outside:.4g}",
            "Total": f"set to {sizing.total:,}" if sizing.total else "as needed",
        }
    return Table("Settings", pd.Series(settings).rename_axis("Setting").to_frame("Value"))


def _add_calendar(report: Document, sizes: Sizes, table: Timetable) -> None:
    report.heading("Calendar")
    assumed, due = calendar.assumptions(sizes.plan), calendar.sentence(sizes, table)
    report.text(f"Times to event are exponential. {assumed} {due}")
    report.table(calendar.table(table))
    report.chart(calendar.chart(table))


def _add_simulated(report: Document, found: Results, plan: Plan, total: int) -> None:
    report.heading("Simulated trials")
    report.text(trials.method(plan, total), *(f"{n}. {each.sentence}" for n, each in found.items()))
    if not plan.adapts:
        report.table(trials.side_by_side(found, plan.criterion))
    report.text(trials.NO_HELP)
    if not plan.adapts:
        report.chart(trials.rejections(found))
    for name, each in found.items():
        report.table(trials.effects(name, each, plan))
        report.text(*each.notes, *trials.failures(each))
        report.table(trials.figures(name, each))
        if plan.looks.interim():
            report.table(trials.by_look(name, each))
