"""Miettinen and Nurminen's score test for a difference of rates, with Laud's skewness term."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from pwer_core.analysis.significance.test import Test, inverted, ratio, unskewed
from pwer_core.arrays import Flags, Floats
from pwer_core.model.binomial import restricted_rates
from pwer_core.model.cells import divide

_SIDES = np.array([1.0, -1.0])[:, None, None, None]


@dataclass(frozen=True, eq=False)
class Score(Test):
    """Arrays here are (treated, control) x trials x strata x populations."""

    name: ClassVar[str] = "score"

    @cached_property
    def estimate(self) -> Floats:
        return np.asarray((_SIDES * self._weights * self._rates).sum(axis=(0, 2)))

    @cached_property
    def se(self) -> Floats:
        spread = divide(self._rates * (1 - self._rates), self._sizes)
        return np.sqrt((self._weights**2 * spread).sum(axis=(0, 2)))

    def statistic_at(self, benefit: Floats) -> Floats:
        rates, both = self._restricted(benefit), self._sizes.sum(axis=0)
        slope, spread = divide(self._weights, self._sizes), rates * (1 - rates) * self._sizes
        variance = (slope**2 * spread * divide(both, both - 1)).sum(axis=(0, 2))
        third = (_SIDES * slope**3 * spread * (1 - 2 * rates)).sum(axis=(0, 2))
        skew = ratio(self.sign * third, 6 * variance**1.5)
        statistic = unskewed(ratio(self.sign * self.estimate - benefit, np.sqrt(variance)), skew)
        return np.where((self._sizes.sum(axis=2) > 0).all(axis=0), statistic, np.nan)

    @cached_property
    def covariance(self) -> Floats:
        """The contributions' cross-product: in a cell, those with an event are all alike."""
        patients, total = self.patients, np.zeros(())
        null = self._restricted(-np.asarray(self.margin))
        slope = divide(self._weights, self._sizes) * patients.cells.membership
        same_arm = patients.cells.arm_of[:, None] == patients.cells.arm_of
        for outcome in (0, 1):
            alike = patients.sizes * np.abs(1 - outcome - patients.means)
            counts = np.array(patients.by_arm(alike))
            terms = slope * (outcome - null) * np.sqrt(counts)
            treated, control = terms.swapaxes(2, 3) @ terms
            total = total + treated * same_arm + control
        return total

    def bounds(self, values: Floats) -> Floats:
        return inverted(self, values, 1.0)

    def review(self) -> list[str]:
        return [*self.review_cells(), *self.review_blind(), *self.review_balance()]

    @property
    def blind(self) -> Flags:
        """Under a margin, no events at all are evidence too."""
        return np.isnan(self.statistic)

    @cached_property
    def _sizes(self) -> Floats:
        return self._compared(self.patients.sizes)

    @cached_property
    def _rates(self) -> Floats:
        return divide(self._compared(self.patients.by_cell(self.patients.outcome)), self._sizes)

    @cached_property
    def _weights(self) -> Floats:
        if self.estimator == "pooled":
            return np.ones(1)
        patients = self.patients
        return patients.cells.contrasts(patients.stratum_sizes, patients.sizes, "stratified")[0]

    def _compared(self, cell_values: Floats) -> Floats:
        sides = np.array(self.patients.by_arm(cell_values))
        return sides.sum(axis=2, keepdims=True) if self.estimator == "pooled" else sides

    def _restricted(self, benefit: Floats) -> Floats:
        difference = self.sign * np.broadcast_to(benefit, self.estimate.shape)[:, None]
        share = divide(self._sizes[0], self._sizes.sum(axis=0))
        return np.array(restricted_rates(self._rates[0], self._rates[1], share, difference))
