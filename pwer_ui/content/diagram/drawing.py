"""What the Venn and the UpSet diagram share: labels, shading and the legend."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

from pwer_core.plans import StrataEntry
from pwer_ui.content import text
from pwer_ui.content.diagram.geometry import HEIGHT, WIDTH

INK = "#1a1a1a"
EMPTY = "var(--st-background-color, white)"
_PLAIN = "#d5e3f0"
_SCALE = ((70, 150, 215), (234, 232, 226), (238, 110, 70))  # under, at and over alpha
_SPAN = 3  # the shading is full at a third of α, and at three times α
_LEGEND_HEIGHT = 42  # the scale, and a line of labels under it


@dataclass(frozen=True)
class Subject:
    """What a diagram shows. `rates` shade it; `editable` makes its parts focusable."""

    entry: StrataEntry
    rates: Mapping[int, float] | None = None
    alpha: float = 0.025
    criterion: str = ""
    editable: bool = False

    @property
    def counted(self) -> bool:
        """Whether the labels give patients too."""
        return self.entry.convention in ("counts", "totals")

    def fill(self, mask: int) -> str:
        """A stratum's colour."""
        if mask not in self.entry.shares:
            return EMPTY
        if self.rates is None or mask not in self.rates:
            return _PLAIN
        place = math.log(max(self.rates[mask], 1e-300) / self.alpha, _SPAN)
        ends = zip(_SCALE[1], _SCALE[2 if place > 0 else 0], strict=True)
        channels = (middle + (end - middle) * min(abs(place), 1) for middle, end in ends)
        return "#" + "".join(f"{round(channel):02x}" for channel in channels)

    def label(self, mask: int) -> str:
        """A stratum's share."""
        return text.percent(self.entry.shares[mask]) if mask in self.entry.shares else "0"

    def attributes(self, mask: int) -> str:
        """The end of a stratum's opening tag, and its tooltip."""
        words = f"{self.entry.stratum_names.of_mask(mask)}: {self.label(mask)}"
        if self.counted:
            words += f", {self.entry.exclusive.get(mask, 0):.10g} patients"
        if self.rates and mask in self.rates:
            words += f", error rate {text.rate(self.rates[mask])}"
        control = f' role="button" tabindex="0" aria-label="{escape(words)}"' * self.editable
        return f'data-mask="{mask}" data-id="region{mask}"{control}><title>{escape(words)}</title>'

    def document(self, body: str, description: str, prefix: str) -> str:
        """The whole SVG, with the legend if it is shaded."""
        legend = self._legend(prefix) if self.rates else ""
        height = HEIGHT + (_LEGEND_HEIGHT if legend else 0)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" '
            f'role="{"group" if self.editable else "img"}" aria-label="{escape(description)}" '
            f'font-family="sans-serif" font-size="13" text-anchor="middle">{body}{legend}</svg>'
        )

    def _legend(self, prefix: str) -> str:
        stops = "".join(
            f'<stop offset="{place / 2}" stop-color="rgb{colour}"/>'
            for place, colour in enumerate(_SCALE)
        )
        top, alpha = HEIGHT + 10, self.alpha
        ticks = (f"≤ {alpha / _SPAN:.2g}", f"α = {alpha:g}", f"≥ {alpha * _SPAN:.2g}")
        return (
            f'<linearGradient id="{prefix}scale">{stops}</linearGradient>'
            f'<rect x="262" y="{top}" width="220" height="11" fill="url(#{prefix}scale)"/>'
            + words(252, top + 6, f"Stratum's error rate under {self.criterion}", 12, "end")
            + "".join(words(262 + 110 * i, top + 22, tick, 12) for i, tick in enumerate(ticks))
        )


def words(
    x: float,
    y: float,
    content: str,
    size: float = 13,
    anchor: str = "middle",
    fill: str = "currentColor",
    more: str = "",
) -> str:
    """Escaped text, centred vertically on y."""
    return (
        f'<text x="{x:.1f}" y="{y + size * 0.35:.1f}" font-size="{size:g}" text-anchor="{anchor}" '
        f'fill="{fill}" {more}>{escape(content)}</text>'
    )
