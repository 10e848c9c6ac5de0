"""Effect estimates with their joint distribution."""

from dataclasses import dataclass, field

import numpy as np

from pwer_core.analysis.permutation import Permuted
from pwer_core.analysis.significance.log_rank import LogRank
from pwer_core.analysis.significance.patients import Patients
from pwer_core.analysis.significance.test import Test
from pwer_core.arrays import Floats
from pwer_core.model import strata
from pwer_core.model.design import Design, check_min_prevalence, design_of, model_of


@dataclass(frozen=True, eq=False)
class Estimates:
    """What inference needs. `designs` holds the joint distribution each population is tested in.

    `statistic` is signed so that large values favour the treatment. `estimate` and `se` are NaN
    where only statistics are known.
    """

    designs: tuple[Design, ...]
    estimate: Floats
    se: Floats
    statistic: Floats
    sign: int = 1
    patients: int | None = None
    notes: list[str] = field(default_factory=list)
    test: Test | None = None
    permuted: Permuted | None = None
    margin: Floats | float = 0.0
    typed_as_ratios: bool = False

    @property
    def ratios(self) -> bool:
        """Whether these are the logarithms of hazard ratios, and are to be shown as ratios."""
        return self.typed_as_ratios or isinstance(self.test, LogRank)

    def bounds(self, values: Floats) -> Floats:
        """The effects that are just rejected at these critical values."""
        if self.test is None:
            return self.sign * ((self.statistic - values) * self.se - self.margin)
        found = self.test.bounds(np.where(np.isinf(values), 0, values)[None])[0]
        return np.where(np.isinf(values), -self.sign * values, found)


def from_test(
    test: Test, notes: list[str], permuted: Permuted | None, min_prevalence: float
) -> Estimates:
    """What a test finds in one trial."""
    model = model_of(observed_design(test.patients, test.estimator))
    least = check_min_prevalence(min_prevalence, len(model.tested))
    model = model.changed(own_correlation=test.correlation[0], min_prevalence=least)
    dfs = [None if np.isinf(df) else df for df in test.df[0].tolist()]
    by_df = {df: design_of(model.changed(df=df)) for df in dfs}
    designs, patients = tuple(by_df[df] for df in dfs), int(test.patients.stratum_sizes.sum())
    found = test.estimate[0], test.se[0], test.statistic[0]
    return Estimates(designs, *found, test.sign, patients, notes, test, permuted, test.margin)


def observed_design(patients: Patients, estimator: str) -> Design:
    """The planning design that has the observed counts and the trial's pattern of treatments."""
    counts = zip(patients.masks.tolist(), patients.stratum_sizes[0].tolist(), strict=True)
    design = Design(
        {strata.members(mask, patients.names): count for mask, count in counts},
        treatments="same" if len(patients.arms) == 2 else "distinct",
        estimator=estimator,
        populations=patients.names,
    )
    return design_of(model_of(design).changed(arm_of=patients.cells.arm_of))
