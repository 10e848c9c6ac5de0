"""Where a joint law meets the criteria: their values, and the common critical values."""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtr

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.control.criteria import all_criteria
from pwer_core.model import strata
from pwer_core.model.law import JointLaw, is_common
from pwer_core.model.trial import TrialModel
from pwer_core.numerics.curve import Curve


class ErrorControl:
    """A law with weighted strata. Scores are normal scores of the local level."""

    def __init__(self, law: JointLaw, masks: Integers, weights: Floats) -> None:
        self.law, self.masks, self.weights = law, masks, weights
        self.count = int(law.owners.max()) + 1
        self.criteria = all_criteria(masks, weights, self.count)
        # The stratum of all populations, if there is one, gives the FWER for nothing.
        self.has_family = bool(masks[-1] == self.criteria["FWER"].masks[0])
        self._last_solved: dict[str, tuple[float, float]] = {}

    @property
    def draft(self) -> "ErrorControl":
        """The same to three digits, for curves and first guesses."""
        return self if self.law.exact else self._draft

    @cached_property
    def _draft(self) -> "ErrorControl":
        return ErrorControl(self.law.draft, self.masks, self.weights)

    @cached_property
    def sketch(self) -> "ErrorControl":
        """The same for a chart."""
        return ErrorControl(self.law.sketch, self.masks, self.weights)

    def rate(self, criterion: str, thresholds: Floats) -> float:
        """The criterion's value at these thresholds."""
        masks = (
            self._on_curve(criterion) if is_common(thresholds) else self.criteria[criterion].masks
        )
        return self._value(criterion, self.law.crossing(masks, thresholds).rates)

    def common_rate(self, criterion: str, score: float) -> float:
        """The criterion's value when every statistic is tested at `score`."""
        value = self._value(criterion, self.curve(criterion).at(score))
        return min(max(value, float(ndtr(-score))), 1.0)

    def common_rates(self, criterion: str, scores: Floats) -> Floats:
        """`common_rate` at many scores."""
        chosen, curve = self.criteria[criterion], self.curve(criterion)
        return chosen.value(np.array([*map(curve.at, scores.tolist())])[:, -len(chosen.masks) :])

    def common_score(self, criterion: str, alpha: float) -> float:
        """The score at which the criterion equals alpha."""
        known, score = self._last_solved.get(criterion, (None, 0.0))
        if known != alpha:
            score = self.curve(criterion).solve(lambda rates: self._value(criterion, rates), alpha)
            self._last_solved[criterion] = alpha, score
        return score

    def common_value(self, criterion: str, alpha: float) -> float:
        """The common critical value."""
        return self.law.threshold(self.common_score(criterion, alpha))

    def common_value_error(self, criterion: str, alpha: float) -> float:
        """The error estimate of the rates, carried over to the common critical value."""
        score, step = self.common_score(criterion, alpha), 1e-4
        drop = 1 - self.common_rate(criterion, score + step) / alpha
        moved = self.law.threshold(score + step) - self.law.threshold(score)
        return self.curve(criterion).relative_error(score) * moved / max(drop, 1e-300)

    def curve(self, criterion: str) -> Curve:
        """Its last sets are the criterion's strata."""
        return self.law.curve(self._on_curve(criterion))

    def blocks(self) -> list[tuple[Flags, "ErrorControl"]]:
        """Each group of populations connected by overlaps, as a trial of its own."""
        membership = strata.membership(self.masks, self.count)
        count, block_of = connected_components(membership.T @ membership, directed=False)
        groups = [block_of == block for block in range(count)]
        return [(chosen, self._part(chosen) if count > 1 else self) for chosen in groups]

    def _part(self, chosen: Flags) -> "ErrorControl":
        membership = strata.membership(self.masks, self.count)[:, chosen]
        inside, law = membership.any(axis=1), self.law
        masks = membership[inside] @ (1 << np.arange(chosen.sum()))
        theirs = chosen[law.owners]
        owners = (np.cumsum(chosen) - 1)[law.owners[theirs]]
        part = JointLaw(law.correlation[np.ix_(theirs, theirs)], law.df, owners, law.accuracy)
        return ErrorControl(part, masks, self.weights[inside] / self.weights[inside].sum())

    def _on_curve(self, criterion: str) -> Integers:
        return self.masks if self.has_family else self.criteria[criterion].masks

    def _value(self, criterion: str, rates: Floats) -> float:
        chosen = self.criteria[criterion]
        return float(chosen.value(rates[-len(chosen.masks) :]))


def control_of(model: TrialModel) -> ErrorControl:
    """The model's error control, with whatever has been solved for it."""
    return model.kept(_new_control)


def _new_control(model: TrialModel) -> ErrorControl:
    return ErrorControl(model.law, *model.weights_at(model.prevalence))
