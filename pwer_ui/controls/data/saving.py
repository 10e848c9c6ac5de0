"""Keeping the analysis set-up with the design, so that it can be fixed before unblinding."""

import dataclasses

import streamlit as st
from msgspec.structs import replace

from pwer_core.analysis import Choices, Estimates
from pwer_core.plans import Change, SavedAnalysis, changes_between, departure_notes
from pwer_ui.content import text
from pwer_ui.content.analysis import tests_in_words
from pwer_ui.session import state


def generation() -> int:
    """Changes when the menus are to start again from the saved set-up."""
    return st.session_state.get("analysis_generation", 0)


def without_data() -> None:
    """Say what is saved, while no file is there."""
    if saved := state.setup().analysis:
        with st.container(border=True):
            words = tests_in_words.estimation(saved.choices.request, observed_shares=False)
            st.markdown("**The saved set-up** fills in the form once the data is given.")
            st.caption(text.markdown(words))
            _options(saved)
    else:
        st.caption("You choose them once the file is read.")


def compare(choices: Choices, method: str, subject: str = "This analysis") -> None:
    """Under the notes: that this analysis is the saved one, or else the way back to that."""
    if state.setup().analysis is None:
        return
    if _changes(choices, method):
        st.button("Go back to it", on_click=_restore, help="Fills in the form from that set-up.")
    else:
        st.caption(f"{subject} follows the saved set-up.")


def with_departures(estimates: Estimates, choices: Choices | None, method: str) -> Estimates:
    """With notes on this analysis's departures and on those of the looks, for page and report."""
    log = state.setup().monitoring
    notes = departure_notes(log) if log else []
    if choices and (changed := "; ".join(map(str, _changes(choices, method)))):
        notes.append(f"This analysis departs from the saved set-up in: {changed}.")
    if not notes:
        return estimates
    noted = dataclasses.replace(estimates, notes=[*estimates.notes, *notes])
    # Results are kept by the identity of their estimates.
    return state.memo("trial_departures", (estimates, *notes), lambda: noted)


def _changes(choices: Choices, method: str) -> list[Change]:
    if (saved := state.setup().analysis) is None:
        return []
    methods = Change("critical values", f"“{saved.method}”", f"“{method}”")
    return changes_between(saved.choices, choices) + [methods] * (method != saved.method)


def offer(choices: Choices, method: str) -> None:
    """Save the present set-up."""
    saved = state.setup().analysis
    present = SavedAnalysis(choices, method)  # type: ignore[arg-type]
    st.markdown(
        "The set-up is the columns, rules and test, and no patient's row. Make it on a blinded or "
        "a dummy file, save the design file, and it fills in this form for the real one."
    )
    if saved is None or (_changes(choices, method) and not state.setup().analysis_is_fixed):
        label = "Replace the saved set-up" if saved else "Keep this set-up with the design"
        st.button(label, on_click=_put, args=(present,), type="primary")
    if saved is not None:
        st.caption("A set-up is kept with the design. “Save or open” gives the file.")
        _options(saved)


def _options(saved: SavedAnalysis) -> None:
    st.session_state["analysis_in_link"] = saved.in_link
    with st.container(horizontal=True, vertical_alignment="center"):
        st.checkbox(
            "Put it in the link too",
            key="analysis_in_link",
            on_change=_put,
            args=(replace(saved, in_link=not saved.in_link),),
            help="The link then shows column names, labels and cut-offs to whoever gets it, and "
            "stands in the browser's history. Without this, a reload loses the set-up.",
        )
        if state.setup().analysis_is_fixed:
            st.caption("Looks were recorded, so it stays. A look that departs keeps its own too.")
        else:
            st.button("Discard the set-up", on_click=_put, args=(None,))


def _put(saved: SavedAnalysis | None) -> None:
    state.put(replace(state.setup(), analysis=saved))


def _restore() -> None:
    st.session_state["analysis_generation"] = generation() + 1
