"""The joint law of the test statistics."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.errors import InputError
from pwer_core.model.strata import membership
from pwer_core.numerics import plackett, student
from pwer_core.numerics.curve import Curve
from pwer_core.numerics.unions import DRAFT, FULL, QUADRATURE_ERROR, SKETCH, Accuracy, Unions

_LARGEST_THRESHOLD = student.LARGEST / 10


class Crossing(NamedTuple):
    """Chances and their error estimates, with the strata on the last axis."""

    rates: Floats
    errors: Floats


class JointLaw:
    """Normal or t statistics, each of which belongs to a population.

    `owners` gives each statistic's population; without it there is one statistic a population.
    """

    def __init__(
        self,
        correlation: Floats,
        df: float | None = None,
        owners: Integers | None = None,
        accuracy: Accuracy = FULL,
    ) -> None:
        self.correlation, self.df, self.accuracy = correlation, df, accuracy
        self.owners = np.arange(len(correlation)) if owners is None else owners
        self._integrators: dict[bytes, Unions] = {}
        self._curves: dict[bytes, Curve] = {}

    def crossing(
        self, strata: Integers, thresholds: Floats, shift: Floats | None = None
    ) -> Crossing:
        """The chance that some statistic of a stratum reaches its threshold.

        `thresholds` has one for each statistic, or is cases x statistics. `shift` holds the
        noncentralities in the same shape; without it this is the paper's FWER_J.
        """
        if shift is None and is_common(thresholds):
            curve, score = self.curve(strata), float(student.to_score(thresholds[0], self.df))
            rates = curve.at(score)
            errors = curve.relative_error(score) * rates
            return Crossing(rates, errors.clip(max=QUADRATURE_ERROR) if self.exact else errors)
        shift = None if shift is None else np.atleast_2d(shift)
        rates, errors = self._integrator(strata).at(np.atleast_2d(thresholds), shift)
        return Crossing(rates, errors) if thresholds.ndim > 1 else Crossing(rates[0], errors[0])

    def curve(self, strata: Integers) -> Curve:
        """`crossing` as a function of one common threshold's normal score, for root searches."""
        key = strata.tobytes()
        if key not in self._curves:
            self._curves[key] = Curve(self._integrator(strata))
        return self._curves[key]

    def threshold(self, score: float) -> float:
        """A normal score on the scale of the statistics."""
        value = float(student.from_score(score, self.df))
        if value > _LARGEST_THRESHOLD:
            raise InputError(
                f"With df = {self.df:g} the critical value is too large to represent. "
                "Give more degrees of freedom or a larger α."
            )
        return value

    @property
    def exact(self) -> bool:
        """Whether there are few enough statistics for quadrature."""
        return len(self.correlation) <= plackett.MAX_DIMENSION

    @property
    def draft(self) -> "JointLaw":
        """The same law to three digits, for curves and first guesses."""
        return self if self.exact else self._draft

    @cached_property
    def _draft(self) -> "JointLaw":
        return JointLaw(self.correlation, self.df, self.owners, DRAFT)

    @cached_property
    def sketch(self) -> "JointLaw":
        """The draft for a chart, in which a singular matrix gets a short quadrature too."""
        return (
            JointLaw(self.correlation, self.df, self.owners, SKETCH) if self.exact else self.draft
        )

    def _integrator(self, strata: Integers) -> Unions:
        key = strata.tobytes()
        if key not in self._integrators:
            inside = membership(strata, int(self.owners.max()) + 1)[:, self.owners]
            sets = inside @ (1 << np.arange(len(self.owners)))
            self._integrators[key] = Unions(self.correlation, sets, self.df, self.accuracy)
        return self._integrators[key]


def is_common(thresholds: Floats) -> bool:
    """Whether this is a single case in which all statistics have the same threshold."""
    return thresholds.ndim == 1 and bool((thresholds == thresholds[0]).all())
