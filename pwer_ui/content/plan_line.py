"""The plan in one line, for the pages that follow Design. Nothing is solved for it."""

from pwer_core.plans import Naming, Plan
from pwer_ui.content import text
from pwer_ui.content.design.steps import KINDS
from pwer_ui.content.endpoints import kind_of

_MOST_NAMES = 48  # characters; longer lists are counted instead


def line(plan: Plan, naming: Naming) -> str:
    """Populations, endpoint, rule and looks."""
    names, looks = text.joined(plan.strata.names), len(plan.looks.fractions)
    count = len(plan.strata.names)
    kind = kind_of(plan).title.lower() + ", non-inferiority" * bool(plan.endpoint.margin)
    parts = [
        names if len(names) <= _MOST_NAMES else f"{count} population{'s' * (count > 1)}",
        f"{text.shortened(naming.endpoint, _MOST_NAMES)} ({kind})" if naming.endpoint else kind,
        f"{plan.criterion} at one-sided α = {plan.alpha:g}",
        KINDS[plan.passing.kind].lower() * (count > 1),
        f"{looks} look{'s' * (looks > 1)}" + ", with an adaptation" * plan.adapts,
        f"total set to {plan.sizing.total:,}" if plan.sizing.total else "",
    ]
    whose = f" of {text.shortened(naming.trial, _MOST_NAMES)}" * bool(naming.trial)
    return f"Plan{whose}: {' · '.join(filter(None, parts))}"
