"""The trial's names in the reports on its data."""

from pwer_core.plans import Naming, Plan
from pwer_ui.content import text
from pwer_ui.documents.design_hypotheses import unit

UNNAMED = Naming()


def title(naming: Naming, words: str) -> str:
    """The trial's name before a report's own title."""
    return f"{naming.trial}. {words}" if naming.trial else words


def in_the_plan(plan: Plan, naming: Naming) -> str:
    """Said of the plan, since nothing shows that the data given are of this endpoint."""
    own = unit(plan, naming).strip()
    roles = {"the endpoint": naming.endpoint and naming.endpoint + f" ({own})" * bool(own)}
    if plan.model.treatments == "same" or len(plan.strata.names) == 1:
        roles["the treatment"] = naming.treatment
    else:
        arms = dict(naming.arms)
        roles |= {f"the treatment in {name}": arms.get(name, "") for name in plan.strata.names}
    roles["the control"] = naming.control
    said = text.joined([f"{role} is {name}" for role, name in roles.items() if name])
    return f"In the plan, {said}." * bool(said)
