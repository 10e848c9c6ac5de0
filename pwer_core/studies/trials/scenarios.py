"""Ready scenarios: what if the treatment works only somewhere?"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pwer_core.arrays import Flags
from pwer_core.errors import InputError
from pwer_core.model.trial import TrialModel
from pwer_core.planning import spreading
from pwer_core.planning.effects import Effects, StratumEffects
from pwer_core.planning.endpoints.endpoint import Endpoint

KINDS = ("no effect", "as planned", "only in", "only in the overlap", "harm outside the overlap")
# The harm's distance from the null hypothesis, over the planned benefit's.
HARM = 0.5


class Ready(NamedTuple):
    """One of `KINDS`; "only in" comes with a population."""

    kind: str
    population: str | None = None


def effects_of(model: TrialModel, planned: Effects, scenario: Ready) -> Effects:
    """The scenario's effects. "No effect" lies on the null hypothesis, and so at any margin."""
    if scenario.kind == "as planned":
        return planned
    spread = spreading.in_strata(model, planned)
    overlap = model.cells.membership.sum(axis=1) > 1
    if scenario.kind == "no effect":
        return _changed(spread, lambda _, __, each: each.scaled(0))
    if scenario.kind == "only in":
        if scenario.population not in model.tested:
            raise InputError(f"The scenario is about {scenario.population}, which has no patients.")
        chosen = model.tested.index(scenario.population)
        return _changed(spread, lambda row, at, each: _only_in(spread, chosen, row, at, each))
    if not overlap.any():
        raise InputError("No populations overlap. Choose another scenario.")
    outside = 0.0 if scenario.kind == "only in the overlap" else -HARM
    mean = [each.averaged[0] for each in spread.populations]

    def change(row: int, at: int, each: Endpoint) -> Endpoint:
        if overlap[row]:
            return each
        return each.with_averaged(np.append(mean[at], each.averaged[1:])).scaled(outside)

    return _changed(spread, change)


def offered(model: TrialModel) -> list[Ready]:
    """The scenarios that differ from each other in this design."""
    inside, found = model.cells.membership, [Ready("no effect"), Ready("as planned")]
    overlap, same = inside.sum(axis=1) > 1, model.treatments == "same"
    if len(model.tested) > 1:
        columns = zip(model.tested, inside.T, strict=True)
        found += [Ready("only in", name) for name, own in columns if not (same and own.all())]
    if overlap.any() and not overlap.all():
        repeated = same and (inside == overlap[:, None]).all(axis=0).any()
        found += [Ready("only in the overlap")] * (not repeated) + [Ready(KINDS[-1])]
    return found


def core_of(model: TrialModel) -> Flags:
    """The strata of the overlap or subgroup; if that is all or none, the smallest population's."""
    inside = model.cells.membership
    overlap = inside.sum(axis=1) > 1
    if overlap.any() and not overlap.all():
        return np.asarray(overlap)
    return np.asarray(inside[:, (model.prevalence @ inside).argmin()])


def fading(model: TrialModel, planned: Effects, share: float) -> Effects:
    """As planned in the `core_of` the design, and elsewhere with this share of the effect there."""
    spread, core = spreading.in_strata(model, planned), core_of(model)
    cores = np.flatnonzero(core).tolist()

    def change(row: int, at: int, each: Endpoint) -> Endpoint:
        if core[row]:
            return each
        # A treatment that is not given in the core is measured against those that are.
        rows = [r for r in cores if at in spread.table[r]]
        rows = rows if rows and model.treatments == "distinct" else cores
        inside = [spread.table[r].get(at, spread.of_stratum(r)).averaged[0] for r in rows]
        mean = np.average(inside, weights=model.prevalence[rows])
        return each.with_averaged(np.append(mean, each.averaged[1:])).scaled(share)

    return _changed(spread, change)


def _only_in(spread: StratumEffects, chosen: int, row: int, at: int, each: Endpoint) -> Endpoint:
    works = chosen in spread.table[row] if spread.model.treatments == "same" else at == chosen
    return each if works else each.scaled(0)


def _changed(spread: StratumEffects, change: Callable[[int, int, Endpoint], Endpoint]) -> Any:
    table = [
        {at: change(row, at, each) for at, each in own.items()}
        for row, own in enumerate(spread.table)
    ]
    return StratumEffects(spread.model, table).given()
