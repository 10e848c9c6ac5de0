"""The verdicts of many trials with one look, each at its own prevalences and correlation.

A hypothesis falls if the criterion, at the levels that would just reject it, is at most α. That
needs no root search, and most statistics are too far from the critical value to need an integral.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtr

from pwer_core.arrays import Flags, Floats
from pwer_core.control import unequal
from pwer_core.control.criteria import UNADJUSTED, Criterion
from pwer_core.control.critical import Procedure
from pwer_core.control.rule import Decisions, decide
from pwer_core.model.law import JointLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import plackett, student
from pwer_core.numerics.unions import DRAFT, FULL

_DRAFT_ERROR = 0.01  # of the criterion, relative; generous


@dataclass(frozen=True, eq=False)
class SingleLook:
    """The procedure's method is "common", "blockwise" or "weighted"."""

    model: TrialModel
    procedure: Procedure

    def verdicts(
        self, counts: Floats, correlation: Floats, statistic: Floats, df: Floats
    ) -> Decisions:
        """From patients by stratum and statistics by population, with the trials first."""
        adjusted = self._p_values(counts, correlation, statistic, df)
        return decide(-adjusted.T[None], np.full((1, 1), -self.procedure.alpha))

    def _p_values(
        self, counts: Floats, correlation: Floats, statistic: Floats, df: Floats
    ) -> Floats:
        """Adjusted, and no more exact than it takes to be on the right side of α."""
        alpha, inside = self.procedure.alpha, self.model.cells.membership
        with np.errstate(invalid="ignore"):
            own = np.nan_to_num(stdtr(df, -statistic), nan=1.0)
        if self.procedure.criterion == UNADJUSTED:
            return own
        # Trials x the population judged x each population's level at which it would just fall.
        levels = own[..., None] * self._ratios / self._ratios[:, None] * self._company(counts)
        adjusted, possible = np.where(own < 1, levels.sum(axis=2), 1.0), own <= alpha
        if self.procedure.criterion == "PWER" and self.procedure.weights is not None:
            possible = own * (counts @ inside) < alpha * counts.sum(axis=1, keepdims=True)
        trials, judged = np.nonzero(possible & (adjusted > alpha) & (own < 1))
        if len(trials):
            cases = counts[trials], correlation[trials], levels[trials, judged], df[trials, judged]
            adjusted[trials, judged] = self._rates(*cases)
        return adjusted

    @cached_property
    def _ratios(self) -> Floats:
        weights = self.procedure.weights
        even = np.ones(len(self.model.tested))
        return even if weights is None else unequal.level_ratios(self.model, weights)

    def _company(self, counts: Floats) -> Flags:
        """Trials x populations x populations: whose tests count when a population is judged."""
        inside = self.model.cells.membership
        if self.procedure.method != "blockwise":
            return (counts @ inside > 0)[:, None]
        linked = inside.T @ ((counts > 0)[..., None] & inside)
        for _ in range(len(inside.T).bit_length()):
            linked = linked @ linked
        return linked

    def _rates(self, counts: Floats, correlation: Floats, levels: Floats, df: Floats) -> Floats:
        """The criterion in each case, near enough to be on the right side of α."""
        name, alpha, count = self.procedure.criterion, self.procedure.alpha, levels.shape[1]
        masks, weights = self.model.weights_at(counts / counts.sum(axis=1, keepdims=True))
        scores = (-ndtri(levels.clip(max=1 - 1e-16))).clip(max=37)
        criterion = Criterion(name, masks, weights, count)

        def alone(case: int, exact: bool) -> float:
            own = None if np.isinf(df[case]) or not exact else float(df[case])
            law = JointLaw(correlation[case], own, accuracy=FULL if exact else DRAFT)
            rates = law.crossing(criterion.masks, student.from_score(scores[case], own)[None]).rates
            return float(Criterion(name, masks, weights[case], count).value(rates[0]))

        if count <= plackett.MAX_DIMENSION:
            unions = plackett.union_probabilities(scores, correlation)
            rates, doubt = criterion.value(unions[:, criterion.masks]), 0.0
        else:
            rates = np.array([alone(case, False) for case in range(len(scores))])
            doubt = _DRAFT_ERROR
        # At equal levels, t statistics cross together a little more often than normal ones do.
        close = (rates > alpha * (1 - doubt)) & (
            rates < alpha * (1 + doubt + _t_slack(count, alpha) / df)
        )
        for case in np.flatnonzero(close).tolist():
            rates[case] = alone(case, True)
        return rates


def _t_slack(count: int, alpha: float) -> float:
    """Over df, this bounds the share by which normal statistics overstate the criterion."""
    return float(0.3 * (count - 1) * ndtri(alpha / count) ** 2)
