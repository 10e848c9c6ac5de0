"""Results as a paper has them, on Analyze and on Monitor, with the times for survival."""

from collections.abc import Iterable

import streamlit as st

from pwer_core import InputError
from pwer_core.errors import positive
from pwer_core.plans import Findings
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import text
from pwer_ui.content.analysis import paper
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.monitoring import unadjusted
from pwer_ui.kit import show
from pwer_ui.kit.numbers import parse_number

TAB = "For a paper"
_KEY = "survival_times"
_MOST_TIMES = 8


def of_analysis(found: Findings, criterion: str, trial: Trial | None) -> None:
    """The tables of a single analysis."""
    by_arm = paper.of_patients(trial, chosen_times()) if trial else []
    _show([paper.effects(found, criterion), *by_arm], trial)


def of_look(verdict: Verdict, trial: Trial | None) -> None:
    """The tables of a monitored trial; `trial` is the last look's data, if they are at hand."""
    _show(unadjusted.tables(verdict, trial, chosen_times()), trial)
    if missing := unadjusted.missing(verdict, trial):
        st.caption(text.markdown(missing))


def chosen_times() -> list[float]:
    """The times that were typed, for a report too; none while the field is empty or wrong."""
    try:
        return _parsed(st.session_state.get(_KEY, ""))
    except InputError:
        return []


def _show(tables: Iterable[paper.Noted], trial: Trial | None) -> None:
    for table, key, note in tables:
        if key == "survival" and trial is not None:
            _ask_times(trial)
        show.table(table, f"paper_{key}")
        st.caption(text.markdown(note))


def _ask_times(trial: Trial) -> None:
    entered = st.text_input(
        text.markdown(f"Survival at these times, in {paper.unit(trial)}"),
        placeholder=" ".join(f"{time:g}" for time in paper.usual_times(trial)),
        key=_KEY,
        persist_state="session",
        width=420,
    )
    try:
        _parsed(entered)
    except InputError as error:
        st.error(text.markdown(error))


def _parsed(entered: str) -> list[float]:
    words = entered.replace(", ", " ").replace(";", " ").split()
    if len(words) > _MOST_TIMES or any("," in word for word in words):
        raise InputError(f"Give up to {_MOST_TIMES} times with spaces between, such as 6 12 18.5.")
    return [positive(parse_number(word, "A time"), "A time") for word in words]
