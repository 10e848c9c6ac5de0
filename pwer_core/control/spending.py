"""Boundaries that spend a criterion's α over the looks. Arrays only, and normal scores."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from pwer_core.arrays import Floats
from pwer_core.control.criteria import Criterion
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.numerics.passage import Goal
from pwer_core.numerics.roots import HIGHEST, LOWEST, falling_root, root_between
from pwer_core.numerics.unions import FULL

# A look with less to spend cannot reject: its bound would lie where doubles run out.
LEAST_SPENT = 1e-250
_SAMPLING_SHARE = 0.7  # of the accuracy that is promised for a bound

Progress = Callable[[float], None]
# From a score, and a goal for the sampling, to first crossings: some looks x strata.
_Rates = Callable[[float, Goal | None], Floats]


class Solved(NamedTuple):
    """`scores` is looks x populations; `rates`, looks x strata, the chances to have crossed."""

    scores: Floats
    rates: Floats


@dataclass(frozen=True)
class Spender:
    """A law and a criterion; `ratios` are the populations' local levels over the largest.

    `progress` is told the share of the work that is done, often, and may raise to end it.
    """

    law: SequentialLaw
    criterion: Criterion
    ratios: Floats | None = None
    progress: Progress | None = None

    flattest: ClassVar[float] = 0.0  # the least slope that a Newton step is taken by

    def by_spending(self, spent: Floats) -> Solved:
        """Look by look, the bounds at which the criterion reaches `spent`."""
        scores = np.empty((len(spent), self.law.count))
        rates = np.zeros((len(spent) + 1, len(self.criterion.masks)))
        for look, level in enumerate(spent.tolist()):
            pulse = self._pulse((look / len(spent)) ** 2)
            room = level - self.criterion.averages(rates[look])
            scores[look], added = self._next_look(scores[:look], level, room, pulse)
            rates[look + 1] = rates[look] + added
        return Solved(scores, rates[1:])

    def by_shape(self, shape: Floats, alpha: float) -> Solved:
        """Bounds in proportion to `shape` at which the criterion reaches alpha in the end."""

        def bounds(score: float) -> Floats:
            return self._rows(np.where(np.isinf(shape), shape, score * shape.clip(max=1e300)))

        def rates(score: float, goal: Goal | None) -> Floats:
            goal = goal and replace(goal, tolerance=goal.tolerance / math.sqrt(len(shape)))
            return self.first_crossings(bounds(score), goal)

        room = np.full(len(self.criterion.collections), alpha)
        exact = self.law.exact_up_to(len(shape))
        score, added = self._settle(rates, room, -float(ndtri(alpha)), exact, self._pulse(0.0))
        return Solved(bounds(score), added.cumsum(axis=0))

    def first_crossings(self, bounds: Floats, goal: Goal | None) -> Floats:
        """Looks x strata: the chances to cross first at each look."""
        law, masks = self.law, self.criterion.masks
        return np.array(
            [law.first_crossing(masks, bounds[: k + 1], goal).rates for k in range(len(bounds))]
        )

    def _next_look(
        self, earlier: Floats, level: float, room: Floats, pulse: Callable[[], None]
    ) -> tuple[Floats, Floats]:
        law, masks, least = self.law, self.criterion.masks, float(room.min())
        if least < LEAST_SPENT:
            return self._rows(math.inf), np.zeros(len(masks))

        def bounds(scores: Floats | float) -> Floats:
            cases = np.empty((*np.shape(scores), len(earlier) + 1, law.count))
            cases[..., :-1, :], cases[..., -1, :] = earlier, self._rows(scores)
            return cases

        # A population alone at the whole level, and Bonferroni's bound on what is left of it.
        low, high = -float(ndtri(level)) - 0.01, -float(ndtri(least / law.count)) + 0.01
        if law.in_one_call(len(earlier) + 1):
            pulse()
            found = root_between(
                lambda scores: law.by_quadrature(masks, bounds(scores)),
                lambda added: self.criterion.averages(added) / room,
                low,
                high,
            )
            if found is not None:
                return self._rows(found[0]), found[1]

        def rates(score: float, goal: Goal | None) -> Floats:
            return law.first_crossing(masks, bounds(score), goal).rates[None]

        exact = law.exact_up_to(len(earlier) + 1)
        score, added = self._settle(rates, room, (low + high) / 2, exact, pulse)
        return self._rows(score), added[0]

    def _settle(
        self, rates: _Rates, room: Floats, guess: float, exact: bool, pulse: Callable[[], None]
    ) -> tuple[float, Floats]:
        """The score at which the first collection fills its `room`, and the rates there.

        The search runs on a draft. One accurate integration and a Newton step then finish it.
        """
        found = {}

        def used(added: Floats) -> Floats:
            return (self.criterion.averages(added) / room).max(axis=-1)

        def draft(score: float) -> float:
            pulse()
            found[score] = rates(score, None)
            return self._excess(found[score].sum(axis=0), room)

        score, last, slope = falling_root(draft, guess, 1e-8 if exact else 2e-3)
        if score in (LOWEST, HIGHEST):
            return score, found[last]
        if exact or self.law.accuracy != FULL:
            # The step from the last trial is so short that its rates only need scaling.
            return score, found[last] / used(found[last].sum(axis=0))

        step, least = 0.02 / max(-slope, 1.0), float(room.min())
        slope = (draft(last + step) - self._excess(found[last].sum(axis=0), room)) / step
        slope = min(slope, -self.flattest)
        above, below = (np.maximum(found[last + each], 1e-300) for each in (step, 0))
        growth = np.log(above / below) / step
        hazard = math.exp(-(ndtri(least) ** 2) / 2) / math.sqrt(2 * math.pi) / least
        goal = Goal(used, _SAMPLING_SHARE * FULL.critical_value * hazard * -slope, pulse)
        for _ in range(4):
            added = rates(score, goal)
            missed = self._excess(added.sum(axis=0), room)
            correction = float(np.clip(-missed / slope, -10 * step, 10 * step))
            score += correction
            if abs(correction) < step / 10:
                break
        added = added * np.exp(growth * correction)
        return score, added / used(added.sum(axis=0))

    def _excess(self, added: Floats, room: Floats) -> float:
        """How far the fullest collection is over, on the scale of scores: almost linear."""
        least = room.min()
        chance = (self.criterion.averages(added) / room).max() * least
        return float(ndtri(min(max(chance, 1e-300), 1 - 1e-16)) - ndtri(least))

    def _rows(self, scores: Floats | float) -> Floats:
        """Every population's bound, on a new last axis, if the most favoured has `scores`."""
        column = np.asarray(scores)[..., None]
        if self.ratios is None:
            return column.repeat(self.law.count, axis=-1)
        others = -ndtri_exp(np.log(self.ratios) + log_ndtr(-column))
        return np.where(self.ratios == 1, column, others)

    def _pulse(self, done: float) -> Callable[[], None]:
        return lambda: self.progress(done) if self.progress else None
