"""From a stored plan to the simulations of its scenarios."""

from collections.abc import Callable
from typing import Any

from pwer_core.errors import InputError
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import EFFECT
from pwer_core.planning.effects import Effects
from pwer_core.plans import solving
from pwer_core.plans.adapting import USUAL_CAP
from pwer_core.plans.by_stratum import Scenario
from pwer_core.plans.plan import Plan
from pwer_core.studies.trials import scenarios, simulate
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.studies.trials.searching import FoundSize, size_for
from pwer_core.studies.trials.world import MAX_PATIENTS

Results = dict[str, SimulatedTrials]


def ready_scenarios(design: Design) -> list[Scenario]:
    """Those that need no effects of their own."""
    return [Scenario(*each) for each in scenarios.offered(model_of(design))]  # type: ignore[arg-type]


def prepared(
    plan: Plan, design: Design, total: int, *, unchanged: bool = False
) -> dict[str, simulate.Simulation]:
    """The plan's scenarios by name, checked and not yet run; `unchanged`, without adapting."""
    if not plan.simulation.scenarios:
        raise InputError("Choose at least one scenario.")
    shared, found = _arguments(plan, design, total, unchanged), {}
    for scenario in plan.simulation.scenarios:
        # The targets are a promise for the planned effects at the planned size.
        promised = scenario.kind == "as planned" and plan.sizing.total is None
        promised &= shared["adaptation"] is None
        targets = plan.targets() if promised else None
        try:
            effects = effects_in(plan, design, scenario)
            found[scenario.label] = simulate.prepare(
                design, effects, total, power=targets, **shared
            )
        except InputError as error:
            raise InputError(f"{scenario.label}: {error}") from None
    return found


def simulation_of(
    plan: Plan,
    design: Design,
    total: int,
    effects: Effects,
    *,
    unchanged: bool = False,
    **other: Any,
) -> simulate.Simulation:
    """The plan's trial under any effects; `other` overrides its settings, such as the `runs`."""
    return simulate.prepare(
        design, effects, total, **_arguments(plan, design, total, unchanged) | other
    )


def size_under_rule(
    plan: Plan,
    design: Design,
    start: int,
    population: str | None,
    run: Callable[[simulate.Simulation], SimulatedTrials] = simulate.Simulation.run,
) -> FoundSize:
    """The total at which the planned effects give this population, or any, its `target_of`."""
    settings = plan.simulation

    def power_at(total: int, runs: int, number: int) -> float:
        options = {"runs": runs, "seed": settings.seed + 1 + number, "estimates": False}
        found = simulation_of(plan, design, total, plan.effects(), unchanged=False, **options)
        return run(found).power_of(population)

    cap = plan.adapts and plan.adapting.resizes and plan.adapting.cap
    most = cap or int(MAX_PATIENTS / USUAL_CAP)
    return size_for(power_at, target_of(plan, population), min(start, most), most, settings.runs)


def target_of(plan: Plan, population: str | None) -> float:
    """A population's own target if it has one, and otherwise the plan's power."""
    return (plan.targets()[population] if population else None) or plan.power


def effects_in(plan: Plan, design: Design, scenario: Scenario) -> Effects:
    """The effects that hold in a scenario."""
    if scenario.kind == "your own":
        return {key: plan.sizing.effect(each.what_if) for key, each in plan.each_stratum().items()}
    ready = scenarios.Ready(scenario.kind, scenario.population)
    return scenarios.effects_of(model_of(design), plan.effects(), ready)


def _arguments(plan: Plan, design: Design, total: int, unchanged: bool) -> dict[str, Any]:
    """The keywords that all of the plan's scenarios share, at this total."""
    settings, looks = plan.simulation, plan.looks.interim()
    procedure = solving.procedure_of(plan, design, plan.criterion, "planned", design.tested)
    if looks and looks.futility_scale == EFFECT:  # the protocol fixes them for all scenarios
        stages = solving.size_of(plan, design, plan.criterion, procedure.method).stages
        looks = stages.looks(total) if stages else looks
    found: dict[str, Any] = {
        "criterion": plan.criterion,
        "alpha": plan.alpha,
        "method": procedure.method,
        "weights": procedure.weights,
        "transitions": procedure.transitions,
        "looks": looks,
        "dropout": plan.sizing.dropout,
        "t_test": solving.size_options(plan)["t_test"],
        "runs": settings.runs,
        "seed": settings.seed,
        "randomisation": settings.randomisation,
        "prevalences": _true_shares(plan),
        "adaptation": None if unchanged else plan.adaptation(total),
        "estimates": plan.adapts,
    }
    if table := solving.timetable_of(plan, design, total):
        # The protocol fixes the events, whatever the effects turn out to be.
        events = float(table.looks.trigger_events.iloc[-1])
        found |= {"calendar": plan.timing(), "events": events, "delay": settings.delay}
        found["awaited"] = table.events
    return found


def _true_shares(plan: Plan) -> dict[tuple[str, ...], float] | None:
    """None if all are as planned. The strata without a true share divide what is left."""
    strata = plan.each_stratum()
    given = {key: each.true_share for key, each in strata.items() if each.true_share}
    if not given:
        return None
    rest = {key: size for key, size in plan.strata.by_members().items() if key not in given}
    left = 1 - sum(given.values())
    if (left <= 0) if rest else (abs(left) > 0.005):
        raise InputError(
            f"The true shares that are given add up to {1 - left:.4g}. "
            f"Make that {'less than ' * bool(rest)}1."
        )
    return given | {key: left * size / sum(rest.values()) for key, size in rest.items()}
