"""The robust test: a standardised difference, with a variance that assumes no model.

It counts the spread of the effects over the patients, so it holds for the null hypothesis that a
population's average effect is no benefit, whatever the effects in its strata.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from scipy.special import expit

from pwer_core.analysis.significance import level, regression
from pwer_core.analysis.significance.patients import Patients, spread, totals
from pwer_core.analysis.significance.test import Test, cross_product, ratio
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.cells import divide


class _Part(NamedTuple):
    """One population. By patient, `slope` is the weight of an outcome in the estimate.

    `lone` is the contribution of a cell's only patient, at its arm's SD.
    """

    estimate: Floats
    contribution: Floats
    lone: Floats
    df: Floats
    slope: Floats
    residual: Floats
    kept: Flags
    diverging: Flags


@dataclass(frozen=True, eq=False)
class Robust(Test):
    """For continuous and binary outcomes, with the patients' covariates if they have any."""

    name: ClassVar[str] = "robust"

    @cached_property
    def estimate(self) -> Floats:
        return np.stack([part.estimate for part in self._parts], axis=1)

    @cached_property
    def covariance(self) -> Floats:
        usual = cross_product(np.stack([part.contribution for part in self._parts], axis=1))
        return usual + cross_product(np.stack([part.lone for part in self._parts], axis=1))

    @cached_property
    def se(self) -> Floats:
        return np.where(self.df > 0, np.sqrt(np.diagonal(self.covariance, 0, 1, 2)), np.nan)

    @cached_property
    def df(self) -> Floats:
        return np.where(self.blind, np.inf, np.stack([part.df for part in self._parts], axis=1))

    def exchangeable(self) -> Self:
        return super().exchangeable() if self.patients.binary else self.shifted()

    def review(self) -> list[str]:
        patients, notes = self.patients, [*self.review_cells(), *self.review_blind()]
        for at in np.flatnonzero(~self.blind[0]):
            name, part = patients.names[at], self._by_patient[at]
            notes += self._review_covariates(quoted(name), part)
            if not self.se[0, at] > 0:
                raise InputError(
                    f"In {quoted(name)} {self._why_no_variance(part)}, so there is no standard "
                    "error. Check the outcome and the covariates, or widen or drop the population."
                )
        if self.estimator == "stratified" and (lone := patients.sizes[0] == 1).any():
            notes.append(
                f"One patient in {patients.named_cells(lone)}: the arm's variance is used."
            )
        return [*notes, *self.review_balance()]

    def review_level(self) -> list[str]:
        patients = self.patients
        skewed = level.from_skewness(self.skewness(), studentised=True)
        # Slopes both shrink the residuals and add variance of their own.
        columns = np.array(
            [part.kept[0].sum() / part.slope.astype(bool).sum() for part in self._by_patient]
        )
        crowded = level.from_variance(2 * columns)
        if not (where := level.affected(patients, skewed + crowded)):
            return []
        if crowded.max() > skewed.max():
            cause, remedy = "there are few patients for so many covariates", "fewer covariates"
        elif patients.binary:
            cause, remedy = "events or non-events are few and the arms unequal", "the score test"
        else:
            cause, remedy = "the outcome is skewed and the arms unequal", "a transformed outcome"
        return [
            f"In {where} {cause}, so the robust test may reject too often. Use permutations, or "
            f"{remedy}."
        ]

    def skewness(self) -> Floats:
        """Of the first trial's benefits, if the arms' outcomes had one shape."""
        found = []
        for part in self._by_patient:
            slope, residual = (each[0, part.slope[0] != 0] for each in (part.slope, part.residual))
            # Under the null hypothesis, the arms of a binary outcome have one variance too.
            side = (slope > 0) * (not self.patients.binary) + 0
            sd = np.sqrt(np.bincount(side, residual**2)[side] / np.bincount(side)[side])
            shape = float(np.mean(divide(residual, sd) ** 3))
            if not self.patients.binary and abs(shape) < 2.5 * np.sqrt(6 / len(slope)):
                shape = 0.0  # no more than normal outcomes show by chance
            found.append(ratio(shape * np.sum((slope * sd) ** 3), np.sum((slope * sd) ** 2) ** 1.5))
        return self.sign * np.array(found)

    @cached_property
    def _parts(self) -> list[_Part]:
        if self.patients.covariates is not None:
            return self._by_patient
        rows = self.patients.condensed()
        return [self._part(*rows, index) for index in range(len(self.patients.names))]

    @cached_property
    def _by_patient(self) -> list[_Part]:
        rows = self.patients, np.ones(self.patients.arm.shape)
        return [self._part(*rows, index) for index in range(len(self.patients.names))]

    def _part(self, patients: Patients, copies: Floats, population: int) -> _Part:
        """Each of `patients` stands for so many `copies`."""
        inside, treated, control = patients.inside(population)
        strata = len(patients.masks) if self.estimator == "stratified" else 1
        stratum = np.where(inside, patients.stratum if strata > 1 else 0, -1)
        cell = np.where(treated | control, stratum + strata * treated, -1)
        covariates = patients.covariates
        if patients.binary and covariates is not None:
            fit = regression.logistic(cell, 2 * strata, patients.outcome, covariates)
        else:
            fit = regression.linear(cell, 2 * strata, patients.outcome, covariates, copies)
        under = [spread(side, stratum) + fit.offset for side in np.split(fit.intercept, 2, axis=1)]
        if patients.binary and covariates is not None:
            under = [expit(each) for each in under]
        count = (inside * copies).sum(axis=1, keepdims=True).clip(1)
        gap = (under[1] - under[0]) * inside
        estimate = (gap * copies).sum(axis=1, keepdims=True) / count
        root = np.sqrt(copies)
        between = (gap - estimate) * inside / count * root
        residual = (patients.outcome - np.where(treated, under[1], under[0])) * (cell >= 0) * root

        # Trials x (control, treated) x strata.
        sizes = totals(cell, 2 * strata, copies).reshape(-1, 2, strata)
        squares = totals(cell, 2 * strata, residual**2).reshape(sizes.shape)
        scale = totals(cell, 2 * strata, patients.outcome**2 * copies).reshape(sizes.shape)
        squares[squares <= (1e-12 if patients.binary else 1e-24) * scale] = 0  # but for rounding
        share = (totals(stratum, strata, copies) / count)[:, None] * [[-1], [1]]
        free = np.maximum(sizes - 1, 0)
        arm_free = free.sum(axis=2, keepdims=True)
        lone = share * (sizes == 1) * np.sqrt(divide(squares.sum(axis=2, keepdims=True), arm_free))
        scaled = divide(share, np.sqrt(sizes * free))

        # Satterthwaite, over the cells, what each arm lends to lone patients, and the gaps.
        pieces = [scaled**2 * squares, (lone**2).sum(axis=2, keepdims=True)]
        pieces.append((between**2).sum(axis=1)[:, None, None])
        variance = sum(piece.sum(axis=(1, 2), keepdims=True) for piece in pieces)
        inverse = sum(
            divide(divide(piece, variance) ** 2, df).sum(axis=(1, 2))
            for piece, df in zip(pieces, (free, arm_free, count[..., None] - 1.0), strict=True)
        )
        usable = (arm_free > 0).all(axis=(1, 2)) & squares.any(axis=(1, 2))
        return _Part(
            estimate[:, 0],
            spread(scaled, cell) * residual + between,
            spread(lone, cell) * root,
            divide(usable + 0.0, inverse),
            spread(divide(share, sizes), cell),
            residual,
            fit.kept,
            fit.diverging,
        )

    def _review_covariates(self, population: str, part: _Part) -> list[str]:
        names, notes = np.array(self.patients.covariate_names), []
        if lost := [name for name in dict.fromkeys(names) if name not in names[part.kept[0]]]:
            notes.append(
                f"In {population}, {listed(lost)} is left out: it is collinear with the strata, "
                "the arm or the other covariates."
            )
        if separating := dict.fromkeys(names[part.diverging[0]]):
            notes.append(
                f"Separation in {population}: for some values of {listed(separating)} all or none "
                "had the event. Those patients add no variance, so the standard error may be too "
                "small. Merge rare categories, or leave the covariate out."
            )
        return notes

    def _why_no_variance(self, part: _Part) -> str:
        if separating := dict.fromkeys(np.array(self.patients.covariate_names)[part.diverging[0]]):
            return f"there is complete separation: {listed(separating)} tells who has the event"
        if np.abs(part.residual).max() > 1e-6 * np.abs(self.patients.outcome).max():
            return "an arm has no cell of two patients"
        explained = " that the covariates leave unexplained" if part.kept.any() else ""
        return f"the outcome has no variance in any cell{explained}"
