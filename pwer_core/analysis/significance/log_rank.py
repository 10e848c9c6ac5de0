"""The stratified log-rank test, with Cox's hazard ratio."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from pwer_core.analysis.significance import level
from pwer_core.analysis.significance.risk_sets import RiskSets, Timeline
from pwer_core.analysis.significance.test import Test, cross_product, inverted, ratio
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import listed, quoted
from pwer_core.model.cells import divide

FEW_EVENTS = 50  # under this the normal approximation gets a warning
REACH = 20.0  # a log hazard ratio beyond this stands for an infinite one


@dataclass(frozen=True, eq=False)
class LogRank(Test):
    """The estimate is the log hazard ratio. `direction` is +1 where longer times are better."""

    ties: str = "efron"

    name: ClassVar[str] = "log-rank"
    needs_every_cell: ClassVar[bool] = False

    @property
    def sign(self) -> int:
        return -self.direction

    @cached_property
    def estimate(self) -> Floats:
        found = np.zeros(self.patients.tested.shape)
        for limit in (-REACH, REACH):
            # The score falls throughout, so the likelihood has a peak only if its sign changes.
            found[self._score(found * 0 + limit)[0] * np.sign(limit) > -1e-3] += np.sign(limit)
        finite, side = found == 0, found
        found = np.zeros_like(found)
        for turn in range(60):
            step = (divide(*self._score(found)) * finite).clip(
                -2 / (1 + turn / 5), 2 / (1 + turn / 5)
            )
            found += step
            if np.abs(step).max() < 1e-11:
                break
        return np.where(self.blind, np.nan, np.where(finite, found, np.copysign(np.inf, side)))

    @cached_property
    def se(self) -> Floats:
        information = self._score(np.nan_to_num(self.estimate).clip(-REACH, REACH))[1]
        se = ratio(np.ones(1), np.sqrt(information * np.isfinite(self.estimate)))
        return np.where(self.blind, np.nan, se)

    @cached_property
    def statistic(self) -> Floats:
        surplus, variance = np.stack([sets.log_rank() for sets in self._sets], axis=2)
        plain = ratio(self.sign * surplus, np.sqrt(np.where(variance > 0, variance, np.nan)))
        margin = np.asarray(self.margin)
        return np.where(margin == 0, plain, self.statistic_at(-margin)) if margin.any() else plain

    def statistic_at(self, benefit: Floats) -> Floats:
        score, information = self._score(self.sign * benefit)
        return ratio(self.sign * score, np.sqrt(np.where(information > 0, information, np.nan)))

    @cached_property
    def covariance(self) -> Floats:
        null = np.broadcast_to(-self.sign * np.asarray(self.margin), len(self._sets))
        residuals = [sets.residuals(at) for sets, at in zip(self._sets, null, strict=True)]
        return cross_product(np.stack(residuals, axis=1))

    @property
    def blind(self) -> Flags:
        return np.isnan(self.statistic)

    def why_blind(self, population: int) -> str:
        some = len(self._sets[population].places)
        return f"there are no events{' while both arms of a stratum are at risk' * bool(some)}"

    @property
    def events(self) -> Floats:
        """Trials x populations, in each one's two arms."""
        return np.stack([sets.summed(np.ones(len(sets.trial))) for sets in self._sets], axis=1)

    def bounds(self, values: Floats) -> Floats:
        found = inverted(self, values, REACH)
        return np.where(np.abs(found) > REACH - 1e-6, np.copysign(np.inf, found), found)

    def review(self) -> list[str]:
        notes, names = [*self.review_cells(), *self.review_blind()], self.patients.names
        for name, sets in zip(names, self._sets, strict=True):
            alone = (sets.at_risk == 0).any(axis=0)
            if self.patients.block is not None and alone.sum() > 0.1 * len(alone):
                notes.append(
                    f"In {quoted(name)}, {alone.sum()} of {len(alone)} events have only one arm "
                    "at risk in their stratum, and add nothing. Stratify by fewer covariates."
                )
        if endless := [n for n, x in zip(names, self.estimate[0], strict=True) if np.isinf(x)]:
            notes.append(
                f"In {listed(endless)} one arm has no event to compare, so the hazard ratio is 0 "
                "or infinite. The test and the bound do not rest on it."
            )
        return [*notes, *self.review_balance()]

    def review_level(self) -> list[str]:
        events, names = np.where(self.blind[0], np.inf, self.events[0]), self.patients.names
        if few := [
            f"{quoted(n)} ({d:.0f})" for n, d in zip(names, events, strict=True) if d < FEW_EVENTS
        ]:
            return [
                f"Few events in {', '.join(few)}. With fewer than {FEW_EVENTS} the {self.name} "
                "test may reject too often. Use permutations."
            ]
        if where := level.affected(self.patients, self._excess(events)):
            remedy = "the corrected log-rank test (variance='corrected'), or " * self._correctable
            return [
                f"In {where} the events are too few for arms of such unequal size, so the "
                f"{self.name} test may reject too often. Use {remedy}permutations."
            ]
        return []

    @property
    def _correctable(self) -> bool:
        return self.patients.covariates is None and not np.any(self.margin)

    def _excess(self, events: Floats) -> Floats:
        shares = [sets.at_risk[0] / sets.at_risk.sum(axis=0) for sets in self._sets]
        third, variance = np.array([[(p * (1 - p)) @ (1 - 2 * p), p @ (1 - p)] for p in shares]).T
        treated, control = np.sum(self.patients.by_arm(self.patients.sizes), axis=2)[:, 0]
        unequal = level.too_unequal(control / treated, events, self.direction)
        excess = level.of_log_rank(self.sign * divide(third, variance**1.5), events)
        return np.where(unequal, np.inf, excess)

    def _score(self, log_ratio: Floats) -> tuple[Floats, Floats]:
        columns = np.broadcast_to(log_ratio, self.patients.tested.shape).T
        found = [self._score_in(*each) for each in enumerate(columns)]
        score, information = np.stack(found, axis=2)
        return score, information

    def _score_in(self, population: int, log_ratio: Floats) -> tuple[Floats, Floats]:
        return self._sets[population].score(log_ratio)

    @cached_property
    def _sets(self) -> list[RiskSets]:
        patients = self.patients
        assert patients.event is not None
        line = Timeline(patients.outcome, patients.groups(self.estimator == "stratified"))
        event = line.sorted(patients.event)
        return [
            RiskSets(line, line.sorted(treated), line.sorted(control), event, self.ties == "efron")
            for _, treated, control in map(patients.inside, range(len(patients.names)))
        ]
