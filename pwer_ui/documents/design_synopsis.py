"""The first page of a design's report."""

from pwer_core.plans import Naming, Overview, Sizes
from pwer_ui.content.design import futility, looks
from pwer_ui.content.sizing import calendar
from pwer_ui.documents import (
    design_adapting,
    design_hypotheses,
    design_methods,
    design_size,
    design_strata,
)

_CRITERIA = {
    "PWER": "population-wise error rate (PWER)",
    "PWER-P": "population-wise error rate within every population (PWER-P)",
    "PWER-U": "population-wise error rate within every union of populations (PWER-U)",
    "FWER": "family-wise error rate (FWER)",
}
_PASSING = {"step down": "equally to the others", "graph": "by a graph"}


def synopsis(view: Overview, sizes: Sizes | None, naming: Naming) -> dict[str, str]:
    """The plan in a few entries, by label. Those that do not apply are empty."""
    plan = view.plan
    return {
        "Design": f"{design_strata.comparison(view, naming)} {design_strata.allocation(view)}",
        "Endpoint": design_hypotheses.endpoint(plan, sizes, naming),
        "Hypotheses": design_hypotheses.hypotheses(view, sizes, naming),
        "Test": design_methods.test(view, sizes),
        "Multiplicity": _multiplicity(view, sizes, naming),
        "Looks": _looks(view),
        "Adaptation": design_adapting.rule_in_words(plan, sizes) if plan.adapts else "",
        "Sample size": design_size.result(sizes) if sizes else "",
        "Assumed": _assumed(sizes, naming) if sizes else "",
        "Timing": design_size.due(sizes) if sizes else "",
    }


def _multiplicity(view: Overview, sizes: Sizes | None, naming: Naming) -> str:
    plan, names = view.plan, view.design.tested
    level = f"at the one-sided level {plan.alpha:g}"
    fault = design_hypotheses.share_fault(plan, naming)
    if naming.trial_alpha and not fault:
        level += f", this endpoint's share of the trial's {naming.trial_alpha:g}"
    words, rule = f"The {_CRITERIA[plan.criterion]} is controlled {level}.", ""
    if len(names) == 1:
        words = f"The one hypothesis is tested {level}."
    if design_methods.passes_on(view):
        order = f"in the order {', '.join(plan.passing.ordered(names))}"
        rule = f"A rejection passes its level on {_PASSING.get(plan.passing.kind, order)}."
    elif not view.interim:
        rule = design_methods.single_rule(view, sizes)
    return " ".join(filter(None, [words, fault, rule]))


def _assumed(sizes: Sizes, naming: Naming) -> str:
    timing = f" {calendar.assumptions(sizes.plan)}" if sizes.intended.timetable else ""
    return f"The size assumes {design_size.effects(sizes, naming)}.{timing}"


def _looks(view: Overview) -> str:
    schedule = view.plan.looks
    if not view.interim:
        return design_methods.ONE_ANALYSIS
    stops = " Futility bounds are non-binding." * (futility.way(schedule) != futility.NONE)
    return f"{looks.timing(schedule)}{stops}"
