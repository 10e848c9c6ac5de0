"""Simulated trials as pieces for the pool: what they cost, and how their results are joined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from uuid import uuid4

from pwer_core.control import Sequential
from pwer_core.plans import MAX_RUNS, Plan
from pwer_core.studies import Protocol, SimulatedTrials, Simulation, Tally, run_batch
from pwer_ui.server import timing

# Bounds are solved for a pilot in each worker, and for the trials that come close to one.
_PILOT_SOLUTIONS, _SOLVED_SHARE = 120, 0.04
_SECOND_STAGE = 1.5  # its patients are drawn anew, and tested alone as well


@dataclass(frozen=True)
class Costs:
    """The seconds for a trial of the planned size with one look, and for one trial's bounds."""

    trial: float
    solution: float

    @classmethod
    def of(cls, plan: Plan, protocol: Protocol) -> "Costs":
        """Timed once for each kind of plan."""
        model, world, looks = protocol.model, protocol.world, protocol.looks
        shape = "trials", len(model.tested), len(model.masks).bit_length(), plan.passing.kind
        kind = plan.sizing.endpoint, bool(plan.timing()), world.total.bit_length(), plan.criterion
        # Under the same token, the bounds that it learns would be taken for the real protocol's.
        single = replace(
            protocol,
            looks=None,
            interims=None,
            world=replace(world, fractions=(1.0,)),
            token=uuid4().hex,
        )
        key = shape, kind, protocol.estimates
        trial = timing.seconds_a_run(key, partial(_run, single, runs=MAX_RUNS**2)) / single.batch
        if looks is None:
            return cls(trial, 0.0)
        sequential = Sequential(model.with_df(None), looks, protocol.procedure, draft=True)
        solution = timing.seconds_a_run(
            (shape, len(looks.fractions), plan.criterion),
            lambda runs: [sequential.rule(sequential.law()) for _ in runs],
        )
        return cls(trial, solution)

    def seconds(self, simulation: Simulation) -> float:
        """For all its runs."""
        batches = len(simulation.batches) * self._batch(simulation.protocol)
        return batches + self.solution * _PILOT_SOLUTIONS

    def pieces(self, simulations: Sequence[Simulation]) -> list[Callable[[], list[Tally]]]:
        """Whole batches, simulation after simulation."""
        return [
            partial(_run, each.protocol, numbers, each.runs)
            for each in simulations
            for numbers in timing.split(len(each.batches), self._batch(each.protocol))
        ]

    def _batch(self, protocol: Protocol) -> float:
        trial = self.trial * len(protocol.world.fractions)
        if protocol.interims:  # a batch is as wide as its largest trial
            trial *= _SECOND_STAGE * protocol.largest / protocol.world.total
        return protocol.batch * (trial + self.solution * _SOLVED_SHARE)


def joined(simulations: Sequence[Simulation], results: list[list[Tally]]) -> list[SimulatedTrials]:
    """From the results of their `pieces`."""
    tallies = (each for piece in results for each in piece)
    return [each.finish(islice(tallies, len(each.batches))) for each in simulations]


def _run(protocol: Protocol, numbers: range, runs: int) -> list[Tally]:
    """`numbers` count from 1."""
    return [run_batch(protocol, number - 1, runs) for number in numbers]
