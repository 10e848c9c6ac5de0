"""One matplotlib figure at a time, with text that stays text."""

import io
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import matplotlib.style
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from pwer_ui.documents.parts import printable

# One of the browser's pixels is drawn as one point.
_POINTS_AN_INCH = 72
_DOTS_AN_INCH = 180  # sharp in print, in a file that can still be mailed
# matplotlib brings the first, which has Greek, Cyrillic, Hebrew and Arabic. The others have CJK.
_FAMILIES = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans",
    "Arial Unicode MS",
)
_BOX = "□"
_STYLE = {"font.size": 12, "text.parse_math": False, "text.color": "#1a1a1a"}
# matplotlib's settings and fonts are shared by all threads.
_lock = threading.Lock()


@dataclass(frozen=True)
class Picture:
    """It is `complete` if a font had every character."""

    png: bytes
    complete: bool


def picture(width: float, height: float, draw: Callable[[Figure], None]) -> Picture:
    """What `draw` puts on a figure of this size."""
    with _lock, matplotlib.style.context(["default", _STYLE | {"font.family": _families()}]):
        figure = Figure((width / _POINTS_AN_INCH, height / _POINTS_AN_INCH), dpi=_DOTS_AN_INCH)
        canvas, output = FigureCanvasAgg(figure), io.BytesIO()
        draw(figure)
        canvas.print_png(output)
        complete = not any(_BOX in label.get_text() for label in figure.findobj(Text))
        return Picture(output.getvalue(), complete)


def drawable(words: str) -> str:
    """A box for each character that no font has, and that matplotlib would name in the log."""
    return "".join(each if ord(each) in _known() else _BOX for each in printable(words))


@cache
def _families() -> list[str]:
    # matplotlib lists the fonts once for all time, and would miss one that was installed since.
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for path in set(font_manager.findSystemFonts()) - listed:
        with suppress(Exception):  # it cannot read every font
            font_manager.fontManager.addfont(path)
    installed = set(font_manager.get_font_names())
    return [family for family in _FAMILIES if family in installed]


@cache
def _known() -> frozenset[int]:
    fonts = (font_manager.get_font(font_manager.findfont(family)) for family in _families())
    return frozenset(code for font in fonts for code in font.get_charmap())
