"""Cox's partial likelihood of one comparison with covariates, for many trials at once.

The first coefficient is the treatment's. Arrays over patients are in the timeline's order.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pwer_core.analysis.significance.risk_sets import RiskSets
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.scope import checkpoint

_STEPS = 50  # a coefficient that is infinite takes about half of them
_SETTLED = 1e-13  # twice the gain in log likelihood that one more step would bring
_NO_INFORMATION = 1e-10  # for each event; the covariates have unit variance
_LEAST_RISK = -300.0  # as a logarithm, so that sums and their squares stay in range


class _Terms(NamedTuple):
    likelihood: Floats
    score: Floats
    information: Floats
    residuals: Floats | None


class PartialLikelihood:
    """`columns` is patients x covariates."""

    def __init__(self, sets: RiskSets, columns: Floats) -> None:
        self._sets, self._inside = sets, sets.treated | sets.control
        self._x = np.column_stack([sets.treated, columns]) * self._inside[:, None]
        self._floor = _NO_INFORMATION * sets.summed(np.ones(len(sets.places))).clip(1)[:, None]

    @cached_property
    def start(self) -> Floats:
        """Trials x coefficients: the fit without an effect of the treatment."""
        return self._fitted(np.zeros((self._sets.timeline.trials, self._x.shape[1])))[0]

    @cached_property
    def kept(self) -> Flags:
        """In the first trial, the covariates that strata and earlier ones do not explain."""
        information = self._terms(0 * self.start).information[0, 1:, 1:]
        ranks = [
            np.linalg.matrix_rank(information[:count, :count], self._floor[0, 0], hermitian=True)
            for count in range(1, len(information) + 1)
        ]
        return np.diff(ranks, prepend=0) > 0

    def profile(self, log_ratio: Floats) -> tuple[Floats, Floats]:
        """The treatment's score and information at this log hazard ratio, net of the covariates."""
        terms = self._fitted(np.column_stack([log_ratio, self.start[:, 1:]]))[1]
        net = self._net(terms)
        information = (terms.information[:, 0] * net).sum(axis=1)
        # What rounding leaves where the covariates explain the arm is no information.
        information[information < 1e-7 * terms.information[:, 0, 0]] = 0
        return (terms.score * net).sum(axis=1), information.clip(0)

    def residuals(self, log_ratio: float) -> Floats:
        """Each patient's share of that score, trials x patients."""
        coefficients = self._fitted(self.start + np.eye(self._x.shape[1])[0] * log_ratio)[0]
        terms = self._terms(coefficients, residuals=True)
        assert terms.residuals is not None
        return (self._by_trial(terms.residuals) @ self._net(terms)[..., None])[..., 0]

    def _net(self, terms: _Terms) -> Floats:
        """The contrast that takes the covariates' part out of the treatment's score."""
        slopes = self._solved(terms, terms.information[:, 1:, 0])
        return np.column_stack([np.ones(len(slopes)), -slopes])

    def _solved(self, terms: _Terms, sides: Floats) -> Floats:
        """Against the covariates' information, leaving out the directions that have none."""
        values, axes = np.linalg.eigh(terms.information[:, 1:, 1:])
        along = (sides[:, None] @ axes)[:, 0] / np.where(values > self._floor, values, np.inf)
        return (axes @ along[..., None])[..., 0]

    def _fitted(self, coefficients: Floats) -> tuple[Floats, _Terms]:
        """Newton's method on the covariates; a step that loses is tried again at half its size."""
        terms, size = self._terms(coefficients), np.ones(len(coefficients))
        for _ in range(_STEPS):
            checkpoint()
            step = self._solved(terms, terms.score[:, 1:])
            moving = (step * terms.score[:, 1:]).sum(axis=1) > _SETTLED
            if not moving.any():
                break
            moved = coefficients + np.pad(step * (size * moving)[:, None], ((0, 0), (1, 0)))
            tried = self._terms(moved)
            better = tried.likelihood >= terms.likelihood - 1e-12 * np.abs(terms.likelihood)
            coefficients = np.where(better[:, None], moved, coefficients)
            terms = tried if better.all() else self._terms(coefficients)
            size = np.where(better, 1, size / 2)
        return coefficients, terms

    def _terms(self, coefficients: Floats, *, residuals: bool = False) -> _Terms:
        sets, line, x = self._sets, self._sets.timeline, self._x
        events, gone = sets.places, sets.gone[:, None]
        linear = (self._by_trial(x) @ coefficients[..., None])[..., 0]
        linear = (linear - linear.max(axis=1, keepdims=True)).clip(_LEAST_RISK).ravel()
        weighted = (np.exp(linear) * self._inside)[:, None] * np.column_stack([np.ones(len(x)), x])
        places = np.arange(len(x))
        at_risk = _running(weighted, places - line.start)[line.tie_stop[events] - 1]
        at_risk -= gone * sets.over_ties(weighted[events])
        means = at_risk / at_risk[:, :1]

        # The hazard that each patient was exposed to, and for residuals the means weighted by it.
        steps = (means if residuals else means[:, :1]) / at_risk[:, :1]
        exposed = self._at_events(steps)
        exposed = _running(exposed[::-1], (line.stop - 1 - places)[::-1])[::-1][line.tie_start]
        exposed[events] -= sets.over_ties(gone * steps)
        expected = weighted[:, 1:] * exposed[:, :1]

        mean = self._by_trial(self._at_events(means[:, 1:]))
        information = self._by_trial(expected).swapaxes(1, 2) @ self._by_trial(x)
        shares = None
        if residuals:
            shares = weighted[:, :1] * exposed[:, 1:] - expected
            ties = sets.over_ties(means)
            shares[events] += x[events] - ties[:, 1:] / ties[:, :1]
        return _Terms(
            sets.summed(linear[events] - np.log(at_risk[:, 0])),
            self._by_trial(self._at_events(x[events] - means[:, 1:])).sum(axis=1),
            information - mean.swapaxes(1, 2) @ mean,
            shares,
        )

    def _at_events(self, values: Floats) -> Floats:
        placed = np.zeros((len(self._x), values.shape[1]))
        placed[self._sets.places] = values
        return placed

    def _by_trial(self, values: Floats) -> Floats:
        return values.reshape(self._sets.timeline.trials, -1, values.shape[1])


def _running(values: Floats, rank: Integers) -> Floats:
    """Sums from each stratum's start, where `rank` is 0, by doubling.

    A difference of running sums would lose the small risks of one stratum to the large of another.
    """
    sums, reach, longest = values.copy(), 1, rank.max()
    while reach <= longest:
        sums[reach:] += sums[:-reach] * (rank[reach:] >= reach)[:, None]
        reach *= 2
    return sums
