"""Any study, run in the background within the server's limits."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, Protocol, TypeVar, runtime_checkable

from pwer_core import InputError
from pwer_core.limits import limit
from pwer_core.scope import scope
from pwer_ui.server import pool, privacy

GRACE_SECONDS = 10.0  # a study outlasts a connection that drops for a moment
# An estimate is rough, so a study is stopped only at this multiple of the limit.
_OVERRUN = 1.5

_log = logging.getLogger(__name__)
_log.addFilter(privacy.without_messages)
_running: set["Job[Any]"] = set()
_lock = threading.Lock()


Pieces = Sequence[Callable[[], Any]]  # calls that can be pickled, each of a second or less
# Runs pieces, which bring the progress to the share given, and returns their results in order.
Compute = Callable[[Pieces, float], list[Any]]


class _Measured(Protocol):
    """What the limits need of a study. `timing` helps with the seconds and the pieces."""

    @property
    def runs(self) -> int:
        """The number that the user asked for."""

    @property
    def most_runs(self) -> int:
        """The most whose results may be kept in memory."""

    @property
    def seconds(self) -> float:
        """An estimate of the processor's time for all runs."""


class _AtOnce(_Measured, Protocol):
    def pieces(self) -> Pieces:
        """All of the work. A piece may be run twice."""

    def join(self, results: list[Any]) -> Any:
        """The study's result, from those of the pieces in their order."""


@runtime_checkable
class _InRounds(Protocol):
    def conduct(self, compute: Compute) -> Any:
        """The result of a study whose later pieces depend on what the earlier ones found."""


class _Searching(_Measured, _InRounds, Protocol):
    pass


Study = _AtOnce | _Searching
S = TypeVar("S", bound=Study)


def estimate(study: Study) -> float:
    """Seconds of computing; a study past the limits is refused."""
    most = limit("MAX_SIMULATION_SECONDS")
    allowed = min(int(study.runs * most / study.seconds), study.most_runs)
    if study.runs > allowed:
        remedy = f"Ask for {allowed:,} runs or fewer." if allowed else "Choose a smaller design."
        raise InputError(
            f"{study.runs:,} runs of this study would take about {duration(study.seconds)} of "
            f"computing. The limits are {study.most_runs:,} runs and {duration(most)}. {remedy}"
        )
    return study.seconds


def duration(seconds: float) -> str:
    """A rough time in words."""
    return f"{max(seconds, 1):.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"


class _Stopped(BaseException):
    """Past every handler in the study."""


class Job(Generic[S]):
    """A study that is run piece by piece. It stops when cancelled or when nobody is `present`."""

    def __init__(self, study: S, present: Callable[[], bool]) -> None:
        estimate(study)
        self.study = study
        self.progress = 0.0
        self.seconds = 0.0  # of computing, so far
        self.complete = False
        self.result: Any = None
        self.problem = ""
        self._present, self._last_seen = present, time.monotonic()
        with _lock:
            if sum(job.active for job in _running) >= limit("MAX_SIMULATIONS"):
                raise InputError("The server is busy with other simulations. Try again shortly.")
            _running.add(self)
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def active(self) -> bool:
        """Whether it is still computing."""
        return not (self.complete or self.problem)

    def cancel(self, reason: str = "The simulation was cancelled.") -> None:
        """Stop, in the workers too."""
        if self.active:
            self.problem = reason

    def _run(self) -> None:
        try:
            with TemporaryDirectory(prefix="pwer-") as lease, scope(self._check):
                self.result = _conducted(self.study, partial(self._compute, Path(lease)))
            self.complete = self.active
        except (InputError, _Stopped) as error:
            self.cancel(str(error))
        except Exception as error:  # noqa: BLE001
            if "shutdown" not in str(error):  # a stopping server closes the pool
                _log.exception("A simulation failed")
            self.cancel("The simulation failed on the server. Try again, with fewer runs.")
        finally:
            with _lock:
                _running.discard(self)

    def _check(self) -> None:
        if self._present():
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > GRACE_SECONDS:
            self.cancel("The simulation stopped because the page was closed.")
        if not self.active:
            raise _Stopped

    def _compute(self, lease: Path, pieces: Pieces, until: float) -> list[Any]:
        waiting, before = deque(pieces), self.progress
        in_flight: deque[pool.Task[Any]] = deque()
        count, results, most = len(waiting), [], limit("MAX_SIMULATION_SECONDS")
        while waiting or in_flight:
            # Few pieces in flight let several visitors' studies take turns.
            while waiting and len(in_flight) < limit("SIMULATION_WORKERS"):
                in_flight.append(pool.Task(waiting.popleft(), lease))
            result, seconds = in_flight.popleft().result()
            results.append(result)
            self.seconds += seconds
            self.progress = before + (until - before) * len(results) / count
            if self.progress < 1 and self.seconds > _OVERRUN * most:
                self.cancel(
                    f"The simulation was stopped at {self.progress:.0%}: it had passed the limit "
                    f"of {duration(most)} of computing. Ask for fewer runs."
                )
            self._check()
        return results


def _conducted(study: Study, compute: Compute) -> Any:
    if isinstance(study, _InRounds):
        return study.conduct(compute)
    return study.join(compute(study.pieces(), 1.0))
