"""The bounds of a step-down test, from the small sets of open populations to the large.

See docs/method.md, "Passing α on". All bounds are normal scores, looks x populations.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from pwer_core.arrays import Floats
from pwer_core.control import batch
from pwer_core.control.capped import Capped
from pwer_core.control.criteria import Criterion
from pwer_core.control.spending import Progress, Spender
from pwer_core.control.started import Started
from pwer_core.errors import InputError
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.model.strata import membership
from pwer_core.numerics.plackett import MAX_DIMENSION

# The work doubles with every population.
MAX_POPULATIONS = 6
MAX_STATISTICS = 15
_ALONE = Criterion("FWER", np.ones(1, np.int64), np.ones(1), 1)


def within_limits(populations: int, looks: int) -> bool:
    """Whether a step-down test of this size is served."""
    return populations <= 2 or (
        populations <= MAX_POPULATIONS and populations * looks <= MAX_STATISTICS
    )


def check_size(populations: int, looks: int) -> None:
    """Refuse too large a test before anything is computed."""
    if not within_limits(populations, looks):
        with_looks = f" at {looks} looks" * (looks > 1)
        raise InputError(
            f"Passing α on is served for up to {MAX_POPULATIONS} populations and, from three on, "
            f"{MAX_STATISTICS} statistics (populations × looks); this is {populations} "
            f"populations{with_looks}. Use fewer, or test in one step."
        )


@dataclass(frozen=True, eq=False)
class StepDown:
    """`shares` are a graph's, and `spent` gives what a level may have spent by each look.

    `df` is for a single look. Without a `criterion` the bounds are Bonferroni's.
    """

    law: SequentialLaw
    criterion: Criterion | None
    shares: Floats
    alpha: float
    spent: Callable[[float], Floats]
    df: float | None = None
    progress: Progress | None = None
    _known: dict[object, Floats] = field(default_factory=dict, init=False, repr=False)

    def rule(self) -> Floats:
        """As `decide` takes it."""
        if self._is_holm():
            return self._at_once()
        return np.array([*map(self.after, range(len(self.shares)))])

    def _is_holm(self) -> bool:
        """Whether it is the FWER's test with equal shares, at one look that needs no sampling."""
        count = self.law.count
        family = self.criterion is not None and self.criterion.name == "FWER"
        simple = self.df is None and 1 < len(self.law.correlation) == count <= MAX_DIMENSION
        # A monitored trial may so far have had only a look for futility, which spends nothing.
        if not (family and simple and self.spent(self.alpha)[0] > 0):
            return False
        left = ~membership(np.arange(1 << count), count).astype(bool)
        equal = left / left.sum(axis=1, keepdims=True).clip(1)
        return bool(np.abs(self.shares - equal).max() < 1e-12)

    def _at_once(self) -> Floats:
        """No later step counts and no cap binds, so each set has its common critical value.

        One integration gives all the sets. Every plan in one step is compared with this test.
        """
        count, sets = self.law.count, np.arange(len(self.shares))
        scores = batch.of_subsets(self.law.correlation[None], self.spent(self.alpha), chart=False)[
            0
        ]
        scores[1 << np.arange(count)] = -ndtri(self.spent(self.alpha))
        scores[0] = -np.inf
        for at in range(count):  # so that rounding lets no bound rise
            scores = np.maximum(scores, scores[sets & ~(1 << at)])
        return np.where(membership(sets, count), np.inf, scores[::-1, None])[:, None]

    def after(self, rejected: int) -> Floats:
        """The bounds once this set is rejected; infinite for it, and where there is no share."""
        if rejected not in self._known:
            self._known[rejected] = self._solved(rejected)
        return self._known[rejected]

    def _solved(self, rejected: int) -> Floats:
        count, shares = self.law.count, self.shares[rejected]
        members = [at for at in range(count) if not rejected >> at & 1]
        bounds = np.full((len(self.law.correlation) // count, count), np.inf)
        if len(members) == 1 or self.criterion is None:
            for at in np.flatnonzero(shares).tolist():
                bounds[:, at] = self._alone(at, float(shares[at]))
        elif shares.any():
            # The test started from this set, with a row for each of its own subsets.
            subsets = membership(np.arange(1, 1 << len(members)), len(members))
            rows = (rejected + subsets @ (1 << np.array(members))).tolist()
            rule = np.array([bounds, *map(self.after, rows)])[:, :, members]
            if self.progress:
                self.progress(len(self._known) / (len(self.shares) + len(self._known)))
            test = Started(self.law.part(members), rule, self.df)
            within = self.criterion.within(members)
            spender = Capped(test.law, within, shares[members] / shares.max(), test=test)
            bounds[:, members] = spender.by_spending(self.spent(self.alpha * shares.sum())).scores
        return bounds

    def _alone(self, at: int, share: float) -> Floats:
        key = self.law.links[at].round(14).tobytes(), round(share, 14)
        if key not in self._known:
            spent = self.spent(self.alpha * share)
            if len(spent) == 1:
                self._known[key] = -ndtri(spent)
            else:
                self._known[key] = (
                    Spender(self.law.part([at]), _ALONE).by_spending(spent).scores[:, 0]
                )
        return self._known[key]
