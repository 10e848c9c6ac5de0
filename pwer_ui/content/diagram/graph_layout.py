"""Where a graph's boxes, arrows and labels go. A point is a complex number."""

import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

WIDTH = 460
HALF = 64 + 25j  # of a box
_LEFT, _MIDDLE, _RIGHT = 68, 230, 392
# Clockwise, so that no arrow runs through a third box.
_PLACES = {
    1: (_MIDDLE + 30j,),
    2: (90 + 40j, 370 + 40j),
    3: (_LEFT + 30j, _RIGHT + 30j, _MIDDLE + 165j),
    4: (_LEFT + 30j, _RIGHT + 30j, _RIGHT + 195j, _LEFT + 195j),
    5: (_MIDDLE + 30j, _RIGHT + 145j, 350 + 290j, 110 + 290j, _LEFT + 145j),
    6: (_MIDDLE + 30j, _RIGHT + 120j, _RIGHT + 250j, _MIDDLE + 340j, _LEFT + 250j, _LEFT + 120j),
}
_LINE = 18  # narrow characters in a box


def places(names: Sequence[str]) -> tuple[int, dict[str, complex]]:
    """The height of the drawing, and the middle of each box."""
    spots = _PLACES[len(names)]
    heights = [spot.imag for spot in spots]
    return round(max(heights) + min(heights)), dict(zip(names, spots, strict=True))


def route(spots: Mapping[str, complex], source: str, target: str, both_ways: bool) -> list[complex]:
    """From rim to rim; to one side if there is an arrow back."""
    start, end = spots[source], spots[target]
    aside = -1j * (end - start) / abs(end - start) * both_ways * (13 if len(spots) < 5 else 7)
    points = np.linspace(start, end, 400) + aside
    for offsets in (points - start, points - end):
        inside = (abs(offsets.real) < HALF.real + 2) & (abs(offsets.imag) < HALF.imag + 2)
        points[inside] = np.nan
    first, last = points[~np.isnan(points)][[0, -1]]
    return np.linspace(first, last, 41).tolist()


def label_place(points: Sequence[complex], taken: Sequence[complex]) -> complex:
    """On the arrow's first part, as clear of the other labels as it can be."""

    def crowding(spot: complex) -> float:
        gaps = (spot - other for other in taken)
        return sum(max(36 - abs(gap.real), 0) * max(18 - abs(gap.imag), 0) for gap in gaps)

    return min((points[at] for at in sorted(range(5, 30), key=lambda i: abs(i - 11))), key=crowding)


def name_lines(name: str) -> list[str]:
    """On one line, or on two. Of a very long name the end is kept, where names tend to differ."""
    room = _LINE // 2 if any(unicodedata.east_asian_width(c) in "WF" for c in name) else _LINE
    room -= 4 * (room == _LINE and name.isupper())
    if len(name) <= room * 0.8:
        return [name]
    cut = name.rfind(" ", 0, room + 1)
    cut = cut if cut > 0 and len(name) - cut <= room + 1 else min(room, len(name))
    first, rest = name[:cut], name[cut:].strip()
    return [first, rest if len(rest) <= room else "…" + rest[1 - room :]]
