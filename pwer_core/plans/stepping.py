"""What passing α on would save a plan, and what it costs one that does."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from msgspec import structs

from pwer_core.arrays import Floats
from pwer_core.control import step_down
from pwer_core.control.criteria import BONFERRONI_GRAPH, STEP_DOWN_FWER
from pwer_core.control.critical import BONFERRONI, STEP_DOWN, Procedure
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import EFFECT, Looks
from pwer_core.numerics import student
from pwer_core.planning import shares
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.size import SampleSize
from pwer_core.planning.stages import Stages
from pwer_core.planning.targets import Targets
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan


def rivals_of(plan: Plan, design: Design) -> dict[str, str]:
    """By name, the FWER's method that a sponsor would use instead; none past its limits."""
    count = len(design.tested)
    if count == 1 or not step_down.within_limits(count, len(plan.looks.fractions)):
        return {}
    return {BONFERRONI_GRAPH: BONFERRONI} if plan.passing.steps else {STEP_DOWN_FWER: STEP_DOWN}


def size_by(
    plan: Plan, design: Design, criterion: str, method: str, own: SampleSize, draft: bool
) -> SampleSize | None:
    """The size by another method than the plan's, which gave `own`; None if there is none.

    If the plan favours some populations in one step, the other may do so too, where that helps.
    """
    last = np.atleast_2d(own.critical_values.to_numpy())[-1]
    candidates: list[dict[str, object]] = [{}]
    if not plan.passing.steps and np.ptp(last) > 0:
        levels = pd.Series(student.tail(last, own.df), design.tested)
        candidates.append({"weights": Procedure(criterion, plan.alpha).with_levels(levels).weights})
    found = []
    for each in candidates:
        with suppress(InputError):  # such as a futility bound above a later step's bound
            found.append(
                solving.size_of(plan, design, criterion, method, draft=draft, progress=None, **each)
            )
    return min(found, key=lambda size: size.exact, default=None)


def if_alone(plan: Plan, size: SampleSize) -> pd.DataFrame:
    """By population, what the steps of a trial of this `size` cost if no other passes it α.

    `power` is at that size, and `total` is what its target would need; NaN without a target or a
    first share. The same two `_in_one_step` are for the criterion's common bounds.
    """
    stages = size.stages
    assert stages is not None
    common, normal = Procedure(plan.criterion, plan.alpha), stages.normal
    settings = stages.kept, stages.t_test, normal.sequential.draft, None, size.df
    # Futility bounds that follow from the later steps are still the plan's.
    looks = normal.looks if normal.looks.futility_scale == EFFECT else stages.looks(size.total)
    first_step = replace(normal, steps=None, sequential=replace(normal.sequential, looks=looks))
    rules = {
        "": replace(stages, normal=first_step),
        "_in_one_step": Stages.solved(stages.alternative, normal.looks, common, *settings),
    }
    targets = Targets(stages.alternative, plan.targets(), plan.alpha).powers
    found: dict[str, Floats] = {}
    for suffix, first in rules.items():
        needs = np.full(len(targets), np.nan)
        for at in np.flatnonzero(np.isfinite(first.normal.scores[-1]) & ~np.isnan(targets)):
            needs[at] = first.total(np.where(np.arange(len(needs)) == at, targets, np.nan))[0]
        found |= {f"power{suffix}": first.powers(size.total), f"total{suffix}": np.ceil(needs)}
    return pd.DataFrame(found, size.power.index)


def with_smallest_shares(plan: Plan, design: Design, progress: Progress | None = None) -> Plan:
    """By a graph whose first shares make the trial smallest. Edges that were set stay."""
    model = model_of(solving.sized_design(plan, design))
    given = solving.planned_procedure(plan, plan.criterion, STEP_DOWN)
    targets = Targets(Alternative(model, plan.effects()), plan.targets(), plan.alpha)
    found = shares.smallest(targets, plan.looks.interim() or Looks([1]), given, progress)
    edges = found.graph(model).as_given()[1] if given.transitions is None else given.transitions
    return structs.replace(plan, passing=plan.passing.with_graph(found.weights or {}, edges))
