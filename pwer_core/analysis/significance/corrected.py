"""The log-rank test for unequal arms: the permutation variance, and a term for skewness."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from pwer_core.analysis.significance.log_rank import LogRank
from pwer_core.analysis.significance.test import ratio, unskewed
from pwer_core.arrays import Floats
from pwer_core.errors import listed, quoted

_FEW_EVENTS = 30  # it has been seen to keep its level down to here
_UNLIKE = 2.58  # a z that censoring alike in both arms passes once in a hundred


@dataclass(frozen=True, eq=False)
class Corrected(LogRank):
    """The estimate and the bound are the usual test's. It needs the same censoring in both arms."""

    name: ClassVar[str] = "corrected log-rank"

    @cached_property
    def statistic(self) -> Floats:
        parts = [(*sets.log_rank(), *sets.permutation_moments()) for sets in self._sets]
        surplus, usual, variance, third = np.stack(parts, axis=2)
        sd = np.sqrt(np.where((usual > 0) & (variance > 0), variance, np.nan))
        return unskewed(ratio(self.sign * surplus, sd), ratio(self.sign * third, 6 * sd**3))

    def review_level(self) -> list[str]:
        patients, notes = self.patients, []
        assert patients.event is not None
        counts = zip(patients.names, self.events[0], self.blind[0], strict=True)
        if few := [f"{quoted(n)} ({d:.0f})" for n, d, no in counts if d < _FEW_EVENTS and not no]:
            notes.append(f"Very few events in {', '.join(few)}. Use permutations.")
        leaving = LogRank(replace(patients, event=~patients.event), self.estimator).statistic[0]
        if unlike := [n for n, z in zip(patients.names, leaving, strict=True) if abs(z) > _UNLIKE]:
            notes.append(
                f"In {listed(unlike)} one arm is censored sooner than the other, and the corrected "
                "log-rank test assumes that they are alike. Its level may be off."
            )
        return notes
