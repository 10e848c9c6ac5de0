"""The trial's names in its reports."""

from pwer_core import Design
from pwer_core.plans import Naming, Plan
from pwer_ui.content import text
from pwer_ui.documents.design_hypotheses import unit

UNNAMED = Naming()


def with_own_arm(design: Design) -> tuple[str, ...]:
    """The populations whose treatments are named one by one; none if there is one treatment."""
    return design.tested if design.treatments == "distinct" and len(design.tested) > 1 else ()


def title(naming: Naming, words: str) -> str:
    """The trial's name before a report's own title."""
    return f"{naming.trial}. {words}" if naming.trial else words


def in_the_plan(plan: Plan, naming: Naming) -> str:
    """Said of the plan, since nothing shows that the data given are of this endpoint."""
    own = unit(plan, naming).strip()
    roles = {"the endpoint": naming.endpoint and naming.endpoint + f" ({own})" * bool(own)}
    if populations := with_own_arm(plan.design()):
        arms = dict(naming.arms)
        roles |= {f"the treatment in {name}": arms.get(name, "") for name in populations}
    else:
        roles["the treatment"] = naming.treatment
    roles["the control"] = naming.control
    said = text.joined([f"{role} is {name}" for role, name in roles.items() if name])
    return f"In the plan, {said}." * bool(said)
