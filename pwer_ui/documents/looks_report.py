"""The design report's sections on interim looks."""

from pwer_core.plans.overview import Overview
from pwer_core.plans.sizes import Sizes
from pwer_core.studies.shares import main_stratum
from pwer_ui.content.design import bounds, look_figures, look_sweeps, results
from pwer_ui.content.design import figures as plain
from pwer_ui.content.design import looks as wording
from pwer_ui.content.design.remarks import remarks
from pwer_ui.content.sizing import course
from pwer_ui.documents.document import Document

_MOST_BOUNDS = 9


def add_boundaries(report: Document, view: Overview) -> None:
    """In place of the critical values of a single look."""
    report.heading("Boundaries and error rates")
    report.text(wording.sentence(view), *view.warnings, *remarks(view.design))
    report.table(bounds.headline(view), wording.EXPECTED_INFLATION)
    report.table(bounds.by_population(view))
    report.chart(look_figures.boundaries(view))
    report.table(bounds.spent(view), wording.SPENT)
    report.text("The error rates that follow are over all looks.")
    report.chart(plain.by_population(view, 320))
    report.table(results.by_stratum(view))
    report.table(results.correlation(view.design))
    report.text(
        wording.CORRELATION,
        "Luschei and Brannath treat a single analysis. The group-sequential form of their criteria "
        "is this calculator's own extension.",
    )


def add_inflation(report: Document, view: Overview) -> None:
    """Against the largest overlap's share; in a large design against the power, which is quick."""
    design, looks = view.design, len(view.plan.looks.fractions)
    small = len(design.prevalences) > 1 and len(design.tested) * looks <= _MOST_BOUNDS
    curves = look_sweeps.inflation(view, "share" if small else "power", main_stratum(design))
    for chart in look_figures.inflation(view, curves):
        report.chart(chart)


def add_course(report: Document, sizes: Sizes) -> None:
    """What happens at each look; nothing if there is just one."""
    if sizes.courses:
        report.table(course.by_look(sizes))
        report.table(course.by_look_and_population(sizes), course.note(sizes))
