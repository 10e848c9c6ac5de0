"""Simulations in a small pool of worker processes that all visitors share."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future

import loky
import pandas as pd

from pwer_core import InputError
from pwer_core.limits import limit
from pwer_core.studies.scenario import Scenario, give_way

MAX_TOTAL_RUNS = 400_000
GRACE_SECONDS = 10.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_running: set["Job"] = set()
_lock = threading.Lock()


def estimate(scenarios: Sequence[Scenario], runs: int) -> float:
    """Seconds of computing; a study past the limits is refused."""
    seconds = runs * sum(scenario.seconds_a_run for scenario in scenarios)
    most = limit("MAX_SIMULATION_SECONDS")
    allowed = min(int(runs * most / seconds), MAX_TOTAL_RUNS // len(scenarios))
    if runs > allowed:
        raise InputError(
            f"This study has {runs * len(scenarios):,} runs in all and would take about "
            f"{duration(seconds)} of computing. The limits are {MAX_TOTAL_RUNS:,} runs and "
            f"{duration(most)}. Ask for {allowed:,} runs or fewer."
        )
    return seconds


def duration(seconds: float) -> str:
    """A rough time in words."""
    return f"{max(seconds, 1):.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"


class Job:
    """A study that is run part by part. It stops when cancelled or when nobody is `present`."""

    def __init__(
        self, scenarios: Sequence[Scenario], runs: int, present: Callable[[], bool]
    ) -> None:
        estimate(scenarios, runs)
        self.scenarios, self.runs = list(scenarios), runs
        self.progress = 0.0
        self.rows: list[pd.DataFrame] | None = None
        self.problem = ""
        self._present = present
        with _lock:
            if sum(job.active for job in _running) >= limit("MAX_SIMULATIONS"):
                raise InputError("The server is busy with other simulations. Try again shortly.")
            _running.add(self)
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def active(self) -> bool:
        """Whether it is still computing."""
        return self.rows is None and not self.problem

    def cancel(self, reason: str = "The simulation was cancelled.") -> None:
        """Stop after the parts in flight."""
        if self.active:
            self.problem = reason

    def _run(self) -> None:
        try:
            self._compute()
        except Exception as error:
            if "shutdown" not in str(error):  # a stopping server closes the pool
                logging.getLogger(__name__).exception("A simulation failed")
            self.cancel("The simulation failed on the server. Try again, with fewer runs.")
        finally:
            with _lock:
                _running.discard(self)

    def _compute(self) -> None:
        waiting = deque(
            (index, part) for index, s in enumerate(self.scenarios) for part in s.parts(self.runs)
        )
        count, workers = len(waiting), limit("SIMULATION_WORKERS")
        parts: list[list[pd.DataFrame]] = [[] for _ in self.scenarios]
        in_flight: deque[tuple[int, Future[pd.DataFrame]]] = deque()
        last_seen = time.monotonic()
        while (waiting or in_flight) and self.active:
            # Few parts in flight let several visitors' studies take turns.
            while waiting and len(in_flight) < workers:
                index, part = waiting.popleft()
                in_flight.append((index, _pool(workers).submit(self.scenarios[index].run, part)))
            index, future = in_flight.popleft()
            parts[index].append(future.result())
            self.progress = 1 - (len(waiting) + len(in_flight)) / count
            if self._present():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > GRACE_SECONDS:
                self.cancel("The simulation stopped because the page was closed.")
        if self.active:
            self.rows = [pd.concat(each, ignore_index=True) for each in parts]


def _pool(workers: int) -> loky.ProcessPoolExecutor:
    # loky, as multiprocessing would run the page's script again in every worker.
    return loky.get_reusable_executor(workers, timeout=60, env=_ONE_THREAD, initializer=give_way)
