"""The verdicts of many trials with looks or steps, each at the bounds of its own information.

Solving every trial's bounds would take minutes. They vary little and smoothly with the
correlation, so a regression on some solved trials settles most verdicts. Only a trial with a
statistic within that regression's error of a bound is solved itself.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.control.chains import MOST_STATISTICS
from pwer_core.control.rule import Decisions, decide
from pwer_core.control.sequential import Sequential
from pwer_core.control.started import MOST_BY_CHAINS
from pwer_core.model.cells import divide, to_correlation
from pwer_core.model.information import covariances
from pwer_core.model.looks import futility_bounds, spending_fractions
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

    def learn(self, counts: Floats) -> None:
        """From these trials, if they are varied enough."""
        self._predicted(counts)

    def verdicts(self, counts: Floats, scores: Floats, *, bounds: bool = False) -> Decisions:
        """`counts` is trials x looks x the model's strata; `scores`, z, x its populations.

        The counts are cumulative, and as if no stratum had stopped: a bound that followed a stop
        would pass the stopped population's level on. Every look spends as planned. A score of NaN
        decides nothing. For confidence `bounds`, only the first step counts, and no futility bound.
        """
        futile = futility_bounds(self.sequential.looks, self.sequential.model.tested)[..., None]
        lower, rows = (None, 1) if bounds else (futile, None)

        def decided(rules: Floats, trials: Integers | slice = slice(None)) -> Decisions:
            return decide(
                np.moveaxis(scores[trials], 0, -1), np.moveaxis(rules[:, :rows], 0, -1), lower
            )

        def doubted(rules: Floats, errors: Floats | float, trials: Integers) -> Integers:
            """The rejected set grows as the bounds fall, so two verdicts enclose all others."""
            most, least = (decided(rules + each, trials).rejected for each in (-errors, errors))
            return trials[(most != least).any(axis=(0, 1))]

        rules, errors = self._predicted(counts)
        close = doubted(rules, errors, np.arange(len(rules)))
        for trial in close:
            rules[trial] = self._solve(counts[trial])
        for trial in doubted(rules[close], self._draft_error, close):
            rules[trial] = self._solve(counts[trial], exact=True)
        return decided(rules)

    def _predicted(self, counts: Floats) -> tuple[Floats, Floats]:
        """Each trial's rule, and how far its own may be from that."""
        features = self._features(counts)
        if self._regression is None:
            _, first, same = np.unique(features, axis=0, return_index=True, return_inverse=True)
            self._regression = self._fit(counts[first], features[first])
            if self._regression is None:
                rules = np.array([self._solve(each, exact=True) for each in counts[first]])
                return rules[same.ravel()], np.zeros(1)
        centre, components, reach, coefficients, margins = self._regression
        places = (features - centre) @ components
        rules = (coefficients[0] + places @ coefficients[1:]).reshape(-1, *margins.shape)
        # A line's error grows with the square of the distance from where it was fitted.
        beyond = np.maximum(((features - centre) ** 2).sum(axis=1) / reach, 1)
        return rules, beyond[:, None, None, None] * margins + self._draft_error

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
        rules = np.array([self._solve(counts[trial]) for trial in chosen])
        solved = rules.reshape(len(chosen), -1)
        terms = np.column_stack([np.ones(len(chosen)), (features[chosen] - centre) @ components])
        inverse = np.linalg.pinv(terms)
        free = np.maximum(1 - np.diag(terms @ inverse), 1e-9)[:, None]
        missed = np.abs(solved - terms @ inverse @ solved) / free
        reach = max(float(distances.max()), 1e-300)
        margins = _SAFETY * missed.max(axis=0).reshape(rules.shape[1:])
        return _Regression(centre, components, reach, inverse @ solved, margins)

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
        count, stepwise = len(self.sequential.model.tested), self.sequential.procedure.steps
        statistics = count * len(self.sequential.looks.fractions)
        # A draft of steps saves little until it has to draw the later ones.
        few = count <= MOST_BY_CHAINS or statistics <= MOST_STATISTICS
        if few if stepwise else count == 1 or statistics <= MAX_DIMENSION:
            return 0.0
        return 0.0 if self.sequential.draft else _DRAFT_ERROR * (1 + stepwise)

    def _solve(self, counts: Floats, *, exact: bool = False) -> Floats:
        sequential = self.sequential if exact or not self._draft_error else self._draft
        return self._rule(sequential, counts).clip(max=_FAR)

    def _rule(self, sequential: Sequential, counts: Floats) -> Floats:
        return sequential.rule(
            sequential.law(counts.astype(float)), spending_fractions(sequential.looks)
        )


class JudgeOfSteps(Judge):
    """For a step-down test at one look, which follows each trial's prevalences and correlation.

    In place of counts it takes what `cases` gives.
    """

    @staticmethod
    def cases(counts: Floats, correlation: Floats, df: Floats) -> Floats:
        """A row for each trial. As in an analysis, degrees of freedom that differ are left out."""
        common = np.where((df == df[:, :1]).all(axis=1), divide(1.0, df[:, 0]), 0.0)
        shares = counts / counts.sum(axis=1, keepdims=True)
        return np.column_stack([common, shares, correlation.reshape(len(counts), -1)])

    def _features(self, counts: Floats) -> Floats:
        return counts.round(12)

    def _rule(self, sequential: Sequential, counts: Floats) -> Floats:
        model, count = sequential.model, len(sequential.model.tested)
        inverse_df, shares, correlation = np.split(counts, [1, 1 + len(model.masks)])
        own = model.changed(
            prevalence=shares,
            own_correlation=correlation.reshape(count, count),
            df=float(1 / inverse_df[0]) if inverse_df[0] else None,
        )
        observed = replace(sequential, model=own)
        return observed.rule(observed.law())
