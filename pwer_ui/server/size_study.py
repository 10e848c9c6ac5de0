"""The search for the size that reaches a power under a rule, as a study for the shared pool."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

from msgspec.structs import replace

from pwer_core import Design
from pwer_core.plans import MAX_RUNS, Plan, Sizes, simulation_of, size_under_rule
from pwer_core.studies import FoundSize, SimulatedTrials, Simulation
from pwer_ui.server import batches
from pwer_ui.server.jobs import Compute

_USUAL_ROUNDS = 3.0  # two short pilots and two simulations in full, at sizes near the first
_PROGRESS = 0.1, 0.2, 0.55, 0.9  # after each of those; any further ones share the rest


@dataclass(frozen=True, eq=False)
class SizeStudy:
    """For one `population`, or for any. The `plan` sets no total, so that none moves the result."""

    plan: Plan
    design: Design
    start: int
    population: str | None

    @classmethod
    def of(cls, sizes: Sizes, population: str | None) -> "SizeStudy":
        """It starts at the size that the formulas give without changes, or at a cap under it."""
        plan, start = _without_total(sizes.plan), sizes.chosen.total
        cap = plan.adapting.cap if plan.adapting.resizes else None
        return cls(plan, sizes.design, min(start, cap or start), population)

    def answers(self, plan: Plan, population: str | None) -> bool:
        """Whether it is the search for this plan, whatever total that sets."""
        return (self.plan, self.population) == (_without_total(plan), population)

    @property
    def runs(self) -> int:
        """At each size."""
        return self.plan.simulation.runs

    @property
    def most_runs(self) -> int:
        """What a design file can hold."""
        return MAX_RUNS

    @property
    def seconds(self) -> float:
        """An estimate of the processor's time."""
        return _USUAL_ROUNDS * self._costs.seconds(self._first)

    def conduct(self, compute: Compute) -> FoundSize:
        """Each size that is tried is simulated in the pool."""
        shares = chain(_PROGRESS, (1 - 0.1 / each for each in count(2)))

        def run(simulation: Simulation) -> SimulatedTrials:
            results = compute(self._costs.pieces([simulation]), next(shares))
            return batches.joined([simulation], results)[0]

        return size_under_rule(self.plan, self.design, self.start, self.population, run)

    @cached_property
    def _first(self) -> Simulation:
        effects = self.plan.effects()
        return simulation_of(self.plan, self.design, self.start, effects, estimates=False)

    @cached_property
    def _costs(self) -> batches.Costs:
        return batches.Costs.of(self.plan, self._first.protocol)


def _without_total(plan: Plan) -> Plan:
    return replace(plan, sizing=replace(plan.sizing, total=None))
