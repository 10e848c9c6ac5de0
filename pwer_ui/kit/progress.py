"""Long work that shows how far it is, and gives way to the next input."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pwer_core.control import Progress
from pwer_core.scope import checkpoint

_QUIET_SECONDS = 0.4  # a bar for shorter work would only flicker
_SECONDS_APART = 0.2  # each step of the bar is a message to the browser


@contextmanager
def bar() -> Iterator[Progress]:
    """A function for `progress=`. Its bar appears only if the work lasts."""
    place, due = st.empty(), time.monotonic() + _QUIET_SECONDS

    def tell(share: float) -> None:
        nonlocal due
        checkpoint()
        if time.monotonic() >= due:
            place.progress(share, "Computing…")
            due = time.monotonic() + _SECONDS_APART

    try:
        yield tell
    finally:
        place.empty()
