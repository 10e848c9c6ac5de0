"""The report on a design."""

import pandas as pd

from pwer_core.control import batch
from pwer_core.model import strata
from pwer_core.model.design import model_of
from pwer_core.plans.overview import Overview
from pwer_core.plans.plan import Plan
from pwer_core.plans.simulating import Results
from pwer_core.plans.sizes import Sizes
from pwer_core.studies import shares
from pwer_ui.content import text, wording
from pwer_ui.content.design import figures, results
from pwer_ui.content.design import looks as looks_wording
from pwer_ui.content.design.remarks import remarks
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.endpoints import better
from pwer_ui.content.simulation import trials
from pwer_ui.content.sizing import calendar
from pwer_ui.content.sizing import figures as size_figures
from pwer_ui.content.sizing import results as size_results
from pwer_ui.content.tables import Table
from pwer_ui.content.wording import CONVENTIONS
from pwer_ui.documents import looks_report
from pwer_ui.documents.design_methods import methods
from pwer_ui.documents.document import Document


def design_report(
    view: Overview, sizes: Sizes | None, simulated: Results | None = None
) -> Document:
    """Inputs, results and a methods paragraph; with `sizes`, the sample size too."""
    report = Document("Trial design with overlapping populations")
    report.heading("Methods paragraph")
    report.text(methods(view, sizes))
    report.heading("Inputs")
    _add_strata(report, view)
    report.table(_settings(view.plan, sizes))
    (looks_report.add_boundaries if view.bounds else _add_critical_values)(report, view)
    _add_inflation(report, view)
    if sizes is not None:
        report.heading("Sample size")
        report.text(size_results.sentence(sizes), *sizes.warnings)
        report.table(size_results.headline(sizes))
        report.table(size_results.by_population(sizes))
        if view.plan.sizing.by_stratum:
            report.table(size_results.effects_by_stratum(view.plan))
        looks_report.add_course(report, sizes)
        report.table(size_results.powers(sizes))
        report.chart(size_figures.by_total(sizes))
        report.table(size_results.by_cell(sizes))
        _add_calendar(report, sizes)
        if simulated:
            _add_simulated(report, simulated, view.plan, sizes.total)
    report.heading("Assumptions")
    report.text(
        wording.COMPARED,
        "Error rates are taken under the global null hypothesis, with the prevalences as known.",
        size_results.assumptions(sizes) if sizes else "",
        (looks_wording if view.bounds else results).accuracy(view),
    )
    return report


def _add_critical_values(report: Document, view: Overview) -> None:
    report.heading("Critical values and error rates")
    report.text(results.sentence(view), *view.warnings, *remarks(view.design))
    report.table(results.headline(view))
    if set(view.methods.values()) != {"common"}:
        report.table(results.by_method(view))
    report.chart(figures.by_population(view, 320))
    report.chart(figures.by_critical_value(view))
    report.table(results.by_stratum(view))
    report.table(results.correlation(view.design))


def _add_inflation(report: Document, view: Overview) -> None:
    report.heading("Sample-size inflation")
    report.text(
        "The inflation is the sample size that a population needs under a criterion, divided by "
        "the size that it would need with no adjustment, at the same power."
    )
    if view.bounds:
        looks_report.add_inflation(report, view)
        return
    model = model_of(view.design)
    # Each share is a design of its own, which takes too long with many populations.
    if len(model.masks) > 1 and batch.vectorised(model):
        report.chart(figures.inflation(view, "share", shares.main_stratum(view.design)))
    report.chart(figures.inflation(view, "alpha"))
    report.chart(figures.inflation(view, "power"))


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
        "Critical values": plan.method,
        "Treatments": model.treatments,
        "Estimator": model.estimator,
        "Allocation": model.allocation,
        "Control : treatment": f"{model.control_ratio:g}:1",
        "Degrees of freedom": text.degrees(model.df) if model.df else "none (normal)",
        "Minimal prevalence": model.min_prevalence or "none",
        "Correlation": "prespecified" if model.correlation else "from the model",
    }
    if plan.looks.interim():
        settings["Looks"] = looks_wording.summary(plan.looks)
    if plan.method == "weighted":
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


def _add_calendar(report: Document, sizes: Sizes) -> None:
    """The section of a report, if the plan has a calendar."""
    if (course := calendar.timetable(sizes)) is None:
        return
    report.heading("Calendar")
    report.text(
        f"Times to event are exponential. {calendar.assumptions(sizes.plan)} "
        f"{calendar.sentence(sizes, course)}"
    )
    report.table(calendar.table(course))
    report.chart(calendar.chart(course))


def _add_simulated(report: Document, found: Results, plan: Plan, total: int) -> None:
    """The section of a report."""
    report.heading("Simulated trials")
    report.text(trials.method(plan, total), *(f"{n}. {each.sentence}" for n, each in found.items()))
    report.table(trials.side_by_side(found, plan.criterion))
    report.text(trials.NO_HELP)
    report.chart(trials.rejections(found))
    for name, each in found.items():
        report.table(trials.effects(name, each, plan))
        report.text(*each.notes, *trials.failures(each))
        report.table(trials.figures(name, each))
        if plan.looks.interim():
            report.table(trials.by_look(name, each))
