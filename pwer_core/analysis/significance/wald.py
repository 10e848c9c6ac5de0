"""Contrasts of cell means over their standard errors, with the variance of a model."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy.special import chdtrc

from pwer_core.analysis.significance import level
from pwer_core.analysis.significance.robust import Robust
from pwer_core.analysis.significance.test import Test, ratio
from pwer_core.arrays import Floats
from pwer_core.errors import InputError, quoted
from pwer_core.model.cells import divide

_SMALL_CELL = 5  # the usual rule of thumb for a normal approximation
_SMALL_CELL_OWN_VARIANCE = 10  # a cell's own variance needs more patients
_EVIDENCE = 0.01  # the p-value under which an assumption counts as broken


@dataclass(frozen=True, eq=False)
class Wald(Test):
    """`variance` is "common", "separate", "binary", or the known variance."""

    variance: str | float = "common"

    name: ClassVar[str] = "Wald"

    @cached_property
    def estimate(self) -> Floats:
        treated, control = self._contrasts
        on_treatment, on_control = self.patients.by_arm(self.patients.means)
        return (treated * on_treatment - control * on_control).sum(axis=1)

    @cached_property
    def covariance(self) -> Floats:
        treated, control = self.patients.cells.covariance_parts(self._contrasts, self._of_mean)
        return treated + control

    @cached_property
    def se(self) -> Floats:
        both_arms = np.all([weights.any(axis=1) for weights in self._contrasts], axis=0)
        return np.where(both_arms, np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2)), np.nan)

    @cached_property
    def df(self) -> Floats:
        if self.variance != "separate":
            df = self._residual_df[:, 0] if self.variance == "common" else np.inf
            return np.broadcast_to(df, self.se.shape)
        # Satterthwaite, with each cell's share of the variance so that units cancel.
        patients, variance = self.patients, self.se[:, None] ** 2
        arms = zip(
            self._contrasts,
            patients.by_arm(self._of_mean),
            patients.by_arm(patients.sizes),
            strict=True,
        )
        spread = sum(
            divide(divide(weights**2 * of_mean, variance) ** 2, sizes - 1).sum(axis=1)
            for weights, of_mean, sizes in arms
        )
        return ratio(np.ones(1), np.asarray(spread))

    def review(self) -> list[str]:
        notes = [*self.review_cells(), *self.review_blind(), *self._review_spread()]
        if (flat := ~(self.se[0] > 0) & ~self.blind[0]).any():
            name = self.patients.names[int(flat.argmax())]
            raise InputError(
                f"The outcome has no variance in any cell of {quoted(name)}, so "
                "it has no standard error. Check the outcome, or widen or drop the population."
            )
        return [*notes, *self.review_balance()]

    def exchangeable(self) -> Self:
        return super().exchangeable() if self.patients.binary else self.shifted()

    def review_level(self) -> list[str]:
        patients = self.patients
        if patients.binary:
            skewness = Robust(patients, self.estimator, self.direction).skewness()
            excess = level.from_skewness(skewness, studentised=True)
            if where := level.affected(patients, excess):
                return [
                    f"In {where} events or non-events are few and the arms unequal, so the Wald "
                    "test may reject too often. Use the score test (variance='score')."
                ]
            return []
        notes = []
        for cause, shortfall in (
            ("the variance differs between the cells", self._unequal_variances()),
            ("the effect differs between the strata", self._unequal_effects()),
        ):
            if where := level.affected(patients, level.from_variance(shortfall)):
                notes.append(
                    f"In {where} {cause}, so this test's standard error is too small and it may "
                    "reject too often. Use the robust test (variance='robust')."
                )
        return notes

    def _unequal_variances(self) -> Floats:
        """The share by which a common variance falls short, if Bartlett's test doubts it."""
        patients = self.patients
        varied = patients.squares[0] > 0
        free, squares = patients.sizes[0, varied] - 1, patients.squares[0, varied]
        if self.variance != "common" or len(free) < 2:
            return np.zeros(len(patients.names))
        common = squares.sum() / free.sum()
        own = Wald(patients, self.estimator, variance="separate").se[0]
        doubted = chdtrc(len(free) - 1, free @ np.log(common * free / squares)) < _EVIDENCE
        return doubted * ((own / self.se[0]) ** 2 - 1)

    def _unequal_effects(self) -> Floats:
        """The share that random prevalences add, if Cochran's Q doubts a common effect."""
        patients = self.patients
        gaps = np.subtract(*patients.by_arm(patients.means))[0]
        inside = patients.cells.membership * patients.stratum_sizes[0, :, None]
        precision = divide(1.0, np.add(*patients.by_arm(self._of_mean))[0])
        precision *= np.all(patients.by_arm(patients.sizes), axis=0)[0]
        centre = (precision * gaps).sum(axis=0) / precision.sum(axis=0).clip(1e-300)
        spread = (precision * (gaps - centre) ** 2).sum(axis=0)
        doubted = chdtrc(((precision > 0).sum(axis=0) - 1).clip(1), spread) < _EVIDENCE
        added = (inside * (precision > 0) * (gaps - self.estimate[0]) ** 2).sum(axis=0)
        return doubted * added / (inside.sum(axis=0) * self.se[0]) ** 2

    @cached_property
    def _contrasts(self) -> tuple[Floats, Floats]:
        patients = self.patients
        return patients.cells.contrasts(patients.stratum_sizes, patients.sizes, self.estimator)

    @property
    def _residual_df(self) -> Floats:
        return np.maximum(self.patients.sizes - 1, 0).sum(axis=(1, 2), keepdims=True)

    @cached_property
    def _of_mean(self) -> Floats:
        """The variance of each cell's mean."""
        sizes, squares = self.patients.sizes, self.patients.squares
        if self.variance == "common":
            return divide(divide(squares.sum(axis=(1, 2), keepdims=True), self._residual_df), sizes)
        if isinstance(self.variance, str):
            return divide(divide(squares, sizes - (self.variance == "separate")), sizes)
        return divide(self.variance, sizes)

    def _review_spread(self) -> list[str]:
        patients, variance, notes = self.patients, self.variance, []
        sizes, means, named = patients.sizes[0], patients.means[0], patients.named_cells
        filled = sizes > 0
        flat = filled & (patients.squares[0] == 0)
        if variance == "common" and sizes.sum() == filled.sum():
            raise InputError(
                "No cell has two patients, so no variance can be estimated. Give the SD."
            )
        if variance == "separate" and flat.any():
            raise InputError(
                f"No variance in {named(flat)}: there is one patient, or all have the same value. "
                "Use a common variance."
            )
        if variance == "binary":
            if flat.any():
                notes.append(
                    f"No variance in {named(flat)}: all or none had the event, so the standard "
                    "error is too small. Use the score test (variance='score')."
                )
            rarer = (sizes * np.minimum(means, 1 - means)).round()
            small, rule = rarer < _SMALL_CELL, f"{_SMALL_CELL} events or non-events"
        else:
            least = _SMALL_CELL_OWN_VARIANCE if variance == "separate" else _SMALL_CELL
            small, rule = sizes < least, f"{least} patients"
        if (small & filled).any():
            notes.append(
                f"Fewer than {rule} in {named(small & filled)}. "
                "Such small cells may make the approximation poor."
            )
        return notes
