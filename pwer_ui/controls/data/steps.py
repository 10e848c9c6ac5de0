"""The steps of the form that Monitor and Analyze share, and what is still missing."""

from collections.abc import Sequence

import streamlit as st

from pwer_ui.content import text

_NUMBERS = {"File": 1, "Source": 1, "Columns": 2, "Numbers": 2, "Checks": 3, "Results": 4}
_MOST_NAMED = 12


def heading(step: str, subject: str = "") -> None:
    """A step's number and name."""
    st.markdown(f":blue-badge[{_NUMBERS[step]}] **{step}{subject}**")


def missing(labels: Sequence[str]) -> None:
    """Name the fields that are empty or wrong. The labels are Markdown, as on the fields."""
    if named := [f"**{label}**" for label in dict.fromkeys(labels)]:
        more = [f"{len(named) - _MOST_NAMED} more"] * (len(named) > _MOST_NAMED)
        st.info(f"Still missing: {text.joined([*named[:_MOST_NAMED], *more])}.")


def passed() -> None:
    """Say that nothing holds the results back."""
    st.caption("Nothing is missing. Any warnings are beside the results.")
