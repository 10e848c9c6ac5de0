"""Widgets whose value belongs to a page, and not to the plan."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pwer_core import InputError
from pwer_ui.content import text
from pwer_ui.kit.numbers import parse_number


def one_of(
    label: str, options: Mapping[Any, str], key: str, default: Any = None, help: str | None = None
) -> Any:
    """A row of buttons for a choice that belongs to a page and not to the plan."""
    return st.segmented_control(
        label,
        list(options),
        default=next(iter(options)) if default is None else default,
        format_func=options.__getitem__,
        required=True,
        help=help,
        key=key,
        persist_state="session",
    )


def typed(label: str, key: str, default: str = "", **options: Any) -> float | None:
    """A page's own number field; None while it is empty or wrong, which is said beside it."""
    entered = st.text_input(label, default, key=key, persist_state="session", **options)
    if not entered.strip():
        return None
    try:
        return parse_number(entered, "This")
    except InputError as error:
        st.error(text.markdown(error))
        return None
