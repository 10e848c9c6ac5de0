"""How each request of the graph's editor changes the plan's `Passing`."""

import math

from msgspec.structs import replace

from pwer_core.errors import InputError, quoted
from pwer_core.plans import Passing, Plan
from pwer_ui.content import text
from pwer_ui.controls.editor.actions import Action
from pwer_ui.kit.numbers import parse_number

_ROUNDING = 1e-9


def with_kind(plan: Plan, kind: str) -> Passing:
    """A first graph is that of the rule before it; after one step, that of stepping down."""
    passing = plan.passing
    if kind != "graph" or passing.nodes:
        return replace(passing, kind=kind)
    weights, edges = passing.graph(plan.strata.names)
    if not passing.steps and plan.method == "weighted":
        weights = weights | dict(plan.weights())
    return passing.with_graph(_scaled(weights, plan.alpha if passing.as_levels else 1), edges)


def apply(plan: Plan, action: Action) -> Passing:
    """After the action. A graph that cannot be run yet is kept, so that it can be finished."""
    names, passing = plan.strata.names, plan.passing
    kind = "fixed order" if action.kind == "move" else "graph"
    if passing.kind != kind or not all(0 <= i < len(names) for i in (action.index, action.target)):
        raise InputError("The plan changed meanwhile. Try that again.")
    name, other = names[action.index], names[action.target]
    weights, edges = passing.graph(names)
    own = edges.setdefault(name, {})
    match action.kind:
        case "move":
            order = passing.ordered(names)
            place = order.index(name) + round(action.value)
            order.remove(name)
            order.insert(max(place, 0), name)
            return replace(passing, order=tuple(order))
        case "share":
            weights[name] = _entered(action, f"The first share of {quoted(name)}")
        case "edge":
            own[other] = _entered(action, f"The edge from {quoted(name)} to {quoted(other)}")
        case "connect" if other not in own:
            left = 1 - sum(own.values())
            if left > _ROUNDING:
                own[other] = round(left, 15)
            else:  # the others make room, and keep their ratio
                edges[name] = _scaled(own, len(own) / (len(own) + 1)) | {other: 1 / (len(own) + 1)}
        case "unit":
            passing = replace(passing, as_levels=action.text == "levels")
            weights = _scaled(weights, plan.alpha if passing.as_levels else 1)
    return passing.with_graph(weights, edges)


def remarks(plan: Plan) -> str:
    """What is done with entries that do not add up."""
    if plan.passing.kind != "graph":
        return ""
    weights, edges = plan.passing.graph(plan.strata.names)
    total, said = sum(weights.values()), []
    if total and plan.passing.as_levels and not math.isclose(total, plan.alpha):
        said.append(f"The levels add up to {total:.6g}, so they are scaled to α = {plan.alpha:g}.")
    if total and not plan.passing.as_levels and not math.isclose(total, 1):
        said.append(f"The weights add up to {total:.6g}, so they are scaled to 1.")
    if partly := [name for name, own in edges.items() if 0 < sum(own.values()) < 1 - _ROUNDING]:
        said.append(f"The edges from {text.joined(partly)} pass on only a part of the share.")
    return " ".join(said)


def _entered(action: Action, what: str) -> float:
    return parse_number(action.text, what) if action.text.strip() else 0.0


def _scaled(values: dict[str, float], total: float) -> dict[str, float]:
    whole = sum(values.values()) or 1
    return {name: value / whole * total for name, value in values.items()}
