"""The Venn diagram."""

import textwrap
import unicodedata
from html import escape

import numpy as np

from pwer_core.arrays import Floats
from pwer_core.model import strata
from pwer_ui.content import text
from pwer_ui.content.charts import OTHER_COLOURS
from pwer_ui.content.diagram import geometry
from pwer_ui.content.diagram.drawing import INK, Subject, words
from pwer_ui.content.diagram.geometry import HEIGHT, WIDTH, Shapes
from pwer_ui.content.diagram.layout import MOST_PROPORTIONAL, MOST_VENN, Layout

_ONE_LINE, _WRAPPED = 18, 14  # characters of a name
_PITCH = 10  # between the places that are tried for a label
_GRID = np.arange(5, WIDTH, _PITCH)[:, None] + 1j * np.arange(0, HEIGHT + 1, _PITCH)


def note(layout: Layout) -> str:
    """Whether areas mean anything."""
    if layout.proportional:
        return "Areas are proportional to the shares."
    if len(layout.shapes) > MOST_PROPORTIONAL:
        return "Schematic: areas do not show the shares."
    return "Schematic: no faithful drawing of these shares was found, so areas do not show them."


def venn(subject: Subject, layout: Layout, prefix: str = "v") -> str:
    """The SVG. `prefix` keeps its ids apart from those of another diagram on the page."""
    shapes, count = layout.shapes, len(layout.shapes)
    parts = [
        f'<clipPath id="{prefix}{index}">{_ellipse(shapes, index)}</clipPath>'
        for index in range(count)
    ]
    # Each overlap is painted over the strata that it lies in, so painting and clicks need no paths.
    for mask in sorted(strata.all_masks(count).tolist(), key=strata.reading_order):
        first, *rest = strata.reading_order(mask)[1]
        area = _ellipse(shapes, first, f'style="fill:{subject.fill(mask)}"')
        for index in rest:
            area = f'<g clip-path="url(#{prefix}{index})">{area}</g>'
        shown = subject.attributes(mask) if mask in layout.regions else f'data-mask="{mask}">'
        parts.append(f'<g class="region" {shown}{area}</g>')
    movable = subject.editable and count <= MOST_PROPORTIONAL
    for index, colour in enumerate(OTHER_COLOURS[:count]):
        stroke = f'stroke="{colour}" stroke-width="{2.5 if count < MOST_VENN else 1.5}"'
        parts.append(_ellipse(shapes, index, f'fill="none" pointer-events="none" {stroke}'))
        if movable:
            grip = 'class="rim" fill="none" stroke="transparent" stroke-width="12"'
            parts.append(_ellipse(shapes, index, grip))
    margin = _Margin(shapes)
    parts += [_name(subject, margin, index, movable) for index in range(count)]
    parts += [_share(subject, layout, margin, mask) for mask in layout.regions]
    return subject.document("".join(parts), f"Venn diagram. {note(layout)}", prefix)


def _ellipse(shapes: Shapes, index: int, more: str = "") -> str:
    x, y, a, b, turn = shapes[index]
    return (
        f'<ellipse data-shape="{index}" rx="{a}" ry="{b}" '
        f'transform="translate({x} {y}) rotate({turn})" {more}/>'
    )


