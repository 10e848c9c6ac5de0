"""A design as the package computes with it: arrays over the populations that have patients."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pwer_core.arrays import Floats, Integers
from pwer_core.model import strata
from pwer_core.model.cells import Cells, to_correlation
from pwer_core.model.law import JointLaw
from pwer_core.model.stratum_names import StratumNames

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class TrialModel:
    """Checked input, and what follows from it. `masks` and matrices are over `tested` alone."""

    populations: tuple[str, ...]
    tested: tuple[str, ...]
    masks: Integers
    prevalence: Floats
    arm_of: Integers
    treatments: str
    estimator: str
    allocation: str
    control_ratio: float
    min_prevalence: float
    df: float | None
    own_correlation: Floats | None
    _kept: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def changed(self, **changes: Any) -> "TrialModel":
        """A copy with some fields changed, unchecked, and nothing computed for it yet."""
        return replace(self, **changes)

    def with_df(self, df: float | None) -> "TrialModel":
        """The model itself where df is unchanged, so that what it has computed is reused."""
        return self if df == self.df else self.changed(df=df)

    def kept(self, derive: Callable[["TrialModel"], T]) -> T:
        """What a later layer derives from this model, computed once."""
        if derive not in self._kept:
            self._kept[derive] = derive(self)
        return self._kept[derive]

    @cached_property
    def cells(self) -> Cells:
        """The strata and arms."""
        return Cells(strata.membership(self.masks, len(self.tested)), self.arm_of)

    @cached_property
    def cell_shares(self) -> Floats:
        """Strata x arms: the planned shares of all patients."""
        return self.cells.shares(self.prevalence, self.allocation, self.control_ratio)

    @cached_property
    def law(self) -> JointLaw:
        """The statistics' joint law under the global null."""
        return JointLaw(self.correlation_at(self.prevalence), self.df)

    @property
    def precisions(self) -> Floats:
        """What one patient tells of each population's effect, if all outcomes have one variance."""
        return self.precisions_at(self.prevalence)

    def precisions_at(self, prevalence: Floats) -> Floats:
        """The same at these prevalences; leading axes run over cases."""
        return 1 / self._covariance_at(prevalence).diagonal(axis1=-2, axis2=-1)

    def correlation_at(self, prevalence: Floats) -> Floats:
        """The correlation if the strata had these prevalences; leading axes run over cases."""
        if self.own_correlation is not None:
            shape = prevalence.shape[:-1] + self.own_correlation.shape
            return np.broadcast_to(self.own_correlation, shape)
        return to_correlation(self._covariance_at(prevalence))

    def _covariance_at(self, prevalence: Floats) -> Floats:
        shares = self.cells.shares(prevalence, self.allocation, self.control_ratio)
        treated, control = self.cells.unit_parts(prevalence, shares, self.estimator)
        return treated + control

    def weights_at(self, prevalence: Floats) -> tuple[Integers, Floats]:
        """The strata that count in the criteria, and their weights."""
        if self.min_prevalence == 0:
            return self.masks, prevalence
        every = strata.all_masks(len(self.tested))
        weights = np.zeros((*prevalence.shape[:-1], len(every)))
        weights[..., self.masks - 1] = prevalence
        return every, _raise_to_minimum(weights, self.min_prevalence)

    def by_population(self, values: ArrayLike, name: str) -> pd.Series:
        """Label one value for each tested population."""
        return pd.Series(values, index=self._index.view(), name=name)

    def by_stratum(self, masks: Integers, values: Floats, name: str) -> pd.Series:
        """Label one value for each of `masks`."""
        labels = [strata.label(mask, self.tested) for mask in masks.tolist()]
        return pd.Series(values, index=pd.Index(labels, name="stratum"), name=name, copy=True)

    @cached_property
    def stratum_names(self) -> StratumNames:
        """For notes that a page shows."""
        return StratumNames(self.tested, self.masks.tolist())

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.tested, name="population")


def _raise_to_minimum(weights: Floats, minimum: float) -> Floats:
    """Luschei and Brannath (2025): small strata get the minimum, the others are scaled down."""
    small = weights < minimum
    rest = np.where(small, 0, weights).sum(axis=-1, keepdims=True)
    room = 1 - minimum * small.sum(axis=-1, keepdims=True)
    return np.where(small, minimum, weights * room / rest)
