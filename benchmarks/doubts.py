"""How often honest results are doubted when they are typed in, and how often mistakes are.

python -m benchmarks.doubts [runs]
"""

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.analysis.analyze import fit
from pwer_core.plans import doubts, summaries
from pwer_core.plans.plan import Model, Plan
from pwer_core.plans.records import Record, Result
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import TrialLog
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of

FRACTIONS = (0.3, 0.6, 1.0)
DESIGNS = {
    "overlapping": plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}),
    "nested, 2:1": replace(plan_of({"A": 0.6, "A&B": 0.4}), model=Model(control_ratio=0.5)),
    "a union": plan_of({"A&B": 0.5, "A&C": 0.5}),
    "distinct": replace(plan_of({"A": 0.4, "B": 0.3, "A&B": 0.3}), model=Model("distinct")),
}
# The truth, by how many times the planned effect it is. No SD or rate is the planned one.
TRUTHS: dict[str, Any] = {
    "continuous": lambda times: pw.Continuous(0.3 * times, 1.3),
    "binary": lambda times: pw.Binary(0.15 + 0.12 * times, 0.15),
    "time to event": lambda times: pw.TimeToEvent(0.7**times, 0.6),
}
SCENARIOS = {"no effect": (0, 0), "as planned": (1, 1), "only in B, half as much again": (0, 1.5)}
SIZES = 200, 800


def typed(plan: Plan, frame: pd.DataFrame, arguments: dict[str, Any]) -> Record:
    """A look as somebody would type it: estimates and standard errors to three digits."""
    test = fit(frame, **arguments)[1].test
    assert test is not None
    record, aim = summaries.of_test(plan, test, (), ""), summaries.Aim(plan)
    results = []
    for each in record.results:
        if each.estimate is None or each.se is None:
            results.append(Result(each.population, round(each.statistic, 2)))
            continue
        estimate = np.exp(each.estimate) if aim.timed else each.estimate
        numbers = (float(f"{x:.3g}") for x in (estimate, each.se))
        results.append(aim.of_estimate(each.population, next(numbers), next(numbers), each.df))
    return Record(tuple(results), record.information)


def logs(plan: Plan, effects: Any, total: int, runs: int) -> Iterator[TrialLog]:
    """Simulated trials, each with all of its looks."""
    looks = pw.Looks(FRACTIONS)
    trials = pw.simulate_trials(plan.design(), effects, total, looks=looks, runs=max(runs, 100))
    shared = ("criterion", "alpha", "method", "weights")
    arguments = {key: value for key, value in trials.arguments.items() if key not in shared}
    for run in range(runs):
        try:
            held = [typed(plan, trials.trial(run, k + 1), arguments) for k in range(len(FRACTIONS))]
            (log := TrialLog(plan, tuple(held))).check()
        except pw.InputError:  # an empty cell at an early look
            continue
        yield log


def with_ses(log: TrialLog, mistake: str) -> TrialLog:
    """The first look alone, with a variance or an SD in place of every standard error."""
    first, results = log.looks[0], []
    for each in first.results:
        count = sum(s.value for s in first.information if each.population in s.populations)
        factor = (each.se or 1) if mistake == "variance" else count**0.5 / 2
        results.append(
            replace(each, se=each.se and each.se * factor, statistic=each.statistic / factor)
        )
    return replace(log, looks=(replace(first, results=tuple(results)),))


def main(runs: int) -> None:
    """Print the shares doubted, by outcome and size."""
    for kind, total in product(TRUTHS, SIZES):
        tally = Counter[str]()
        for design, (outside, inside) in product(DESIGNS.values(), SCENARIOS.values()):
            plan = replace(design, looks=Schedule(FRACTIONS), sizing=Sizing(kind))
            keys = plan.strata.by_members()
            effects = {key: TRUTHS[kind](inside if "B" in key else outside) for key in keys}
            for log in logs(plan, effects, total, runs):
                found = doubts.of_looks(log)
                tally.update(trials=1, looks=len(found), doubted=sum(map(bool, found)))
                for mistake in "variance", "SD":
                    tally[mistake] += bool(doubts.of_looks(with_ses(log, mistake))[0])
        print(
            f"{kind}, {total} patients: {tally['doubted']} of {tally['looks']} honest looks are "
            f"doubted; of {tally['trials']} first looks, {tally['variance']} with variances and "
            f"{tally['SD']} with SDs",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
