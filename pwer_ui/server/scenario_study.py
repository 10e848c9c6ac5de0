"""The paper's kind of study, as a background job sees it: several scenarios side by side."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from pwer_core.studies import Scenario
from pwer_ui.server import timing

# The rows of every run are kept, for the download.
MAX_TOTAL_RUNS = 400_000


class ScenarioStudy:
    """`runs` runs of each scenario. Its result is the rows of each."""

    def __init__(self, scenarios: Sequence[Scenario], runs: int) -> None:
        self.scenarios, self.runs = list(scenarios), runs
        self.most_runs = MAX_TOTAL_RUNS // len(scenarios)
        self._costs = [timing.seconds_a_run(s.shape, s.run, s.batch) for s in scenarios]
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
            for runs in timing.split(self.runs, self._costs[index], scenario.batch)
        ]
