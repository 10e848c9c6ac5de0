"""Results beside what their counts lead one to expect."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pwer_core.analysis.monitoring.history import HeldLook
from pwer_core.arrays import Floats
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student


@dataclass(frozen=True)
class Entered:
    """One population at one look; NaN where nothing was given.

    `count` is its own, and `total` the trial's. `unit_se` is the standard error if every outcome
    has SD 1, and `balanced_se` the same if the arms are equal as well.
    """

    name: str
    statistic: float
    estimate: float
    se: float
    df: float
    count: float
    total: float
    unit_se: float
    balanced_se: float

    @property
    def z(self) -> float:
        """The statistic as a normal one."""
        return float(student.to_score(self.statistic, None if math.isnan(self.df) else self.df))

    @property
    def spread(self) -> float:
        """The SD of one outcome that the standard error implies."""
        return max(self.se / self.unit_se, sys.float_info.min)


def entered_looks(
    model: TrialModel, looks: Sequence[HeldLook]
) -> Iterator[tuple[list[Entered], Floats]]:
    """Each look's populations that have a statistic and a count, and their correlation."""
    bits = {name: 1 << bit for bit, name in enumerate(model.tested)}
    by_mask: dict[int, float] = {}  # a stratum that has closed keeps its last count
    for look in looks:
        by_mask |= {sum(bits.get(name, 0) for name in key): n for key, n in look.information}
        masks = np.array([mask for mask, count in by_mask.items() if mask and count > 0], int)
        counts = np.array([by_mask[mask] for mask in masks.tolist()])
        seen = model.changed(masks=masks, prevalence=counts, allocation="equal")
        own = counts @ seen.cells.membership
        ses = _unit_ses(seen, model.control_ratio), _unit_ses(seen, 1)
        given = [dict(pairs) for pairs in (look.statistics, look.estimates, look.ses, look.df)]
        results = {
            at: Entered(
                name,
                *(values.get(name, math.nan) for values in given),
                *map(float, (own[at], counts.sum(), ses[0][at], ses[1][at])),
            )
            for at, name in enumerate(model.tested)
            if name in given[0] and own[at] > 0
        }
        yield [*results.values()], seen.correlation_at(counts)[np.ix_([*results], [*results])]


def _unit_ses(seen: TrialModel, control_ratio: float) -> Floats:
    sizes = seen.prevalence.sum() * seen.cells.shares(seen.prevalence, "equal", control_ratio)
    treated, control = seen.cells.unit_parts(seen.prevalence, sizes, seen.estimator)
    return np.sqrt(np.diagonal(treated + control))
