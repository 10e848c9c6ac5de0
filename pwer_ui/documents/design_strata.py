"""A protocol's words for the populations, their strata and the arms."""

from pwer_core.model import strata
from pwer_core.plans import Naming, Overview
from pwer_ui.content import text, wording
from pwer_ui.documents.named import with_own_arm

_MOST_LISTED = 7  # all the strata of three populations; more make no sentence


def comparison(view: Overview, naming: Naming) -> str:
    """What is compared with what, and where."""
    names, control = view.design.tested, _named(naming.control)
    one = f"One treatment{_named(naming.treatment)} is compared with a control{control}"
    if len(names) == 1:
        return f"{one} in one target population, {names[0]}."
    where = f"in each of {wording.count(len(names))} target populations"
    if not with_own_arm(view.design):
        return f"{one} {where}: {text.joined(names)}."
    arms = dict(naming.arms)
    each = text.joined([f"{name}{_named(arms.get(name, ''))}" for name in names])
    return f"A separate treatment is compared with a common control{control} {where}: {each}."


def prevalences(view: Overview) -> str:
    """The strata and their shares; nothing for one population."""
    entry, names = view.plan.strata, view.design.tested
    if len(names) == 1:
        return ""
    count = len(entry.shares)
    planned = f"the design has {count:,} such {'strata' if count > 1 else 'stratum'}"
    if 1 < count <= _MOST_LISTED:
        shares = [
            f"{text.percent(entry.shares[mask])} ({entry.stratum_names.of_mask(mask)})"
            for mask in sorted(entry.shares, key=strata.reading_order)
        ]
        planned = f"the planned prevalences are {text.joined(shares)}"
    return f"Patients who belong to exactly the same populations form a stratum; {planned}."


def allocation(view: Overview) -> str:
    """How patients come to their arms."""
    design = view.design
    ratio = f"in the ratio {design.control_ratio:g}:1"
    if len(design.tested) == 1:
        return f"Patients are allocated to control and treatment {ratio}."
    arms = f"control and treatment {ratio}"
    if design.treatments != "same":
        arms = f"control and to each treatment open to them {ratio}"
        if design.allocation == "proportional":
            arms += ", and every arm is sized in proportion to the stratum's prevalence"
    return f"Within each stratum, patients are allocated to {arms}."


def _named(name: str) -> str:
    return f" ({name})" * bool(name)
