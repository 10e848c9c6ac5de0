"""Whether changing course pays: an adaptive trial against the same one without changes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd
from scipy.special import ndtr, ndtri

from pwer_core.studies.trials.figures import Z
from pwer_core.studies.trials.formula import Formula
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.studies.trials.world import MAX_PATIENTS

LEAST_GAIN = 0.02  # of power; less does not repay the work of an adaptive trial
_LONGER = 1.02  # times the months without changes
_EDGE = 1e-6  # keeps a power's score finite
Verdict = Literal["no benefit", "pays", "pays at a price", "too few runs", "gains little", "loses"]


class Gain(NamedTuple):
    """A difference in power, and half its 95% Monte Carlo interval."""

    value: float
    half: float

    @property
    def rises(self) -> bool:
        """By enough to matter, and beyond chance."""
        return self.value >= LEAST_GAIN and self.value > self.half

    @property
    def falls(self) -> bool:
        """By enough to matter, and beyond chance."""
        return Gain(-self.value, self.half).rises


Powers = dict[str | None, float]  # of each population with a benefit, and under None for any


@dataclass(frozen=True, eq=False)
class Worth:
    """One scenario. The last two are the powers without changes, at a total at which that trial
    enrols, or screens, as many on average as the adaptive one."""

    adaptive: SimulatedTrials
    plain: SimulatedTrials
    same_patients: Powers
    same_screening: Powers

    @classmethod
    def of(
        cls, adaptive: SimulatedTrials, plain: SimulatedTrials, at: Callable[[int], Formula], n: int
    ) -> "Worth":
        """`at` gives the formulas without changes at a total, and `n` is the planned one."""
        planned = at(n) if powers(plain) else None

        def matched(size: str) -> Powers:
            growth = average(adaptive, size) / average(plain, size)
            total = min(round(n * growth), MAX_PATIENTS)
            if planned is None or total == n:
                return powers(plain)
            return _moved(powers(plain), planned, at(total), growth)

        return cls(adaptive, plain, matched("patients"), matched("screened"))

    def gain(self, population: str | None = None, *, screening: bool = False) -> Gain:
        """What the rule itself adds. The plans count as independent, which widens the interval."""
        other = (self.same_screening if screening else self.same_patients)[population]
        own = self.adaptive.power_of(population)
        variance = sum(
            _variance(power, trials.runs)
            for power, trials in ((own, self.adaptive), (other, self.plain))
        )
        return Gain(own - other, Z * math.sqrt(variance))

    @property
    def losers(self) -> list[str]:
        """The populations that have a benefit, and less power under the rule."""
        return [name for name in self.same_patients if name and self.gain(name).falls]

    @property
    def more_months(self) -> float:
        """On average; zero if they hardly grow, or without a calendar."""
        own, other = (average(each, "months") for each in (self.adaptive, self.plain))
        return own - other if own > _LONGER * other else 0.0

    @property
    def more_screening(self) -> float:
        """The share by which more are screened for the same number of patients."""
        own, other = (
            average(each, "screened") / average(each, "patients")
            for each in (self.adaptive, self.plain)
        )
        return own / other - 1

    @property
    def screening_explains(self) -> bool:
        """Whether a trial that enrolled all whom the rule screens would do about as well."""
        return round(self.more_screening, 2) > 0 and not self.gain(screening=True).rises

    @property
    def verdict(self) -> Verdict:
        """On the power for any population."""
        if not self.same_patients:
            return "no benefit"
        if (gain := self.gain()).rises:
            costs = self.losers or self.more_months or self.screening_explains
            return "pays at a price" if costs else "pays"
        if gain.falls:
            return "loses"
        open_ended = gain.half > LEAST_GAIN and gain.value + gain.half > LEAST_GAIN
        return "too few runs" if open_ended else "gains little"


def powers(trials: SimulatedTrials) -> Powers:
    """Empty if no population has a benefit."""
    names = [name for name in trials.rejected.index if name not in trials.true_hypotheses]
    return {name: trials.power_of(name) for name in (None, *names) if names}


def average(trials: SimulatedTrials, size: str) -> float:
    """The patients, events, months or eligible patients screened; NaN where there are none."""
    found: pd.Series = trials.figures.simulated.xs("average")
    return float(found.get(size, math.nan))


def _variance(power: float, runs: int) -> float:
    """After Agresti and Coull, so that a few runs that all agree do not look certain."""
    share = (power * runs + 2) / (runs + 4)
    return share * (1 - share) / runs


def _moved(simulated: Powers, before: Formula, after: Formula, growth: float) -> Powers:
    """By the formulas' change alone, on the scale of scores, so that their own error cancels."""

    def score(power: float) -> float:
        return float(ndtri(min(max(power, _EDGE), 1 - _EDGE)))

    def formula(of: Formula, name: str | None) -> float:
        return score(of.power.at_least_one if name is None else of.power.marginal[name])

    # A larger trial stops early more often, so its average grows less than its total.
    reached = (after.sizes["patients"] or 1) / (before.sizes["patients"] or 1)
    stretch = (growth**0.5 - 1) / (reached**0.5 - 1) if (reached - 1) * (growth - 1) > 0 else 1
    return {
        name: float(ndtr(score(power) + stretch * (formula(after, name) - formula(before, name))))
        for name, power in simulated.items()
    }
