"""Recording, correcting and keeping the looks held."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from msgspec.structs import replace

from pwer_core import InputError, plans
from pwer_core.plans import SavedAnalysis, TrialLog
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import text
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.kit import layout
from pwer_ui.monitoring import solved
from pwer_ui.session import keeping, source, state

_KEPT = "It goes into the timeline, the design file and the report."


def correcting() -> bool:
    """Whether the last look is being entered again."""
    log = state.setup().monitoring
    return log is not None and st.session_state.get("look_corrected") == log.looks


def prefix() -> str:
    """For the keys of the entry's fields, so that no look starts with another's numbers."""
    log = state.setup().monitoring
    return f"look/{st.session_state.get('look_serial', 0)}/{hash(log and log.looks)}/"


def offer(verdict: Verdict, trial: Trial | None) -> None:
    """Say that the results include a look that is not recorded, ask for reasons, and record it."""
    look, log = len(verdict.log.looks), state.setup().monitoring
    before = log.looks[-1] if log and correcting() else None
    if departed := plans.departures_at(verdict, look):
        st.warning(text.markdown(f"Look {look} is not as planned. {' '.join(departed)}"))
        ask("departure", before.reason if before else "")
    if before:
        ask("correction")

    def record() -> None:
        kept = verdict.log
        if departed:
            kept = plans.with_reason(kept, reason("departure"))
        if before:
            kept = plans.with_correction(kept, before, reason("correction"))
        _record(verdict._replace(log=kept), trial)

    with st.container(horizontal=True, vertical_alignment="center", key="unrecorded_look"):
        st.info(f"The results include look {look} as entered. It is not recorded yet.")
        label = f"Replace look {look}" if before else f"Record look {look}"
        help = "Keeps its summaries and its set-up, and removes the data." if trial else None
        st.button(label, on_click=attempt, args=("record", record), type="primary", help=help)
    refusal("record")


def manage(log: TrialLog) -> None:
    """What is recorded, and what can be done with it."""
    last = len(log.looks)
    lost = " Save the design file: a reload loses what is recorded." * keeping.has_unsaved_looks()
    st.markdown(f"**{'Look 1 is' if last == 1 else f'{last} looks are'} recorded.**{lost}")
    with st.container(horizontal=True):
        keeping.save_button("Save the file", "looks")
        if correcting():
            st.button("Cancel the correction", on_click=_start_entry, args=(None,))
        else:
            st.button(f"Correct look {last}", on_click=_start_entry, args=(log,))
        with st.popover(f"Remove look {last}", key=f"{prefix()}remove"):
            st.caption("For a look entered by mistake. One that was held has spent its α.")
            if last > 1:
                ask("removal")
            st.button("Remove it", on_click=attempt, args=("remove", partial(_remove, log)))
            refusal("remove")
    st.session_state["looks_in_link"] = log.in_link
    st.checkbox(
        "Put the looks in the link too",
        key="looks_in_link",
        on_change=state.put_looks,
        args=(replace(log, in_link=not log.in_link),),
        help="The link then shows unblinded results, dates and reasons to whoever gets it, and "
        "stands in the browser's history. It has the looks' set-ups only if the saved set-up is in "
        "the link too. The design file holds everything.",
    )


def changed_plan(log: TrialLog) -> None:
    """Say so if the plan is no longer that of the looks, and offer the ways on."""
    plan = state.plan()
    if (note := plans.change_note(log, plan)) is None:
        return
    st.warning(text.markdown(note))
    if may_amend := plans.may_amend(log, plan):
        ask("amendment")
    with st.container(horizontal=True):
        st.button("Go back to that plan", on_click=state.put_plan, args=(log.plan,))
        amend = may_amend and st.button(
            "Use the new plan for the looks to come",
            help="Only if no bound that was used moves. The error rate holds if the change was "
            "not prompted by the results.",
        )
    if amend:
        with layout.refusals():
            verdict = solved.entered(plans.with_amendment(log, plan, reason("amendment")), None)
            solved.keep(verdict)
            state.put_looks(verdict.log)
            st.rerun()


def ask(kind: str, usual: str = "") -> None:
    """The field for the reason for a change of this kind."""
    label = f"Reason for the {kind}"
    st.text_input(label, usual, key=_reason_key(kind), help=_KEPT, persist_state="session")


def reason(kind: str) -> str:
    """What was typed there."""
    return st.session_state.get(_reason_key(kind), "")


def _reason_key(kind: str) -> str:
    log = state.setup().monitoring
    return f"{prefix()}{len(log.revisions) if log else 0}/{kind}"


def attempt(name: str, act: Callable[[], None]) -> None:
    """A button's callback. It reads the reasons itself, since the click may have confirmed one."""
    try:
        act()
    except InputError as error:
        st.session_state[f"look_refused/{name}"] = str(error)


def refusal(name: str) -> None:
    """Why the `attempt` of this name failed, if it did."""
    if message := st.session_state.pop(f"look_refused/{name}", None):
        st.error(text.markdown(message))


def _record(verdict: Verdict, trial: Trial | None) -> None:
    if state.setup().analysis is None and verdict.log.fixed is not None:
        saved = SavedAnalysis(verdict.log.fixed, from_look=verdict.log.fixed_after)
        state.put(replace(state.setup(), analysis=saved))
    if trial is not None:
        source.remove()
    solved.keep(verdict)
    put(verdict.log)


def _remove(log: TrialLog) -> None:
    put(plans.without_last(log, reason("removal")))


def put(log: TrialLog | None) -> None:
    """Store the log, and start the next entry afresh."""
    state.put_looks(log)
    _start_entry(None)


def _start_entry(corrected: TrialLog | None) -> None:
    st.session_state["look_corrected"] = corrected and corrected.looks
    st.session_state["look_serial"] = st.session_state.get("look_serial", 0) + 1
