"""Visitors' page runs take turns.

Python threads share one lock. Several runs at once each take half as long again, for the
switching, so a busy server falls ever further behind. One after another, it keeps up.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

# A run that takes longer goes on beside the next ones, so nobody waits for a large design.
LONGEST_TURN = 0.25


@dataclass
class _Turn:
    started: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    ends: float = 0.0


_lock = threading.Lock()
_last: list[_Turn] = []


@contextmanager
def turn() -> Iterator[None]:
    """Wait for the runs that came first."""
    mine = _Turn()
    with _lock:
        before, _last[:] = _last[:], [mine]
    try:
        for other in before:
            other.started.wait()
            other.done.wait(max(other.ends - time.monotonic(), 0))
        mine.ends = time.monotonic() + LONGEST_TURN
        mine.started.set()
        yield
    finally:
        mine.started.set()
        mine.done.set()
