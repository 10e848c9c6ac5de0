"""The diagrams and the graph, from the few kinds of SVG element that they are made of."""

import re
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.path import Path

from pwer_core.arrays import Floats
from pwer_ui.content.diagram.drawing import EMPTY, INK
from pwer_ui.documents.pictures import canvas

_NUMBER = re.compile(r"-?[\d.]+(?:e[-+]?\d+)?")
_NAMED = {"currentColor": INK, EMPTY: "white", "transparent": "none"}
_ANCHORS = {"start": "left", "middle": "center", "end": "right"}
_TURN = np.linspace(0, 2 * np.pi, 720, endpoint=False)


def picture(svg: str) -> canvas.Picture:
    """The picture of one of the app's own diagrams."""
    root = fromstring(svg)
    _, _, width, height = _numbers(root.attrib["viewBox"])

    def draw(figure: Figure) -> None:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0), autoscale_on=False)
        axes.set_axis_off()
        _Painter(axes, root).paint(root, [])

    return canvas.picture(width, height, draw)


class _Painter:
    def __init__(self, axes: Axes, root: Element) -> None:
        self.axes = axes
        self.named = {f"url(#{each.get('id')})": each for each in root.iterfind(".//*[@id]")}

    def paint(self, element: Element, clips: list[Floats]) -> None:
        kind = element.tag.partition("}")[2]
        x, y, width, height, radius, cx, cy, r = (
            float(element.get(name, 0))
            for name in ("x", "y", "width", "height", "rx", "cx", "cy", "r")
        )
        if kind in ("svg", "g"):
            if clip := element.get("clip-path"):
                clips = [*clips, _outline(self.named[clip][0])]
            for child in element:
                self.paint(child, clips)
        elif kind == "ellipse":
            if len(corners := _intersection([_outline(element), *clips])):
                self.axes.add_artist(Polygon(corners, **_style(element)))
        elif kind == "circle":
            self.axes.add_artist(Circle((cx, cy), r, **_style(element)))
        elif kind == "rect" and (gradient := self.named.get(element.get("fill", ""))) is not None:
            stops = [np.array(_numbers(stop.attrib["stop-color"])) / 255 for stop in gradient]
            scale = LinearSegmentedColormap.from_list("", stops)
            box = (x, x + width, y, y + height)
            self.axes.imshow([np.arange(256)], scale, extent=box, aspect="auto")
        elif kind == "rect":
            corner = f"round,pad=0,rounding_size={radius}" if radius else "square,pad=0"
            self.axes.add_artist(FancyBboxPatch((x, y), width, height, corner, **_style(element)))
        elif kind == "path":
            ends = np.reshape(_numbers(element.attrib["d"]), (-1, 2))
            self.axes.add_artist(Polygon(ends, closed=False, **_style(element)))
        elif kind == "text":
            self._text(element, x, y)
        elif kind not in ("title", "clipPath", "linearGradient"):
            raise ValueError(f"The SVG element {kind} cannot be drawn.")

    def _text(self, element: Element, x: float, y: float) -> None:
        size, angle = float(element.attrib["font-size"]), 0.0
        if turned := element.get("transform"):
            angle, pivot_x, pivot_y = _numbers(turned)
            arm = complex(x - pivot_x, y - pivot_y) * np.exp(1j * np.radians(angle))
            x, y = pivot_x + arm.real, pivot_y + arm.imag
        self.axes.text(
            x,
            y,
            canvas.drawable(element.text or ""),
            # The font is wider than the browser's, for which the labels were placed.
            size=0.9 * size,
            color=_colour(element.attrib["fill"]),
            ha=_ANCHORS[element.attrib["text-anchor"]],
            rotation=-angle,
            rotation_mode="anchor",
        )


def _numbers(words: str) -> list[float]:
    return [float(each) for each in _NUMBER.findall(words)]


def _colour(name: str) -> str:
    return _NAMED.get(name, name)


def _style(element: Element) -> dict[str, Any]:
    fill = _colour(element.get("style", "").removeprefix("fill:") or element.get("fill", "none"))
    opacity = float(element.get("opacity", element.get("fill-opacity", 1)))
    return {
        "facecolor": to_rgba(fill, opacity),
        "edgecolor": _colour(element.get("stroke", "none")),
        "linewidth": float(element.get("stroke-width", 1)),
        "linestyle": "--" if element.get("stroke-dasharray") else "-",
        "zorder": 2,
    }


def _outline(ellipse: Element) -> Floats:
    x, y, turn = _numbers(ellipse.attrib["transform"])
    a, b = float(ellipse.attrib["rx"]), float(ellipse.attrib["ry"])
    points = (a * np.cos(_TURN) + 1j * b * np.sin(_TURN)) * np.exp(1j * np.radians(turn))
    return np.column_stack([x + points.real, y + points.imag])


def _intersection(outlines: list[Floats]) -> Floats:
    """matplotlib clips to one shape only. Ellipses meet in a convex one, bounded by their rims."""
    points = np.concatenate(outlines)
    for outline in outlines:
        # A little larger, so that the points on its rim count as inside.
        middle = outline.mean(axis=0)
        points = points[Path(middle + 1.001 * (outline - middle)).contains_points(points)]
    if not len(points):
        return points
    offsets = points - points.mean(axis=0)
    return points[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
