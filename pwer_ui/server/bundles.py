"""A page's elements reach the server's loop in bundles.

Streamlit wakes the loop for each element. The two threads then take the interpreter's lock from
each other some hundred times in a run, which costs more than sending the elements does.
"""

import asyncio
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import ScriptRunner, ScriptRunnerEvent

LONGEST_HOLD = 0.1

_lock = threading.Lock()
_held: dict[str, list[Callable[[], None]]] = {}
_pass_on = AppSession._on_scriptrunner_event  # noqa: SLF001


def install() -> None:
    """Take over from Streamlit."""
    AppSession._on_scriptrunner_event = _hold  # type: ignore[method-assign,assignment]  # noqa: SLF001


def _hold(
    session: AppSession, sender: ScriptRunner | None, event: ScriptRunnerEvent, **details: Any
) -> None:
    with _lock:
        bundle = _held.setdefault(session.id, [])
        bundle.append(partial(_pass_on, session, sender, event, **details))
        first = len(bundle) == 1
    if event != ScriptRunnerEvent.ENQUEUE_FORWARD_MSG:
        _release(session.id)
    elif first:
        session._call_soon_on_event_loop(partial(_release_later, session.id))  # noqa: SLF001


def _release_later(session: str) -> None:
    asyncio.get_running_loop().call_later(LONGEST_HOLD, _release, session)


def _release(session: str) -> None:
    with _lock:  # held throughout, so that two bundles cannot mix
        for event in _held.pop(session, []):
            event()
