"""The score test of the treatment in Cox's model, adjusted for continuous covariates."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.optimize.elementwise import find_root

from pwer_core.analysis.significance import level
from pwer_core.analysis.significance.log_rank import REACH, LogRank
from pwer_core.analysis.significance.partial_likelihood import PartialLikelihood
from pwer_core.analysis.significance.test import cross_product
from pwer_core.arrays import Floats
from pwer_core.errors import listed, quoted

_SEPARATING = 5.0  # a log hazard ratio for one SD of a covariate that no real one has


@dataclass(frozen=True, eq=False)
class Cox(LogRank):
    """At every hazard ratio that is tried, the covariates' coefficients are fitted anew."""

    name: ClassVar[str] = "Cox score"

    @cached_property
    def statistic(self) -> Floats:
        return self.statistic_at(-np.asarray(self.margin))

    @cached_property
    def covariance(self) -> Floats:
        null = np.broadcast_to(-self.sign * np.asarray(self.margin), len(self._models))
        residuals = [model.residuals(at) for model, at in zip(self._models, null, strict=True)]
        return cross_product(np.stack(residuals, axis=1))

    def bounds(self, values: Floats) -> Floats:
        """As the log-rank test's, but every step is a fit, so bisection would take too many."""
        shape, null = self.statistic.shape, -np.asarray(self.margin, float)
        rejected, tried = self.statistic >= values, np.zeros(shape)

        def beyond(benefit: Floats, places: np.ndarray) -> Floats:
            tried.flat[places] = benefit  # the search passes only those that are still open
            # The statistic grows exponentially, and this makes it nearly a line.
            return (np.arcsinh(self.statistic_at(tried)) - np.arcsinh(values)).flat[places]

        ends = np.where(rejected, null, -REACH), np.where(rejected, REACH, null)
        places = np.arange(tried.size).reshape(shape)
        found = find_root(beyond, ends, args=(places,), tolerances={"xatol": 1e-9})
        return self.sign * np.where(found.success, found.x, np.where(rejected, null, -np.inf))

    def why_blind(self, population: int) -> str:
        if self._sets[population].log_rank()[1][0] > 0:
            return "the covariates tell the arm or the order of the events"
        return super().why_blind(population)

    def review(self) -> list[str]:
        notes, names = super().review(), np.array(self.patients.covariate_names)
        for at in np.flatnonzero(~self.blind[0]):
            model, where = self._models[at], quoted(self.patients.names[at])
            if lost := [name for name in dict.fromkeys(names) if name not in names[model.kept]]:
                notes.append(
                    f"In {where}, {listed(lost)} is left out: it is collinear with the strata or "
                    "the other covariates."
                )
            if far := dict.fromkeys(names[np.abs(model.start[0, 1:]) > _SEPARATING]):
                notes.append(
                    f"In {where}, some values of {listed(far)} have no events or all the first "
                    "ones, so its coefficient may be infinite. Those patients add little."
                )
        return notes

    def review_level(self) -> list[str]:
        events = np.where(self.blind[0], np.inf, self.events[0])
        columns = np.array([model.kept.sum() for model in self._models])
        if where := level.affected(self.patients, level.from_variance(columns / events)):
            return [
                f"In {where} there are few events for so many covariates, so the {self.name} test "
                "may reject too often. Use permutations, or fewer covariates."
            ]
        return super().review_level()

    def _score_in(self, population: int, log_ratio: Floats) -> tuple[Floats, Floats]:
        return self._models[population].profile(log_ratio)

    @cached_property
    def _models(self) -> list[PartialLikelihood]:
        covariates, order = self.patients.covariates, self._sets[0].timeline.order
        assert covariates is not None
        columns = covariates.reshape(len(order), -1)[order]
        return [PartialLikelihood(sets, columns) for sets in self._sets]
