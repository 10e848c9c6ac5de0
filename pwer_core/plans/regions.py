"""What a plan with two populations rejects in the plane of their statistics."""

from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.control.critical import STEP_DOWN
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rule import decide
from pwer_core.model.design import Design, design_of, model_of
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.best_rule import best_rule
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan


class Regions(NamedTuple):
    """`edges` cut both axes into cells, of which the outer ones have no end.

    `chances` is (first, second population) x cells along the first x cells along the second: the
    chance of its rejection there, which only the best rule has between 0 and 1.
    """

    edges: Floats
    chances: Floats

    @property
    def rejected(self) -> Integers:
        """Each cell's set, as a mask, of those that are more likely rejected than not."""
        return np.asarray((self.chances[0] > 0.5) + 2 * (self.chances[1] > 0.5))


def regions_of(found: Boundaries) -> Regions:
    """Of a rule for two populations at one look, on the scale of its statistics."""
    rule = found.rule_values
    edges = np.unique(rule[np.isfinite(rule)].round(9))
    inside = np.concatenate([[edges[0] - 1], (edges[:-1] + edges[1:]) / 2, [edges[-1] + 1]])
    points = np.array(np.meshgrid(inside, inside, indexing="ij")).reshape(1, 2, -1)
    (rejected,) = decide(points, rule[..., None]).rejected
    return Regions(edges, rejected.reshape(2, len(inside), -1).astype(float))


def best_regions(
    plan: Plan, design: Design, total: int, *, alone: bool = False
) -> tuple[Regions, dict[str, float]]:
    """The best possible rule for normal statistics at one look, and the powers that it caps.

    Those are the mean powers over the false hypotheses with `total` patients: in one step, in the
    plan's steps or stepping down, and by that rule. `alone` is as in `best_rule`.
    """
    plan, model = plan.with_one_look(), model_of(design).with_df(None)
    names = {"common": "In one step", STEP_DOWN: "Passing α on"}
    rules = {
        name: solving.bounds_of(plan, design_of(model), plan.criterion, method).rule
        for method, name in names.items()
    }
    analysed = total * (1 - plan.sizing.dropout)
    alternative = Alternative(model, plan.effects())
    means = alternative.drift * np.sqrt(analysed) / alternative.stretch
    found = best_rule(model, plan.criterion, plan.alpha, means, rules, alone=alone)
    return Regions(found.edges, found.chances), found.powers
