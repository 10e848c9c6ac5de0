"""What every significance test gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.cells import to_correlation

_IMBALANCE = 0.05  # the share of an arm in other strata, from which pooling gets a warning


class EmptyCellError(InputError):
    """The stratified estimator lacks a cell. The pooled one does without."""


@dataclass(frozen=True, eq=False)
class Test(ABC):
    """A test of every population in every trial. Results are trials x populations.

    `direction` is +1 where higher outcomes are better. `margin` is the harm that is put up with,
    for all or by population, on the scale of the estimate. Large statistics favour the treatment.
    """

    patients: Patients
    estimator: str = "stratified"
    direction: int = 1
    margin: Floats | float = 0.0

    name: ClassVar[str]
    needs_every_cell: ClassVar[bool] = True

    @property
    @abstractmethod
    def estimate(self) -> Floats:
        """Treatment against control."""

    @property
    @abstractmethod
    def se(self) -> Floats:
        """The estimate's standard error."""

    @property
    @abstractmethod
    def covariance(self) -> Floats:
        """Trials x populations x populations, up to each population's scale."""

    @abstractmethod
    def review(self) -> list[str]:
        """Warnings about the first trial. Where it is not `analysable`, the cause is raised."""

    @property
    def sign(self) -> int:
        """+1 where higher estimates are better."""
        return self.direction

    @cached_property
    def statistic(self) -> Floats:
        """The statistic for the null hypothesis; NaN where there is none."""
        return self.statistic_at(-np.asarray(self.margin))

    def statistic_at(self, benefit: Floats) -> Floats:
        """The statistic for the hypothesis that `sign` times the effect is at most `benefit`."""
        return np.where(self.blind, np.nan, ratio(self.sign * self.estimate - benefit, self.se))

    @cached_property
    def blind(self) -> Flags:
        """The populations in which nobody has the event, or everybody, and so nothing to compare.

        Such a one has no statistic and is not rejected. It keeps its α, as a test that is
        independent of the others, which is the safe side.
        """
        patients = self.patients
        if not patients.binary:
            return np.zeros(patients.tested.shape, bool)
        events, sizes = (
            np.add(*patients.by_arm(cells)).sum(axis=1)
            for cells in (patients.by_cell(patients.outcome), patients.sizes)
        )
        return (events == 0) | (events == sizes)

    @property
    def df(self) -> Floats:
        """Degrees of freedom; infinite for normal statistics."""
        return np.full(self.patients.tested.shape, np.inf)

    @cached_property
    def correlation(self) -> Floats:
        """The statistics' correlation."""
        seeing = ~self.blind
        return to_correlation(np.where(seeing[..., None] & seeing[:, None], self.covariance, 0.0))

    @property
    def analysable(self) -> Flags:
        """The trials that have a statistic, and lack one only for want of patients or events."""
        found, patients = np.isfinite(self.statistic), self.patients
        both_arms = np.sum(patients.by_arm(patients.sizes), axis=2).all(axis=0)
        usable = (found | self.blind & both_arms | ~patients.tested).all(axis=1) & found.any(axis=1)
        if self.needs_every_cell and self.estimator == "stratified":
            return usable & ~self.patients.empty_cells.any(axis=(1, 2))
        return usable

    def bounds(self, values: Floats) -> Floats:
        """The effects that are just rejected at these critical values."""
        benefit = (self.statistic - values) * self.se - self.margin
        return self.sign * np.where(self.blind, -np.inf, benefit)

    def on(self, patients: Patients) -> Self:
        """The same test of other patients."""
        return replace(self, patients=patients)

    def exchangeable(self) -> Self:
        """The same test, of outcomes that under the null hypothesis do not depend on the arm."""
        if np.any(self.margin):
            raise InputError(
                "Under a margin the arms differ even if the null hypothesis holds, so they cannot "
                "be permuted. Leave out the permutations or the margin."
            )
        return self

    def shifted(self) -> Self:
        """The same test with the margin moved into the treated patients' outcomes."""
        patients, by_arm = self.patients, np.zeros(len(self.patients.arms))
        by_arm[patients.cells.arm_of] = self.margin
        if (by_arm[patients.cells.arm_of] != self.margin).any():
            raise InputError("To permute the arms, give each treatment one margin.")
        outcome = patients.outcome + self.sign * by_arm[patients.arm.clip(0)]
        return replace(self, patients=replace(patients, outcome=outcome), margin=0.0)

    def review_level(self) -> list[str]:
        """Warnings that the first trial is one in which this test rejects too often."""
        return []

    def review_cells(self) -> list[str]:
        """What all tests check: that the arms are there."""
        patients = self.patients
        treated, control = patients.by_arm(patients.sizes)
        for side, arms in (control, 0 * patients.cells.arm_of), (treated, patients.cells.arm_of):
            if (lacking := side[0].sum(axis=0) == 0).any():
                at = int(lacking.argmax())
                raise InputError(
                    f"{quoted(patients.names[at])} has no patient with an outcome in the arm "
                    f"{quoted(patients.arms[arms[at]])}. Check its treatment, or widen or drop it."
                )
        if not patients.empty_cells[0].any():
            return []
        empty = f"Empty cell: {patients.named_cells(patients.empty_cells[0])}."
        if self.estimator == "pooled":
            return [f"{empty} The pooled estimate does without it."]
        if self.needs_every_cell:
            raise EmptyCellError(
                f"{empty} The stratified estimator needs every cell. Use the pooled estimator, "
                "or redefine the populations so that the stratum grows or vanishes."
            )
        return [f"{empty} That stratum adds nothing to the comparison with that arm."]

    def review_blind(self) -> list[str]:
        """Name the populations that are `blind`; refuse a trial that has no other."""
        patients = self.patients
        causes: dict[str, list[str]] = {}
        for at in np.flatnonzero(self.blind[0]).tolist():
            causes.setdefault(self.why_blind(at), []).append(patients.names[at])
        said = [f"In {listed(names, 12)} {cause}" for cause, names in causes.items()]
        if self.blind[0].all():
            usual = "Check the event, or widen the population."
            margin = patients.binary and np.any(self.margin)
            remedy = "Use the score test (variance='score')." if margin else usual
            raise InputError(f"{'. '.join(said)}, so the arms cannot be compared. {remedy}")
        return [
            f"{each}, so the arms cannot be compared. That hypothesis is not rejected, and its α "
            "does not pass to the others."
            for each in said
        ]

    def why_blind(self, population: int) -> str:
        """In words."""
        _, treated, control = self.patients.inside(population)
        some = self.patients.outcome[treated | control].any()
        return "all or none in each stratum had the event" if some else "there are no events"

    def review_balance(self) -> list[str]:
        """A pooled estimate is biased where its arms are spread unlike over the strata."""
        if self.estimator != "pooled":
            return []
        patients = self.patients
        treated, control = patients.cells.contrasts(
            patients.stratum_sizes, patients.sizes, "pooled"
        )
        return [
            f"In {quoted(name)} the arms are unbalanced across strata ({gap:.0%} of one "
            "arm would have to change stratum to match the other). Differences between "
            "strata then bias the pooled estimate; use the stratified estimator."
            for name, gap in zip(
                patients.names, np.abs(treated - control)[0].sum(0) / 2, strict=True
            )
            if gap > _IMBALANCE
        ]


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, infinite or NaN where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return numerator / denominator


def unskewed(z: Floats, skew: Floats) -> Floats:
    """The root s of z = s + skew (s² - 1), in a form that holds at no skew and past the vertex."""
    with np.errstate(invalid="ignore"):  # without variance both are infinite, and there is none
        shifted = z + skew
        return 2 * shifted / (1 + np.sqrt(np.maximum(1 + 4 * skew * shifted, 0)))


def cross_product(contributions: Floats) -> Floats:
    """The covariance of sums of contributions, which are trials x populations x patients."""
    return contributions @ contributions.swapaxes(1, 2)


def inverted(test: Test, values: Floats, reach: float) -> Floats:
    """`Test.bounds` by bisection, for benefits within `reach` of none.

    It starts on the decision's side of the null hypothesis, and so cannot contradict it.
    """
    rejected = test.statistic >= values
    low, high = np.where(rejected, -test.margin, -reach), np.where(rejected, reach, -test.margin)
    for _ in range(44):
        middle = (low + high) / 2
        beyond = test.statistic_at(middle) >= values
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    return test.sign * low
