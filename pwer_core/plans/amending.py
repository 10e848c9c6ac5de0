"""A plan that has changed since looks were held under it."""

from typing import Any

from msgspec.structs import replace

from pwer_core.errors import InputError
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan
from pwer_core.plans.setup import TrialLog
from pwer_core.plans.summaries import Aim

_MAY_CHANGE = {"the looks", "the effects or the size"}


def changes(log: TrialLog, plan: Plan) -> list[str]:
    """The parts in which a plan differs from the one that the looks were held under."""
    before, now = _parts(log.plan), _parts(plan)
    return [name for name in before if before[name] != now[name]]


def change_note(log: TrialLog, plan: Plan) -> str | None:
    """What to tell somebody who has changed the plan since the first look."""
    if not (changed := changes(log, plan)):
        return None
    return (
        f"The plan was changed after a look was recorded: {'; '.join(changed)}. Bounds that were "
        "used never move, so these results follow the plan as it was."
    )


def may_amend(log: TrialLog, plan: Plan) -> bool:
    """Whether the changes are of a kind that can leave the looks held as they were."""
    # The stages' weights, and the size that the rule starts from, must be fixed beforehand.
    return (
        not log.plan.adapts
        and set(changes(log, plan)) <= _MAY_CHANGE
        and plan.looks.interim() is not None
    )


def amended(log: TrialLog, plan: Plan) -> TrialLog:
    """The log under a plan for the looks to come. `verdict` refuses it if a used bound moves."""
    before, now = (each.looks.up_to(len(log.looks)) for each in (log.plan, plan))
    if not may_amend(log, plan) or before != now:
        raise InputError("This change reaches back to the looks held. Go back to their plan.")
    return replace(log, plan=plan)


def _parts(plan: Plan) -> dict[str, Any]:
    method = solving.method_of(plan, plan.criterion)
    return {
        "the populations": (plan.strata.names, plan.strata.shares),
        "the design's options": plan.model,
        "α": plan.alpha,
        "the criterion": plan.criterion,
        "the method, the weights or the graph": solving.sharing(plan, method),
        "the looks": plan.looks,
        "the adaptation": plan.adapts and plan.adapting,
        "the outcome, its direction or the margin": vars(Aim(plan)),
        "the effects or the size": (
            [*plan.effects().values()],
            [*plan.targets().values()],
            plan.sizing.total,
            plan.sizing.dropout,
            plan.timing(),
        ),
    }
