"""The part of a plan that lets the last interim look change the trial."""

import math
from typing import Literal

from pwer_core import errors
from pwer_core.errors import InputError
from pwer_core.model.adaptation import Adaptation
from pwer_core.model.hypothesis import sign
from pwer_core.planning.endpoints.endpoint import Endpoint
from pwer_core.plans.entry import Stored
from pwer_core.plans.sizing import MAX_TOTAL

USUAL_CAP = 1.5  # times the planned total


class Adapting(Stored, frozen=True):
    """The arguments of `Adaptation`, which count if it is `used`, and for the size if it `resizes`.

    `effect_cutoff` is a difference or a hazard ratio; for "within", a distance or a ratio of
    hazard ratios. A `cap` of None is `USUAL_CAP`.
    """

    used: bool = False
    select: Literal["all", "best", "within", "above"] = "within"
    scale: Literal["z", "effect"] = "z"
    cutoff: float = 0.5
    effect_cutoff: float | None = None
    resizes: bool = False
    power: float = 0.8
    cap: int | None = None
    promising: tuple[float, float] = (0.3, 1.0)

    def adaptation(self, endpoint: Endpoint, total: float) -> Adaptation:
        """For a trial of this kind of endpoint and this planned total."""
        cutoff = self.cutoff if self.scale == "z" else self._benefit(endpoint)
        if not self.resizes:
            return Adaptation(self.select, cutoff, scale=self.scale)
        cap, promising = self.cap or math.ceil(USUAL_CAP * total), self.promising
        return Adaptation(
            self.select, cutoff, scale=self.scale, power=self.power, cap=cap, promising=promising
        )

    def check(self) -> None:
        """Refuse values that could never be used."""
        errors.number(self.cutoff, "The cut-off")
        errors.number(self.effect_cutoff or 0, "The cut-off")
        if self.cap is not None:
            errors.whole(self.cap, "The cap", 2, MAX_TOTAL)
        for power in self.power, *self.promising:
            if not 0 <= errors.number(power, "A conditional power") <= 1:
                raise InputError(f"A conditional power is {power:g}. Give one from 0 to 1.")

    def _benefit(self, endpoint: Endpoint) -> float | None:
        if (value := self.effect_cutoff) is None or self.select in ("all", "best"):
            return None
        way = sign(endpoint.direction)
        if endpoint.is_time:
            value, way = math.log(errors.positive(value, "The hazard ratio to cut at")), -way
        return abs(value) if self.select == "within" else way * value
