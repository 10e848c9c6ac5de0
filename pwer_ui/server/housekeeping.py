"""Ending the sessions of visitors who have left, and freeing what has been dropped.

Streamlit clears an expired session only when another visitor leaves, and Python frees objects
that refer to each other only when it happens to collect. Neither will do for patient data.
"""

import asyncio
import contextvars
import gc
import threading
import time
import weakref
from dataclasses import dataclass, field

from streamlit import config, runtime
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime import RuntimeState
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pwer_ui.server import downloads

_TICK_SECONDS = 0.5  # how late an expired session or file may be noticed
# A full collection halts every page for a moment, so a class that leaves shares a few.
_SECONDS_BETWEEN_COLLECTIONS = 3.0


@dataclass
class _Visit:
    absent_since: float | None = None
    uploaded: bool = False
    runs: list[weakref.ref[threading.Thread]] = field(default_factory=list)

    def running(self) -> list[weakref.ref[threading.Thread]]:
        return [run for run in self.runs if _alive(run)]


def _alive(run: weakref.ref[threading.Thread]) -> bool:
    thread = run()
    return thread is not None and thread.is_alive()


class _Nobody:
    """A visitor without a browser."""

    client_context = None

    def write_forward_msg(self, msg: ForwardMsg) -> None:
        pass


class _Housekeeper:
    """Does its rounds on the server's event loop, where sessions may be closed."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.visits: dict[str, _Visit] = {}
        # For each collection that is due, the page runs that may still hold what was dropped.
        self.due: list[list[weakref.ref[threading.Thread]]] = []
        self.started = False
        self.collected = 0.0
        self.stand_in: str | None = None
        self.expired: list[_Visit] = []

    def round(self) -> None:
        if runtime.get_instance().state in (RuntimeState.STOPPING, RuntimeState.STOPPED):
            return
        asyncio.get_running_loop().call_later(_TICK_SECONDS, self.round)
        downloads.expire()
        self._clear_expired()
        if time.monotonic() - self.collected > _SECONDS_BETWEEN_COLLECTIONS:
            self._collect()

    def _clear_expired(self) -> None:
        """Have a stand-in come in one round and leave in the next.

        Its coming takes the place of the last session and messages in the variables of
        Streamlit's sending loop. Its leaving makes Streamlit clear away what has expired.
        """
        server = runtime.get_instance()
        if self.stand_in:
            server.disconnect_session(self.stand_in)
            server.close_session(self.stand_in)
            with self.lock:
                self.due += [visit.running() for visit in self.expired if visit.uploaded]
        self.stand_in, self.expired = None, self._take_expired()
        if self.expired:
            self.stand_in = server.connect_session(_Nobody(), {})
            server.handle_backmsg(self.stand_in, BackMsg(app_heartbeat=True))

    def _take_expired(self) -> list[_Visit]:
        server, now, expired = runtime.get_instance(), time.monotonic(), []
        with self.lock:
            for name, visit in list(self.visits.items()):
                if server.is_active_session(name):
                    visit.absent_since = None
                elif visit.absent_since is None:
                    visit.absent_since = now
                elif now - visit.absent_since > config.get_option("server.disconnectedSessionTTL"):
                    expired.append(self.visits.pop(name))
        return expired

    def _collect(self) -> None:
        with self.lock:
            count = len(self.due)
            self.due = [runs for runs in self.due if any(map(_alive, runs))]
            ready = len(self.due) < count
        if ready:
            gc.unfreeze()
            gc.collect()
            gc.freeze()
            self.collected = time.monotonic()


_keeper = _Housekeeper()


def attend() -> _Visit | None:
    """Note that this page run belongs to a session that will have to be cleared away."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return None
    stopped = runtime.get_instance().stopped
    if not isinstance(stopped, asyncio.Future):  # Streamlit's test runner has no server
        return None
    with _keeper.lock:
        if not _keeper.started:
            _keeper.started = True
            # Spares Python's own collections the libraries' objects. It takes in the sessions of
            # the moment too, so `_collect` thaws them first.
            gc.freeze()
            # The default context is this visitor's, and would be kept for ever.
            stopped.get_loop().call_soon_threadsafe(_keeper.round, context=contextvars.Context())
        visit = _keeper.visits.setdefault(context.session_id, _Visit())
        visit.absent_since = None
        visit.runs = [*visit.running(), weakref.ref(threading.current_thread())]
        return visit


def collect_soon() -> None:
    """Free what this session has dropped, once the page runs that may hold it have ended."""
    if visit := attend():
        with _keeper.lock:
            visit.uploaded = True
            _keeper.due.append(visit.running())
