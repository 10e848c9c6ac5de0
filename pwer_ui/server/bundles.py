"""A page's elements reach the server's loop in bundles, and none is lost on the way.

Streamlit wakes the loop for each element. The two threads then take the interpreter's lock from
each other some hundred times in a run, which costs more than sending the elements does.
"""

import asyncio
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import RerunData, ScriptRunner, ScriptRunnerEvent

LONGEST_HOLD = 0.1  # seconds: too short to notice, and long enough for a quick page

_lock = threading.Lock()
_held: dict[str, list[Callable[[], None]]] = {}
_handle = AppSession._handle_scriptrunner_event_on_event_loop  # noqa: SLF001
# A server's first run began before `install`, and reaches this through a weak reference.
_first_receiver = AppSession._on_scriptrunner_event  # noqa: SLF001
_create_runner = AppSession._create_scriptrunner  # noqa: SLF001


def install() -> None:
    """Take over from Streamlit."""
    AppSession._on_scriptrunner_event = _hold  # type: ignore[method-assign,assignment]  # noqa: SLF001
    AppSession._create_scriptrunner = _after_last_run  # type: ignore[method-assign,assignment]  # noqa: SLF001


def _hold(
    session: AppSession, sender: ScriptRunner | None, event: ScriptRunnerEvent, **details: Any
) -> None:
    with _lock:
        bundle = _held.setdefault(session.id, [])
        bundle.append(partial(_handle, session, sender, event, **details))
        first = len(bundle) == 1
    element = event == ScriptRunnerEvent.ENQUEUE_FORWARD_MSG
    if first or not element:
        release = _release_later if element else _release
        session._call_soon_on_event_loop(partial(release, session.id))  # noqa: SLF001


def _after_last_run(session: AppSession, request: RerunData) -> None:
    """A new runner makes Streamlit drop what the last has not delivered. A fragment's would not
    draw that again, and the page would stay half old."""
    if request.fragment_id:
        _release(session.id)
    _create_runner(session, request)


def _release_later(session: str) -> None:
    asyncio.get_running_loop().call_later(LONGEST_HOLD, _release, session)


def _release(session: str) -> None:
    """On the server's loop alone, so that two bundles cannot mix."""
    with _lock:
        bundle = _held.pop(session, [])
    for event in bundle:
        event()
