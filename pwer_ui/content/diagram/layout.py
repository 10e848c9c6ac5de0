"""Where the shapes go: as the user left them, fitted to the shares, or schematic."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import eunoia
import numpy as np

from pwer_core.model import strata
from pwer_core.plans import StrataEntry
from pwer_ui.content.diagram import geometry
from pwer_ui.content.diagram.geometry import Region, Shapes

MOST_PROPORTIONAL, MOST_VENN = 3, 5  # the most that ellipses can fit, and can show
Kind = Literal["circle", "ellipse"]
_LETTERS = "ABC"
_FIT_TOLERANCE = 0.004  # of a share: an error that the eye does not see
_DRAG_TOLERANCE = 0.015  # dragged sizes are rounded, at worst to one in a hundred
_VISIBLE_AREA = 12.0  # square pixels; a smaller region hides under the outlines


@dataclass(frozen=True)
class Layout:
    """Shapes and their regions."""

    shapes: Shapes
    regions: dict[int, Region]
    proportional: bool


def layout_for(entry: StrataEntry) -> Layout:
    """The layout of up to five populations."""
    count = len(entry.names)
    if count > MOST_PROPORTIONAL:
        return _schematic(count)
    if len(entry.shapes) == count and geometry.plausible(entry.shapes):
        kept = Layout(entry.shapes, geometry.regions(entry.shapes), True)
        if _faithful(kept, entry.shares, _DRAG_TOLERANCE, 0):
            return kept
    if np.bitwise_or.reduce(list(entry.shares)) == (1 << count) - 1:
        # The cheapest fit first. Circles have too few parameters for six or seven strata.
        attempts: list[tuple[Kind, int]] = [("circle", 1)] if len(entry.shares) < 6 else []
        attempts += [("ellipse", 1), ("ellipse", 8)]
        for kind, restarts in attempts:
            fitted = _fit(entry.shares, count, kind, restarts)
            if fitted and _faithful(fitted, entry.shares, _FIT_TOLERANCE, _VISIBLE_AREA):
                return fitted
    return _schematic(count)


def _fit(shares: Mapping[int, float], count: int, kind: Kind, restarts: int) -> Layout | None:
    areas = {strata.label(mask, _LETTERS): share for mask, share in shares.items()}
    try:
        fit = eunoia.euler(
            areas,
            shape=kind,
            seed=1,
            n_threads=1,
            n_restarts=restarts,
            # The quicker one stalls on a third of all pairs of circles.
            optimizer="trf" if kind == "circle" else "levenberg_marquardt",
        )
    except eunoia.EunoiaError:
        return None
    if len(fit.shapes) < count:
        return None
    shapes = _shapes(fit)
    if all(first & second in (first, second) for first in shares for second in shares):
        shapes = tuple((0, 0, *shape[2:]) for shape in shapes)  # nested, so any centre fits
    shapes = geometry.framed(_upright(shapes), 370, 265)
    return Layout(shapes, geometry.regions(shapes), True) if geometry.plausible(shapes) else None


def _shapes(fit: Any) -> Shapes:
    rows = []
    for shape in sorted(fit.shapes, key=lambda each: each.set):
        round_one = isinstance(shape, eunoia.Circle)
        a, b = (shape.radius,) * 2 if round_one else (shape.semi_major, shape.semi_minor)
        turn = 0.0 if round_one else np.degrees(shape.rotation)
        rows.append((shape.center.x, shape.center.y, a, b, turn))
    return tuple(rows)


def _upright(shapes: Shapes) -> Shapes:
    """The first shape left of the second and the third below, so that refits do not spin."""
    table = np.array(shapes)
    centres = table[:, 0] + 1j * table[:, 1]
    apart = [gap for gap in centres[1:] - centres[0] if abs(gap) > 1e-4]
    turn = np.angle(apart[0]) if apart else 0.0
    centres = (centres - centres[0]) * np.exp(-1j * turn)
    table[:, 4] -= np.degrees(turn)
    if centres[-1].imag < 0:
        centres, table[:, 4] = centres.conj(), -table[:, 4]
    table[:, 0], table[:, 1] = centres.real, centres.imag
    return tuple(map(tuple, table.tolist()))


def _faithful(
    layout: Layout, shares: Mapping[int, float], tolerance: float, visible: float
) -> bool:
    """Whether areas match the shares, and every stratum with patients can be seen."""
    areas = {mask: region.area for mask, region in layout.regions.items()}
    total = sum(areas.values())
    return all(areas.get(mask, 0) > visible for mask in shares) and all(
        abs(area / total - shares.get(mask, 0)) <= tolerance for mask, area in areas.items()
    )


@cache
def _schematic(count: int) -> Layout:
    shapes = _shapes(eunoia.venn(count))
    if count > 2:
        shapes = tuple((x, y if count == 3 else -y, a, b, -turn) for x, y, a, b, turn in shapes)
    shapes = geometry.framed(shapes, 400, 294 if count == MOST_VENN else 270)
    return Layout(shapes, geometry.regions(shapes), False)
