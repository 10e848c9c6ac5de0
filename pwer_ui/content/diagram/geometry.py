"""Ellipses in the diagram's frame, and the regions that they cut."""

from dataclasses import dataclass

import numpy as np

from pwer_core.arrays import Flags, Floats
from pwer_core.plans import Ellipse

WIDTH, HEIGHT = 520, 300  # the SVG's own units, about a pixel each on the page
Shapes = tuple[Ellipse, ...]

_LINES = 500  # closer than a pixel, so that areas have three digits


@dataclass(frozen=True)
class Region:
    """A stratum's area, and the roomiest point in it with its distance to any outline."""

    area: float
    x: float
    y: float
    room: float


def outlines(shapes: Shapes, points: int = 72) -> Floats:
    """Shapes x points, as complex numbers."""
    x, y, a, b, degrees = np.array(shapes).T[..., None]
    turn = np.linspace(0, 2 * np.pi, points, endpoint=False)
    rim = a * np.cos(turn) + 1j * (b * np.sin(turn))
    return x + 1j * y + rim * np.exp(1j * np.radians(degrees))


def inside(shapes: Shapes, points: Floats) -> Flags:
    """Points (complex, any shape) x shapes."""
    x, y, a, b, degrees = np.array(shapes).T
    local = (points[..., None] - x - 1j * y) * np.exp(-1j * np.radians(degrees))
    return (local.real / a) ** 2 + (local.imag / b) ** 2 < 1


def distances(points: Floats, targets: Floats) -> Floats:
    """From each point (complex) to the nearest target."""
    gaps = targets[:, None] - points
    return np.sqrt((gaps.real**2 + gaps.imag**2).min(axis=0))


def regions(shapes: Shapes) -> dict[int, Region]:
    """Every region that exists, by mask, from the exact chords on many horizontal lines."""
    x, y, a, b, degrees = np.array(shapes).T
    sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    reach = np.hypot(a * sin, b * cos)
    edges = np.linspace((y - reach).min(), (y + reach).max(), _LINES + 1)
    heights = (edges[1:, None] + edges[:-1, None]) / 2
    middle = x + (heights - y) * sin * cos * (a**2 - b**2) / reach**2
    half = a * b / reach * np.sqrt(np.maximum(1 - ((heights - y) / reach) ** 2, 0))
    ends = np.hstack([middle - half, middle + half])
    order = ends.argsort(axis=1)
    ends = np.take_along_axis(ends, order, axis=1)
    masks = np.bitwise_xor.accumulate(1 << order % len(shapes), axis=1)[:, :-1]
    lengths = np.diff(ends, axis=1)
    centres = ends[:, :-1] + lengths / 2 + 1j * heights
    rim = outlines(shapes, 90).ravel()
    found = {}
    for mask in range(1, 1 << len(shapes)):
        chords = (masks == mask) & (lengths > 1e-3)
        if chords.any():
            spots = centres[chords][:: chords.sum() // 60 + 1]
            room = distances(spots, rim)
            best, area = spots[room.argmax()], lengths[chords].sum() * (edges[1] - edges[0])
            found[mask] = Region(float(area), best.real, best.imag, float(room.max()))
    return found


def framed(shapes: Shapes, width: float, height: float) -> Shapes:
    """The shapes scaled into a box at the centre of the frame."""
    rim = outlines(shapes)
    scale = min(width / np.ptp(rim.real), height / np.ptp(rim.imag))
    across, down = (rim.real.min() + rim.real.max()) / 2, (rim.imag.min() + rim.imag.max()) / 2
    table = (np.array(shapes) - [across, down, 0, 0, 0]) * [scale, scale, scale, scale, 1]
    return as_shapes(table + np.array([WIDTH / 2, HEIGHT / 2, 0, 0, 0]))


def as_shapes(table: Floats) -> Shapes:
    """Rows of five numbers as shapes."""
    return tuple((x, y, a, b, turn) for x, y, a, b, turn in table.round(2).tolist())


def plausible(shapes: Shapes) -> bool:
    """Whether shapes from a browser or a file are near the frame and of a sensible size."""
    return all(
        abs(x) < 2 * WIDTH and abs(y) < 2 * WIDTH and 1 <= min(a, b) <= max(a, b) < 2 * WIDTH
        for x, y, a, b, _ in shapes
    ) and bool(np.isfinite(shapes).all())
