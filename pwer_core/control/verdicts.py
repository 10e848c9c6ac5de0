"""The verdicts of many trials with looks, each at the bounds of its own information.

Solving every trial's bounds would take minutes. They vary little and smoothly with the
correlation, so a regression on some solved trials settles most verdicts. Only a trial with a
statistic within that regression's error of a bound is solved itself.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Floats
from pwer_core.control.rule import Decisions, decide
from pwer_core.control.sequential import Sequential
from pwer_core.model.cells import divide, to_correlation
from pwer_core.model.information import covariances
from pwer_core.model.looks import futility_bounds
from pwer_core.numerics.plackett import MAX_DIMENSION

_MOST_COMPONENTS = 40  # keeps the regression well under the pilot's size
_SAFETY = 3.0  # times the worst error in predicting a solved trial from the others
_FAR = 100.0  # stands for an infinite bound, which no regression could fit
_DRAFT_ERROR = 0.003  # on the z scale: how far a draft bound may be from the full one


class _Regression(NamedTuple):
    centre: Floats
    components: Floats
    reach: float
    coefficients: Floats
    margins: Floats


class Judge:
    """Keep one for a whole simulation: what it learns from a batch of trials serves the next."""

    def __init__(self, sequential: Sequential) -> None:
        self.sequential, self._draft = sequential, replace(sequential, draft=True)
        self._regression: _Regression | None = None

    def verdicts(self, counts: Floats, scores: Floats, *, futility: bool = True) -> Decisions:
        """`counts` is trials x looks x the model's strata; `scores`, z, x its populations.

        The counts are cumulative, and as if no stratum had stopped: a bound that followed a stop
        would pass the stopped population's level on. Every look spends as planned. A score of NaN
        decides nothing. Without `futility`, the futility bounds are overruled.
        """
        lower = futility_bounds(self.sequential.looks)[:, None, None] if futility else None
        bounds = self._bounds(counts, scores)
        return decide(np.moveaxis(scores, 0, -1), np.moveaxis(bounds, 0, -1), lower)

    def _bounds(self, counts: Floats, scores: Floats) -> Floats:
        """Near enough to each trial's own that its statistics fall on the same side."""
        features = self._features(counts)
        if self._regression is None:
            _, first, same = np.unique(features, axis=0, return_index=True, return_inverse=True)
            self._regression = self._fit(counts[first], features[first])
            if self._regression is None:
                return np.array([self._solve(each, exact=True) for each in counts[first]])[
                    same.ravel()
                ]
        centre, components, reach, coefficients, margins = self._regression
        places = (features - centre) @ components
        bounds = (coefficients[0] + places @ coefficients[1:]).reshape(scores.shape)
        # A line's error grows with the square of the distance from where it was fitted.
        beyond = np.maximum(((features - centre) ** 2).sum(axis=1) / reach, 1)
        near = (
            np.abs(scores - bounds)
            < beyond[:, None, None] * margins.reshape(scores.shape[1:]) + self._draft_error
        )
        sure = (scores >= bounds) & ~near
        doubts = (near & ~np.logical_or.accumulate(sure, axis=1)).any(axis=2)
        for trial in np.flatnonzero(doubts.any(axis=1)):
            looks = np.flatnonzero(doubts[trial])[-1] + 1
            bounds[trial, :looks] = self._solve(counts[trial, :looks])
            if (np.abs(scores[trial] - bounds[trial])[:looks] < self._draft_error).any():
                bounds[trial, :looks] = self._solve(counts[trial, :looks], exact=True)
        return bounds

    def _fit(self, counts: Floats, features: Floats) -> _Regression | None:
        """None where the trials are so few that all may as well be solved."""
        centre = features.mean(axis=0)
        _, spreads, axes = np.linalg.svd(features - centre, full_matrices=False)
        components = axes[spreads > 1e-9][:_MOST_COMPONENTS].T
        size = 24 + 3 * components.shape[1]
        if len(counts) <= size:
            return None
        distances = ((features - centre) ** 2).sum(axis=1)
        # From the most ordinary trial to the most extreme, with more of the extreme ones.
        ranks = np.sqrt(np.linspace(0, 1, size)) * (len(counts) - 1)
        chosen = np.argsort(distances, kind="stable")[np.unique(ranks.round().astype(int))]
        solved = np.array([self._solve(counts[trial]).ravel() for trial in chosen])
        terms = np.column_stack([np.ones(len(chosen)), (features[chosen] - centre) @ components])
        inverse = np.linalg.pinv(terms)
        free = np.maximum(1 - np.diag(terms @ inverse), 1e-9)[:, None]
        missed = np.abs(solved - terms @ inverse @ solved) / free
        reach = max(float(distances.max()), 1e-300)
        return _Regression(centre, components, reach, inverse @ solved, _SAFETY * missed.max(0))

    def _features(self, counts: Floats) -> Floats:
        """All that the law depends on: the correlations within looks, and the steps between."""
        shared = covariances(self.sequential.model, counts.astype(float))
        held = np.diagonal(shared, axis1=-2, axis2=-1)
        first, second = np.triu_indices(held.shape[-1], 1)
        steps = np.sqrt((1 - divide(held[:, :-1], held[:, 1:])).clip(min=0))
        parts = to_correlation(shared)[..., first, second], steps
        return np.hstack([part.reshape(len(counts), -1) for part in parts]).round(12)

    @property
    def _draft_error(self) -> float:
        """How far a draft's bound may lie from the one that counts."""
        count = len(self.sequential.model.tested)
        exact = count == 1 or count * len(self.sequential.looks.fractions) <= MAX_DIMENSION
        return 0.0 if exact or self.sequential.draft else _DRAFT_ERROR

    def _solve(self, counts: Floats, *, exact: bool = False) -> Floats:
        sequential = self.sequential if exact or not self._draft_error else self._draft
        fractions = np.array(sequential.looks.fractions[: len(counts)])
        return sequential.scores(sequential.law(counts.astype(float)), fractions).clip(max=_FAR)
