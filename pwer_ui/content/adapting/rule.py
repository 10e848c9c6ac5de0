"""The rule for changing course in words, and what a second stage takes."""

import math
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from pwer_core.plans import USUAL_CAP, Plan, Sizes, second_stages, target_of, totals_are_events
from pwer_core.studies import FoundSize
from pwer_ui.content.charts import Chart
from pwer_ui.content.tables import Table

Shown = TypeVar("Shown", Table, Chart)

SELECTIONS = {
    "all": "All",
    "best": "The best",
    "within": "Near the best",
    "above": "Above a cut-off",
}
BY_FORMULA = (
    "The sizes and powers by formula are those of the trial without changes. The power under the "
    "rule has no formula: it comes from simulation alone."
)


def marked(title: str, plan: Plan) -> str:
    """The title of numbers that know nothing of the rule."""
    return f"{title}, without changes" if plan.adapts else title


def without_changes(shown: Shown, plan: Plan) -> Shown:
    """With its title `marked`."""
    return replace(shown, title=marked(shown.title, plan))


def unit(plan: Plan) -> str:
    """What a total counts."""
    return "events" if totals_are_events(plan) else "patients"


def summary(plan: Plan, total: int | None) -> str:
    """Who goes on and how many, in a trial of this planned total if it is known."""
    return f"At look {len(plan.looks.fractions) - 1}, {_who(plan)}. {_how_many(plan, total)}"


def _who(plan: Plan) -> str:
    rule, measure = plan.adapting, "hazard ratio" if plan.endpoint.is_time else "difference"
    if rule.select == "all" or (len(plan.strata.names) == 1 and rule.select != "above"):
        return "all undecided populations go on"
    on_z = rule.scale == "z"
    best = "the largest z" if on_z else f"the best estimated {measure}"
    if rule.select == "best":
        return f"only the undecided population with {best} goes on"
    if (cutoff := rule.cutoff if on_z else rule.effect_cutoff) is None:
        return "the populations go on that pass a cut-off, which is yet to be given"
    if rule.select == "above":
        enough = (
            f"z is at least {cutoff:g}" if on_z else f"estimated {measure} is {cutoff:g} or better"
        )
        return (
            f"the undecided populations go on whose {enough}, and if there is none the trial ends"
        )
    near = f"{abs(cutoff):g}"
    if not on_z and plan.endpoint.is_time and cutoff > 0:
        near = f"a factor of {max(cutoff, 1 / cutoff):.4g}"
    return f"the undecided populations go on that are within {near} of {best}"


def _how_many(plan: Plan, total: int | None) -> str:
    rule = plan.adapting
    if not rule.resizes:
        return f"The total stays as planned, and all further {unit(plan)} come from their strata."
    most = rule.cap or (total and math.ceil(USUAL_CAP * total))
    cap = f"{most:,} {unit(plan)}" if most else f"{USUAL_CAP:g} times the planned one"
    low, high = (
        f"{100 * each:.4g}%" for each in (rule.promising[0], min(rule.promising[1], rule.power))
    )
    return (
        f"If the best of them has a conditional power of {low} to {high} at the observed trend, "
        f"the total is raised until that is {100 * rule.power:.4g}%, but to no more than {cap}."
    )


def costs(sizes: Sizes) -> tuple[Table, str]:
    """What the second stage takes for each way to go on, and how to read that."""
    plan, found = sizes.plan, second_stages(sizes)
    known = plan.outside is not None
    labels = [
        (f"{row.alone} alone" if row.alone else "All") + ", at the cap" * (row.total > sizes.total)
        for row in found.itertuples()
    ]
    names = {
        "patients": f"Further {unit(plan)}",
        "screened": "To screen" if known else "Eligible to screen",
        "month": "Enrolment ends in month",
    }
    data = found.drop(columns=["alone", "total"]).rename(columns=names)
    data = data.set_axis(pd.Index(labels, name="Going on"))
    words = [
        "Screening includes the share in no population."
        if known
        else "Patients in no population come on top: give their share to count them."
    ]
    if "month" in found:
        words.append("Sites screen at the planned pace. The last look's month takes a simulation.")
    if not found.patients.iloc[0]:
        words.append(
            "All planned patients have entered by that look, so none is left to enrich with. "
            "Hold the look earlier, or lengthen the accrual."
        )
    table = Table(
        "What the second stage takes", data, {names["month"]: "{:.1f}".format}, "{:,.0f}".format
    )
    return table, " ".join(words)


def found_size(plan: Plan, population: str | None, found: FoundSize) -> str:
    """The result of the search."""
    whom = population or "at least one population with a benefit"
    others = (
        " Other powers may be far lower. The size by formula meets every population's "
        "target, so the difference is no saving by the rule: Simulate compares like with like."
    )
    return (
        f"Under the rule, a planned total of {found.total:,} {unit(plan)} gives "
        f"{100 * target_of(plan, population):.4g}% power for {whom} (Monte Carlo standard error "
        f"{math.ceil(found.error):,}; {plan.simulation.runs:,} trials at each size, seed "
        f"{plan.simulation.seed})."
        + " The rule may raise that total." * plan.adapting.resizes
        + others * (len(plan.strata.names) > 1)
    )
