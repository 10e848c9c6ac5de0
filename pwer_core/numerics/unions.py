"""One interface to both integrators, for normal and t statistics."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from pwer_core.arrays import Floats, Integers
from pwer_core.numerics import genz, plackett, student

QUADRATURE_ERROR = 1e-7  # absolute; what is reported, as quadrature gives no estimate
QUADRATURE_RELATIVE_ERROR = 1e-6  # the closer bound in a far tail


@dataclass(frozen=True)
class Accuracy:
    """What the sampling integrator aims for. Quadrature does better, unless it may be `rough`."""

    probability: float
    critical_value: float
    rough: bool = False


FULL = Accuracy(5e-6, 1e-4)
DRAFT = Accuracy(5e-4, 2e-3)
SKETCH = Accuracy(5e-4, 2e-3, rough=True)


class Unions:
    """P(some T_j >= threshold_j, j in J) for each set J in `masks`."""

    def __init__(
        self, correlation: Floats, masks: Integers, df: float | None, accuracy: Accuracy = FULL
    ) -> None:
        self.correlation, self.masks, self.df, self.accuracy = correlation, masks, df, accuracy
        self.members = (masks[:, None] >> np.arange(len(correlation)) & 1).astype(float)
        self.by_quadrature = len(correlation) <= plackett.MAX_DIMENSION
        self._integrator = None if self.by_quadrature else genz.Integrator(correlation, masks, df)

    def at(self, thresholds: Floats, shift: Floats | None = None) -> tuple[Floats, Floats]:
        """Probabilities and error estimates, cases x sets, for `thresholds`, cases x m.

        `shift` holds the statistics' noncentralities; without it the global null holds.
        """
        shift = np.zeros_like(thresholds) if shift is None else shift
        # An infinite threshold does not depend on the t scale; a large shift says so.
        shift = np.where(np.isinf(thresholds), -100 * np.sign(thresholds), shift)
        thresholds = np.where(np.isinf(thresholds), 0, thresholds)
        thresholds = np.clip(thresholds, -student.LARGEST, student.LARGEST)
        if self._integrator is not None:
            cases = [
                self._sample(self._integrator, *case)
                for case in zip(thresholds, shift, strict=True)
            ]
            value, error = np.array(cases).transpose(1, 0, 2)
            return np.clip(value, 0, 1), error
        if self.df is None:
            value = self._normal(thresholds - shift)
        else:
            value = np.array(
                [self._mix(*case, self.df) for case in zip(thresholds, shift, strict=True)]
            )
        value = np.clip(value[:, self.masks], 0, 1)
        return value, np.minimum(QUADRATURE_ERROR, QUADRATURE_RELATIVE_ERROR * value)

    def _mix(self, thresholds: Floats, shift: Floats, df: float) -> Floats:
        scale, weights = student.scale_mixture(thresholds, shift, df)
        return weights @ self._normal(np.outer(scale, thresholds) - shift)

    def _normal(self, thresholds: Floats) -> Floats:
        return plackett.union_probabilities(thresholds, self.correlation, rough=self.accuracy.rough)

    def _sample(
        self, integrator: genz.Integrator, thresholds: Floats, shift: Floats
    ) -> tuple[Floats, Floats]:
        tails = marginal(thresholds, shift, self.df)
        # A relative error e in a rate moves its critical value by e over the hazard.
        lowest = max(thresholds.min(), 1.0)
        hazard = lowest if self.df is None else lowest / (1 + lowest**2 / self.df)
        relative = self.accuracy.critical_value * float(np.clip(0.9 * hazard, 0.2, 3))
        return integrator.integrate(thresholds, shift, tails, self.accuracy.probability, relative)


def marginal(thresholds: Floats, shift: Floats, df: float | None) -> Floats:
    """P(T_j >= threshold_j) for statistics with noncentralities `shift`."""
    if df is None or not shift.any():
        return student.tail(thresholds - shift, df)
    scale, weights = student.scale_mixture(thresholds, shift, df)
    return np.minimum(weights @ ndtr(shift - np.outer(scale, thresholds)), 1.0)
