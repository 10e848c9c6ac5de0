"""The appendix of a design's report: the other criteria, and numerical detail."""

import pandas as pd

from pwer_core.plans import Comparison, Overview, Plan, Results, Sizes
from pwer_core.studies import Against, main_stratum, quick_by_share
from pwer_ui.content import text, wording
from pwer_ui.content.adapting import rule
from pwer_ui.content.design import bounds, costs, figures, inflation, looks, results, steps
from pwer_ui.content.design.remarks import remarks
from pwer_ui.content.endpoints import better, model_assumptions
from pwer_ui.content.simulation import trials
from pwer_ui.content.sizing import calendar, passing
from pwer_ui.content.sizing import figures as size_figures
from pwer_ui.content.sizing import results as size_results
from pwer_ui.content.tables import Table
from pwer_ui.documents import design_adapting
from pwer_ui.documents.design_methods import passes_on, sized_alike
from pwer_ui.documents.document import Document

_MOST_BOUNDS = 9  # populations × looks, beyond which a curve against a share takes too long
_MOST_STEPPED = 4  # the same where α is passed on
_NOT_THE_TRIALS = (
    "These bounds are the design's, before the sample size is known. The trial uses those of the "
    "protocol's sections, which follow from its size."
)


def add(
    report: Document,
    view: Overview,
    sizes: Sizes | None,
    simulated: Results | None,
    compared: Comparison | None,
) -> None:
    """Nothing in the protocol's sections relies on it."""
    _add_bounds(report, view, sizes)
    _add_inflation(report, view)
    if sizes:
        _add_sizes(report, view, sizes)
    if sizes and compared:
        design_adapting.add_comparison(report, compared)
    if sizes and simulated:
        _add_simulated(report, simulated, view.plan)
    report.heading("Appendix: settings and numerical detail")
    report.table(_settings(view.plan, sizes))
    report.table(results.correlation(view.design), looks.CORRELATION * view.interim)
    if sizes:  # the endpoint's own assumptions are in the section on the sample size
        report.text(size_results.assumptions(sizes).replace(f" {model_assumptions(view.plan)}", ""))
    report.text(results.accuracy(view))


def _add_bounds(report: Document, view: Overview, sizes: Sizes | None) -> None:
    what = "boundaries" if view.interim else "critical values"
    report.heading(f"Appendix: {what} and error rates by criterion", new_page=True)
    report.text(wording.COMPARED, _NOT_THE_TRIALS * (not sized_alike(view, sizes)))
    report.text(results.sentence(view), *remarks(view.design, view.steps))
    notes = looks.EXPECTED_INFLATION * view.interim, costs.BONFERRONI * view.steps
    report.table(results.headline(view), " ".join(notes).strip())
    if not (view.interim or view.steps) and results.by_method_matters(view):
        report.table(results.by_method(view))
    if view.interim:
        report.chart(figures.boundaries(view))
        report.table(bounds.spent(view), looks.SPENT)
        report.text(
            "Luschei and Brannath treat a single analysis. The group-sequential form of their "
            "criteria is this calculator's own extension."
        )
    report.text(
        f"The error rates that follow are{' over all looks,' * view.interim} under the global "
        "null hypothesis, with the prevalences as known."
    )
    report.chart(figures.by_population(view, 320))
    if not view.interim:
        report.chart((figures.by_step if view.steps else figures.by_critical_value)(view))
    report.table(results.by_stratum(view))


def _add_inflation(report: Document, view: Overview) -> None:
    report.heading("Appendix: sample-size inflation")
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


def _add_sizes(report: Document, view: Overview, sizes: Sizes) -> None:
    report.heading(rule.marked("Appendix: sample size by criterion", view.plan))
    report.text(size_results.sentence(sizes))
    report.table(size_results.headline(sizes))
    if passes_on(view):
        report.table(passing.if_alone(sizes, size_results.unit(sizes))[0], passing.ALONE)
    report.table(size_results.powers(sizes))
    report.chart(size_figures.by_total(sizes))
    report.table(size_results.by_cell(sizes))
    if sizes.intended.timetable:
        report.chart(calendar.chart(sizes.intended.timetable))


def _add_simulated(report: Document, found: Results, plan: Plan) -> None:
    report.heading("Appendix: simulated trials")
    if not plan.adapts:
        report.table(trials.side_by_side(found, plan.criterion))
    report.text(trials.NO_HELP)
    if not plan.adapts:
        report.chart(trials.rejections(found))
    for name, each in found.items():
        report.table(trials.effects(name, each, plan))
        report.table(trials.figures(name, each))
        if plan.looks.interim():
            report.table(trials.by_look(name, each))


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
