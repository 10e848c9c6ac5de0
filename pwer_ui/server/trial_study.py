"""The plan's scenarios as a study for the shared pool."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pwer_core.plans import MAX_RUNS, Comparing, Comparison, Plan, Results, Sizes, simulations_of
from pwer_core.studies import Simulation, Tally
from pwer_ui.server import batches
from pwer_ui.server.jobs import Job, Pieces


class Simulated(NamedTuple):
    """The plan's own results; and if it adapts, beside those without changes."""

    scenarios: Results
    compared: Comparison | None


@dataclass(frozen=True, eq=False)
class TrialStudy:
    """`simulations` are one for each scenario, or all those of `comparing`."""

    plan: Plan
    simulations: list[Simulation]
    comparing: Comparing | None = None

    @classmethod
    def of(cls, sizes: Sizes) -> "TrialStudy":
        """Checked, and not yet run."""
        trial = sizes.plan, sizes.design, sizes.total
        if not sizes.plan.adapts:
            return cls(sizes.plan, [*simulations_of(*trial).values()])
        comparing = Comparing(*trial)
        return cls(sizes.plan, comparing.simulations, comparing)

    @property
    def runs(self) -> int:
        """In each scenario."""
        return self.plan.simulation.runs

    @property
    def most_runs(self) -> int:
        """What a design file can hold."""
        return MAX_RUNS

    @property
    def seconds(self) -> float:
        """An estimate of the processor's time."""
        return sum(map(self._costs.seconds, self.simulations))

    def pieces(self) -> Pieces:
        """Whole batches, scenario after scenario."""
        return self._costs.pieces(self.simulations)

    def join(self, results: list[list[Tally]]) -> Simulated:
        """Each scenario's result, with its figures computed."""
        found = batches.joined(self.simulations, results)
        compared = self.comparing.finish(found) if self.comparing else None
        if compared:
            found = [each.adaptive for each in compared.scenarios.values()]
        for trials in found:
            _ = trials.sentence, trials.by_look
        names = [each.label for each in self.plan.simulation.scenarios]
        return Simulated(dict(zip(names, found, strict=True)), compared)

    @cached_property
    def _costs(self) -> batches.Costs:
        return batches.Costs.of(self.plan, self.simulations[0].protocol)


def matching(job: Job[TrialStudy] | None, plan: Plan) -> Simulated | None:
    """The job's results, if it has finished and is of this plan."""
    return job.result if job is not None and job.complete and job.study.plan == plan else None
