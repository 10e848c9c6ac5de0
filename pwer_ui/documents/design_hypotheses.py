"""A protocol's words for the endpoint, the hypotheses and the level."""

from pwer_core.plans import Naming, Overview, Plan, Sizes, Sizing
from pwer_ui.content import wording
from pwer_ui.content.endpoints import better

_KINDS = {
    "continuous": "is continuous, and {} values are better",
    "binary": "is binary, and a {} rate is better",
    "time to event": "is a time to event, and {} times are better",
}
_EFFECTS = {
    "continuous": "the mean on {treatment} minus the mean on {control}",
    "binary": "the rate on {treatment} minus the rate on {control}",
    "time to event": "the hazard ratio of {treatment} to {control}",
}


def has_endpoint(plan: Plan, sizes: Sizes | None) -> bool:
    """Whether the kind of endpoint is the user's choice, and not just a default never seen."""
    return sizes is not None or plan.sizing != Sizing()


def unit(plan: Plan, naming: Naming) -> str:
    """To follow a number; it begins with a space, or is empty. Rates and ratios have none."""
    return f" {naming.unit}" * bool(naming.unit and plan.sizing.endpoint == "continuous")


def endpoint(plan: Plan, sizes: Sizes | None, naming: Naming) -> str:
    """Its name, its unit, its kind, and which way is better."""
    measured = f"measured in{own}" if (own := unit(plan, naming)) else ""
    named = ", ".join(filter(None, [naming.endpoint, measured]))
    if not has_endpoint(plan, sizes):
        return f"The endpoint is {named}." * bool(named)
    kind = _KINDS[plan.sizing.endpoint].format(better(plan))
    return f"The endpoint is {named}. It {kind}." if named else f"The endpoint {kind}."


def hypotheses(view: Overview, sizes: Sizes | None, naming: Naming) -> str:
    """The null hypothesis and its alternative, on the endpoint's scale."""
    plan, several = view.plan, len(view.design.tested) > 1
    treatment, control = naming.treatment or "treatment", naming.control or "control"
    if several and view.design.treatments != "same":
        treatment = "that population's treatment"
    opening = "In each population, the" if several else "The"
    if not has_endpoint(plan, sizes):
        return (
            f"{opening} null hypothesis is that {treatment} is no better than {control}, and the "
            "one-sided alternative is that it is better."
        )
    kind, margin, way = plan.sizing.endpoint, plan.endpoint.margin, better(plan)
    if not margin:
        limit = "1" if plan.endpoint.is_time else "0"
    else:
        limit = {"higher": "−", "shorter": "1/"}.get(way, "") + f"{margin:g}{unit(plan, naming)}"
    null, other = "≤>" if way in ("higher", "shorter") else "≥<"
    aim = wording.aim(kind, way, margin).removesuffix(",")
    aim = aim.replace(" for the", f"{unit(plan, naming)} for the")
    effect = _EFFECTS[kind].format(treatment=treatment, control=control)
    return (
        f"{opening} null hypothesis θ {null} {limit} is tested against θ {other} {limit}, where θ "
        f"is {effect}. A rejection shows {aim}."
    )


def share_of_level(plan: Plan, naming: Naming) -> str:
    """If α is one endpoint's share of the trial's: on what terms the trial keeps its own."""
    if (whole := naming.trial_alpha) is None:
        return ""
    if fault := share_fault(plan, naming):
        return fault
    kept = "the FWER" + f" or the {plan.criterion}" * (plan.criterion != "FWER")
    return (
        f"The level {plan.alpha:g} is this endpoint's share of the trial's one-sided {whole:g}. "
        "The split is fixed in advance, and no level passes between endpoints. If the other "
        f"endpoints together keep {kept} at the remaining {whole - plan.alpha:.6g}, the trial's "
        f"{plan.criterion} is at most {whole:g}, since it cannot exceed the sum of theirs and this "
        "one's. All error rates and powers here are this endpoint's alone."
    )


def share_fault(plan: Plan, naming: Naming) -> str:
    """In words, if α cannot be a share of the trial's. Either may have been changed last."""
    if naming.trial_alpha is None or plan.alpha < naming.trial_alpha:
        return ""
    return (
        f"The whole trial's α is given as {naming.trial_alpha:g}, so this endpoint's "
        f"{plan.alpha:g} leaves nothing for another. One of the two has to be corrected."
    )
