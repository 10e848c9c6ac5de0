"""Where a graph's boxes, arrows and labels go. A point is a complex number."""

import re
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
ROOM = 2 * HALF.real - 10  # for a line in a box
_LARGEST, _ON_TWO_LINES, _SMALLEST = 14, 10, 7  # the type of a name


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


def ems(words: str) -> float:
    """About the most that the words take in a bold sans-serif font, as a multiple of its size."""

    def of(letter: str) -> float:
        if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
            return 1.1
        if letter in " iljI.,:;'!|·":
            return 0.37
        if letter in "ftr-()/":
            return 0.5
        return 0.72 if letter.islower() or letter.isdigit() else 0.85

    return sum(map(of, words))


def name_lines(name: str) -> tuple[int, list[str]]:
    """The size of the type, and one line or two. The type shrinks before a word is cut.

    Of a name that is too long even so, the end is kept, where names tend to differ.
    """
    if (size := min(_LARGEST, int(ROOM / ems(name)))) > _ON_TWO_LINES:
        return size, [name]
    gaps = [found.end() for found in re.finditer(r"[ /-]+", name)]
    splits = ([name[:gap].strip(), name[gap:]] for gap in (*gaps, len(name)))
    lines = min(splits, key=lambda each: max(map(ems, each)))
    if (size := min(_ON_TWO_LINES, int(ROOM / max(map(ems, lines))))) >= _SMALLEST:
        return size, list(filter(None, lines))

    def fits(line: str) -> bool:
        return _SMALLEST * ems(line) <= ROOM

    most = max(end for end in range(len(name) + 1) if fits(name[:end]))
    cut = max((gap for gap in gaps if gap <= most), default=most)
    starts = (*(gap for gap in gaps if gap > cut), *range(cut + 1, len(name)))
    ends = (name[cut:], *(f"…{name[start:]}" for start in starts))
    return _SMALLEST, [name[:cut].strip(), next(filter(fits, ends))]
