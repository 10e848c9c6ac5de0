"""A protocol's words for the populations, their strata and the arms."""

import re
from collections.abc import Callable
from functools import reduce
from operator import and_, or_

from pwer_core.model import strata
from pwer_core.plans import Naming, Overview, StrataEntry
from pwer_ui.content import text, wording

_MOST_LISTED = 7  # all the strata of three populations; more make no sentence
_MOST_REWORDED = 256  # strata; each is compared with every other


def comparison(view: Overview, naming: Naming) -> str:
    """What is compared with what, and where."""
    names, control = view.design.tested, _named(naming.control)
    one = f"One treatment{_named(naming.treatment)} is compared with a control{control}"
    if len(names) == 1:
        return f"{one} in one target population, {names[0]}."
    where = f"in each of {wording.count(len(names))} target populations"
    if view.design.treatments == "same":
        return f"{one} {where}: {text.joined(names)}."
    arms = dict(naming.arms)
    each = text.joined([f"{name}{_named(arms.get(name, ''))}" for name in names])
    return f"A separate treatment is compared with a common control{control} {where}: {each}."


def prevalences(view: Overview) -> str:
    """The strata and their shares; nothing for one population."""
    entry, names, reword = view.plan.strata, view.design.tested, rewording(view.plan.strata)
    if len(names) == 1:
        return ""
    count = len(entry.shares)
    planned = f"the design has {count:,} such {'strata' if count > 1 else 'stratum'}"
    if 1 < count <= _MOST_LISTED:
        shares = [
            f"{text.percent(entry.shares[mask])} "
            f"({reword(text.stratum(strata.members(mask, entry.names), names))})"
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


def rewording(entry: StrataEntry) -> Callable[[str], str]:
    """Rewrites the strata's labels in a text, if one population lies inside another.

    "All & CPS only" then becomes "CPS but not Squamous": what nesting implies is left out.
    """
    masks, names = list(entry.shares), entry.names
    bits = [bit for at in range(len(names)) if (bit := 1 << at) & reduce(or_, masks)]
    around = {bit: reduce(and_, (mask for mask in masks if mask & bit)) for bit in bits}
    # For each population, those that hold it and more.
    wider = {b: sum(o for o in bits if around[b] & o and not around[o] & b) for b in bits}
    if not any(wider.values()) or len(masks) > _MOST_REWORDED:
        return str
    labels = {}
    for mask in masks:
        has = mask & ~reduce(or_, (wider[bit] for bit in bits if mask & bit))
        others = reduce(or_, (each for each in masks if each & mask == mask)) & ~mask
        lacks = sum(bit for bit in bits if others & bit and not wider[bit] & others)
        if lacks:
            has &= ~reduce(and_, masks)  # everyone is in these
        words = _described(strata.members(has, names), strata.members(lacks, names))
        for among in names, strata.members(sum(bits), names):
            labels[text.stratum(strata.members(mask, names), among)] = words
    known = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    # A label inside that of an empty stratum is left alone.
    pattern = re.compile(rf"(?<!\w)(?<!& )(?:{known})(?!\w| &| only)")
    return lambda words: pattern.sub(lambda found: labels[found[0]], words)


def _described(has: tuple[str, ...], lacks: tuple[str, ...]) -> str:
    without = f"neither {' nor '.join(lacks)}" if lacks[1:] else f"not {lacks[0]}" if lacks else ""
    return " but ".join(filter(None, [text.joined(has), without]))


def _named(name: str) -> str:
    return f" ({name})" * bool(name)
