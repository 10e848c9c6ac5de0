"""A plan that changes course, simulated beside the same plan without changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.planning.effects import Effects
from pwer_core.plans.plan import Plan
from pwer_core.plans.simulating import effects_in, prepared, simulation_of
from pwer_core.studies.trials import scenarios
from pwer_core.studies.trials.formula import Formula
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.studies.trials.simulate import Simulation
from pwer_core.studies.trials.worth import Worth

SHARES = 0.0, 0.25, 0.5, 0.75, 1.0  # of the effect in the core, which the other strata have
_CURVE_SHARE = 5  # each point has a fifth of the runs


@dataclass(frozen=True, eq=False)
class Comparison:
    """`curve` is by the effect outside the `core`, as a share of that inside; `no_curve` says why
    there is none. The core is a list of strata."""

    plan: Plan
    scenarios: dict[str, Worth]
    curve: dict[float, Worth]
    core: list[tuple[str, ...]]
    no_curve: str


@dataclass(frozen=True, eq=False)
class _Pair:
    effects: Effects
    adaptive: Simulation
    plain: Simulation


class Comparing:
    """Checked and not yet run. Run the `simulations`, and `finish` their results."""

    def __init__(self, plan: Plan, design: Design, total: int, *, curve: bool = True) -> None:
        self._plan, self._design, self._total = plan, design, total
        both = [prepared(plan, design, total, unchanged=each) for each in (False, True)]
        self._scenarios = {
            each.label: _Pair(effects_in(plan, design, each), *(b[each.label] for b in both))
            for each in plan.simulation.scenarios
        }
        self._curve: dict[float, _Pair] = {}
        self._no_curve = ""
        try:
            self._curve = self._along() if curve else {}
        except InputError as error:
            self._no_curve = f"There is no chart against the effect outside a subgroup. {error}"

    @property
    def simulations(self) -> list[Simulation]:
        """For each scenario and each point of the curve, with the rule and without."""
        return [each for pair in self._pairs for each in (pair.adaptive, pair.plain)]

    def finish(self, results: Sequence[SimulatedTrials]) -> Comparison:
        """From the results of the `simulations`, in their order."""
        found = [*map(self._worth, self._pairs, results[::2], results[1::2])]
        model, count = model_of(self._design), len(self._scenarios)
        masks = model.masks[scenarios.core_of(model)].tolist()
        return Comparison(
            self._plan,
            dict(zip(self._scenarios, found[:count], strict=True)),
            dict(zip(self._curve, found[count:], strict=True)),
            [strata.members(mask, model.tested) for mask in masks],
            self._no_curve,
        )

    def run(self) -> Comparison:
        """All of it, here and now."""
        return self.finish([each.run() for each in self.simulations])

    @property
    def _pairs(self) -> list[_Pair]:
        return [*self._scenarios.values(), *self._curve.values()]

    def _along(self) -> dict[float, _Pair]:
        model, runs = model_of(self._design), -(-self._plan.simulation.runs // _CURVE_SHARE)
        if scenarios.core_of(model).all():
            raise InputError("The design has no subgroup.")
        found = {}
        for share in SHARES:
            effects = scenarios.fading(model, self._plan.effects(), share)
            both = (self._one(self._total, effects, unchanged=u, runs=runs) for u in (False, True))
            found[share] = pair = _Pair(effects, *both)
            if pair.plain.formula.true == (1 << len(model.tested)) - 1:
                raise InputError("The planned effects have no benefit inside it.")
        return found

    def _one(self, total: int, effects: Effects, **options: Any) -> Simulation:
        return simulation_of(self._plan, self._design, total, effects, **options)

    def _worth(self, pair: _Pair, adaptive: SimulatedTrials, plain: SimulatedTrials) -> Worth:
        def at(total: int) -> Formula:
            if total == self._total:
                return pair.plain.formula
            return self._one(total, pair.effects, unchanged=True).formula

        return Worth.of(adaptive, plain, at, self._total)
