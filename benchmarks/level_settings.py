"""The settings of the level study. A setting that misses its goal stays in the list."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import pwer_core as pw
from pwer_core.planning.endpoints.endpoint import Endpoint, Outcomes

STRATA = {
    "2": {"A": 0.5, "B": 0.2, "A&B": 0.3},
    "2 nested": {"A": 0.6, "A&B": 0.4},
    "3": {"A": 0.25, "B": 0.15, "C": 0.25, "A&B": 0.2, "B&C": 0.15},
    "4": {"A": 0.2, "B": 0.1, "C": 0.1, "D": 0.2, "A&B": 0.15, "B&C": 0.1, "C&D": 0.15},
}


class Skewed(pw.Continuous):
    """Exponential outcomes, whose skewness is 2."""

    def draw(self, random: np.random.Generator, count: int, treated: bool, _: float) -> Outcomes:
        return Outcomes(random.exponential(1, count) + self.difference * treated)


class HeavyTailed(pw.Continuous):
    """Outcomes from a t distribution with 5 degrees of freedom."""

    def draw(self, random: np.random.Generator, count: int, treated: bool, _: float) -> Outcomes:
        return Outcomes(random.standard_t(5, count) * 0.6**0.5 + self.difference * treated)


@dataclass(frozen=True)
class Setting:
    """`effect` is a benefit, which the study scales. `offsets` add to it by stratum, and cancel."""

    outcome: str
    effect: Endpoint
    patients: int
    arms: str = "1:1"  # treated to control
    populations: str = "2"
    treatments: str = "same"
    covariates: int = 0
    offsets: dict[str, float] = field(default_factory=dict)
    looks: int = 1  # equally spaced, with O'Brien-Fleming spending
    calendar: pw.Calendar | None = None

    @property
    def schedule(self) -> pw.Looks:
        """The looks."""
        return pw.Looks([(look + 1) / self.looks for look in range(self.looks)])

    @property
    def design(self) -> pw.Design:
        """The planned design."""
        treated, control = map(int, self.arms.split(":"))
        return pw.Design(STRATA[self.populations], self.treatments, control_ratio=control / treated)

    def effects(self, factor: float) -> Any:
        """At this multiple of the benefit; zero is the null hypothesis."""
        effect = self.effect.scaled(factor)
        if self.calendar is not None:
            return self.calendar.effects(self.design, effect)
        return {
            stratum: effect.with_averaged(
                effect.averaged + np.eye(len(effect.averaged))[0] * offset
            )
            for stratum, offset in self.offsets.items()
        } or effect


def _cancelling(size: float) -> dict[str, float]:
    return {"A": -0.6 * size, "B": -1.5 * size, "A&B": size}


def _fewer(rate: float, **options: Any) -> pw.Binary:
    return pw.Binary(rate * 0.01, rate, direction="lower", test="score", **options)


def _more(rate: float, test: str = "score") -> pw.Binary:
    return pw.Binary(0.95, rate, test=test)


def _timed(events: float, test: str = "log-rank", **options: Any) -> pw.TimeToEvent:
    ratio = 8 if options.get("direction") == "lower" else 1 / 8
    return pw.TimeToEvent(ratio, events, test=test, **options)


_NORMAL = pw.Continuous(3, test="robust")
_MONTHS = pw.Calendar(12, 24, 12, lost=0.05)
SETTINGS = [
    Setting("normal", _NORMAL, 150),
    Setting("normal", _NORMAL, 200, "3:1", "2 nested"),
    Setting("normal", _NORMAL, 600, "1:1", "3", "distinct"),
    Setting("normal", _NORMAL, 500, "2:1", "4"),
    Setting("normal, SD 1.5 times on treatment", replace(_NORMAL, treated_sd=1.5), 300, "1:2"),
    Setting("normal, SD half on treatment", replace(_NORMAL, treated_sd=0.5), 300, "3:1"),
    Setting("normal, effects of 0.5 SD cancel", _NORMAL, 300, offsets=_cancelling(0.5)),
    Setting("normal, effects of 1.5 SD cancel", _NORMAL, 400, "2:1", offsets=_cancelling(1.5)),
    Setting("normal, margin 0.3 SD", replace(_NORMAL, margin=0.3), 400, "1:2", "3"),
    Setting("skewed", Skewed(3, test="robust"), 200),
    Setting("skewed", Skewed(3, test="robust"), 300, "2:1"),
    Setting("skewed", Skewed(3, test="robust"), 300, "1:2", "2 nested"),
    Setting("heavy tails", HeavyTailed(3, test="robust"), 250, "2:1", "3"),
    Setting("normal, 2 covariates", _NORMAL, 500, covariates=2),
    Setting("normal, 8 covariates", _NORMAL, 200, covariates=8),
    Setting("10% events, fewer is better", _fewer(0.1), 1000, "1:2"),
    Setting("10% events, more is better", _more(0.1), 300, "1:2"),
    Setting("10% events, more is better", _more(0.1), 300, "3:1", "2 nested"),
    Setting("5% events, more is better", _more(0.05), 600, "2:1"),
    Setting("5% events, more is better", _more(0.05), 1000, "1:3", "3"),
    Setting("15% events, fewer is better", _fewer(0.15), 600, "2:1"),
    Setting("20% events, more is better", _more(0.2), 150),
    Setting("30% events, fewer is better", _fewer(0.3), 800, "1:1", "3", "distinct"),
    Setting("30% events, more is better", _more(0.3), 900, "1:2", "4", "distinct"),
    Setting("50% events, fewer is better", _fewer(0.5), 200, "1:3"),
    Setting("50% events, more is better", _more(0.5), 500, "1:1", "4"),
    Setting("20% events, margin 0.1", _fewer(0.2, margin=0.1), 600, "2:1"),
    Setting("40% events, effects of 0.1 cancel", _more(0.4), 500, offsets=_cancelling(0.1)),
    Setting("30% events, 2 covariates", _more(0.3, test="robust"), 600, covariates=2),
    Setting("time, 50% events", _timed(0.5), 600),
    Setting("time, 50% events", _timed(0.5), 300, "1:1", "2 nested"),
    Setting("time, 70% events", _timed(0.7), 400, "2:1"),
    Setting("time, 50% events", _timed(0.5), 500, "1:2", "3"),
    Setting("time, 40% events", _timed(0.4), 600, "3:1"),
    Setting("time, 30% events", _timed(0.3), 150),
    Setting("time, 15% events", _timed(0.15), 1000, "1:3"),
    Setting("time, 50% events", _timed(0.5), 900, "1:1", "3", "distinct"),
    Setting("time, 50% events", _timed(0.5), 800, "1:1", "4"),
    Setting("time, 50% events, margin 1.3", _timed(0.5, margin=1.3), 800),
    Setting("time, 80% good events", _timed(0.8, direction="lower"), 400, "2:1"),
    Setting("time, 70% events", _timed(0.7, "corrected"), 400, "2:1"),
    Setting("time, 40% events", _timed(0.4, "corrected"), 600, "3:1"),
    Setting("time, 50% events", _timed(0.5, "corrected"), 200, "2:1", "2 nested"),
    Setting("time, 60% events", _timed(0.6, "corrected"), 700, "2:1", "3", "distinct"),
    Setting("time, 80% good events", _timed(0.8, "corrected", direction="lower"), 400, "1:2"),
    Setting("time, 70% events", _timed(0.7, "corrected"), 400, "2:1", looks=2),
    *(
        Setting(
            "time, by a calendar",
            _timed(0.6, test),
            size,
            "2:1",
            strata,
            looks=looks,
            calendar=_MONTHS,
        )
        for size, strata, looks in ((450, "2", 1), (450, "2", 3), (300, "2 nested", 2))
        for test in ("log-rank", "corrected")
    ),
    Setting("time, 60% events, 2 covariates", _timed(0.6), 500, covariates=2),
    Setting(
        "time, 60% events, a covariate, margin 1.3", _timed(0.6, margin=1.3), 600, covariates=1
    ),
    Setting("time, 50% events, 6 covariates", _timed(0.5), 300, covariates=6),
]
