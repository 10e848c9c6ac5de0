"""A trial's log of looks: its verdict, and the next look."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from msgspec.structs import replace

from pwer_core.analysis.data.choices import Choices
from pwer_core.analysis.monitoring.monitor import Monitoring, monitor
from pwer_core.analysis.significance.test import Test
from pwer_core.arrays import Floats
from pwer_core.control.critical import BONFERRONI
from pwer_core.control.look_tables import look_index
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError, quoted
from pwer_core.model.design import design_of, model_of
from pwer_core.model.information import as_tested
from pwer_core.model.looks import EFFECT, Looks
from pwer_core.planning import enrolment
from pwer_core.planning.timetable import Timetable
from pwer_core.plans import solving, typed
from pwer_core.plans.intended import Intended
from pwer_core.plans.plan import Plan
from pwer_core.plans.records import Record
from pwer_core.plans.setup import TrialLog
from pwer_core.plans.summaries import Aim

_SAME_BOUND = 5e-4  # a few times the error of the least exact bounds


class Target(NamedTuple):
    """When the looks are `due`, as in `Intended`, and the statistics' means at the last one.

    `information` is each population's, which its mean is for. `looks` has z futility bounds.
    """

    due: pd.DataFrame
    statistics: pd.Series
    information: pd.Series
    looks: Looks
    timetable: Timetable | None = None
    by_population: pd.DataFrame | None = None
    by_cell: Floats | None = None

    @property
    def total(self) -> int:
        """The analysed patients or the events of the last look."""
        return int(self.due.information.iloc[-1])


class Verdict(NamedTuple):
    """A log, and what follows from it."""

    log: TrialLog
    found: Monitoring


def target_of(plan: Plan, progress: Progress | None = None) -> Target | None:
    """None if the plan's effects give no size; monitoring does without them."""
    design = solving.sized_design(plan, plan.design())
    try:
        needed = solving.size_of(plan, design, plan.criterion, method_of(plan), progress=progress)
        trial = Intended.of(plan, design, needed)
        if (course := trial.size.course) is None:
            return None
        information = enrolment.information(
            course.stages.alternative, course.total * course.stages.kept
        )
        return Target(
            trial.due,
            course.planned_statistics,
            information,
            (trial.course or course).looks,
            trial.timetable,
            trial.by_population,
            trial.by_cell,
        )
    except InputError:
        return None


def due_of(log: TrialLog, target: Target | None) -> pd.DataFrame | None:
    """When the log's looks are due. A planned total of its own goes before the plan's size."""
    if log.planned_total is None or (target is not None and log.planned_total == target.total):
        return None if target is None else target.due
    fractions = pd.DataFrame({"information": log.plan.looks.fractions})
    return enrolment.rounded_up(fractions.set_axis(look_index(len(fractions))) * log.planned_total)


def method_of(plan: Plan) -> str:
    """How the plan shares α among the populations."""
    return solving.method_of(plan, plan.criterion)


def verdict(
    log: TrialLog, target: Target | None, progress: Progress | None = None, test: Test | None = None
) -> Verdict:
    """After the log's last look, whose `test` is inverted if it is at hand."""

    def bound_at(look: int, name: str, value: float) -> float | None:
        if test is None or look < len(log.looks):
            return None
        names = test.patients.names
        return float(test.bounds(np.full((1, len(names)), value))[0, names.index(name)])

    sharing = solving.sharing(log.plan, method_of(log.plan))
    found = _monitored(
        log, target, log.plan.criterion, **sharing, bound_at=bound_at, progress=progress
    )
    _check_unmoved(log, found)
    unit = "events" if Aim(log.plan).timed else "patients"  # which `monitor` cannot tell
    notes = tuple(note.replace("patients or events", unit) for note in found.notes)
    found = dataclasses.replace(found, notes=(*typed.notes_on_looks(log, found, unit), *notes))
    return Verdict(replace(log, looks=(*log.looks[:-1], _completed(log.looks[-1], found))), found)


def rejected_by_bonferroni(log: TrialLog) -> list[str]:
    """What the plan's graph rejects on the same statistics, at Bonferroni's levels."""
    # The planned sizes move only the bounds of looks to come, but these two cannot do without.
    sized = log.plan.adapts or log.plan.looks.futility_scale == EFFECT
    found = _monitored(
        log, target_of(log.plan) if sized else None, "FWER", **solving.sharing(log.plan, BONFERRONI)
    )
    return found.steps.index.tolist()


def _monitored(log: TrialLog, target: Target | None, criterion: str, **options: Any) -> Monitoring:
    plan, aim, looks = log.plan, Aim(log.plan), log.check()
    model = model_of(plan.design()).with_df(None)  # each result has its own
    return monitor(
        design_of(as_tested(model, plan.endpoint.is_time)),
        target.looks if target else looks,
        [record.held() for record in log.looks],
        criterion,
        plan.alpha,
        planned_total=log.planned_total,
        **_planned_sizes(plan, due_of(log, target)),
        planned_statistics=target and target.statistics,
        planned_information=target and target.information,
        **_adapting(plan, target),
        direction=aim.estimates,
        margin=aim.harm,
        **options,
    )


