"""The left of the page: the plan in short, the looks recorded, and the look to enter."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import streamlit as st

from pwer_core.analysis import Request
from pwer_core.errors import InputError
from pwer_core.plans import Plan, Record, TrialLog, check_dates, monitoring, next_look
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import text
from pwer_ui.content.monitoring import adapting, wording
from pwer_ui.controls.data import giving
from pwer_ui.controls.data.selecting import Patients
from pwer_ui.kit import widgets
from pwer_ui.kit.menus import Menus
from pwer_ui.monitoring import log as logs
from pwer_ui.monitoring import solved, typed
from pwer_ui.session import state

_DECIDED = "reject", "futile"


@dataclass(frozen=True)
class Entry:
    """What has been given of a look so far: a typed record, or a file with its form."""

    log: TrialLog
    look: int
    final: bool
    stopped: tuple[str, ...]
    cutoff: date | None
    record: Record | None = None
    patients: Patients | None = None
    request: Request | None = None


def plan_in_short(log: TrialLog | None, missing: list[str]) -> TrialLog | None:
    """The log to enter a look into; None while a new one lacks its planned total."""
    plan = log.plan if log else state.plan()
    words = "It is set on Design and Sample size. "
    words += "Once a look is recorded, only later looks and the size can be amended, with a reason."
    with st.container(border=True, gap="xsmall"):
        st.markdown(":material/lock: **The plan**", help=words)
        st.caption(text.markdown(f"{wording.plan(plan)} {wording.spending(log) if log else ''}"))
        if log is None:
            return _spending(plan, missing)
        logs.manage(log)
    return log


def _spending(plan: Plan, missing: list[str]) -> TrialLog | None:
    ways = {"planned": "Its planned fraction", "observed": "Its share of the planned total"}
    with st.container(horizontal=True):
        words = "The bounds follow the counts that are observed in either case."
        if widgets.one_of("A look spends α by", ways, "looks_spending", help=words) == "planned":
            return TrialLog(plan)
        target = solved.target(plan)
        menus = Menus(
            f"looks/{target and target.total}/", {"total": target and target.total}, missing=missing
        )
        label = f"{wording.unit(plan).capitalize()} planned"
        words = "To be analysed at the last look, in all strata and arms."
        total = menus.count(label, "total", None, range(1, 10**9 + 1), needed=True, help=words)
    return None if total is None else TrialLog(plan, planned_total=float(total))


def look(log: TrialLog, verdict: Verdict | None, missing: list[str]) -> Entry | None:
    """Draw the fields of the next look, or of the last one again; None if the trial is over."""
    again, plan = logs.correcting(), log.plan
    decisions = verdict.found.table.decision.to_dict() if verdict else {}
    if log.looks and not again and (log.looks[-1].final or set(decisions.values()) == {"reject"}):
        return None
    number, names = len(log.looks) + (not again), plan.design().tested
    before = log.looks[-1] if again else None
    usual = monitoring.stopped_by(log, number)
    if before is None:
        # A recorded decision has settled who goes on, and may have overruled a futility bound.
        decided = () if log.looks and log.looks[-1].going else _DECIDED
        usual = [name for name in names if name in usual or decisions.get(name) in decided]
    if len(usual) == len(names):  # a further look then overrules a futility bound, or a stop
        usual = [name for name in names if decisions[name] == "reject"]
    menus = Menus(
        logs.prefix(), {"stopped": usual, "final": bool(before and before.final)}, missing=missing
    )

    st.markdown(f"**{'Correct look' if again else 'Look'} {number}**")
    target = solved.target(plan)
    coming = next_look(verdict, target) if verdict and not again else None
    if verdict and monitoring.changes_course(log, number - 1):
        st.info(text.markdown(adapting.second_stage(verdict, target)))
    else:
        st.caption(text.markdown(wording.look(log, number, target, coming)))
    cutoff = _cutoff(menus, log, number)
    final = number == len(plan.looks.fractions) or menus.tick(
        "This is the final look",
        "final",
        help="It then spends all the α that is left. The error rate holds if that was decided "
        "without regard to the results.",
    )
    stopped: tuple[str, ...] = ()
    if len(names) > 1:
        stopped = menus.some(
            "Not tested at this look",
            "stopped",
            list(names),
            placeholder="No population",
            help="One whose enrolment has ended, or that has no result yet. Its α stays with it, "
            "and a later look can test it. Testing a futile population again overrules its "
            "futility bound.",
        )
    entry = Entry(log, number, final, stopped, cutoff)
    if not (tested := [name for name in names if name not in stopped]):
        raise InputError("Every population is left out, so this look has nothing to test.")
    if giving.typed():
        return replace(entry, record=typed.record(log, number, logs.prefix(), tested, missing))
    patients, request = giving.patient_data(
        missing, example=False, narrowed=partial(monitoring.for_open_arms, log, number)
    )
    return replace(entry, patients=patients, request=request)


def _cutoff(menus: Menus, log: TrialLog, number: int) -> date | None:
    """The date of the look's data. It may stay empty, but a wrong one holds the look back."""
    before = log.looks[number - 1].cutoff if number <= len(log.looks) else None
    words = "For the timeline, and to project the next look. It moves no bound."
    options = {"placeholder": "Optional: YYYY-MM-DD", "help": words, "width": 220}
    if not (entered := menus.words("Cut-off date", "cutoff", str(before or ""), **options).strip()):
        return None
    try:
        day = date.fromisoformat(entered)
        check_dates([*log.looks[: number - 1], Record((), (), cutoff=day)])
    except InputError as error:
        st.error(text.markdown(error))
    except ValueError:
        st.error("Type the date as year, month and day, such as 2031-03-28.")
    else:
        return day
    return menus.need("Cut-off date", None)
