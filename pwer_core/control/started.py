"""The error rates of a step-down test, started from a set of true hypotheses."""

from functools import cache, partial

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.control import chains
from pwer_core.control.later_steps import LaterSteps
from pwer_core.model.law import JointLaw
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.numerics import student
from pwer_core.numerics.passage import Goal
from pwer_core.scope import checkpoint

LATER_TOLERANCE = 3.0  # times the first step's, which makes 3e-4 in a bound for the two
# With looks, up to so many populations have few enough chains to integrate each on these points.
MOST_BY_CHAINS, _POINTS, _DRAFT_POINTS = 3, 1024, 256


class Started:
    """A step-down test under the null hypothesis of all its populations.

    The first row of `rule` is given with each question, since that is the one being sought.
    """

    def __init__(self, law: SequentialLaw, rule: Floats, df: float | None = None) -> None:
        self.law, self.rule, self.df = law, rule, df
        self._first = law.first if df is None else JointLaw(law.correlation, df, None, law.accuracy)
        self._sampled = cache(self._later_steps)
        self._so_far = cache(self._by_chains)

    def is_exact(self, strata: Integers, looks: int) -> bool:
        """Whether `first_rejection` needs no sampling."""
        if self._first_step_serves(strata):
            return self.law.exact_up_to(looks)
        return looks * self.law.count <= chains.MOST_STATISTICS

    def first_rejection(
        self, strata: Integers, first: Floats, goal: Goal | None, later: Floats | None = None
    ) -> Floats:
        """The chance that a stratum has its first rejection at the last look of `first`.

        `later` is what the later steps add, if that is known well enough.
        """
        checkpoint()
        looks, first_alone = len(first), self._first_step_serves(strata)
        if self.is_exact(strata, looks) and not first_alone:
            before = self._so_far(first[:-1].tobytes())[strata] if looks > 1 else 0.0
            return (self._by_chains(first.tobytes())[strata] - before).clip(0)
        if looks == 1:
            law = self._first if goal else self._first.draft
            # As a table of one case: a curve would serve many thresholds, but few are asked for.
            rates = law.crossing(strata, student.from_bound(first, self.df)).rates[0]
        else:
            rates = self.law.first_crossing(strata, first, goal).rates
        if later is None:
            if goal is not None:
                summary, tolerance = goal.summary, LATER_TOLERANCE * goal.tolerance
                goal = Goal(lambda added: summary(rates + added), tolerance, goal.pulse)
            later = self.later(strata, first, goal)
        return (rates + later).clip(0)

    def later(self, strata: Integers, first: Floats, goal: Goal | None) -> Floats:
        """What the later steps add to `first_rejection`."""
        if self._first_step_serves(strata):
            return np.zeros(len(strata))
        if self.law.count > MOST_BY_CHAINS:
            return self._sampled(len(first), strata.tobytes()).added(self._with(first), goal)
        crossing = partial(self.law.on_points, _POINTS if goal else _DRAFT_POINTS)
        return chains.added(crossing, self._with(first))[strata]

    def _first_step_serves(self, strata: Integers) -> bool:
        """Where a stratum has every population, only the first rejection counts."""
        return bool((strata == (1 << self.law.count) - 1).all())

    def _with(self, first: Floats) -> Floats:
        return np.concatenate([first[None], self.rule[1:, : len(first)]])

    def _by_chains(self, packed: bytes) -> Floats:
        first = np.frombuffer(packed).reshape(-1, self.law.count)
        values = student.from_bound(self._with(first), self.df)
        return chains.some_rejected(
            self.law.correlation[: first.size, : first.size], values, self.df
        )

    def _later_steps(self, looks: int, strata: bytes) -> LaterSteps:
        size = looks * self.law.count
        return LaterSteps(
            self.law.correlation[:size, :size], self.df, np.frombuffer(strata, np.int64)
        )
