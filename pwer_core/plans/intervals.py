"""An estimate with its confidence interval, as a table prints it."""

import math
from collections.abc import Sequence
from itertools import product

from scipy.special import ndtri

from pwer_core import errors
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.design import check_df
from pwer_core.numerics import student
from pwer_core.plans.entry import Stored

_LOPSIDED = 0.02  # of the width: how far the middle may lie from the estimate, beyond rounding
FROM_INTERVAL = (
    "A statistic from a confidence interval is the estimate over the standard error that the "
    "interval implies. It can differ a little from a log-rank or a score test: if the protocol "
    "names one, type its z or p-value."
)


class Interval(Stored, frozen=True):
    """Two-sided, at the `level`. `steps` are the units of the three numbers' last digits.

    A `ratio` is worked with as its logarithm.
    """

    estimate: float
    low: float
    high: float
    level: float = 0.95
    steps: tuple[float, float, float] = (0.0, 0.0, 0.0)
    ratio: bool = False

    def check(self, name: str) -> None:
        """Refuse numbers that are no estimate with its interval."""
        errors.between(self.level, "The confidence level, as a share,", 0.5, 1)
        if self.ratio and self.low <= 0:
            raise InputError(
                f"The lower limit of {quoted(name)} is {self.low:g}. Give the hazard ratio and its "
                "limits themselves, such as 0.7, and not their logarithms."
            )
        if (
            not self.low <= self.estimate <= self.high
            or self.low == self.high
            or min(self.steps) < 0
        ):
            raise InputError(
                f"The estimate of {quoted(name)} is {self.estimate:g}, and its interval runs from "
                f"{self.low:g} to {self.high:g}. The estimate must lie between the limits."
            )

    def estimate_and_se(self, df: float | None) -> tuple[float, float]:
        """On the scale of the test."""
        estimate, low, high = map(self._scaled, (self.estimate, self.low, self.high))
        return estimate, self._se(low, high, df)

    def statistics(self, sign: int, harm: float, df: float | None) -> tuple[float, float]:
        """The least and the greatest statistic of all the numbers that are rounded to these."""
        found = [
            (sign * estimate + harm) / self._se(low, high, df)
            for estimate, low, high in product(*self._before_rounding())
        ]
        return min(found), max(found)

    def doubts(self, name: str) -> list[str]:
        """That it is not symmetric about its estimate, by more than rounding explains."""
        estimate, low, high = self._before_rounding()
        off = max((low[0] + high[0]) / 2 - estimate[1], estimate[0] - (low[1] + high[1]) / 2)
        if off <= _LOPSIDED * (high[1] - low[0]):
            return []
        middle = math.sqrt(self.low * self.high) if self.ratio else (self.low + self.high) / 2
        return [
            f"The interval of {quoted(name)}, {self.low:g} to {self.high:g}, has its middle"
            f"{' on the log scale' * self.ratio} at {middle:.3g}, and not at the estimate "
            f"{self.estimate:g}. A number may be mistyped. If it is a score or an exact interval, "
            "it gives no standard error: type the test's z or p-value."
        ]

    def _before_rounding(self) -> list[tuple[float, float]]:
        numbers = zip((self.estimate, self.low, self.high), self.steps, strict=True)
        return [(self._scaled(x - step / 2), self._scaled(x + step / 2)) for x, step in numbers]

    def _scaled(self, value: float) -> float:
        return math.log(max(value, 1e-300)) if self.ratio else value

    def _se(self, low: float, high: float, df: float | None) -> float:
        quantile = float(student.from_score(ndtri((1 + self.level) / 2), check_df(df)))
        return max(high - low, 1e-300) / (2 * quantile)


def rounding_note(names: Sequence[str]) -> list[str]:
    """For populations whose verdict is not the same for all numbers that round to those typed."""
    words = (
        f"The verdict in {listed(names)} hangs on rounding: numbers that round to the typed "
        "estimates and intervals fall on both sides of a bound. Type more digits, or the z."
    )
    return [words] * bool(names)
