"""What follows from a stored plan: its size, and the procedure that its analysis runs."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
from msgspec import structs

from pwer_core.control import boundaries, critical, step_down
from pwer_core.control.critical import STEP_DOWN, STEPWISE, Procedure
from pwer_core.control.graph import Graph
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.sequential import METHODS, Sequential
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError, listed
from pwer_core.model import strata
from pwer_core.model.design import Design, design_of, model_of
from pwer_core.model.looks import Looks
from pwer_core.numerics import student
from pwer_core.planning import enrolment, size, spreading
from pwer_core.planning.search import SMALLEST
from pwer_core.planning.timetable import Timetable
from pwer_core.plans.plan import Plan


class Levels(NamedTuple):
    """The planned critical values and local levels, and the method that gave them.

    With interim looks they are the last look's bounds and nominal levels.
    """

    method: str
    values: pd.Series
    levels: pd.Series


def method_of(plan: Plan, criterion: str) -> str:
    """The method by which the plan is sized under this criterion."""
    if plan.sizing.smallest and not (plan.looks.interim() or plan.passing.steps):
        return SMALLEST
    return unsized_method(plan, criterion)


def unsized_method(plan: Plan, criterion: str) -> str:
    """The method under this criterion where the effects have no say."""
    if plan.passing.steps:
        return STEP_DOWN
    if plan.looks.interim() and plan.method not in METHODS:
        return "common"
    return critical.method_for(plan.method, criterion)


def set_aside(plan: Plan, *, sized: bool) -> list[str]:
    """A sentence for each of the plan's choices that its steps or interim looks rule out."""
    unused = "An adaptation needs an interim look, so this trial cannot change course. Add a look."
    found = [unused] * (sized and plan.adapting.used and not plan.adapts)
    if plan.passing.steps:
        words = f"The {plan.method} method is for a test in one step, and is not used here."
        return found + [words] * (plan.method != "common")
    ruled_out = {
        "The exhaustive method is for a single look. With interim looks the bounds are common to "
        "all populations.": plan.method not in METHODS,
        "The smallest trial is for a single look, and is not used with interim looks. Weights can "
        "favour the population that sets the size.": sized and plan.sizing.smallest,
    }
    return found + [words for words, holds in ruled_out.items() if holds and plan.looks.interim()]


def planned_procedure(plan: Plan, criterion: str, method: str) -> Procedure:
    """The plan's procedure under this criterion and method."""
    if method in STEPWISE and plan.passing.kind in ("fixed order", "graph"):
        return Procedure(criterion, plan.alpha, method, *plan.passing.graph(plan.strata.names))
    weights = plan.weights() if method == "weighted" else None
    return Procedure(criterion, plan.alpha, method, weights)


def sharing(plan: Plan, method: str) -> dict[str, Any]:
    """The keywords `method`, `weights` and `transitions`, as the public functions take them."""
    found = planned_procedure(plan, plan.criterion, method)
    return {"method": method, "weights": found.weights, "transitions": found.transitions}


def graph_of(plan: Plan, design: Design) -> Graph:
    """By which the plan passes α among the populations that have patients."""
    return planned_procedure(plan, plan.criterion, STEP_DOWN).graph(model_of(design))


def check_steps(plan: Plan, design: Design) -> None:
    """Refuse a graph that cannot be run, before anything is computed."""
    step_down.check_size(len(design.tested), len(plan.looks.fractions))
    graph_of(plan, design)


def bounds_of(
    plan: Plan,
    design: Design,
    criterion: str,
    method: str,
    *,
    draft: bool = False,
    progress: Progress | None = None,
) -> Boundaries:
    """The planned boundaries, a row a look; `method` is one that goes with the plan's looks."""
    looks, procedure = plan.looks.interim(), planned_procedure(plan, criterion, method)
    sequential = Sequential(model_of(design), looks or Looks([1]), procedure, draft, progress)
    # One look is quick, and would push the bounds of several out of what the design keeps.
    slow = looks or procedure.steps
    return boundaries.planned(sequential) if slow else boundaries.solve(sequential)


def sized_design(plan: Plan, design: Design) -> Design:
    """The design, without its degrees of freedom if the endpoint has no t test."""
    keeps = design.df is None or plan.endpoint.allows_t
    return design if keeps else design_of(model_of(design).with_df(None))