def with_look(log: TrialLog, record: Record, look: int, final: bool) -> TrialLog:
    """The log up to this look, counted from 1: the next one, or one that is entered again."""
    if any(earlier.final for earlier in log.looks[: look - 1]):
        raise InputError(f"Look {look - 1} was the final one, so there is no look {look}.")
    fraction = 1.0 if final else None
    if not final and look <= len(log.looks) and not log.planned_total:
        # The plan's fractions may have been amended since.
        fraction = None if log.looks[look - 1].final else log.looks[look - 1].fraction
    if not final and look <= len(log.looks):  # a correction does not undo what was decided
        record = replace(record, going=log.looks[look - 1].going, total=log.looks[look - 1].total)
    record = replace(record, fraction=fraction, alone=takes_second_stage(log, look))
    return replace(log, looks=(*log.looks[: look - 1], record))


def changes_course(log: TrialLog, look: int) -> bool:
    """Whether this look, counted from 1, is the one that may change the trial."""
    return log.plan.adapts and look == len(log.plan.looks.fractions) - 1


def takes_second_stage(log: TrialLog, look: int) -> bool:
    """Whether this look's results are of the second stage's patients alone, and not cumulative."""
    return changes_course(log, look - 1) and not log.plan.endpoint.is_time


def with_arms(log: TrialLog, look: int) -> list[str]:
    """The populations that a look's data must have: not those whose own arm has no second stage."""
    closed = takes_second_stage(log, look) and log.plan.model.treatments == "distinct"
    gone = stopped_by(log, look) if closed else ()
    return [name for name in log.plan.design().tested if name not in gone]


def for_open_arms(log: TrialLog, look: int, choices: Choices) -> Choices:
    """The set-up of all looks, for this one."""
    if len(names := with_arms(log, look)) == len(log.plan.design().tested):
        return choices
    return dataclasses.replace(choices, request=choices.request.among(names))


def stopped_by(log: TrialLog, look: int) -> list[str]:
    """Whom this look leaves out unless told otherwise: as recorded, or those that have stopped.

    A population that has had no result yet has not stopped, but is still waiting for one.
    """
    names = log.plan.design().tested
    if look <= len(log.looks):
        return log.looks[look - 1].left_out(names)
    if log.looks and (going := log.looks[-1].going) is not None:
        return [name for name in names if name not in going]
    begun = {each.population for record in log.looks for each in record.results}
    return log.looks[-1].left_out([name for name in names if name in begun]) if begun else []


def _planned_sizes(plan: Plan, due: pd.DataFrame | None) -> dict[str, Any]:
    """As `monitor` takes them."""
    if due is None:
        return {}
    # With distinct treatments the counts by stratum hold other arms' events than the trigger's.
    if "trigger" in due and plan.model.treatments == "same":
        return {"planned_sizes": due.trigger.tolist(), "trigger": plan.calendar.trigger}
    return {"planned_sizes": due.information.tolist()}


def _adapting(plan: Plan, target: Target | None) -> dict[str, Any]:
    """As `monitor` takes it."""
    if not plan.adapts:
        return {}
    if target is None:
        raise InputError("An adaptation starts from the planned size, and this plan gives none.")
    patients = target.due.patients.tolist()
    return {"adaptation": plan.adaptation(patients[-1]), "planned_patients": patients}


def _check_unmoved(log: TrialLog, found: Monitoring) -> None:
    first = found.boundaries.critical_values
    for look, record in enumerate(log.looks, 1):
        for each in record.results:
            used, now = each.critical_value, first.loc[look, each.population]
            if used is not None and not math.isclose(used, now, rel_tol=1e-4, abs_tol=_SAME_BOUND):
                raise InputError(
                    f"At look {look}, {quoted(each.population)} was tested at {used:.4f}, and this "
                    f"plan gives {now:.4f}. A bound that was used cannot move: go back to the plan "
                    "that the look was held under."
                )


def _completed(record: Record, found: Monitoring) -> Record:
    """The last look, with what it spent and used."""
    look = len(found.history)
    inverted = {name: bound for name, _, bound in found.history[-1].inverted}
    # Where α is passed on, those of the first step stand for the rule. JSON has no infinity.
    first = found.boundaries.critical_values.loc[look]
    results = tuple(
        replace(
            each,
            critical_value=float(first[each.population]),
            bound=inverted.get(each.population),
        )
        if each.critical_value is None and math.isfinite(first[each.population])
        else each
        for each in record.results
    )
    return replace(record, results=results, fraction=float(found.boundaries.fractions[look - 1]))
