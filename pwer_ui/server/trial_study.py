"""The plan's scenarios as a study for the shared pool."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from pwer_core.control import Sequential
from pwer_core.plans import MAX_RUNS, Plan, Results, Sizes, simulations_of
from pwer_core.studies import Protocol, Simulation, Tally, run_batch
from pwer_ui.server import timing
from pwer_ui.server.jobs import Job

# Bounds are solved for a pilot in each worker, and for the trials that come close to one.
_PILOT_SOLUTIONS, _SOLVED_SHARE = 120, 0.04


@dataclass(frozen=True, eq=False)
class TrialStudy:
    """`simulations` are by the names of the scenarios."""

    plan: Plan
    total: int
    simulations: dict[str, Simulation]

    @classmethod
    def of(cls, sizes: Sizes) -> "TrialStudy":
        """Checked, and not yet run."""
        return cls(sizes.plan, sizes.total, simulations_of(sizes.plan, sizes.design, sizes.total))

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
        batch, solution = self._costs
        solved = _PILOT_SOLUTIONS + _SOLVED_SHARE * self.runs
        return len(self.simulations) * (batch * len(self._first.batches) + solution * solved)

    def pieces(self) -> Sequence[Callable[[], list[Tally]]]:
        """Whole batches, scenario after scenario."""
        batch, solution = self._costs
        cost = batch + solution * _SOLVED_SHARE * self._first.protocol.batch
        return [
            partial(_run, each.protocol, numbers, self.runs)
            for each in self.simulations.values()
            for numbers in timing.split(len(each.batches), cost)
        ]

    def join(self, results: list[list[Tally]]) -> Results:
        """Each scenario's result, with its figures computed."""
        tallies, count = [each for piece in results for each in piece], len(self._first.batches)
        found = {
            name: each.finish(tallies[at * count : (at + 1) * count])
            for at, (name, each) in enumerate(self.simulations.items())
        }
        for trials in found.values():
            _ = trials.sentence, trials.by_look
        return found

    @property
    def _first(self) -> Simulation:
        return next(iter(self.simulations.values()))

    @cached_property
    def _costs(self) -> tuple[float, float]:
        """The seconds for a batch, and for one trial's bounds."""
        protocol, model = self._first.protocol, self._first.protocol.model
        looks, sizing = protocol.looks, self.plan.sizing
        shape = "trials", len(model.tested), len(model.masks).bit_length(), self.plan.passing.kind
        single = replace(protocol, looks=None, world=replace(protocol.world, fractions=(1.0,)))
        kind = (
            sizing.endpoint,
            bool(self.plan.timing()),
            self.total.bit_length(),
            self.plan.criterion,
        )
        batch = timing.seconds_a_run((shape, kind), partial(_run, single, runs=MAX_RUNS**2))
        if looks is None:
            return batch, 0.0
        sequential = Sequential(model.with_df(None), looks, protocol.procedure, draft=True)
        solution = timing.seconds_a_run(
            (shape, len(looks.fractions)),
            lambda runs: [sequential.rule(sequential.law()) for _ in runs],
        )
        return batch * len(looks.fractions), solution


def _run(protocol: Protocol, numbers: range, runs: int) -> list[Tally]:
    """`numbers` count from 1."""
    return [run_batch(protocol, number - 1, runs) for number in numbers]


def matching(job: Job[TrialStudy] | None, plan: Plan) -> Results | None:
    """The job's results, if it has finished and is of this plan."""
    return job.result if job is not None and job.complete and job.study.plan == plan else None
