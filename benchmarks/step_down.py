"""Step-down tests against our own tests in one step, and against an R loop over mvtnorm.

Run with `python -m benchmarks.step_down`. Times are the processor's. Needs Rscript with mvtnorm.
"""

import itertools
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pwer_core as pw
from benchmarks.trials import EFFECTS, RUNS, seconds

_CHANCES = (0.3, 0.5, 0.7, 0.4, 0.6, 0.2)
_NUDGES = itertools.count()
_METHODS = ("common", "step-down")


def case(count: int, looks: int) -> tuple[pw.Design, pw.Looks]:
    """With a nudge far under the accuracy, so that no repeat finds anything cached."""
    fractions = np.arange(1, looks + 1) / looks - 1e-12 * (next(_NUDGES) % 900)
    chances = dict(zip("ABCDEF", _CHANCES[:count], strict=False))
    return pw.Design.from_biomarkers(chances), pw.Looks(fractions.tolist())


def solving(count: int, looks: int, method: str, criterion: str = "PWER-P") -> float:
    """Seconds for the bounds of a new design."""
    return seconds(partial(pw.boundaries, *case(count, looks), criterion, method=method))


def bounds(count: int, looks: int, repeats: int) -> None:
    """The two take turns, so that a busy spell slows both."""
    rounds = [[solving(count, looks, method) for method in _METHODS] for _ in range(repeats)]
    one, steps = np.median(rounds, axis=0)
    print(f"{count} × {looks}: {steps * 1e3:.1f} ms, {steps / one:.1f}× one step")


def against_r(count: int, looks: int) -> None:
    """The FWER's intersections."""
    script, arguments = Path(__file__).with_name("mvtnorm_steps.R"), (7, looks, *_CHANCES[:count])
    output = subprocess.check_output(["Rscript", script, *map(str, arguments)], text=True)
    table = np.loadtxt(output.splitlines(), ndmin=2)
    peer = np.median(table[:, 0])
    ours = np.median([solving(count, looks, "step-down", "FWER") for _ in range(15)])
    found = pw.boundaries(*case(count, looks), "FWER", method="step-down").scores[:, 0]
    print(
        f"{count} × {looks}, FWER: R {peer * 1e3:.0f} ms, ours {ours * 1e3:.1f} ms: "
        f"{peer / ours:.1f}×; the two are within {np.abs(table[:, 1:] - found).max():.0e}"
    )


def simulated(count: int, looks: int, name: str, **options: Any) -> None:
    """Trials of 600 patients."""
    design, plan = case(count, looks)
    run = partial(pw.simulate_trials, design, EFFECTS[name], 600, runs=RUNS, looks=plan, **options)
    one, steps = (seconds(partial(run, method=method)) / RUNS for method in _METHODS)
    print(f"{count} × {looks}, {name} {options or ''}: {steps * 1e3:.2f} ms, {steps / one:.1f}×")


if __name__ == "__main__":
    solving(3, 3, "step-down")  # loads what is loaded at first use
    for size in (3, 1), (2, 3), (3, 3):
        bounds(*size, 21)
        against_r(*size)
    for size in (4, 1), (6, 1), (3, 5), (4, 3), (6, 2), (5, 3):
        bounds(*size, 3)
    for size, outcome in itertools.product(
        [(2, 1), (3, 1), (2, 3), (3, 3)], ["continuous", "time"]
    ):
        simulated(*size, outcome)
    simulated(3, 1, "continuous", variance="common")
