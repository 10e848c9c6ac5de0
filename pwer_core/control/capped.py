"""The first step of a step-down test, given its later ones.

The levels stand in the ratio of the shares, but none is above its cap: the least that it has one
step later. As their common factor grows, one population after another reaches its cap. The factor
is the largest that keeps the criterion.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Flags, Floats
from pwer_core.control.spending import LEAST_SPENT, Spender
from pwer_core.control.started import Started
from pwer_core.errors import InputError
from pwer_core.numerics.passage import Goal
from pwer_core.numerics.roots import HIGHEST, falling_root
from pwer_core.numerics.unions import FULL

_NEAR = 0.01  # within so much of a bound, the later steps add all but the same
# A collection whose populations are all capped can be at its level exactly. These shares over it
# are numerical error: by quadrature, in full accuracy, and in a draft.
_EXACT_SLACK, _FULL_SLACK, _DRAFT_SLACK = 1e-6, 7e-4, 1e-2
_SAME_FACTOR = 1e-9


@dataclass(frozen=True)
class Capped(Spender):
    """`ratios` are the shares over the largest."""

    test: Started = field(kw_only=True)

    flattest: ClassVar[float] = 0.3

    def _next_look(
        self, earlier: Floats, level: float, room: Floats, pulse: Callable[[], None]
    ) -> tuple[Floats, Floats]:
        assert self.ratios is not None
        count, live = self.law.count, self.ratios > 0
        later = self.test.rule[1 << np.arange(count), len(earlier)]
        caps = np.where(
            live, np.where(np.eye(count, dtype=bool), -np.inf, later).max(axis=0), np.inf
        )
        if room.min() < LEAST_SPENT:
            caps = np.full(count, np.inf)
        # The level of the largest share at which each reaches its cap.
        reach = ndtr(-caps) / np.where(live, self.ratios, 1)
        free, binding = reach > 0, room
        while free.any():
            factor = reach[free].min()
            still = reach > factor * (1 + _SAME_FACTOR)
            row = self._row(factor, free, caps)
            over, spare = self._overspent(np.vstack([earlier, row]), still, room, pulse)
            if over.any():
                return self._root(earlier, free, caps, np.where(over, room, binding), pulse)
            free, binding = still, np.where(spare, np.inf, room)
        return caps, self._rates(np.vstack([earlier, caps]), self._goal(room, pulse))

    def _row(self, factor: float, free: Flags, caps: Floats) -> Floats:
        assert self.ratios is not None
        return np.where(free, -ndtri((factor * self.ratios).clip(max=1 - 1e-9)), caps)

    def _overspent(
        self, bounds: Floats, free: Flags, room: Floats, pulse: Callable[[], None]
    ) -> tuple[Flags, Flags]:
        """The collections that these bounds overfill, and those that no `free` population meets."""
        masks, exact = self.criterion.masks, self._is_exact(len(bounds))
        met = masks & int(free @ (1 << np.arange(len(free)))) > 0
        spare = self.criterion.averages(met.astype(float)) == 0

        def used(goal: Goal | None, later: Floats | None = None) -> Floats:
            return self.criterion.averages(self._rates(bounds, goal, later)) / room

        # Most often the first step alone is too much.
        found, slack = used(None, np.zeros(len(masks))), _EXACT_SLACK if exact else _DRAFT_SLACK
        if not exact and found.max() < 1 + slack:
            found = used(None)
            if abs(found.max() - 1) < slack and (goal := self._goal(room, pulse)):
                found, slack = used(goal), _FULL_SLACK
        return found > 1 + slack * spare, spare

    def _root(
        self, earlier: Floats, free: Flags, caps: Floats, room: Floats, pulse: Callable[[], None]
    ) -> tuple[Floats, Floats]:
        """While just these populations are under their caps."""
        assert self.ratios is not None
        top = float(self.ratios[free].max())

        def bounds(score: float) -> Floats:
            return np.vstack([earlier, self._row(float(ndtr(-score)) / top, free, caps)])

        def rates(later: Floats, score: float, goal: Goal | None) -> Floats:
            return self._rates(bounds(score), goal, None if goal else later)[None]

        def excess(later: Floats, score: float) -> float:
            return self._excess(rates(later, score, None)[0], room)

        score = -float(ndtri(room.min() / (self.ratios[free].sum() / top) ** 0.6))
        exact, later = self._is_exact(len(earlier) + 1), np.zeros(len(self.criterion.masks))
        # The later steps are costly and add little, so the search holds them fixed.
        for turn in range(0 if exact else 4):
            before, score = score, falling_root(partial(excess, later), score, _NEAR / 2)[0]
            if turn and abs(score - before) < _NEAR:
                break
            later = self.test.later(self.criterion.masks, bounds(score), None)
        score, added = self._settle(partial(rates, later), room, score, exact, pulse)
        if score == HIGHEST:
            raise InputError(
                f"At look {len(earlier) + 1} the later steps alone would spend more than that look "
                "has. Move the look, or choose another spending."
            )
        return np.maximum(bounds(score)[-1], caps), added[0]

    def _rates(self, bounds: Floats, goal: Goal | None, later: Floats | None = None) -> Floats:
        return self.test.first_rejection(self.criterion.masks, bounds, goal, later)

    def _is_exact(self, looks: int) -> bool:
        return self.test.is_exact(self.criterion.masks, looks)

    def _goal(self, room: Floats, pulse: Callable[[], None]) -> Goal | None:
        """None in a draft."""
        if self.law.accuracy != FULL or room.min() < LEAST_SPENT:
            return None
        return Goal(
            lambda added: (self.criterion.averages(added) / room).max(axis=-1),
            _FULL_SLACK / 5,
            pulse,
        )
