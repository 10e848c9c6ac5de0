"""Adaptive enrichment against rpact, its memory, and its error rate with no effect.

Run with `python -m benchmarks.enrichment`. Times are the processor's. Needs R, rpact and mnormt.
"""

import subprocess
import time
from functools import partial

import pwer_core as pw
from benchmarks.trials import megabytes

NESTED = pw.Design({"A": 0.5, "A&B": 0.5}), {("A",): 0.0, ("A", "B"): 0.3}
OVERLAPPING = pw.Design({"A": 0.4, "B": 0.4, "A&B": 0.2})
# With the PWER-P that a million trials of normal statistics have with no effect.
RULES: dict[tuple[str, float | None], float] = {
    ("all", None): 0.0249,
    ("best", None): 0.0219,
    ("within", 0.5): 0.0237,
    ("above", 0.5): 0.0238,
}
RUNS, RPACT_RUNS, NULL_RUNS = 10_000, 4_000, 20_000
simulate = partial(pw.simulate_trials, total=500, looks=pw.Looks([0.5, 1]), method="step-down")
_MEASURES = {"z": "testStatistic", "effect": "effectEstimate"}
# rpact goes on after a first rejection only if it is told that success means all of them.
_RPACT = """
suppressMessages(library(rpact))
d <- getDesignInverseNormal(informationRates = c(0.5, 1), typeOfDesign = "asOF")
e <- list(subGroups = c("S", "R"), prevalences = c(0.5, 0.5), stDevs = 1,
          effects = matrix(c(0.3, 0), 1))
time <- system.time(s <- getSimulationEnrichmentMeans(d, effectList = e,
    plannedSubjects = c(250, 500), intersectionTest = "SpiessensDebois", successCriterion = "all",
    typeOfSelection = "{select}", effectMeasure = "{measure}",
    maxNumberOfIterations = {runs}, seed = 1))
cat(sum(time[1:2]) / {runs}, s$rejectAtLeastOne)
"""


def against_rpact() -> None:
    """A is everyone and B half, with an effect of 0.3 in B alone. rpact draws no patients."""
    for select, scale in ("all", "z"), ("best", "z"), ("best", "effect"):
        code = _RPACT.format(select=select, measure=_MEASURES[scale], runs=RPACT_RUNS)
        theirs, power = map(float, subprocess.check_output(["Rscript", "-e", code]).split())
        start = time.process_time()
        found = simulate(
            *NESTED, runs=RUNS, adaptation=pw.Adaptation(select, scale=scale)
        ).power_of()
        ours = (time.process_time() - start) / RUNS
        print(
            f"{select} by {scale}: power for any {power:.3f} in rpact, {found:.3f} here; "
            f"{theirs * 1e3:.2f} ms a trial against {ours * 1e3:.2f} ms, {theirs / ours:.1f}x"
        )


def memory() -> None:
    """Flat in the runs."""
    for runs in (RUNS // 5, 2 * RUNS):
        peak = megabytes(partial(simulate, *NESTED, runs=runs, adaptation=pw.Adaptation("best")))
        print(f"{runs:,} runs: {peak:.1f} MB")


def with_no_effect() -> None:
    """The PWER-P under each rule, at α = 0.025."""
    for rule, normal in RULES.items():
        trials = simulate(OVERLAPPING, 0.0, runs=NULL_RUNS, adaptation=pw.Adaptation(*rule))
        rate, low, high, _ = trials.figures.xs("error rate").loc["PWER-P"]
        print(f"{rule}: PWER-P {rate:.4f} ({low:.4f} to {high:.4f}); normal statistics {normal}")


if __name__ == "__main__":
    against_rpact()
    memory()
    with_no_effect()
