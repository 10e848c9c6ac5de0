"""What a study's runs cost on this machine, found by timing a few of them."""

import threading
from collections.abc import Callable, Hashable
from functools import partial

import scipy.stats  # noqa: F401 (or the engine would import it during a timed run)

from pwer_ui.server.pool import timed

_SECONDS_A_PIECE = 0.4  # long beside a piece's overhead, and short to wait for
_PILOT_SECONDS = 0.05  # a shorter timing is mostly noise
_LONGEST_PILOT_SECONDS = 0.5  # the page waits for the pilot
_FEWEST_RUNS = 4  # runs differ in cost, so one says little
_MOST_SHAPES = 1000  # bounds the memory of what all visitors share

_lock = threading.Lock()
_costs: dict[Hashable, float] = {}


def seconds_a_run(shape: Hashable, run: Callable[[range], object], batch: int = 1) -> float:
    """The cost of `run` for each number in its range; it is timed once for each `shape`.

    All visitors share the shapes, so they hold rough sizes and nothing that was entered.
    `batch` is the number of runs that are computed together.
    """
    if (cost := _costs.get(shape)) is None:
        cost = _pilot(run, batch)
        with _lock:
            if len(_costs) >= _MOST_SHAPES:
                del _costs[next(iter(_costs))]
            _costs[shape] = cost
    return cost


def _pilot(run: Callable[[range], object], batch: int) -> float:
    _, first = timed(partial(run, range(1, 2)))  # this one also fills the engine's tables
    if first > 4 * _LONGEST_PILOT_SECONDS:
        return first
    # A small batch is mostly overhead.
    done, seconds, count = 0, 0.0, max(batch // 8, 1)
    while True:
        _, last = timed(partial(run, range(done + 2, done + count + 2)))
        done, seconds = done + count, seconds + last
        if seconds > _LONGEST_PILOT_SECONDS or (last > _PILOT_SECONDS and done >= _FEWEST_RUNS):
            return last / count if batch > 1 else seconds / done
        count *= 2


def split(runs: int, cost: float, batch: int = 1) -> list[range]:
    """Runs 1 to `runs` in pieces short enough to cancel between.

    Pieces are made of whole batches, so that the digits do not depend on the machine's speed.
    """
    size = batch * max(1, int(_SECONDS_A_PIECE / cost / batch))
    return [range(start, min(start + size, runs + 1)) for start in range(1, runs + 1, size)]
