"""Many trials as small Venn diagrams, filled where a false positive reaches patients."""

import math
from collections.abc import Sequence
from html import escape

from pwer_core.model import strata
from pwer_core.plans import StrataEntry
from pwer_ui.content import text
from pwer_ui.content.charts import NEUTRAL, OTHER_COLOURS
from pwer_ui.content.diagram.drawing import INK, words
from pwer_ui.content.diagram.geometry import HEIGHT, WIDTH, Shapes
from pwer_ui.content.diagram.layout import layout_for

_HARM = "#ee6e46"
_ACROSS, _CELL_WIDTH, _CELL_HEIGHT, _KEY_HEIGHT = 10, 104, 60, 64
_SCALE = min(_CELL_WIDTH / WIDTH, _CELL_HEIGHT / HEIGHT)


def picture(entry: StrataEntry, rejected: Sequence[int]) -> str:
    """The SVG. `rejected` has a mask of populations for each trial."""
    shapes, names = layout_for(entry).shapes, entry.names
    parts, erring = [], []
    for at, mask in enumerate(rejected):
        row, column = divmod(at, _ACROSS)
        said = f"Trial {at + 1} harms " + (
            f"the patients in {text.joined(strata.members(mask, names))}" if mask else "nobody"
        )
        erring += [said] * bool(mask)
        trial = _trial(shapes, names, mask, column * _CELL_WIDTH, row * _CELL_HEIGHT)
        parts.append(f'<g class="trial"><title>{escape(said)}</title>{trial}</g>')
    top = math.ceil(len(rejected) / _ACROSS) * _CELL_HEIGHT + _KEY_HEIGHT - _CELL_HEIGHT
    width = _ACROSS * _CELL_WIDTH
    parts.append(f'<path d="M0 {top}H{width}" stroke="{NEUTRAL}"/>')
    key = {0: "No false positive", 1: f"False positive in {names[0]}: its patients are harmed"}
    for left, (mask, meaning) in zip((0, 3 * _CELL_WIDTH), key.items(), strict=True):
        parts.append(_trial(shapes, names, mask, left, top + 4))
        parts.append(words(left + _CELL_WIDTH, top + 4 + _CELL_HEIGHT / 2, meaning, 25, "start"))
    spoken = ". ".join([f"{len(rejected)} synthetic trials", *erring])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {top + _KEY_HEIGHT}" '
        f'role="img" aria-label="{escape(spoken)}." font-family="sans-serif">{"".join(parts)}</svg>'
    )


def _trial(shapes: Shapes, names: Sequence[str], mask: int, left: float, top: float) -> str:
    fills, rims, labels = [], [], []
    middle = _SCALE * sum(x for x, *_ in shapes) / len(shapes)
    for at, (*lengths, turn) in enumerate(shapes):
        x, y, a, b = (_SCALE * each for each in lengths)
        place = f"translate({left + x:.1f} {top + y:.1f}) rotate({turn:g})"
        ellipse = f'<ellipse rx="{a:.1f}" ry="{b:.1f}" transform="{place}"'
        faint = "" if mask else ' opacity="0.7"'
        rims.append(f'{ellipse} fill="none" stroke="{OTHER_COLOURS[at]}" stroke-width="2"{faint}/>')
        if mask >> at & 1:
            fills.append(f'{ellipse} fill="{_HARM}"/>')
            # Off centre, so that two names stay apart however much the shapes overlap.
            aside = left + x + math.copysign(a / 2.5, x - middle)
            labels.append(words(aside, top + y, names[at], 24, fill=INK, more='font-weight="700"'))
    return "".join([*fills, *rims, *labels])
