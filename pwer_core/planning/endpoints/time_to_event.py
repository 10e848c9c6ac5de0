"""A hazard ratio."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.optimize import brentq

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, choice, positive
from pwer_core.model.hypothesis import ratio_margin, sign
from pwer_core.planning.endpoints import log_rank_moments
from pwer_core.planning.endpoints.endpoint import Endpoint, Moments, Outcomes
from pwer_core.scope import cached


@dataclass(frozen=True)
class TimeToEvent(Endpoint):
    """A hazard ratio, treatment over control. Without `event_probability` sizes count events.

    `direction` is "higher" where longer times are better, so that a ratio under 1 is the benefit,
    and "lower" for a good event. With a `margin`, a ratio above 1, the aim is to rule out a hazard
    that many times worse. With `test` "log-rank" the plan follows the stratified test's own mean
    and variance, and not Schoenfeld's formula; with "corrected", those of its corrected form.
    """

    hazard_ratio: float
    event_probability: float | None = None
    _: KW_ONLY
    direction: str = "higher"
    margin: float | None = None
    test: str | None = None

    is_time: ClassVar[bool] = True

    def moments(self, where: str, treated_share: float) -> Moments:
        ratio = positive(self.hazard_ratio, f"The hazard ratio {where}")
        better, margin = sign(self.direction), ratio_margin(self.margin, where)
        benefit = margin - better * np.log(ratio)
        if self.test is not None:
            choice(self.test, f"The test {where}", ("log-rank", "corrected"))
        if (corrected := self.variance == "corrected") and margin:
            raise InputError("The corrected log-rank test takes no margin. Plan for the usual one.")
        if self.event_probability is None:
            return Moments(benefit)
        chance = positive(self.event_probability, f"The event probability {where}")
        if chance > 1:
            raise InputError(f"The event probability {where} is {chance:g}. Give at most 1.")
        if self.test is None or abs(benefit) < 1e-9:
            # Each event is one unit of information. The unit is that of the log-rank statistic.
            unit = np.sqrt(chance) * treated_share * (1 - treated_share)
            return Moments(benefit * np.sqrt(chance), unit=unit)
        end = _follow_up(ratio, chance, treated_share)
        null = np.exp(better * margin)
        found = log_rank_moments.moments(ratio, null, treated_share, end, corrected=corrected)
        return found._replace(benefit=better * found.benefit)

    def scaled(self, factor: float) -> Self:
        null = float(np.exp(sign(self.direction) * ratio_margin(self.margin)))
        return replace(self, hazard_ratio=null * (self.hazard_ratio / null) ** factor)

    def past_null(self, distance: float) -> Self:
        harm = ratio_margin(self.margin) - min(max(distance, -20), 20)
        return replace(self, hazard_ratio=float(np.exp(sign(self.direction) * harm)))

    @property
    def effect(self) -> float:
        return self.hazard_ratio

    @property
    def averaged(self) -> Floats:
        return np.array([np.log(self.hazard_ratio), self.events_per_patient])

    def with_averaged(self, values: Floats) -> Self:
        chance = None if self.counts_events else float(values[1].round(14))
        return replace(self, hazard_ratio=float(np.exp(values[0])), event_probability=chance)

    @property
    def linear(self) -> Self:
        return replace(self, test=None)

    @property
    def harm(self) -> float:
        return ratio_margin(self.margin)

    @property
    def variance(self) -> str:
        return "corrected" if str(self.test).strip().casefold() == "corrected" else "common"

    def draw(
        self, random: np.random.Generator, count: int, treated: bool, share: float
    ) -> Outcomes:
        times = random.exponential(1 / self.hazard_ratio if treated else 1.0, count)
        end = _follow_up(self.hazard_ratio, self.events_per_patient, share)
        return Outcomes(np.minimum(times, end), times <= end)

    @property
    def events_per_patient(self) -> float:
        return self.event_probability or 1.0

    @property
    def counts_events(self) -> bool:
        return self.event_probability is None

    @property
    def weights_by_size(self) -> bool:
        return self.test is not None


@cached(1024)
def _follow_up(hazard_ratio: float, chance: float, treated_share: float) -> float:
    """The time, at a control hazard of one, that gives this event probability."""
    if chance == 1:
        return np.inf
    hazards, shares = np.array([[hazard_ratio, 1], [treated_share, 1 - treated_share]])
    needed = -np.log1p(-chance) / hazards

    def excess(time: float) -> float:
        return float(-shares @ np.expm1(-hazards * time) - chance)

    return float(brentq(excess, needed.min() / 2, needed.max() * 2))
