"""A diagram of the effects that are assumed in the strata."""

import math
from dataclasses import dataclass, field

from pwer_core.plans import Endpoint
from pwer_ui.content.diagram.drawing import Subject

_NEUTRAL, _BENEFIT, _HARM = (234, 232, 226), (110, 175, 225), (240, 140, 100)


@dataclass(frozen=True)
class Effects(Subject):
    """A diagram labelled and shaded by each stratum's effect."""

    effects: dict[int, Endpoint] = field(default_factory=dict)

    @property
    def counted(self) -> bool:
        return False

    def label(self, mask: int) -> str:
        return f"{round(self.effects[mask].effect, 10):.3g}" if mask in self.effects else ""

    def fill(self, mask: int) -> str:
        if mask not in self.effects:
            return super().fill(mask)
        benefits = {m: each.linear.moments("", 0.5).benefit for m, each in self.effects.items()}
        depth = benefits[mask] / max(*map(abs, benefits.values()), 1e-9)
        ends = zip(_NEUTRAL, _BENEFIT if depth > 0 else _HARM, strict=True)
        return "#" + "".join(f"{round(a + (b - a) * math.fabs(depth)):02x}" for a, b in ends)
