"""The left of the page: the plan in short, the looks recorded, and the look to enter."""

from dataclasses import dataclass, replace

import streamlit as st

from pwer_core.analysis import Request
from pwer_core.errors import InputError
from pwer_core.plans import Plan, Record, TrialLog, monitoring
from pwer_ui.content import text
from pwer_ui.content.endpoints import KINDS, kind_of
from pwer_ui.content.monitoring import wording
from pwer_ui.controls import fields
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
    record: Record | None = None
    patients: Patients | None = None
    request: Request | None = None


def plan_in_short(log: TrialLog | None) -> TrialLog | None:
    """The log to enter a look into; None while a new one lacks its planned total."""
    with st.container(border=True, gap="xsmall"):
        if log is not None:
            st.caption(text.markdown(f"{wording.plan(log.plan)} {wording.spending(log)}"))
            logs.manage(log)
            return log
        plan = state.plan()
        st.caption(text.markdown(wording.plan(plan)))
        _outcome(plan)
        return _spending(plan)


def _outcome(plan: Plan) -> None:
    kind = kind_of(plan)
    with st.expander("Change the plan's outcome"):
        titles = {name: each.title for name, each in KINDS.items()}
        fields.choice("Planned outcome", "sizing.endpoint", titles, key="looks_endpoint")
        with st.container(horizontal=True):
            key = f"looks_{kind.direction}"
            fields.choice("Planned as better", f"sizing.{kind.direction}", kind.better, key=key)
            words = {"blank": "None: superiority", "help": kind.margin_help}
            key = f"looks_{kind.margin}"
            fields.number("Planned margin", f"sizing.{kind.margin}", key=key, **words)


def _spending(plan: Plan) -> TrialLog | None:
    ways = {"planned": "Its planned fraction", "observed": "Its share of the planned total"}
    with st.container(horizontal=True):
        if widgets.one_of("A look spends α by", ways, "looks_spending") == "planned":
            return TrialLog(plan)
        target = solved.target(plan)
        menus = Menus(f"looks/{target and target.total}/", {"total": target and target.total})
        label = f"{wording.unit(plan).capitalize()} planned"
        words = "To be analysed at the last look, in all strata and arms."
        total = menus.count(label, "total", None, range(1, 10**9 + 1), help=words)
    return None if total is None else TrialLog(plan, planned_total=float(total))


def look(log: TrialLog, decisions: dict[str, str]) -> Entry | None:
    """Draw the fields of the next look, or of the last one again; None if the trial is over."""
    again, plan = logs.correcting(), log.plan
    if log.looks and not again and (log.looks[-1].final or set(decisions.values()) == {"reject"}):
        return None
    number, names = len(log.looks) + (not again), plan.design().tested
    before = log.looks[-1] if again else None
    usual = monitoring.stopped_by(log, number)
    if before is None:
        usual = [name for name in names if name in usual or decisions.get(name) in _DECIDED]
    if len(usual) == len(names):  # a further look then overrules a futility bound, or a stop
        usual = [name for name in names if decisions[name] == "reject"]
    menus = Menus(logs.prefix(), {"stopped": usual, "final": bool(before and before.final)})

    st.markdown(f"**{'Correct look' if again else 'Look'} {number}**")
    st.caption(text.markdown(wording.look(log, number, solved.target(plan))))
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
    entry = Entry(log, number, final, stopped)
    if not (tested := [name for name in names if name not in stopped]):
        raise InputError("Every population is left out, so this look has nothing to test.")
    if giving.typed():
        return replace(entry, record=typed.record(plan, logs.prefix(), tested, before))
    patients, request = giving.patient_data()
    return replace(entry, patients=patients, request=request)
