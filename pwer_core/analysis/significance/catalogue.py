"""Which test an outcome and a choice of variance stand for."""

from dataclasses import dataclass

import numpy as np

from pwer_core import errors
from pwer_core.analysis.significance.corrected import Corrected
from pwer_core.analysis.significance.cox import Cox
from pwer_core.analysis.significance.log_rank import LogRank
from pwer_core.analysis.significance.patients import Patients
from pwer_core.analysis.significance.robust import Robust
from pwer_core.analysis.significance.score import Score
from pwer_core.analysis.significance.test import Test
from pwer_core.analysis.significance.wald import Wald
from pwer_core.arrays import Floats
from pwer_core.errors import InputError
from pwer_core.model.cells import ESTIMATORS

VARIANCES = ("common", "separate", "robust", "score", "corrected")
TIES = ("efron", "breslow")


@dataclass(frozen=True)
class Choice:
    """The options that pick a test. `direction` is +1 where higher outcomes are better."""

    variance: str | float
    estimator: str
    direction: int
    ties: str = "efron"

    @classmethod
    def checked(
        cls, variance: object, estimator: object, direction: int, ties: object = "efron"
    ) -> "Choice":
        """From what a user gave."""
        estimator = errors.choice(estimator, "The estimator", ESTIMATORS)
        rest = estimator, direction, errors.choice(ties, "The handling of ties", TIES)
        if isinstance(variance, str):
            return cls(errors.choice(variance, "The variance", VARIANCES), *rest)
        return cls(errors.positive(variance, "The known variance"), *rest)

    def test(self, patients: Patients, margin: Floats | float = 0.0) -> Test:
        """The test of these patients; `margin` is on the scale of the estimate."""
        variance, shared = self.variance, (patients, self.estimator, self.direction, margin)
        if patients.event is not None:
            return self._of_times(patients, margin)(*shared, self.ties)
        if variance == "corrected" or self.ties != "efron":
            raise InputError("That test is for a time to event. Name the status, or leave it out.")
        if variance == "robust":
            return Robust(*shared)
        if patients.covariates is not None:
            raise InputError("Covariates need the robust test. Use it, with variance='robust'.")
        if variance == "score":
            if not patients.binary:
                raise InputError(
                    "The score test is for a binary outcome. Name the event, or use 'robust'."
                )
            return Score(*shared)
        if patients.binary and not isinstance(variance, str):
            raise InputError("A binary outcome has no known variance. Leave the variance out.")
        return Wald(*shared, variance="binary" if patients.binary else variance)

    def _of_times(self, patients: Patients, margin: Floats | float) -> type[LogRank]:
        if self.variance in ("common", "score"):
            return LogRank if patients.covariates is None else Cox
        if self.variance != "corrected":
            raise InputError(
                "A time to event has the log-rank test. Leave the variance out, or say corrected."
            )
        if np.any(margin) or patients.covariates is not None:
            raise InputError(
                "The corrected log-rank test permutes the arms, so it takes no margin and no "
                "continuous covariate. Leave those out, or use the usual test."
            )
        return Corrected
