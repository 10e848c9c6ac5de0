"""Recording, correcting and keeping the looks held."""

import streamlit as st
from msgspec.structs import replace

from pwer_core.plans import SavedAnalysis, TrialLog, monitoring, to_file
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import text
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.kit import layout, show
from pwer_ui.monitoring import solved
from pwer_ui.session import source, state


def correcting() -> bool:
    """Whether the last look is being entered again."""
    log = state.setup().monitoring
    return log is not None and st.session_state.get("look_corrected") == log.looks


def prefix() -> str:
    """For the keys of the entry's fields, so that no look starts with another's numbers."""
    log = state.setup().monitoring
    return f"look/{st.session_state.get('look_serial', 0)}/{hash(log and log.looks)}/"


def offer(verdict: Verdict, trial: Trial | None) -> None:
    """Say that the results include a look that is not recorded, and record it."""
    look = len(verdict.log.looks)
    words = f"These results include look {look} as entered. It is not recorded yet."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(words)
        label = f"Replace look {look}" if correcting() else f"Record look {look}"
        help = "Keeps its summaries and its set-up, and removes the data." if trial else ""
        st.button(label, on_click=_record, args=(verdict, trial), type="primary", help=help or None)


def manage(log: TrialLog) -> None:
    """What is recorded, and what can be done with it."""
    last = len(log.looks)
    lost = "" if log.in_link else " Save the design file: a reload loses what is recorded."
    st.markdown(f"**{'Look 1 is' if last == 1 else f'Looks 1 to {last} are'} recorded.**{lost}")
    setup = state.setup()
    with st.container(horizontal=True):
        show.download("Save the file", lambda: to_file(setup), "pwer-design.json", "looks")
        if correcting():
            st.button("Cancel the correction", on_click=_start_entry, args=(None,))
        else:
            st.button(f"Correct look {last}", on_click=_start_entry, args=(log,))
        with st.popover(f"Remove look {last}", key=f"{prefix()}remove"):
            st.caption("For a look entered by mistake. One that was held has spent its α.")
            rest = replace(log, looks=log.looks[:-1]) if last > 1 else None
            st.button("Remove it", on_click=_put, args=(rest,))
    st.session_state["looks_in_link"] = log.in_link
    st.checkbox(
        "Put the looks in the link too",
        key="looks_in_link",
        on_change=state.put_looks,
        args=(replace(log, in_link=not log.in_link),),
        help="The link then shows unblinded results to whoever gets it, and stands in the "
        "browser's history. It has their set-ups only if the saved set-up is in the link too. "
        "The design file holds everything.",
    )


def changed_plan(log: TrialLog) -> None:
    """Say so if the plan is no longer that of the looks, and offer the ways on."""
    plan = state.plan()
    if (note := monitoring.change_note(log, plan)) is None:
        return
    st.warning(text.markdown(note))
    with st.container(horizontal=True):
        st.button("Go back to that plan", on_click=state.put_plan, args=(log.plan,))
        amend = monitoring.may_amend(log, plan) and st.button(
            "Use the new plan for the looks to come",
            help="Only if no bound that was used moves. The error rate holds if the change was "
            "not prompted by the results.",
        )
    if amend:
        with layout.refusals():
            verdict = solved.entered(monitoring.amended(log, plan), None)
            solved.keep(verdict)
            state.put_looks(verdict.log)
            st.rerun()


def _record(verdict: Verdict, trial: Trial | None) -> None:
    if state.setup().analysis is None and verdict.log.fixed is not None:
        saved = SavedAnalysis(verdict.log.fixed, from_look=verdict.log.fixed_after)
        state.put(replace(state.setup(), analysis=saved))
    if trial is not None:
        source.remove()
    solved.keep(verdict)
    _put(verdict.log)


def _put(log: TrialLog | None) -> None:
    state.put_looks(log)
    _start_entry(None)


def _start_entry(corrected: TrialLog | None) -> None:
    st.session_state["look_corrected"] = corrected and corrected.looks
    st.session_state["look_serial"] = st.session_state.get("look_serial", 0) + 1
