"""Critical values that control a criterion, and what they cost in sample size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats
from pwer_core.control import unequal
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.error_control import control_of
from pwer_core.control.graph import Graph, Transitions
from pwer_core.errors import (
    InputError,
    check_alpha,
    check_power,
    number,
    quoted,
)
from pwer_core.model.design import Design, model_of
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student

STEP_DOWN, BONFERRONI = STEPWISE = ("step-down", "bonferroni")
METHODS = ("common", "blockwise", "weighted", "exhaustive", *STEPWISE)
# The smallest trial all but leaves out a population that has no power target.
_LEAST_WEIGHT = 1e-9
_ONLY_FOR = {"blockwise": ("PWER-P", "PWER-U"), "exhaustive": ("PWER-P",)}


@dataclass(frozen=True)
class Procedure:
    """What is controlled at which level, and how α is shared among the populations."""

    criterion: str
    alpha: float
    method: str = "common"
    weights: Mapping[str, float] | None = None
    transitions: Transitions | None = None

    @property
    def steps(self) -> bool:
        """Whether a rejected population's α passes to the others."""
        return self.method in STEPWISE and self.criterion != UNADJUSTED

    def graph(self, model: TrialModel) -> Graph:
        """By which it passes."""
        return Graph.checked(model.tested, model.populations, self.weights, self.transitions)

    def critical_values(self, model: TrialModel) -> Floats:
        """One for each tested population, in one step; the criterion may be `UNADJUSTED`."""
        criterion, alpha, count = self.criterion, self.alpha, len(model.tested)
        if criterion == UNADJUSTED:
            return np.full(count, model.law.threshold(-ndtri(alpha)))
        self.check()
        assert not self.steps
        if self.weights is not None:
            return unequal.weighted(model, criterion, alpha, self.weights)
        if self.method == "blockwise":
            return unequal.blockwise(model, criterion, alpha)
        if self.method == "exhaustive":
            return unequal.exhaustive(model, alpha)
        return np.full(count, control_of(model).common_value(criterion, alpha))

    def with_levels(self, levels: pd.Series) -> "Procedure":
        """The weighted procedure that has planned local levels in the same ratio."""
        weights = levels.clip(lower=_LEAST_WEIGHT * levels.max()).to_dict()
        return replace(self, method="weighted", weights=weights)

    def check(self) -> None:
        """Refuse a method that does not go with the criterion or the weights."""
        if not applies(self.method, self.criterion):
            raise InputError(
                f"The {self.method} method is for {' and '.join(_ONLY_FOR[self.method])} only. "
                f"For the {self.criterion}, use the common or the weighted method."
            )
        if self.method in STEPWISE:
            return
        if self.transitions is not None:
            raise InputError("Transitions pass α on. Give them with method='step-down'.")
        if (self.weights is None) == (self.method == "weighted"):
            raise InputError("Give weights with 'weighted' or 'step-down', and no other method.")


def applies(method: str, criterion: str) -> bool:
    """Whether the method is defined for the criterion."""
    return criterion in _ONLY_FOR.get(method, CRITERIA)


def method_for(method: str, criterion: str) -> str:
    """The method where it is defined for the criterion, and otherwise the common one."""
    return method if applies(method, criterion) else "common"


def level_warning(model: TrialModel, values: Floats, alpha: float) -> str | None:
    """A sentence that names the populations tested above alpha, if there are any."""
    return above_alpha(model.tested, student.tail(values, model.df), alpha)


def above_alpha(names: Sequence[str], levels: Floats, alpha: float) -> str | None:
    """`level_warning`, from local levels."""
    pairs = zip(names, levels, strict=True)
    above = [f"{quoted(name)} at {level:.4g}" for name, level in pairs if level > alpha * 1.000001]
    return f"This tests {', '.join(above)}: above α = {alpha:g}." if above else None


def inflation_factor(critical_value: float, alpha: float = 0.025, power: float = 0.8) -> float:
    """The factor by which a normal critical value raises the sample size over no adjustment.

    Examples
    --------
    >>> round(inflation_factor(2.105756), 4)
    1.1068
    """
    alpha = check_alpha(alpha)
    power = check_power(power, alpha)
    value = number(critical_value, "The critical value")
    if value + ndtri(power) < 0:
        raise InputError(
            f"The critical value {value:g} has the power {power:g} with no patients at all. "
            "Give a larger one."
        )
    return float(inflation(np.asarray(value), alpha, power))


def inflation(scores: Floats, alpha: Floats | float, power: Floats | float) -> Floats:
    """`inflation_factor` for arrays, unchecked."""
    return np.asarray(((ndtri(power) + scores) / (ndtri(power) - ndtri(alpha))) ** 2)


def compare_criteria(design: Design, alpha: float = 0.025, power: float = 0.8) -> pd.DataFrame:
    """The common critical value of each criterion, beside the unadjusted one.

    The columns are `critical_value`, `local_level`, `inflation` and `numerical_error` (of the
    critical value). For t statistics the inflation is that of the same local level.

    Examples
    --------
    >>> table = compare_criteria(Design({"A": 1, "B": 1, "A&B": 1}))
    >>> table.critical_value.round(3).to_dict()
    {'Unadjusted': 1.96, 'PWER': 2.063, 'PWER-P': 2.106, 'PWER-U': 2.106, 'FWER': 2.212}
    """
    control = control_of(model_of(design))
    alpha = check_alpha(alpha)
    power = check_power(power, alpha)
    scores = np.array([-ndtri(alpha), *(control.common_score(c, alpha) for c in CRITERIA)])
    return pd.DataFrame(
        {
            "critical_value": [control.law.threshold(score) for score in scores],
            "local_level": ndtr(-scores),
            "inflation": inflation(scores, alpha, power),
            "numerical_error": [0.0, *(control.common_value_error(c, alpha) for c in CRITERIA)],
        },
        index=pd.Index([UNADJUSTED, *CRITERIA], name="criterion"),
    )
