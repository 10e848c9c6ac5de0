"""What passing α on saves, and what it costs."""

import pandas as pd

from pwer_core.control import BONFERRONI_GRAPH, STEP_DOWN_FWER, steps_are_served
from pwer_core.plans import Sizes
from pwer_ui.content import text
from pwer_ui.content.design import looks
from pwer_ui.content.tables import Format, Table

_TINY = 0.02  # of a total: less than any guess at the effect is off by
ALONE = (
    "Each column is a trial in which that population has its assumed effect, and no other is "
    "rejected, so that it gets no further α. The test in one step has common bounds."
)


def against(total: int, other: int, name: str) -> str:
    """One total beside another, with a word on a gain that is hardly one."""
    saved = other - total
    if saved == 0:
        return f"as many as {name}"
    only = "only " * (0 < saved < _TINY * other)
    return f"{only}{abs(saved):,} {'fewer' if saved > 0 else 'more'} than {name}"


def other_ways(sizes: Sizes) -> str:
    """The sizes by the rules that a sponsor would use instead."""
    plan, count = sizes.plan, len(sizes.design.tested)
    if count == 1:
        return ""
    if plan.passing.steps:
        return _without_steps(sizes)
    if (rival := sizes.rivals.get(STEP_DOWN_FWER)) is None:
        served = steps_are_served(count, len(plan.looks.fractions))
        why = "has no solution for this plan" if served else "is past our limit for this design"
        return f"These tests have one step. The step-down FWER, which often needs fewer, {why}."
    words = f"Stepping down, the FWER needs {_most(sizes)}{rival.total:,}"
    if plan.criterion == "FWER":
        return f"This plan tests in one step. {words}."
    words = f"That is in one step. {words}"
    if rival.total < sizes.chosen.total:
        words += ", and beats this plan if all the assumed effects hold"
    if (own := sizes.counterpart) is None:
        return f"{words}."
    gain = against(own.total, rival.total, "that")
    return f"{words}; the {plan.criterion} then needs {own.total:,}, {gain}."


def _without_steps(sizes: Sizes) -> str:
    spent = " and give each population a spending function of its own" * bool(sizes.courses)
    others = {
        f"At Bonferroni's levels, which ignore the correlation{spent}, the same graph needs": (
            sizes.rivals.get(BONFERRONI_GRAPH)
        ),
        f"In one step, with common bounds, the {sizes.plan.criterion} needs": sizes.counterpart,
    }
    return " ".join(f"{w} {_most(sizes)}{size.total:,}." for w, size in others.items() if size)


def _most(sizes: Sizes) -> str:
    return "at most " * bool(sizes.courses)


def if_alone(sizes: Sizes, unit: str) -> tuple[Table, str]:
    """The table of `Sizes.if_alone`, and its worst case in words."""
    found, total = sizes.if_alone(), sizes.intended.size.total
    needed = f"{unit.capitalize()} for its target"
    labels = {
        "power": f"Power with {total:,}",
        "power_in_one_step": "The same in one step",
        "total": needed,
        "total_in_one_step": f"{needed}, in one step",
    }
    data = found[list(labels)].rename(columns=labels).rename_axis("Only in")
    formats: dict[str, Format] = dict.fromkeys(data.columns[2:], "{:,.0f}".format)
    title = f"If only one population benefits, under the {sizes.plan.criterion}"
    table = Table(looks.marked(title, sizes.draft), data, formats, text.percent, transposed=True)
    return table, _worst(found, sizes.intended.size.power, sizes.plan.targets())


def _worst(found: pd.DataFrame, planned: pd.Series, targets: dict[str, float | None]) -> str:
    aimed = [name for name in found.index if targets[name]]
    if waiting := [name for name in aimed if found.power[name] == 0]:
        return (
            f"Without a first share, {text.joined(waiting)} cannot be confirmed alone, at any size."
        )
    name = min(aimed, key=lambda each: found.power[each] - (targets[each] or 0))
    alone, usual, once = map(
        text.percent, (found.power[name], planned[name], found.power_in_one_step[name])
    )
    return (
        f"If only {name} benefits, its power is {alone}, against {usual} under the assumed effects "
        f"and {once} in one step."
    )


def searched(sizes: Sizes, before: int, unit: str) -> str:
    """What the search of the first shares has done."""
    rule = sizes.chosen.boundaries
    assert rule is not None
    shares = [f"{text.percent(share, 0)} to {name}" for name, share in rule.weights.items()]
    return (
        f"The search gives {text.joined(shares)}: {_most(sizes)}{sizes.chosen.total:,} {unit}, "
        f"{against(sizes.chosen.total, before, 'before')}."
    )
