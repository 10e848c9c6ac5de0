"""The second stage of a trial that changes course, and the statistic that joins both stages.

Monitoring and the simulator both use this. Arrays are trials x populations, and statistics are z.
See docs/method.md, "Changing course".
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Flags, Floats
from pwer_core.errors import positive
from pwer_core.model.adaptation import Adaptation, by_name
from pwer_core.model.cells import divide
from pwer_core.model.trial import TrialModel


def combined(first: Floats, second: Floats, fraction: float) -> Floats:
    """With the weights that were planned, whatever the stages' sizes turn out to be."""
    return np.asarray(fraction**0.5 * first + (1 - fraction) ** 0.5 * second)


def combined_se(first: Floats, second: Floats, fraction: float) -> Floats:
    """The effect that moves the `combined` statistic by one, from the stages' standard errors."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / combined(1 / first, 1 / second, fraction)


def increment(first: Floats, both: Floats, share: Floats) -> tuple[Floats, Floats]:
    """The second stage's own statistic, and its standard error over that of `both` stages.

    `share` is the first stage's part of the information. Without any growth they are NaN.
    """
    root = np.sqrt(np.where(share < 1, 1 - share, np.nan))
    return (both - np.sqrt(share) * first) / root, 1 / root


def first_share(model: TrialModel, counts: Floats, ses: Callable[[], Floats]) -> Floats:
    """For `increment`, from both looks' counts by stratum and standard errors.

    With distinct treatments a stratum's count holds other arms, some of which may have closed.
    """
    if model.treatments == "distinct":
        with np.errstate(invalid="ignore"):
            return np.asarray(np.divide(*ses()) ** -2.0)
    first, both = counts @ model.cells.membership
    return np.where(both > 0, divide(first, both), 1.0)


@dataclass(frozen=True, eq=False)
class Interim:
    """The look at the planned `fraction` of the information, and the share `entered` of `total`.

    `bounds` are the plan's at the last look, with a row for each set of rejections.
    """

    adaptation: Adaptation
    model: TrialModel
    fraction: float
    entered: float
    total: float
    bounds: Floats
    _yields: dict[bytes, Floats] = field(default_factory=dict, init=False, repr=False)

    def cell_shares(self, going: Flags) -> Floats:
        """Of the second stage, if these populations go on: what their estimates weight by stays.

        The stratified estimator weights strata by their patients, and the others by their cells.
        """
        model = self.model
        shares = model.cell_shares * model.cells.served[going].any(axis=0)
        if model.estimator == "stratified":
            shares *= divide(model.cell_shares.sum(axis=1), shares.sum(axis=1))[:, None]
        return divide(shares, shares.sum())

    def screening(self, going: Flags) -> float:
        """How many times as many patients it then takes to find one for the trial."""
        return float(
            (self.cell_shares(going).sum(axis=1) / self.model.cell_shares.sum(axis=1)).max()
        )

    def gains(self, going: Flags, totals: Floats) -> Floats:
        """The information that the second stage adds, over that planned for the whole trial."""
        more = (totals[:, None] / self.total - self.entered).clip(0)
        return (self.entered - self.fraction + more * self._yield(going)) * going

    def growth(self, cells: Flags, totals: Floats) -> Floats:
        """The patients in each trial's open `cells`, strata x arms, over those planned there."""
        share = (cells * self.model.cell_shares).sum(axis=(1, 2))
        return self.entered + divide((totals / self.total - self.entered).clip(0), share)

    def totals(self, scores: Floats, going: Flags, rejected: Flags) -> Floats:
        """Each trial's total, in whole patients, by the adaptation's rule for the size."""
        rule, planned = self.adaptation, np.full(len(scores), self.total)
        if rule.factor is not None:
            each = by_name(self.model.tested, scores, going)
            factors = [positive(rule.factor(own), "The factor") if own else 1.0 for own in each]
            wanted = self.total * (self.entered + np.array(factors) * (1 - self.entered))
        elif rule.power is not None:
            wanted = self._for_power(np.where(going, scores, 0.0), going, rejected)
        else:
            wanted = planned
        return np.ceil(np.minimum(wanted, rule.cap or np.inf) - 1e-9)

    def _for_power(self, scores: Floats, going: Flags, rejected: Flags) -> Floats:
        """At the trend, and at the bounds in force: α that may yet be passed on is not counted."""
        assert self.adaptation.promising is not None
        row = rejected @ (1 << np.arange(going.shape[1])) % len(self.bounds)
        bounds = np.where(going, self.bounds[row], np.inf)
        needed = (bounds - self.fraction**0.5 * scores) / (1 - self.fraction) ** 0.5
        planned, trend = np.full(len(scores), self.total), scores / self.fraction**0.5
        best = ndtr(trend * np.sqrt(self.gains(going, planned)) - needed).max(axis=1)
        reach = (needed + ndtri(self.adaptation.power)).clip(0)
        gains = np.where((trend > 0) & going, divide(reach, trend) ** 2, np.inf)
        more = (gains - self.entered + self.fraction) / np.where(going, self._yield(going), 1)
        low, high = self.adaptation.promising
        wanted = np.maximum(self.total * (self.entered + more.min(axis=1)), planned)
        return np.where((low <= best) & (best <= high), wanted, planned)

    def _yield(self, going: Flags) -> Floats:
        """What a patient of the second stage tells of each population, over one of the first."""
        model, rows = self.model, []
        for row in going:
            if (key := row.tobytes()) not in self._yields:
                parts = model.cells.unit_parts(
                    model.prevalence, self.cell_shares(row), model.estimator
                )
                self._yields[key] = divide(1 / model.precisions, np.diag(np.add(*parts))) * row
            rows.append(self._yields[key])
        return np.array(rows)