def size_options(plan: Plan) -> dict[str, Any]:
    """The keyword arguments of `sample_size` that the plan sets for every criterion."""
    return {
        "dropout": plan.sizing.dropout,
        "outside": None if plan.endpoint.counts_events else plan.outside,
        "t_test": plan.sizing.t_test and plan.endpoint.allows_t,
    }


def size_of(
    plan: Plan,
    design: Design,
    criterion: str,
    method: str,
    *,
    draft: bool = False,
    progress: Progress | None = None,
    **other: Any,
) -> size.SampleSize:
    """The plan's sample size in `design`, its `sized_design`; `other` overrides its `sharing`."""
    found = size.sample_size(
        design,
        plan.effects(),
        criterion,
        plan.alpha,
        plan.targets(),
        **sharing(plan, method) | other,
        looks=plan.looks.interim(),
        draft=draft,
        progress=progress,
        **size_options(plan),
    )
    return with_calendar(plan, design, found)


def timetable_of(plan: Plan, design: Design, total: int) -> Timetable | None:
    """The plan's calendar at this total, if it has one."""
    if (calendar := plan.timing()) is None:
        return None
    looks, dropout = plan.looks.interim(), plan.sizing.dropout
    return calendar.timetable(design, plan.effects(), total, looks, dropout=dropout)


def with_calendar(plan: Plan, design: Design, found: size.SampleSize) -> size.SampleSize:
    """With the events that a calendar's last look waits for: those of the whole total."""
    if (table := timetable_of(plan, design, found.total)) is None:
        return found
    return replace(found, events=int(enrolment.rounded_up(table.looks).events.iloc[-1]))


def levels_of(plan: Plan, design: Design, criterion: str) -> Levels:
    """As on the pages, a method that has no solution gives way to the common value."""
    model, method = model_of(design), method_of(plan, criterion)
    df = design.df
    try:
        if method == SMALLEST:
            found = size_of(plan, sized_design(plan, design), criterion, method)
            values, df = found.critical_values.to_numpy(), found.df
        else:
            values = bounds_of(plan, design, criterion, method).values[-1]
    except InputError:
        if method == STEP_DOWN:
            raise
        method, values = "common", bounds_of(plan, design, criterion, "common").values[-1]
    levels = model.by_population(student.tail(values, df), "local_level")
    return Levels(method, model.by_population(values, "critical_value"), levels)


def procedure_of(
    plan: Plan, design: Design, criterion: str, method: str, names: tuple[str, ...]
) -> Procedure:
    """For an analysis of these populations; `method` is that of a `SavedAnalysis`.

    Planned local levels that differ are carried over as weights.
    """
    method = method_of(plan, criterion) if method == "planned" else method
    if method == STEP_DOWN:
        return _stepping(plan, design, criterion, names)
    if method not in ("common", "blockwise"):
        method, _, levels = levels_of(plan, design, criterion)
    if method in ("common", "blockwise"):
        return Procedure(criterion, plan.alpha, critical.method_for(method, criterion))
    if unplanned := [name for name in names if name not in levels.index]:
        raise InputError(
            f"The plan gives {listed(levels.index, 12)} levels of their own, and has none for "
            f"{listed(unplanned)}. Name the populations as planned, or choose a common value."
        )
    return Procedure(criterion, plan.alpha).with_levels(levels[list(names)])


def _stepping(plan: Plan, design: Design, criterion: str, names: tuple[str, ...]) -> Procedure:
    found = planned_procedure(plan, criterion, STEP_DOWN)
    if found.weights is None:
        return found
    if not set(design.tested) <= set(names) <= set(design.populations):
        raise InputError(
            f"The plan passes α among {listed(design.tested, 12)}, and this analysis is of "
            f"{listed(names, 12)}. Name the populations as planned, or choose a common value."
        )
    graph = Graph.checked(names, design.populations, found.weights, found.transitions)
    return Procedure(criterion, plan.alpha, STEP_DOWN, *graph.as_given())


def spread_over_strata(plan: Plan, design: Design, part: str) -> Plan:
    """With `part` of every stratum, "planned" or "what_if", set from the plan's effects."""
    spread = spreading.in_strata(model_of(design), plan.effects())
    settings, model, filled = plan.each_stratum(), spread.model, []
    for row, mask in enumerate(model.masks.tolist()):
        own = settings[strata.members(mask, model.tested)]
        effect = plan.sizing.stored(spread.of_stratum(row), getattr(own, part))
        filled.append(structs.replace(own, **{part: effect}))
    return plan.with_settings(filled)
