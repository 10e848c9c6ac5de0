"""The public `Design`: it checks what the user gives, and holds the model made from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pwer_core.errors import InputError, choice, number
from pwer_core.model import cells as cell_model
from pwer_core.model import strata as stratum_tools
from pwer_core.model.correlation import check_correlation
from pwer_core.model.trial import TrialModel

_NORMAL_FROM_DF = 1e12  # t and normal then agree to about twelve digits
_SMALLEST_DF = 1e-6  # keeps the t law, which divides by it, finite
_RATIO_RANGE = (0.01, 100.0)  # no trial allocates more unevenly
_NEGLIGIBLE = 1e-100  # a smaller share would underflow in products, and counts as empty


@dataclass(frozen=True, init=False, eq=False)
class Design:
    """Overlapping populations, and the joint distribution of their test statistics.

    Parameters
    ----------
    strata
        Shares or counts of the exclusive strata. A key is ``"A&B"`` or ``("A", "B")``.
    treatments
        ``"same"``, or ``"distinct"`` for one treatment a population and a shared control.
    estimator
        ``"stratified"`` weights a population's strata by prevalence, ``"pooled"`` by cell size.
    allocation
        ``"equal"`` splits a stratum over its arms; ``"proportional"`` sizes each of its arms
        by the stratum's prevalence.
    df
        Degrees of freedom of t statistics; None or inf for normal ones.
    correlation
        A matrix in the order of `populations` that overrides the model.
    control_ratio
        Control patients for each patient in one treatment arm.
    min_prevalence
        Strata under this prevalence are raised to it in the weights of the criteria.
    populations
        The order of the populations, if not that of first mention.

    Examples
    --------
    >>> design = Design({"A": 1, "B": 1, "A&B": 1})
    >>> design.populations, round(float(design.correlation.loc["A", "B"]), 6)
    (('A', 'B'), 0.5)
    """

    populations: tuple[str, ...]
    treatments: str
    estimator: str
    allocation: str
    df: float | None
    control_ratio: float
    min_prevalence: float
    # The populations that have patients.
    tested: tuple[str, ...] = field(repr=False)
    _model: TrialModel = field(repr=False)

    def __init__(
        self,
        strata: Mapping[Any, float],
        treatments: str = "same",
        estimator: str = "stratified",
        allocation: str = "equal",
        df: float | None = None,
        correlation: ArrayLike | None = None,
        *,
        control_ratio: float = 1.0,
        min_prevalence: float = 0.0,
        populations: Sequence[str] | None = None,
    ) -> None:
        names, sizes = stratum_tools.parse(strata, populations)
        largest = max(sizes.values())
        if largest == 0:
            raise InputError("Every stratum is zero. Give at least one a positive size.")
        masks = np.array(sorted(m for m, size in sizes.items() if size / largest > _NEGLIGIBLE))
        shares = np.array([sizes[mask] for mask in masks.tolist()]) / largest
        membership = stratum_tools.membership(masks, len(names))
        tested = np.flatnonzero(membership.any(axis=0))
        if correlation is not None:
            correlation = check_correlation(correlation, names)[np.ix_(tested, tested)]
        treatments = choice(treatments, "treatments", cell_model.TREATMENTS)
        model = TrialModel(
            populations=names,
            treatments=treatments,
            estimator=choice(estimator, "The estimator", cell_model.ESTIMATORS),
            allocation=choice(allocation, "The allocation", cell_model.ALLOCATIONS),
            df=check_df(df),
            control_ratio=check_control_ratio(control_ratio),
            min_prevalence=check_min_prevalence(min_prevalence, len(tested)),
            tested=tuple(names[index] for index in tested),
            arm_of=1 + np.arange(len(tested)) * (treatments == "distinct"),
            masks=membership[:, tested] @ (1 << np.arange(len(tested))),
            prevalence=shares / shares.sum(),
            own_correlation=correlation,
        )
        _hold(self, model)

    @classmethod
    def from_biomarkers(cls, probabilities: Mapping[str, float], **options: Any) -> "Design":
        """The design of independent biomarkers with these chances of being expressed."""
        if not isinstance(probabilities, Mapping | pd.Series):
            raise InputError("Give the probabilities as a mapping, such as {'A': 0.3, 'B': 0.5}.")
        names = stratum_tools.check_names(probabilities.keys())
        chances = [stratum_tools.check_probability(p, name) for name, p in probabilities.items()]
        shares = stratum_tools.biomarker_shares(np.array(chances)).tolist()
        strata = {stratum_tools.members(m, names): share for m, share in enumerate(shares, 1)}
        return cls(strata, **options)

    @property
    def prevalences(self) -> pd.Series:
        """The share of each stratum that has patients; they sum to one."""
        return self._model.by_stratum(self._model.masks, self._model.prevalence, "prevalence")

    @property
    def correlation(self) -> pd.DataFrame:
        """The correlation of the test statistics of the populations that have patients."""
        matrix = self._model.law.correlation
        return pd.DataFrame(matrix, index=self.tested, columns=self.tested, copy=True)


def model_of(design: object) -> TrialModel:
    """The model inside a design. Anything but a design is refused."""
    if not isinstance(design, Design):
        raise InputError(f"The design is a {type(design).__name__}. Pass a pwer_core.Design.")
    return design._model  # noqa: SLF001 (the one way in; a method would be public for good)


def design_of(model: TrialModel) -> Design:
    """The public face of a model that the package has made."""
    design = object.__new__(Design)
    _hold(design, model)
    return design


def _hold(design: Design, model: TrialModel) -> None:
    shown = [each.name for each in fields(Design) if each.name != "_model"]
    vars(design).update({name: getattr(model, name) for name in shown}, _model=model)


def check_df(df: object) -> float | None:
    """Degrees of freedom; None stands for the normal distribution."""
    value = np.inf if df is None else number(df, "The degrees of freedom (df)", infinite=True)
    if value < _SMALLEST_DF:
        raise InputError(
            f"df is {value:g}. Give positive degrees of freedom ({_SMALLEST_DF:g} or more), "
            "or none for the normal distribution."
        )
    return None if value > _NORMAL_FROM_DF else value


def check_control_ratio(ratio: object) -> float:
    """Control patients for each patient in one treatment arm."""
    value = number(ratio, "The control-to-treatment ratio")
    low, high = _RATIO_RANGE
    if not low <= value <= high:
        raise InputError(f"The control-to-treatment ratio is {value:g}. Give {low:g} to {high:g}.")
    return value


def check_min_prevalence(minimum: object, count: int) -> float:
    """A prevalence that all strata of `count` populations can have at once."""
    value, strata = number(minimum, "The minimal prevalence"), (1 << count) - 1
    if not 0 <= value * strata < 1 - 1e-12:
        raise InputError(
            f"The minimal prevalence is {value:g}. With {strata:,} possible strata it must be "
            f"at least 0 and under 1/{strata} = {1 / strata:.3g}."
        )
    return value
