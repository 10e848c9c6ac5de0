"""Futility bounds in words and as a table, as they were given and on the other scales."""

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control import CONDITIONAL_POWER, EFFECT, FAMILIES, Boundaries
from pwer_core.plans import Course, Overview, Plan, Schedule
from pwer_ui.content import references, text
from pwer_ui.content.tables import Format, Table

NONE, BETA = "none", "beta"
WAYS = {
    NONE: "None",
    "z": "On z",
    EFFECT: "On the effect",
    CONDITIONAL_POWER: "Conditional power",
    BETA: "β-spending",
}
BETA_FAMILIES = {
    "obrien-fleming": "O'Brien-Fleming",
    "pocock": "Pocock",
    "hwang-shih-decani": "Hwang-Shih-DeCani",
    "kim-demets": "Kim-DeMets",
}
Z, POWER = "Futile under z", "Conditional power there"
FORMATS: dict[str, Format] = {Z: lambda z: f"{round(z, 3) + 0.0:.3f}", POWER: text.percent}
_LEFT_OUT = (
    "The futility bounds on the effect are left out of this cost, since they take the trial's "
    "size. The sample size counts them, and they raise it."
)
_LOWEST = (
    "For futility, each population is taken at the lowest efficacy bounds that passing α on can "
    "give it."
)


def way(schedule: Schedule) -> str:
    """The key of `WAYS` by which the bounds are given."""
    if schedule.beta is not None:
        return BETA
    given = any(bound is not None for bound in schedule.futility or ())
    return schedule.futility_scale if given else NONE


def effect_name(plan: Plan) -> str:
    """What a bound on the effect is."""
    return "hazard ratio" if plan.endpoint.is_time else "difference"


def summary(schedule: Schedule) -> str:
    """In a few words; nothing without bounds."""
    return {
        NONE: "",
        "z": f"futility under z = {as_given(schedule)}",
        EFFECT: f"futility at an effect of {as_given(schedule)}",
        CONDITIONAL_POWER: f"futility under a conditional power of {as_given(schedule)}",
        BETA: f"futility by {_spending(schedule)}",
    }[way(schedule)]


def as_given(schedule: Schedule) -> str:
    """The bounds with their looks, on their own scale."""
    share = schedule.futility_scale == CONDITIONAL_POWER
    return text.joined(
        [
            f"{100 * bound:g}% at look {look}" if share else f"{bound:g} at look {look}"
            for look, bound in enumerate(schedule.futility or (), 1)
            if bound is not None
        ]
    )


def protocol(plan: Plan, found: Boundaries, course: Course | None) -> str:
    """The rule, with the z bounds that it comes to. Those on the effect take a `course`."""
    schedule, given = plan.looks, way(plan.looks)
    if given == NONE:
        return ""
    names = found.critical_values.columns.tolist()
    scores = _in_z(names, course.stages.lower(course.total) if course else found.futility)
    if given == "z":
        rule = f"z is under {as_given(schedule)}."
    elif given == BETA:
        rule = (
            f"z is under its bound: {scores}. These bounds follow from {_spending(schedule)} "
            f"({references.BETA_SPENDING})."
        )
    elif given == EFFECT and not course:
        rule = (
            f"its estimated {effect_name(plan)} is worse than {as_given(schedule)}. This is "
            "applied as a bound on z, which follows from the sample size."
        )
    else:
        worse = "conditional power under the current trend is under"
        worse = f"estimated {effect_name(plan)} is worse than" if given == EFFECT else worse
        rule = (
            f"z is under its bound: {scores}. At the planned information, this is where its "
            f"{worse} {as_given(schedule)}."
        )
    lowest = f" {_LOWEST}" * (len(found.rule) > 2 and given in (BETA, CONDITIONAL_POWER))
    return (
        f"A population may be stopped for futility if {rule} This is "
        f"non-binding, and leaves the efficacy boundaries unchanged.{lowest}"
    )


def left_out(view: Overview) -> str:
    """To follow a cost that knows no effects; it begins with a space, or is empty."""
    return f" {_LEFT_OUT}" * (view.interim and way(view.plan.looks) == EFFECT)


def by_population(found: Boundaries) -> pd.DataFrame:
    """Looks x populations, as z; one column named "" if all agree, and none without bounds."""
    lower = np.where(np.isinf(found.futility), np.nan, found.futility)
    data = pd.DataFrame(lower, columns=found.critical_values.columns)
    return (data.iloc[:, :1].set_axis([""], axis=1) if _agree(lower) else data).dropna(
        axis=1, how="all"
    )


def table(view: Overview) -> Table | None:
    """The chosen criterion's bounds on the scales that take no effects, if it has any."""
    found = view.bounds[view.plan.criterion]
    lower, powers = found.futility, found.futility_powers
    names = [""] if _agree(lower) and _agree(powers) else view.design.tested
    rows = {
        f"{name}, look {look + 1}" if name else f"Look {look + 1}": (z, powers[look, at])
        for at, name in enumerate(names)
        for look, z in enumerate(lower[:, at])
        if np.isfinite(z)
    }
    data = pd.DataFrame(rows.values(), pd.Index(list(rows), name="Look"), [Z, POWER])
    title = f"Futility bounds, under the {view.plan.criterion}"
    return Table(title + " (draft, being refined)" * view.draft, data, FORMATS) if rows else None


def note(plan: Plan) -> str:
    """How to read the conditional power at a bound."""
    lowest = f" {_LOWEST}" * (plan.passing.steps and len(plan.strata.names) > 1)
    return f"Conditional power is the chance to cross a later bound if the trend holds.{lowest}"


def _spending(schedule: Schedule) -> str:
    known = FAMILIES[schedule.beta_spending]
    parameter = f" with {known.symbol} = {schedule.beta_parameter:g}" if known else ""
    return f"{BETA_FAMILIES[schedule.beta_spending]} spending{parameter} of β = {schedule.beta}"


def _in_z(names: list[str], lower: Floats) -> str:
    def series(own: Floats) -> str:
        held = np.flatnonzero(np.isfinite(own))
        return text.joined([f"{FORMATS[Z](own[at])} at look {at + 1}" for at in held]) or "none"

    each = dict(zip(names, map(series, lower.T), strict=True))
    if len(set(each.values())) == 1:
        return each[names[0]]
    return "; ".join(f"in {name}, {own}" for name, own in each.items())


def _agree(values: Floats) -> bool:
    return bool(np.allclose(values, values[:, :1], 0, 1e-6, equal_nan=True))
