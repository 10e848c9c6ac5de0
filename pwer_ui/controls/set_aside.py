"""What a change of the looks or of the futility scale takes out of a plan, until it is undone."""

from dataclasses import dataclass, field

from msgspec.structs import replace

from pwer_core.control import CONDITIONAL_POWER, EFFECT
from pwer_core.plans import Plan, Schedule
from pwer_ui.content.design.futility import BETA, NONE, way
from pwer_ui.controls import schedules

_USUAL = {"z": 0.0, CONDITIONAL_POWER: 0.1}


@dataclass
class SetAside:
    """Each scale has bounds of its own, as has each endpoint's effect: none is read as another."""

    bounds: dict[str, tuple[float | None, ...]] = field(default_factory=dict)
    efficacy: tuple[bool, ...] = ()
    fractions: dict[int, tuple[float, ...]] = field(default_factory=dict)
    beta: float | None = None
    cut: Schedule | None = None  # as it was left when fewer looks took its only bounds

    def with_count(self, plan: Plan, count: int) -> Schedule:
        """So many looks, with what they had when they were last there."""
        self._keep(plan)
        spaced = schedules.with_count(plan.looks, count).fractions
        return self.with_fractions(plan, self.fractions.get(count, spaced))

    def with_fractions(self, plan: Plan, fractions: tuple[float, ...]) -> Schedule:
        """Looks at these fractions."""
        self._keep(plan)
        present = plan.looks
        bounded = way(present) not in (NONE, BETA) or present == self.cut
        bounds = self.bounds.get(_key(plan, present.futility_scale)) if bounded else None
        found = schedules.at(replace(present, futility=bounds, efficacy=self.efficacy), fractions)
        self.cut = found if bounded and found.futility is None else None
        return found

    def with_way(self, plan: Plan, chosen: str) -> Schedule:
        """With futility bounds of this kind: the last that were given, or else usual ones."""
        self._keep(plan)
        self.cut = None
        return self._given(plan, chosen)

    def with_endpoint(self, plan: Plan, endpoint: str) -> Plan:
        """Bounds on the effect follow it, since a difference is no hazard ratio."""
        self._keep(plan)
        new = replace(plan, sizing=replace(plan.sizing, endpoint=endpoint))
        return replace(new, looks=self._given(new, EFFECT)) if way(plan.looks) == EFFECT else new

    def _given(self, plan: Plan, chosen: str) -> Schedule:
        bare = replace(plan.looks, futility=None, futility_scale="z", beta=None)
        if chosen == NONE:
            return bare
        if chosen == BETA:
            return replace(bare, beta=self.beta or min(max(round(1 - plan.power, 10), 1e-4), 0.5))
        interims = len(bare.fractions) - 1
        bounds = self.bounds.get(_key(plan, chosen), ())[:interims]
        if all(bound is None for bound in bounds):
            null = float(f"{plan.endpoint.past_null(0).effect:.10g}") + 0.0
            bounds = (_USUAL.get(chosen, null),) * interims
        return schedules.at(replace(bare, futility=bounds, futility_scale=chosen), bare.fractions)

    def _keep(self, plan: Plan) -> None:
        looks, interims = plan.looks, len(plan.looks.fractions) - 1
        self.fractions[interims + 1] = looks.fractions
        self.efficacy = (looks.efficacy or (True,) * interims) + self.efficacy[interims:]
        self.beta = looks.beta or self.beta
        if looks.futility:
            key = _key(plan, looks.futility_scale)
            self.bounds[key] = looks.futility + self.bounds.get(key, ())[interims:]


def _key(plan: Plan, scale: str) -> str:
    return plan.sizing.endpoint if scale == EFFECT else scale
