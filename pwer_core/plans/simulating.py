"""From a stored plan to the simulations of its scenarios."""

from typing import Any

from pwer_core.errors import InputError
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import EFFECT
from pwer_core.planning.effects import Effects
from pwer_core.plans import solving
from pwer_core.plans.by_stratum import Scenario
from pwer_core.plans.plan import Plan
from pwer_core.studies.trials import scenarios, simulate
from pwer_core.studies.trials.result import SimulatedTrials

Results = dict[str, SimulatedTrials]


def ready_scenarios(design: Design) -> list[Scenario]:
    """Those that need no effects of their own."""
    return [Scenario(*each) for each in scenarios.offered(model_of(design))]  # type: ignore[arg-type]


def prepared(plan: Plan, design: Design, total: int) -> dict[str, simulate.Simulation]:
    """The plan's scenarios by name, checked and not yet run."""
    if not plan.simulation.scenarios:
        raise InputError("Choose at least one scenario.")
    shared, found = _arguments(plan, design, total), {}
    for scenario in plan.simulation.scenarios:
        # The targets are a promise for the planned effects at the planned size.
        promised = scenario.kind == "as planned" and plan.sizing.total is None
        targets = plan.targets() if promised else None
        try:
            effects = _effects(plan, design, scenario)
            found[scenario.label] = simulate.prepare(
                design, effects, total, power=targets, **shared
            )
        except InputError as error:
            raise InputError(f"{scenario.label}: {error}") from None
    return found


def _effects(plan: Plan, design: Design, scenario: Scenario) -> Effects:
    """The effects that hold in a scenario."""
    if scenario.kind == "your own":
        return {key: plan.sizing.effect(each.what_if) for key, each in plan.each_stratum().items()}
    ready = scenarios.Ready(scenario.kind, scenario.population)
    return scenarios.effects_of(model_of(design), plan.effects(), ready)


def _arguments(plan: Plan, design: Design, total: int) -> dict[str, Any]:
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
    }
    if table := solving.timetable_of(plan, design, total):
        # The protocol fixes the events, whatever the effects turn out to be.
        events = float(table.looks.trigger_events.iloc[-1])
        found |= {"calendar": plan.timing(), "events": events, "delay": settings.delay}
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
