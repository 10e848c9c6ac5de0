"""The engine against R's mvtnorm, with each side's error. Needs Rscript with mvtnorm.

Run with `python -m benchmarks.engine`.
"""

import json
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import pwer_core as pw
from benchmarks.harness import BIOMARKERS, ROOT
from pwer_core.arrays import Floats
from pwer_core.studies.draws import biomarker_probabilities

_PEAK = """
import resource, pwer_core as pw
pw.compare_criteria(pw.Design.from_biomarkers({{f"P{{i}}": p for i, p in enumerate({})}}))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def in_r(designs: Floats, *options: str) -> tuple[Floats, Floats]:
    """Seconds and the four critical values, for each design."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := Path(folder) / "designs", designs)
        script = ROOT / "benchmarks" / "mvtnorm_loop.R"
        output = subprocess.check_output(["Rscript", script, file, *options], text=True)
    table = np.loadtxt(output.splitlines(), ndmin=2)
    return table[:, 0], table[:, 1:]


def ours(
    count: int, repeats: int, design: dict[str, float] | None = None
) -> tuple[float, Floats, float]:
    """Median seconds, critical values and the error estimate. Every repeat starts cold."""
    chances = {f"P{index}": chance for index, chance in enumerate(BIOMARKERS[count])}
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        table = pw.compare_criteria(
            pw.Design(design) if design else pw.Design.from_biomarkers(chances)
        )
        times.append(time.perf_counter() - start)
    return float(np.median(times)), table.critical_value.to_numpy()[1:], table.numerical_error.max()


def single_designs() -> None:
    """compare_criteria."""
    cases = json.loads((ROOT / "tests/data/designs.json").read_text(encoding="utf-8"))
    eight = next(case for case in cases if case["name"] == "eight biomarkers")
    for count, repeats in ((3, 31), (5, 9), (8, 3)):
        design = np.array([BIOMARKERS[count]])
        # Miwa's algorithm takes too long at m = 8, where the tests' reference serves.
        exact = [*eight["critical_value"].values()] if count == 8 else in_r(design, "precise")[1]
        times, values = in_r(design.repeat(repeats, axis=0))
        peer = float(np.median(times))
        seconds, found, _ = ours(count, 3 * repeats)
        print(
            f"m = {count}: R {peer * 1e3:.0f} ms (error {np.abs(values - exact).max():.0e}), "
            f"ours {seconds * 1e3:.1f} ms (error {np.abs(found - exact).max():.0e}): "
            f"{peer / seconds:.0f}×"
        )
    seconds, _, error = ours(12, 3)
    peak = subprocess.check_output([sys.executable, "-c", _PEAK.format(BIOMARKERS[12])], text=True)
    print(
        f"m = 12: {seconds:.2f} s (estimated error {error:.0e}), {peer / seconds:.1f}× R at m = 8; "
        f"process peak {float(peak):.0f} MB"
    )
    chain = {f"P{index}&P{index + 1}": 1.0 + index for index in range(11)} | {"P0": 3.0}
    print(f"m = 12 with 12 strata: {ours(12, 5, chain)[0]:.2f} s")


def batches() -> None:
    """simulate_designs; R is timed on the first designs."""
    for count, runs, sample in ((3, 10_000, 100), (5, 5_000, 20)):
        designs = biomarker_probabilities(range(1, runs + 1), count, 1)
        times, values = in_r(designs[:sample])
        exact = in_r(designs[:sample], "precise")[1]
        start = time.perf_counter()
        found = pw.simulate_designs(designs).critical_value.to_numpy().reshape(-1, 4)[:sample]
        seconds = (time.perf_counter() - start) / runs
        print(
            f"batch, m = {count}, a design: R {times.mean() * 1e3:.0f} ms (error "
            f"{np.abs(values - exact).max():.0e}), ours {seconds * 1e3:.3f} ms (error "
            f"{np.abs(found - exact).max():.0e}): {times.mean() / seconds:.0f}×"
        )
    for runs in (10_000, 100_000):
        designs = np.random.default_rng(1).random((runs, 3))
        tracemalloc.start()
        result = pw.simulate_designs(designs).memory_usage().sum()
        working = tracemalloc.get_traced_memory()[1] - result
        tracemalloc.stop()
        print(f"{runs:,} runs: result {result / 1e6:.1f} MB, working memory {working / 1e6:.1f} MB")


if __name__ == "__main__":
    single_designs()
    batches()
