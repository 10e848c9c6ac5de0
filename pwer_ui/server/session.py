"""What work needs of its session, also where it goes on after the page run."""

from collections.abc import Callable

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pwer_core.scope import Caches


def caches() -> Caches:
    """The core's caches for this visitor. By their key, they also go with a trial's data."""
    return st.session_state.setdefault("trial_caches", {})


def presence() -> Callable[[], bool]:
    """Tells any thread whether this visitor is still connected."""
    context = get_script_run_ctx()
    name = context.session_id if context else ""
    return lambda: not runtime.exists() or runtime.get_instance().is_active_session(name)
