"""A monitored trial's patients or events beside its plan's, and when its next look may fall."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from pwer_core.arrays import Flags, Floats
from pwer_core.control.look_tables import look_index
from pwer_core.model import strata
from pwer_core.model.design import model_of
from pwer_core.planning import enrolment
from pwer_core.planning.timetable import Timetable
from pwer_core.plans import monitoring
from pwer_core.plans.monitoring import Target, Verdict
from pwer_core.plans.setup import TrialLog

_DAYS_A_MONTH = 365.25 / 12
_HORIZON = 3  # times the planned duration: no date is given beyond it
_LONGEST = 50 * 365  # days


class NextLook(NamedTuple):
    """The `look` is due at a count in a `population`, or in all (None), which is now `reached`.

    It `stands_in` where the plan's own trigger has stopped growing. The `day` is projected from
    the dated looks in `basis`: along the planned curve if `by_calendar`, at `pace` times its speed.
    """

    look: int
    population: str | None
    due: int
    reached: int
    stands_in: bool
    day: date | None = None
    basis: tuple[int, ...] = ()
    by_calendar: bool = False
    pace: float = 1.0


def planned_counts(log: TrialLog, target: Target | None) -> pd.DataFrame | None:
    """Looks x populations, then a column None for the trial; each in all arms. None if unsized."""
    if (due := monitoring.due_of(log, target)) is None:
        return None
    model = model_of(log.plan.design())
    own = target.by_population if target and log.planned_total in (None, target.total) else None
    if own is not None and model.treatments == "same":  # two arms are then all arms
        counts = own.to_numpy(float)
    elif (table := _timetable(log, target)) is not None:
        by_stratum = np.array([table.by_cell(month).sum(axis=1) for month in table.months])
        counts = by_stratum @ model.cells.membership
    else:
        shares = model.cell_shares.sum(axis=1) @ model.cells.membership
        if target is not None:
            shares = target.information.to_numpy() / target.total
        counts = np.outer(due.information, shares)
    found = _frame(np.column_stack([counts, due.information]), model.tested)
    return enrolment.rounded_up(found)


def observed_counts(log: TrialLog) -> pd.DataFrame:
    """As `planned_counts`, for the looks held. NaN where a look lacks one of the strata."""
    model = model_of(log.plan.design())
    planned = [frozenset(strata.members(mask, model.tested)) for mask in model.masks.tolist()]
    rows: list[list[float]] = []
    for record in log.looks:
        sizes = dict.fromkeys(planned, np.nan)
        sizes |= {frozenset(each.populations): each.value for each in record.information}
        row = [sum(n for key, n in sizes.items() if name in key) for name in model.tested]
        row.append(sum(sizes.values()))
        rows.append(np.add(row, rows[-1]).tolist() if record.alone else row)
    return _frame(np.array(rows), model.tested)


def next_look(verdict: Verdict, target: Target | None) -> NextLook | None:
    """None if no look is to come, or the plan gives no size for it."""
    log, held = verdict.log, len(verdict.log.looks)
    planned, going = planned_counts(log, target), (verdict.found.table.decision == "continue")
    # An adaptation sets the last look's size anew.
    if verdict.found.finished or planned is None or monitoring.changes_course(log, held):
        return None
    table, observed = _timetable(log, target), observed_counts(log)
    column, stands_in = _watched(log, table, planned, going.to_numpy())
    counts, due = observed.iloc[:, column].to_numpy(), int(planned.iloc[held, column])
    if np.isnan(counts[-1]):
        return None
    found = NextLook(held + 1, planned.columns[column], due, round(counts[-1]), stands_in)
    dated = [(k, each.cutoff) for k, each in enumerate(log.looks) if each.cutoff and counts[k] > 0]
    if due <= counts[-1] or not log.looks[-1].cutoff or len(dated) < (1 if table else 2):
        return found
    (first, start), (last, end) = dated[-2:][0], dated[-1]
    marks = np.array([counts[first], counts[last], due])
    if table is not None:
        marks = _planned_days(table, column, marks)
    if first < last and not marks[1] > marks[0]:
        return found
    pace = float(marks[1] - marks[0]) / (end - start).days if first < last else 1.0
    if not (days := (marks[2] - marks[1]) / pace) < min(_LONGEST, (date.max - end).days):
        return found
    return found._replace(
        day=end + timedelta(round(days)),
        basis=tuple(sorted({first + 1, last + 1})),
        by_calendar=table is not None,
        pace=pace,
    )


def awaited_after_change(verdict: Verdict, target: Target) -> int:
    """What the final look waits for once the decision is recorded.

    That is the events of the open strata and arms from the start, or their further patients.
    """
    adapted, model = verdict.found.adapted, model_of(verdict.log.plan.design())
    assert adapted is not None
    assert target.by_cell is not None
    taken, interim = adapted.decided or adapted.recommended, len(target.due) - 1
    if monitoring.takes_second_stage(verdict.log, interim + 1):
        first = sum(each.value for each in verdict.log.looks[interim - 1].information)
        return max(round(taken.total * (1 - verdict.log.plan.sizing.dropout) - first), 0)
    cells = model.cells.served[np.isin(model.tested, taken.going)].any(axis=0)
    return int(np.ceil(target.by_cell[cells].sum() * taken.growth - 1e-9))


def _timetable(log: TrialLog, target: Target | None) -> Timetable | None:
    """The plan's, unless the log has another total."""
    return target.timetable if target and log.planned_total in (None, target.total) else None


def _watched(
    log: TrialLog, table: Timetable | None, planned: pd.DataFrame, going: Flags
) -> tuple[int, bool]:
    """The column whose count tells when the next look is due, and whether it only stands in."""
    model = model_of(log.plan.design())
    if table is not None and (relayed := int(table.waits_for(going))) >= 0:
        return relayed, False
    trigger = model.tested.index(table.trigger) if table and table.trigger else -1
    counted = model.cells.used if table is None else table.triggering
    if (going @ model.cells.served[:, counted]).all():
        return trigger, False
    return int((going * planned.to_numpy()[-1, :-1]).argmax()), True


def _planned_days(table: Timetable, column: int, counts: Floats) -> Floats:
    """When the plan expects these counts; NaN if never."""
    months = np.linspace(0, _HORIZON * table.end, 200 * _HORIZON + 1)
    inside = table.model.cells.membership[:, column] if column >= 0 else slice(None)
    curve = [table.by_cell(month)[inside].sum() for month in months]
    return np.asarray(np.interp(counts, curve, months, right=np.nan) * _DAYS_A_MONTH)


def _frame(counts: Floats, names: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(counts, look_index(len(counts)), pd.Index([*names, None], dtype=object))
