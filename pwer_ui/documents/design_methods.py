"""The methods of a design, in the sections and the words of a protocol."""

from pwer_core import Design
from pwer_core.plans import Naming, Overview, Plan, Sizes
from pwer_ui.content import text, wording
from pwer_ui.content.adapting.rule import BY_FORMULA
from pwer_ui.content.design import looks
from pwer_ui.content.endpoints import planned_test
from pwer_ui.content.sizing import results
from pwer_ui.documents import (
    design_adapting,
    design_hypotheses,
    design_size,
    design_steps,
    design_strata,
)

POPULATIONS, HYPOTHESES, TEST, MULTIPLICITY = "Populations", "Hypotheses", "Test", "Multiplicity"
LOOKS, SIZE, OPERATING = "Interim looks and adaptation", "Sample size", "Operating characteristics"
ONE_ANALYSIS = "The trial has one analysis, with no interim look and no adaptation."
_EXTENSION = (
    "The criterion was defined for a single analysis, and is applied here to a false rejection at "
    "any of the analyses. That is the calculator's own extension."
)


def sections(view: Overview, sizes: Sizes | None, naming: Naming) -> dict[str, list[str]]:
    """Paragraphs by heading. With `sizes`, they quote the critical values used there."""
    plan, df = view.plan, sizes.intended.size.df if sizes else view.design.df
    found = {
        POPULATIONS: [
            design_strata.comparison(view, naming),
            _joined(design_strata.prevalences(view), design_strata.allocation(view)),
        ],
        HYPOTHESES: [
            design_hypotheses.endpoint(plan, sizes, naming),
            design_hypotheses.hypotheses(view, sizes, naming),
        ],
        TEST: [_joined(test(view, sizes), _distribution(plan, view.design, df))],
        MULTIPLICITY: _multiplicity(view, sizes, naming),
        LOOKS: _looks(view, sizes),
        SIZE: design_size.paragraphs(sizes, naming) if sizes else [],
        OPERATING: [
            _error_rates(view, sizes),
            "Powers are under the effects that the sample size assumes." * bool(sizes),
            looks.expected_size(sizes, results.unit(sizes)) if sizes and sizes.courses else "",
            BY_FORMULA * bool(sizes and plan.adapts),
        ],
    }
    return {title: [*filter(None, each)] for title, each in found.items() if any(each)}


def as_text(found: dict[str, list[str]]) -> str:
    """The `sections`, to be pasted."""
    return "\n\n".join(f"{title}\n" + "\n".join(each) for title, each in found.items())


def test(view: Overview, sizes: Sizes | None) -> str:
    """The test, once there is an endpoint."""
    if not design_hypotheses.has_endpoint(view.plan, sizes):
        return ""
    which = "Each" if len(view.design.tested) > 1 else "The"
    return f"{which} hypothesis is assessed by {planned_test(view.plan)}."


def passes_on(view: Overview) -> bool:
    """Whether α is passed on, which takes a second population."""
    return view.steps and len(view.design.tested) > 1


def sized_alike(view: Overview, sizes: Sizes | None) -> bool:
    """Whether the trial uses the bounds of `view`. A t test, or the smallest trial, has its own."""
    criterion = view.plan.criterion
    return sizes is None or (
        sizes.intended.size.df == view.design.df
        and sizes.methods[criterion] == view.methods[criterion]
    )


def _error_rates(view: Overview, sizes: Sizes | None) -> str:
    """What the rule comes to under the global null hypothesis."""
    plan, criterion, several = view.plan, view.plan.criterion, len(view.design.tested) > 1
    known = " The prevalences are taken as known." * _rests_on_shares(view)
    if not sized_alike(view, sizes):
        above = f"The {criterion} does not bound the FWER, which may be above {plan.alpha:g}."
        return above * _rests_on_shares(view) + known
    rates = view.rates[criterion]
    chance = "any false rejection (the FWER)" if several else "a false rejection"
    words = f"the chance of {chance} is {text.rate(rates.fwer)}"
    if _rests_on_shares(view):
        own = {"PWER": rates.pwer, "PWER-P": rates.pwer_p, "PWER-U": rates.pwer_u}[criterion]
        words = f"the {criterion} is {text.rate(own)}, and {words}"
    if view.interim:
        stops = view.bounds[criterion].looks.stops_for_futility
        words += ". All looks are counted" + ", and futility bounds are ignored" * stops
    null = f"{'every' if several else 'the'} null hypothesis holds at its boundary"
    return f"If {null}{' and the trial is not changed' * plan.adapts}, {words}.{known}"


def single_rule(view: Overview, sizes: Sizes | None) -> str:
    """When a single analysis in one step rejects."""
    values, levels = view.values[view.plan.criterion], view.local_levels[view.plan.criterion]
    if sizes is not None:
        values, levels = sizes.intended.size.critical_values, sizes.local_levels
    rules = {
        name: f"{text.critical(value, view.error)} (one-sided p ≤ {text.level(level)})"
        for (name, value), level in zip(values.items(), levels, strict=True)
    }
    which = "A" if len(rules) > 1 else "The"
    limits = design_size.each_once(rules)
    return f"{which} null hypothesis is rejected if its statistic is at least {limits}."


def _multiplicity(view: Overview, sizes: Sizes | None, naming: Naming) -> list[str]:
    plan, design, criterion = view.plan, view.design, view.plan.criterion
    method, several = (sizes or view).methods[criterion], len(design.tested) > 1
    controlled = _joined(
        wording.control(criterion, plan.alpha, method, len(design.tested)),
        _weights(plan, design) * (method == "weighted" and several),
        wording.minimal_prevalence(design.min_prevalence) * _rests_on_shares(view),
        _EXTENSION * (view.interim and criterion in ("PWER-P", "PWER-U") and several),
    )
    rule = [] if view.interim or passes_on(view) else [single_rule(view, sizes)]
    return [
        controlled,
        design_hypotheses.share_of_level(plan, naming),
        *(design_steps.protocol(view, sizes) if passes_on(view) else rule),
    ]


def _looks(view: Overview, sizes: Sizes | None) -> list[str]:
    if not view.interim:
        return [ONE_ANALYSIS]
    return [
        *looks.protocol(view, sizes),
        design_steps.at_looks(view) * passes_on(view),
        *(design_adapting.protocol(view, sizes) if view.plan.adapts else [looks.ESTIMATES]),
    ]


def _rests_on_shares(view: Overview) -> bool:
    return view.plan.criterion != "FWER" and len(view.design.tested) > 1


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _weights(plan: Plan, design: Design) -> str:
    weights = [f"{plan.weights()[name]:g} for {name}" for name in design.tested]
    return f"Their weights are {text.joined(weights)}."


def _distribution(plan: Plan, design: Design, df: float | None) -> str:
    law = "normal distribution"
    if df is not None:
        law = f"t distribution with {text.degrees(df)} degrees of freedom"
    if len(design.tested) == 1:
        return f"The test statistic is taken to follow a {law}."
    source = "a prespecified correlation matrix"
    if not plan.model.correlation:
        over = "stratified" if design.estimator == "stratified" else "pooled over the strata"
        source = f"the correlation that this design implies when the comparisons are {over}"
    return f"The test statistics are taken to follow a multivariate {law}, with {source}."
