"""The criteria. Each is the largest of some weighted averages of strata-wise error rates."""

from functools import cached_property

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.errors import choice
from pwer_core.model import strata
from pwer_core.model.cells import divide

CRITERIA = ("PWER", "PWER-P", "PWER-U", "FWER")
UNADJUSTED = "Unadjusted"
# What a sponsor would use in place of a test in one step, and of one that passes α on.
STEP_DOWN_FWER, BONFERRONI_GRAPH = "FWER, step-down", "Bonferroni graph"


def check_criterion(criterion: object) -> str:
    """The criterion's own spelling."""
    return choice(criterion, "The criterion", CRITERIA)


class Criterion:
    """A set of weightings of strata, one for each collection in which the average is bounded.

    Leading axes of `weights` run over designs. Rates are given for the strata in `masks`.
    """

    def __init__(self, name: str, masks: Integers, weights: Floats, count: int) -> None:
        if name == "FWER":
            # As if every patient were in every population.
            masks, weights = strata.all_masks(count)[-1:], np.ones(1)
        self.name, self.masks, self.weights, self.count = name, masks, weights, count

    @property
    def collections(self) -> Integers:
        """Each collection as the union of populations, a mask, that its strata meet."""
        if self.name == "PWER-P":
            return 1 << np.arange(self.count)
        everyone = strata.all_masks(self.count)
        return everyone if self.name == "PWER-U" else everyone[-1:]

    def averages(self, rates: Floats) -> Floats:
        """The paper's PWER_C for each of `collections`; zero where it has no patients."""
        weighted = self.weights * rates
        if self.name == "PWER-P":
            return np.asarray(weighted @ self._membership * self._per_population)
        if self.name == "PWER-U":
            return self._union_sums(weighted) * self._per_union
        return np.asarray(weighted.sum(axis=-1, keepdims=True))

    def value(self, rates: Floats) -> Floats:
        """The largest of the averages."""
        return self.averages(rates).max(axis=-1)

    def within(self, members: list[int]) -> "Criterion":
        """The same where only these populations can be falsely rejected, numbered from 0."""
        inside = strata.membership(self.masks, self.count)[:, members]
        own = inside @ (1 << np.arange(len(members)))
        masks = np.unique(own[own > 0])
        return _Within(self.name, masks, self.averages(masks[:, None] == own), len(members))

    @cached_property
    def _membership(self) -> Floats:
        return strata.membership(self.masks, self.count).astype(float)

    @cached_property
    def _per_population(self) -> Floats:
        return divide(1.0, self.weights @ self._membership)

    @cached_property
    def _per_union(self) -> Floats:
        return divide(1.0, self._union_sums(self.weights))

    @cached_property
    def _meets(self) -> Floats:
        return (self.masks[:, None] & strata.all_masks(self.count) > 0).astype(float)

    def _union_sums(self, values: Floats) -> Floats:
        """For every union, the sum over the strata that meet it."""
        if len(self.masks) << self.count <= 1 << 16:
            return values @ self._meets
        # One population at a time, and by addition alone: a tiny union keeps its digits.
        unmet = np.zeros((*values.shape[:-1], 1 << self.count))
        unmet[..., self.masks] = values
        met = np.zeros_like(unmet)
        for bit in range(self.count):
            a, b = (side.reshape(-1, 2, 1 << bit) for side in (unmet, met))
            b[:, 0] += b[:, 1]
            b[:, 1] = b[:, 0] + a[:, 1]
            outside = a[:, 0].copy()
            a[:, 0] += a[:, 1]
            a[:, 1] = outside
        return met[..., 1:]


class _Within(Criterion):
    """Its `weights` are strata x collections, which are still those of all populations."""

    def __init__(self, name: str, masks: Integers, weights: Floats, count: int) -> None:
        self.name, self.masks, self.weights, self.count = name, masks, weights, count

    def averages(self, rates: Floats) -> Floats:
        return rates @ self.weights


def all_criteria(masks: Integers, weights: Floats, count: int) -> dict[str, Criterion]:
    """The four criteria over these strata, by name."""
    return {name: Criterion(name, masks, weights, count) for name in CRITERIA}
