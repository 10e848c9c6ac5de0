"""Changing course, for the protocol and the report of a design."""

from pwer_core import InputError
from pwer_core.plans import Comparison, Overview, Plan, Sizes
from pwer_ui.content.adapting import comparison, rule, verdict
from pwer_ui.content.design import looks
from pwer_ui.documents.design_steps import rule_of
from pwer_ui.documents.document import Document

_COMMITTEE = (
    "The rule is advice. The committee may keep other populations or choose another size, and the "
    "test keeps its level; the simulated power holds only if the rule is followed."
)
_ENROLS = (
    "The second stage enrols only the strata of the populations that go on, in their natural "
    "proportions. The first stage's correlation stands for both stages, and the criterion keeps "
    "the design's prevalences, not the enriched ones."
)
_ARMS = "The arm of a dropped population's treatment closes."
_TIMES = (
    "Z₂ is the increment of the log-rank score. The decision may use the first stage's log-rank "
    "statistics and nothing else: no response, progression or other data of patients who are still "
    "at risk (Bauer and Posch 2004). The last look waits for as many events for each patient of "
    "the open strata as was planned; that number is fixed with the decision."
)
_ESTIMATES = (
    "Confidence bounds invert the combined statistic, and so agree with the first step's "
    "decisions. Plain estimates are biased by the selection."
)
_OURS = (
    "Luschei and Brannath leave adaptive designs open. This adaptive form of their criteria is the "
    "calculator's own extension, and has not been peer-reviewed."
)


def protocol(view: Overview, sizes: Sizes | None) -> list[str]:
    """Paragraphs on all that a protocol has to fix."""
    plan = view.plan
    return [
        f"{rule_in_words(plan, sizes)} {_COMMITTEE}",
        f"{_test(plan)} {_bounds(view, sizes)}",
        (_ENROLS + f" {_ARMS}" * (plan.model.treatments == "distinct"))
        * (len(view.design.tested) > 1),
        _TIMES * plan.endpoint.is_time,
        f"{_ESTIMATES} {_OURS}",
    ]


def add_costs(report: Document, sizes: Sizes) -> None:
    """What the second stage takes, if the rule can be carried out."""
    if _fault(sizes.plan, sizes):
        return
    report.table(*rule.costs(sizes))
    if (table := sizes.intended.timetable) is not None:
        events = table.events.iloc[-1].round().astype(int).items()
        each = ", ".join(f"{count:,} in {name}" for name, count in events)
        report.text(f"Without changes, the events expected at the last look are {each}.")


def add_comparison(report: Document, compared: Comparison) -> None:
    """The simulation of both plans."""
    report.heading("Appendix: whether changing course pays")
    report.text(verdict.sentence(compared))
    report.table(comparison.gains(compared), comparison.MATCHED)
    if compared.curve:
        report.chart(comparison.chart(compared))
    report.text(compared.no_curve, comparison.notes(compared.plan))
    for name in compared.scenarios:
        report.table(comparison.beside(compared, name))


def _fault(plan: Plan, sizes: Sizes | None) -> str:
    try:
        plan.adaptation(sizes.total if sizes else 1)
    except InputError as error:
        return f"The rule for changing course cannot be carried out as it stands. {error}"
    return ""


def rule_in_words(plan: Plan, sizes: Sizes | None) -> str:
    """Who goes on and how many, or why the rule cannot be carried out."""
    total = sizes.total if sizes else None
    return _fault(plan, sizes) or f"The trial may change course. {rule.summary(plan, total)}"


def _test(plan: Plan) -> str:
    share, look = plan.looks.fractions[-2], len(plan.looks.fractions) - 1
    return (
        f"The final statistic is the inverse normal combination √{share:.6g} Z₁ + √{1 - share:.6g} "
        f"Z₂ (Lehmacher and Wassmer 1999), where Z₁ is that of look {look} "
        "and Z₂ that of the second stage alone. These planned weights hold whatever size the "
        "stages turn out to have."
    )


def _bounds(view: Overview, sizes: Sizes | None) -> str:
    found = rule_of(view, sizes)
    last = zip(found.critical_values.columns, found.scores[-1].tolist(), strict=True)
    each = ", ".join(f"{looks.bound(found, value)} for {name}" for name, value in last)
    return (
        f"The bounds are those of the plan: at the last look, on the z scale, {each}"
        + ", until α is passed on" * view.steps
        + ". A dropped population is not tested on later data, and its α stays with it unless its "
        "earlier statistic is rejected."
    )
