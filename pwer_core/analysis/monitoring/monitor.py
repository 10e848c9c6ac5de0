"""The verdict on each population, from the looks held so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pwer_core.analysis import plausibility
from pwer_core.analysis.monitoring import evidence
from pwer_core.analysis.monitoring.choices import Adapted
from pwer_core.analysis.monitoring.decisions import (
    in_force,
    in_words,
    long_table,
    remaining_powers,
    untested,
)
from pwer_core.analysis.monitoring.held import adapting, unchanged
from pwer_core.analysis.monitoring.history import HeldLook, check_history
from pwer_core.analysis.monitoring.projection import check_planned
from pwer_core.analysis.monitoring.stagewise import after_stopping
from pwer_core.analysis.steps import remarks, steps_taken
from pwer_core.control import futility, p_values
from pwer_core.control.boundaries import planned as planned_bounds
from pwer_core.control.boundaries import procedure_of, warn_of_levels
from pwer_core.control.graph import Transitions
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rule import decide
from pwer_core.control.sequential import Sequential
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError, quoted
from pwer_core.model import hypothesis
from pwer_core.model.adaptation import Adaptation, check_adaptation
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import EFFECT, Looks, check_looks


@dataclass(frozen=True, eq=False, repr=False)
class Monitoring:
    """The result of `monitor`.

    Attributes
    ----------
    table
        By population: decision ("reject", "continue", "futile", "retain" at the final look, or
        "stopped" if left out since), the look that it rests on and that look's statistic,
        critical_value, estimate and bound, then p_adjusted, conditional_power (if the trend
        holds) and conditional_power_planned.
    path
        By look and population: held, fraction, information, statistic, critical_value, z,
        z_bound, nominal_level, futility, estimate, bound and decision. Looks to come are projected.
    boundaries
        Of the same looks, with what they spend.
    history
        The looks held, with the bounds that `bound_at` gave: keep these.
    steps
        The rejections in their order, as in `Analysis`.
    stopped
        By population that has stopped: the look, the plain estimate with its 95% interval from
        low to high, and by the stage-wise ordering median_unbiased, stagewise_low, stagewise_high
        and p_stagewise. They allow for its own looks, and not for the other populations.
    adapted
        With an adaptation, from the last interim look on: the recommendation, the choices and
        the stages. A population that does not go on is "dropped", and the final statistic is the
        combined one.
    finished
        Whether the final look has been held, or no population goes on.
    """

    table: pd.DataFrame
    path: pd.DataFrame
    boundaries: Boundaries
    history: tuple[HeldLook, ...]
    finished: bool
    notes: tuple[str, ...]
    steps: pd.DataFrame
    stopped: pd.DataFrame
    adapted: Adapted | None = None

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(), *self.notes])


def monitor(
    design: Design,
    looks: Looks,
    history: Sequence[HeldLook],
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    weights: Mapping[str, float] | None = None,
    *,
    method: str | None = None,
    transitions: Transitions | None = None,
    planned_total: float | None = None,
    planned_sizes: Sequence[float] | None = None,
    trigger: str | None = None,
    planned_statistics: Mapping[str, float] | None = None,
    planned_information: Mapping[str, float] | None = None,
    adaptation: Adaptation | None = None,
    planned_patients: Sequence[float] | None = None,
    direction: str = "higher",
    margin: float | None = None,
    bound_at: evidence.BoundAt | None = None,
    draft: bool = False,
    progress: Progress | None = None,
) -> Monitoring:
    """Decide each population at bounds that follow the information observed.

    Parameters
    ----------
    planned_total
        The patients or events planned for the last look. With it, a look spends by the share of
        them that it holds, and not by its planned fraction.
    planned_sizes, trigger
        The patients or events planned for each look, in all or in the population `trigger`. The
        looks to come are projected to them, and what a look spends is not changed. With neither
        these nor `planned_total`, the last look held is taken to hold its planned fraction.
    planned_statistics, planned_information
        Each statistic's mean at the last look under the planned effects, for conditional power;
        and each population's patients or events there. With these, a mean follows the
        information that its population is heading for.
    adaptation, planned_patients
        The last interim look may change the trial; see `HeldLook`. For the rule's size, give the
        patients planned to have entered by each look, if those are not the `planned_sizes`.
    direction, margin
        Which way of the *estimates* is better ("lower" for the log hazard ratio of a bad event),
        and any margin on their scale.
    bound_at
        Inverts a test: from the look (from 1), the population and the critical value to the
        confidence bound, or to None where the estimate and its standard error must serve.

    The other arguments are as in `boundaries`.

    Examples
    --------
    >>> held = HeldLook({"A": 3.3, "B": 1.2}, {"A": 55, "B": 31, "A&B": 76})
    >>> found = monitor(Design({"A": 0.5, "B": 0.2, "A&B": 0.3}), Looks([0.45, 1]), [held])
    >>> found.table.decision.tolist()
    ['reject', 'continue']
    """
    model, sign = model_of(design), hypothesis.sign(direction)
    names, null = model.tested, -hypothesis.difference_margin(margin)
    if len(check_looks(looks, len(names)).fractions) == 1:
        raise InputError("The plan has one look, and so nothing to monitor. Add an interim look.")
    procedure = procedure_of(criterion, alpha, method, weights, transitions)
    sequential = _with_z_bounds(Sequential(model, looks, procedure, draft, progress))
    counted = planned_total, planned_sizes, trigger, planned_statistics, planned_information
    planned = check_planned(model, looks, *counted)
    given = check_history(model, history, len(looks.fractions))
    if adaptation is None:
        state = unchanged(sequential, given, planned)
    else:
        adaptation = check_adaptation(adaptation, looks, None)
        state = adapting(sequential, given, planned, adaptation, planned_patients, sign, null)
    past, plan, found, means, dropped, adapted, combined_at = state
    information, held = plan.counts @ plan.model.cells.membership, len(past.looks)
    joined = adapted is not None and adapted.stages is not None
    warn_of_levels(found)

    decided = decide(plan.scores, found.rule)
    decisions = in_words(plan, decided.rejected, dropped)
    notes = [*plan.notes, *untested(plan, decisions)]
    doubts = plausibility.of_looks(
        model, given.looks, plausibility.Outcome(sign=sign, margin=-null)
    )
    notes += [doubt for own in doubts for doubt in own]
    values = found.values[:held]
    bounds, kept = evidence.repeated_bounds(
        past, names, values, sign, combined_at if joined else bound_at, notes
    )
    kept = (*kept[:-1], given.looks[-1]) if joined else kept
    crossed = plan.scores >= found.scores[:held]
    for look, index in np.argwhere(np.where(crossed, 1, -1) * (sign * bounds - null) < -1e-9):
        notes.append(
            f"At look {look + 1} the confidence bound of {quoted(names[index])} disagrees with "
            "its test, which decides. Check the estimate, the better direction and the margin."
        )
    rows, every = in_force(found, decided), np.indices(found.scores.shape)
    limits, limit_values = (each[rows, *every] for each in (found.rule, found.rule_values))
    columns = {
        "held": np.arange(len(plan.counts))[:, None] < held,
        "fraction": plan.fractions[:, None],
        "information": information,
        "statistic": past.statistics,
        "critical_value": limit_values,
        "z": plan.scores,
        "z_bound": limits,
        "nominal_level": ndtr(-limits),
        "futility": np.where(np.isinf(plan.futility), np.nan, plan.futility),
        "estimate": past.estimates,
        "bound": bounds,
        "decision": decisions,
    }
    path = long_table(columns, len(plan.counts), names)

    latest = held - np.isnan(plan.scores[::-1]).argmin(axis=0)
    deciding = np.where(decided.rejected[-1], decided.look + 1, latest)
    table = path.loc[list(zip(deciding, names, strict=True))].reset_index("look")
    table = table[["decision", "look", "statistic", "critical_value", "estimate", "bound"]].assign(
        decision=decisions[-1],
        p_adjusted=p_values.adjusted(
            sequential,
            partial(plan.law, looks=held),
            plan.spending[:held],
            plan.scores,
            found.rule,
        ),
        conditional_power=remaining_powers(plan, found, None),
        conditional_power_planned=remaining_powers(plan, found, means),
    )
    table["p_adjusted"] = table.p_adjusted.where(~np.isnan(plan.scores).all(axis=0))
    if adapted is not None and not joined:
        chosen = adapted.decided or adapted.recommended
        for column, powers in (
            ("conditional_power", chosen.power),
            ("conditional_power_planned", chosen.planned_power),
        ):
            table[column] = table[column].where(decided.rejected[-1], powers)
    steps = steps_taken(found, decided, plan.scores, past.statistics)
    # An earlier statistic may have crossed once α arrived.
    table.update(steps[["statistic", "critical_value"]])
    notes += remarks(steps, np.asarray(crossed.any(axis=0)), found)
    finished = "continue" not in decisions[-1]
    stopped = pd.Series(np.minimum(deciding, latest), names)[
        (decisions[-1] != "continue") & ~np.isnan(plan.scores).all(axis=0)
    ]
    final = after_stopping(path, stopped, found.law.links, past.ses, sign)
    if adapted is not None and adapted.stages is not None:
        # No ordering of the outcomes allows for the selection, and the plain estimate is shown.
        final, plain = final[final.look < held], adapted.stages.plain_estimate
        table["estimate"] = table.estimate.where(table.look < held, plain)
        path.loc[held, "estimate"] = plain.to_numpy()
    return Monitoring(table, path, found, kept, finished, tuple(notes), steps, final, adapted)


def _with_z_bounds(sequential: Sequential) -> Sequential:
    """Futility bounds are those of the plan, whatever information is observed."""
    looks = sequential.looks
    if looks.futility_scale == EFFECT:
        raise InputError(
            "Futility bounds on the effect depend on the trial's size. Pass the looks that "
            "sample_size gives as course.looks."
        )
    if looks.futility_scale == "z" and looks.beta is None:
        return sequential
    lower = planned_bounds(sequential).futility
    return replace(sequential, looks=futility.with_bounds(looks, sequential.model.tested, lower))
