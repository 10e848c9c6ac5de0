"""The joint law with a row for every look and population."""

from functools import cached_property

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.model.law import Crossing, JointLaw
from pwer_core.numerics import chain, passage, plackett, two_chains
from pwer_core.numerics.unions import QUADRATURE_ERROR, Accuracy

_FAR = 40.0  # a z whose tail is zero in double precision
_MOST_DRAFTS = 128  # bounds the memory of a law that a session keeps


class SequentialLaw(JointLaw):
    """Normal statistics with independent increments, look after look.

    `first` is the law of the first look alone. What is computed for a look depends on that look
    and the earlier ones only, to the last digit. Bounds are looks x populations.
    """

    def __init__(self, correlation: Floats, first: JointLaw, accuracy: Accuracy) -> None:
        self.first, self.count = first, len(first.correlation)
        owners = np.arange(len(correlation)) % self.count
        super().__init__(correlation, None, owners, accuracy)
        self._passages: dict[tuple[int, bytes], passage.Passage] = {}
        self._parts: dict[tuple[int, ...], SequentialLaw] = {}
        self._drafts: dict[tuple[bytes, bytes], Crossing] = {}

    @property
    def links(self) -> Floats:
        """Populations x steps: each look's correlation with the next."""
        return np.diagonal(self.correlation, self.count).reshape(-1, self.count).T

    def part(self, members: list[int]) -> "SequentialLaw":
        """The law of these populations alone; kept, since no criterion or level changes it."""
        if len(members) == self.count:
            return self
        if (key := tuple(members)) not in self._parts:
            rows = np.add.outer(np.arange(0, len(self.owners), self.count), members).ravel()
            matrix = self.correlation[np.ix_(rows, rows)]
            first = JointLaw(matrix[: len(members), : len(members)])
            self._parts[key] = SequentialLaw(matrix, first, self.accuracy)
        return self._parts[key]

    def crossing(
        self, strata: Integers, thresholds: Floats, shift: Floats | None = None
    ) -> Crossing:
        """As for any law: the sum over the looks of the chances to cross first there."""
        limits = thresholds if shift is None else thresholds - shift
        if limits.ndim > 1:
            cases = np.array([self.crossing(strata, case) for case in limits])
            return Crossing(cases[:, 0], cases[:, 1])
        bounds = limits.reshape(-1, self.count)
        goal = passage.Goal(lambda rates: rates.max(axis=-1), self.accuracy.probability)
        parts = [self.first_crossing(strata, bounds[: k + 1], goal) for k in range(len(bounds))]
        return Crossing(*np.sum(parts, axis=0))

    def first_crossing(
        self, strata: Integers, bounds: Floats, goal: passage.Goal | None
    ) -> Crossing:
        """The chance that a stratum first has a crossing at the last look of `bounds`.

        Without a goal, what has to be sampled is a quick draft.
        """
        if goal:
            return self._first_crossing(strata, bounds, goal)
        # Where PWER-P and PWER-U bind in the same population, they ask the same questions.
        key = strata.tobytes(), bounds.tobytes()
        if (found := self._drafts.get(key)) is None:
            if len(self._drafts) >= _MOST_DRAFTS:
                self._drafts.clear()
            found = self._drafts[key] = self._first_crossing(strata, bounds, None)
        return found

    def on_points(self, points: int, bounds: Floats) -> Floats:
        """`first_crossing` of every set of populations, always on the same so many points."""
        return self._first_crossing(np.arange(1, 1 << self.count), bounds, None, points).rates

    def _first_crossing(
        self, strata: Integers, bounds: Floats, goal: passage.Goal | None, points: int = 0
    ) -> Crossing:
        looks, size = len(bounds), bounds.size
        if looks == 1:
            return (self.first if goal else self.first.draft).crossing(strata, bounds[0])
        if self.in_one_call(looks):
            rates = self.by_quadrature(strata, bounds[None])[0]
            return Crossing(rates, np.full(len(rates), QUADRATURE_ERROR))
        key = looks, strata.tobytes()
        if key not in self._passages:
            leading = self.correlation[:size, :size]
            self._passages[key] = passage.Passage(leading, self.count, strata)
        columns = map(tuple, bounds.T.tolist())
        chains = list(zip(map(tuple, self._steps(looks)), columns, strict=True))
        chances = {each: chain.last_exit(*each)[0] for each in set(chains)}
        alone = np.array([chances[each] for each in chains])
        return Crossing(*self._passages[key].chances(bounds.ravel(), alone, goal, points))

    def in_one_call(self, looks: int) -> bool:
        """Whether `by_quadrature` serves this many looks."""
        return self.count > 1 and self.exact_up_to(looks)

    def by_quadrature(self, strata: Integers, cases: Floats) -> Floats:
        """Cases x strata: `first_crossing` for many bounds at once."""
        size, count = cases[0].size, self.count
        limits = np.minimum(cases.reshape(-1, size), _FAR)
        leading = self.correlation[:size, :size]
        if count == 2 and (rates := two_chains.first_crossings(limits.T, leading)) is not None:
            return np.maximum(rates[strata - 1].T, 0)
        unions = plackett.at_nearby(limits, leading)
        earlier = strata * sum(1 << shift for shift in range(0, size - count, count))
        return np.maximum(unions[:, earlier | strata << size - count] - unions[:, earlier], 0)

    def exact_up_to(self, looks: int) -> bool:
        """Whether `first_crossing` needs no sampling at this many looks."""
        return self.count == 1 or looks * self.count <= plackett.MAX_DIMENSION

    def exits(self, upper: Floats, lower: Floats) -> Floats:
        """(above, below) x looks x populations: each one's chances to leave its bounds first."""
        each = zip(self._steps(len(upper)), upper.T, lower.T, strict=True)
        return np.stack([chain.exits(*population) for population in each], axis=-1)

    def _steps(self, looks: int) -> list[list[float]]:
        return [links[: looks - 1] for links in self._rounded_links]

    @cached_property
    def _rounded_links(self) -> list[list[float]]:
        """Rounded, so that populations on the same schedule share their integration."""
        return self.links.round(14).tolist()
