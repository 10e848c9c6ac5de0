"""Parts of a page that fail, or are drawn, on their own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import streamlit as st

import pwer_core as pw
from pwer_ui.content import text


@contextmanager
def refusals() -> Iterator[None]:
    """Show an InputError where it arose, and go on with the rest of the page."""
    try:
        yield
    except pw.InputError as error:
        st.error(text.markdown(error))


def tabs(key: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Tabs of which only the open one is drawn."""
    opened = st.tabs(list(contents), key=key, on_change="rerun")
    for tab, draw in zip(opened, contents.values(), strict=True):
        if tab.open:
            with tab, refusals():
                draw()
