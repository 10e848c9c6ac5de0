"""The worker processes: one pool for all visitors.

loky, as multiprocessing would run the page's script again in every worker. But not its reusable
executor, of which each thread gets its own.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

import loky

from pwer_core.limits import limit
from pwer_core.scope import Caches, checkpoint, scope

T = TypeVar("T")

_IDLE_SECONDS = 60  # then a worker ends, and gives its memory back
_ATTEMPTS = 3  # a worker may die of another's piece, but hardly every time
_CHECK_SECONDS = 0.1  # how soon a waiting job notices that it is cancelled
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_lock = threading.Lock()
_pools: list[loky.ProcessPoolExecutor] = []
_caches: dict[Path, Caches] = {}  # in a worker, by lease


class Task(Generic[T]):
    """Work that starts at once. A worker's death fails the whole pool, so it is then done again.

    The work, and what it has cached, end with the empty folder `lease`: any process can see that.
    """

    def __init__(self, work: Callable[[], T], lease: Path) -> None:
        self._work = partial(_leased, work, lease)
        self._future = _submit(self._work)

    def result(self) -> tuple[T, float]:
        """Wait for the result, and the processor's seconds that it took."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return self._wait()
            except BrokenExecutor:
                self._future = _submit(self._work)
        return self._wait()

    def _wait(self) -> tuple[T, float]:
        while not wait([self._future], _CHECK_SECONDS).done:
            checkpoint()
        return self._future.result()


def _leased(work: Callable[[], T], lease: Path) -> T:
    for ended in [each for each in _caches if not each.exists()]:
        del _caches[ended]
    with scope(lease.stat, _caches.setdefault(lease, {})):
        return work()


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result, and the processor's seconds that it took: a busy machine does not add to them."""
    start = time.thread_time()
    return work(), time.thread_time() - start


def _submit(work: Callable[[], T]) -> Future[tuple[T, float]]:
    with _lock:
        for pool in _pools:
            with suppress(BrokenExecutor):
                return pool.submit(timed, work)
            pool.shutdown()  # its other workers go before the new ones come
        _pools[:] = [
            loky.ProcessPoolExecutor(
                limit("SIMULATION_WORKERS"),
                timeout=_IDLE_SECONDS,
                env=_ONE_THREAD,
                initializer=_give_way,
            )
        ]
        return _pools[0].submit(timed, work)


def _give_way() -> None:
    """Let a worker process use only the processor time that the pages leave."""
    with suppress(OSError):
        if sys.platform != "win32":
            os.nice(19)
        if sys.platform == "linux":
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
