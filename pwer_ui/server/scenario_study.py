"""The paper's kind of study, as a background job sees it: several scenarios side by side."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from pwer_core.control import batch
from pwer_core.model.design import model_of
from pwer_core.studies import simulate
from pwer_core.studies.scenario import Scenario
from pwer_ui.server import timing

# The rows of every run are kept, for the download.
MAX_TOTAL_RUNS = 400_000


class ScenarioStudy:
    """`runs` runs of each scenario. Its result is the rows of each."""

    def __init__(self, scenarios: Sequence[Scenario], runs: int) -> None:
        self.scenarios, self.runs = list(scenarios), runs
        self.most_runs = MAX_TOTAL_RUNS // len(scenarios)
        self._costs = [timing.seconds_a_run(_shape(s), s.run, _batch(s)) for s in scenarios]
        self.seconds = runs * sum(self._costs)

    def pieces(self) -> list[Callable[[], pd.DataFrame]]:
        """Scenario after scenario, in the order of the runs."""
        return [partial(self.scenarios[index].run, runs) for index, runs in self._parts()]

    def join(self, results: list[pd.DataFrame]) -> list[pd.DataFrame]:
        """One table for each scenario."""
        parts: list[list[pd.DataFrame]] = [[] for _ in self.scenarios]
        for (index, _), rows in zip(self._parts(), results, strict=True):
            parts[index].append(rows)
        return [pd.concat(each, ignore_index=True) for each in parts]

    def _parts(self) -> list[tuple[int, range]]:
        return [
            (index, runs)
            for index, scenario in enumerate(self.scenarios)
            for runs in timing.split(self.runs, self._costs[index], _batch(scenario))
        ]


def _batch(scenario: Scenario) -> int:
    return simulate.CHUNK if batch.vectorised(model_of(scenario.design)) else 1


def _shape(scenario: Scenario) -> tuple[object, ...]:
    """What the cost depends on. It varies a hundredfold with df and α alone."""
    design, model = scenario.design, model_of(scenario.design)
    return (
        len(design.tested),
        len(model.masks).bit_length(),
        design.treatments,
        model.own_correlation is None,
        model.min_prevalence > 0,
        None if design.df is None else round(2 * math.log(min(design.df, 1e6))),
        round(math.log(scenario.alpha)),
        scenario.variant if scenario.random else round(math.log10(scenario.patients or 1)),
        scenario.patients is None,
    )
