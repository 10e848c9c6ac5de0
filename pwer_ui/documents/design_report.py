"""The report on a design: a synopsis, the sections of a protocol, and an appendix."""

from dataclasses import replace

import pandas as pd

from pwer_core.model import strata
from pwer_core.plans import Comparison, Naming, Overview, Results, Sizes, StrataEntry
from pwer_ui.content.adapting import rule, verdict
from pwer_ui.content.design import bounds, steps
from pwer_ui.content.diagram import graph
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.simulation import trials
from pwer_ui.content.sizing import calendar, course, passing, results
from pwer_ui.content.tables import Table
from pwer_ui.content.wording import CONVENTIONS
from pwer_ui.documents import design_adapting, design_appendix
from pwer_ui.documents import design_methods as methods
from pwer_ui.documents.design_steps import rule_of
from pwer_ui.documents.design_synopsis import synopsis
from pwer_ui.documents.document import Document
from pwer_ui.documents.named import UNNAMED


def design_report(
    view: Overview,
    sizes: Sizes | None,
    simulated: Results | None = None,
    compared: Comparison | None = None,
    *,
    naming: Naming = UNNAMED,
    appendix: bool = True,
) -> Document:
    """With `sizes`, the sample size too. Only the `appendix` compares the criteria."""
    plan = view.plan
    report = Document(naming.trial or "Trial design with overlapping populations")
    report.heading("Synopsis")
    report.entries(synopsis(view, sizes, naming))
    # Counts that were entered would be read as the trial's size.
    shares = StrataEntry.of(plan.strata.names, "shares", plan.strata.shares, plan.strata.shapes)
    rates = view.rates_by_mask(plan.criterion) if methods.sized_alike(view, sizes) else None
    report.diagram(*picture(Subject(shares, rates, plan.alpha, plan.criterion)), small=True)
    for number, (title, paragraphs) in enumerate(methods.sections(view, sizes, naming).items(), 1):
        report.heading(f"{number}. {title}", new_page=number == 1)
        report.text(*paragraphs)
        if title == methods.POPULATIONS:
            report.table(*_strata(plan.strata))
        elif title == methods.MULTIPLICITY:
            _add_multiplicity(report, view, sizes)
        elif title == methods.LOOKS and view.interim:
            _add_looks(report, view, sizes)
        elif title == methods.SIZE and sizes:
            _add_size(report, sizes)
        elif title == methods.OPERATING and sizes:
            _add_power(report, view, sizes)
            _add_simulated(report, sizes, simulated, compared)
    if appendix:
        design_appendix.add(report, view, sizes, simulated, compared)
    return report


def _strata(entry: StrataEntry) -> tuple[Table, str]:
    title, unit, meaning = CONVENTIONS[entry.convention]
    members = [strata.members(mask, entry.names) for mask in entry.values]
    if entry.convention in ("shares", "counts"):
        labels = pd.Index(map(entry.stratum_names, members), name="Stratum")
    else:
        labels = pd.Index(map(" and ".join, members), name="Populations")
    data = pd.DataFrame({unit: entry.values.values()}, labels)
    shown = "{:.6g}" if entry.convention == "shares" else "{:,.10g}"
    if entry.convention in ("counts", "totals"):
        meaning += " These numbers give the prevalences, and not the size of the trial."
    return Table(title, data, default=shown.format), meaning


def _add_multiplicity(report: Document, view: Overview, sizes: Sizes | None) -> None:
    report.text(*view.warnings)
    if methods.passes_on(view):
        report.graph(*graph.picture(view.plan))
        report.table(steps.table(rule_of(view, sizes), view.plan.criterion))


def _add_looks(report: Document, view: Overview, sizes: Sizes | None) -> None:
    if sizes is None:
        if not methods.passes_on(view):
            report.table(bounds.by_population(view))
        return
    report.table(
        rule.without_changes(course.by_look_and_population(sizes), view.plan), course.note(sizes)
    )
    if view.plan.adapts:
        design_adapting.add_costs(report, sizes)


def _add_size(report: Document, sizes: Sizes) -> None:
    report.text(*sizes.warnings)
    report.table(rule.without_changes(results.by_population(sizes), sizes.plan))
    if sizes.plan.sizing.by_stratum:
        report.table(results.effects_by_stratum(sizes.plan))
    if sizes.intended.timetable:
        report.table(rule.without_changes(calendar.table(sizes.intended.timetable), sizes.plan))


def _add_power(report: Document, view: Overview, sizes: Sizes) -> None:
    plan = sizes.plan
    if len(view.design.tested) > 1:
        every = results.powers(sizes)
        title = rule.marked(f"{every.title}, under the {plan.criterion}", plan)
        report.table(replace(every, title=title, data=every.data[[plan.criterion]], highlight=None))
    if methods.passes_on(view):
        report.text(passing.if_alone(sizes, results.unit(sizes))[1])
    if sizes.courses:
        ends = course.by_look(sizes, counts=not sizes.intended.timetable)  # the calendar has them
        report.table(rule.without_changes(ends, plan))


def _add_simulated(
    report: Document, sizes: Sizes, found: Results | None, compared: Comparison | None
) -> None:
    if found:
        report.text(trials.method(sizes.plan, sizes.total))
        for name, each in found.items():
            report.text(f"{name}. {each.sentence}", *each.notes, *trials.failures(each))
    if compared:
        report.text(*verdict.shortfall(compared))
