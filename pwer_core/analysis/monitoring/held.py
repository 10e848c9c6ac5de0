"""The looks held with their schedule and bounds, whether or not the trial changes course."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pwer_core.analysis.monitoring import choices, second_stage
from pwer_core.analysis.monitoring.decisions import boundaries_of
from pwer_core.analysis.monitoring.evidence import BoundAt
from pwer_core.analysis.monitoring.history import History
from pwer_core.analysis.monitoring.projection import Planned, check_by_look
from pwer_core.analysis.monitoring.schedule import Schedule, schedule
from pwer_core.arrays import Flags, Floats
from pwer_core.control import boundaries
from pwer_core.control.adaptive import Interim
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.sequential import Sequential
from pwer_core.errors import InputError, listed
from pwer_core.model.adaptation import Adaptation, check_adaptation, flags_of


class Held(NamedTuple):
    """With an adaptation, the final look of `past` and `plan` has the combined statistics.

    `means` are the planned ones at the last look, and `dropped` is looks held x populations.
    `bound_at` inverts the combined test.
    """

    past: History
    plan: Schedule
    boundaries: Boundaries
    means: Floats
    dropped: Flags
    adapted: choices.Adapted | None = None
    bound_at: BoundAt | None = None


def unchanged(sequential: Sequential, past: History, planned: Planned) -> Held:
    """Of a trial without an adaptation."""
    _check_stages(past, None)
    return _solved(sequential, past, schedule(sequential, past, planned), planned)


def adapting(
    sequential: Sequential,
    past: History,
    planned: Planned,
    adaptation: Adaptation,
    patients: Sequence[float] | None,
    sign: int,
    null: float,
) -> Held:
    """`patients` are those planned to have entered by each look."""
    model, looks = sequential.model, sequential.looks
    count, fraction = len(looks.fractions) - 1, looks.fractions[-2]
    _check_stages(past, count)
    early = past.first(count)
    plan = schedule(sequential, early, planned)
    if len(plan.counts) <= count:  # it has ended, or will, before it can change
        return unchanged(sequential, past, planned)
    # The first stage's correlation stands for both, and the stages' weights are the planned ones.
    plan.counts[-1] = plan.counts[-2] / fraction
    held = _solved(sequential, early, plan, planned)
    if patients is not None:
        entered = check_by_look(patients, looks, "planned number of patients")[-2:]
    elif planned.sizes is not None and planned.trigger is None:
        entered = planned.sizes[-2:]
    else:
        entered = plan.counts[-2:].sum(axis=1)
    check_adaptation(adaptation, looks, entered[1])
    if len(early.looks) < count:
        return held
    last = boundaries.planned(sequential).rule[:, -1]
    interim = Interim(adaptation, model, fraction, entered[0] / entered[1], entered[1], last)
    kept, ended = early.looks[-1].going, len(past.looks) > count
    going = None if kept is None else flags_of(kept, model.tested, f"Look {count}")
    if going is None and ended:
        going = ~np.isnan(past.statistics[-1])
    benefits, total = sign * early.estimates[-1], early.looks[-1].total
    adapted = choices.offered(interim, plan, held.boundaries, benefits, held.means, going, total)
    if adapted.departs and kept is not None:
        plan.notes.append(_departure(adapted))
    if going is None:
        return held._replace(adapted=adapted)
    bound_at = None
    if ended:
        plan.notes.extend(_counted_twice(past, adapted))
        past, plan, stages, bound_at = second_stage.joined(
            model, past, plan, going, fraction, sign, null
        )
        adapted = adapted._replace(stages=stages)
    dropped = np.outer(
        np.arange(len(past.looks)) >= count - 1, ~going & ~np.isnan(early.statistics[-1])
    )
    return Held(past, plan, held.boundaries, held.means, dropped, adapted, bound_at)


def _solved(sequential: Sequential, past: History, plan: Schedule, planned: Planned) -> Held:
    means = planned.means_at(plan.counts[-1] @ plan.model.cells.membership)
    return Held(
        past, plan, boundaries_of(sequential, plan), means, np.zeros(plan.scores.shape, bool)
    )


def _check_stages(past: History, interim: int | None) -> None:
    for look, held in enumerate(past.looks, 1):
        if (held.going is not None or held.total is not None) and look != interim:
            raise InputError(
                f"Look {look} says who goes on, or with how many. That is for the last interim "
                "look of a plan with an adaptation."
            )
        if held.alone and look - 1 != interim:
            raise InputError(
                f"Look {look} has one stage alone. That is for the final look of a plan with an "
                "adaptation; give cumulative results."
            )


def _counted_twice(past: History, adapted: choices.Adapted) -> list[str]:
    first, second = (sum(n for _, n in each.information) for each in past.looks[-2:])
    total = (adapted.decided or adapted.recommended).total
    if not past.looks[-1].alone or second < total - first / 2:
        return []
    return [
        f"The second stage has {second:,.0f} patients, where about {total - first:,.0f} were due. "
        "Check that the first stage's are not among them: counted twice, they void the test."
    ]


def _departure(adapted: choices.Adapted) -> str:
    ruled, decided = (
        f"to go on with {listed(each.going, 12)} to {each.total:,} in all"
        if each.going
        else "to end the trial"
        for each in (adapted.recommended, adapted.decided or adapted.recommended)
    )
    return (
        f"The rule's advice was {ruled}, and it was decided {decided}. The test keeps its error "
        "rate whatever is decided; the simulated power was that of the rule."
    )