class _Margin:
    """Hands out places for labels outside the shapes."""

    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self.rims = geometry.outlines(shapes, 48)
        self.rims_inside = geometry.inside(shapes, self.rims)
        covered = geometry.inside(shapes, _GRID).sum(axis=-1) > 0
        # A label covers a row of the grid and, in part, the rows above and below.
        rows = covered[:, :-2] | covered[:, 1:-1] | covered[:, 2:]
        self._covered_before = np.vstack([np.zeros_like(rows[:1]), rows]).cumsum(axis=0)
        self._taken: list[tuple[complex, float, float]] = []

    def place(self, targets: Floats, half: float, up: float = 8) -> tuple[complex, str]:
        """The free spot nearest to any target, and a line to it. `half` and `up` are half sizes."""
        reach = min(int(half / _PITCH + 1), len(_GRID) // 3)
        before, width = self._covered_before, 2 * reach + 1
        covered = before[width:] - before[:-width]
        for _ in range(int(up / _PITCH)):  # a tall label covers more rows
            padded = np.pad(covered, ((0, 0), (1, 1)))
            covered = np.maximum.reduce([covered, padded[:, 2:], padded[:, :-2]])
        spots = _GRID[reach : len(_GRID) - reach, 1:-1].ravel()
        # Where no spot is free, the one that covers least.
        cost = geometry.distances(spots, targets) + (300 * (covered > 0) + 30 * covered).ravel()
        cost += 1e4 * (abs(spots.imag - HEIGHT / 2) > HEIGHT / 2 - up - 1)
        for other, its_half, its_up in self._taken:
            gap = spots - other
            cost += 3000 * ((abs(gap.real) < half + its_half) & (abs(gap.imag) < up + its_up + 3))
        spot = spots[cost.argmin()]
        self._taken.append((spot, half, up))
        end = targets[np.abs(targets - spot).argmin()]
        x = min(max(end.real, spot.real - half), spot.real + half)
        y = min(max(end.imag, spot.imag - up), spot.imag + up)
        return spot, f"M{x:.0f} {y:.0f}L{end.real:.1f} {end.imag:.1f}"


def _name_lines(name: str) -> list[str]:
    """A long name is broken between words, and kept narrow enough for the margin."""
    if len(name) <= _ONE_LINE:
        return [name]
    lines = textwrap.wrap(name, _WRAPPED, break_long_words=False)
    return [text.shortened(each, _ONE_LINE) for each in (*lines[:2], " ".join(lines[2:])) if each]


def _half_width(line: str) -> float:
    return sum(7.5 if unicodedata.east_asian_width(c) in "WF" else 4.3 for c in line)


def _name(subject: Subject, margin: _Margin, index: int, movable: bool) -> str:
    full = subject.entry.names[index]
    lines = _name_lines(full)
    size = 14 if len(lines) == 1 else 12
    half, height = 8 + size / 14 * max(map(_half_width, lines)), (size + 2) * len(lines) + 2
    tops = ((size + 2) * (row - (len(lines) - 1) / 2) for row in range(len(lines)))
    rim = margin.rims[index]
    # Name a shape where its outline is furthest from the other shapes.
    others = [complex(x, y) for i, (x, y, *_) in enumerate(margin.shapes) if i != index]
    away = np.abs(rim - (sum(others) / len(others) if others else WIDTH + 1j * HEIGHT))
    inside = margin.rims_inside[index]
    away -= 0.02 * rim.imag + 1000 * (inside.sum(axis=1) - inside[:, index])
    spot, line = margin.place(rim[np.argsort(-away)[:9:2]], half, height / 2 - 1)
    hint = escape(f"{full}: arrow keys move the shape, plus and minus resize it")
    control = f'role="button" tabindex="0" aria-label="{hint}" data-handle="{index}"' * movable
    colour = OTHER_COLOURS[index]
    return (
        f'<g class="name" data-id="shape{index}" {control}><title>{escape(full)}</title>'
        f'<path d="{line}" stroke="{colour}" stroke-width="2"/>'
        f'<rect x="{spot.real - half:.0f}" y="{spot.imag - height / 2:.0f}" width="{2 * half:.0f}" '
        f'height="{height}" rx="9" fill="{colour}" fill-opacity="0.2"/>'
        + "".join(
            words(spot.real, spot.imag + top, each, size, more='font-weight="600"')
            for top, each in zip(tops, lines, strict=True)
        )
        + "</g>"
    )


def _share(subject: Subject, layout: Layout, margin: _Margin, mask: int) -> str:
    region, label = layout.regions[mask], subject.label(mask)
    filled, crowded = mask in subject.entry.shares, len(layout.shapes) > MOST_PROPORTIONAL
    link = f'class="share" data-mask="{mask}"'
    if not filled and layout.proportional:
        return ""
    if subject.counted and filled:
        count = f"{subject.entry.exclusive[mask]:.6g}"
        if not subject.editable and subject.rates is None:
            label = count  # observed patients
        elif region.room > 24:
            above = words(region.x, region.y - 8, label, 15, fill=INK, more=link)
            return above + words(region.x, region.y + 9, f"n = {count}", 12, fill=INK, more=link)
    if crowded or region.room > 13:
        size = min(max(region.room * 0.8, 8.5), 15)
        short = label.removesuffix("%") if len(layout.shapes) == MOST_VENN else label
        ink = INK if filled else "currentColor"
        return words(region.x, region.y, short, round(size, 1), fill=ink, more=link)
    spot, line = margin.place(np.array([complex(region.x, region.y)]), 22)
    leader = f'<path d="{line}" stroke="currentColor" pointer-events="none"/>'
    leader += f'<circle cx="{region.x:.1f}" cy="{region.y:.1f}" r="1.8" fill="{INK}"/>'
    return leader + words(spot.real, spot.imag, label, more=link)
