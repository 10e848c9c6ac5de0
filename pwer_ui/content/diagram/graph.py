"""The graph by which α is passed on, in the populations' colours."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from html import escape

from pwer_core.plans import Plan, graph_of
from pwer_ui.content import text
from pwer_ui.content.charts import OTHER_COLOURS
from pwer_ui.content.diagram import graph_layout as layout
from pwer_ui.content.diagram.drawing import EMPTY, words

TITLE = "How α is passed on"
MOST = len(OTHER_COLOURS)  # populations
_ASSUMED = "A dashed edge is our assumption: the source does not give it."
_MOST_LABELS = 6  # of edges that are all alike


def number(value: float, digits: int = 3) -> str:
    """A share, which is never rounded to all.

    >>> number(1 / 3), number(0.25), number(0.9999)
    ('1/3', '0.25', '0.9999')
    """
    ratio = Fraction(value).limit_denominator(12)
    if 1000 % ratio.denominator and abs(ratio - value) < 1e-12:
        return str(ratio)
    return f"{value:.{10 if 0.999 < value < 1.01 else digits}g}"


def picture(
    plan: Plan, rejected: Mapping[str, str] | None = None, names: Sequence[str] | None = None
) -> tuple[str, str]:
    """The SVG, and a note on how to read it. `rejected` gives each a mark, such as "step 1"."""
    empty = [] if names else _without_patients(plan)
    names, passing, marks = names or plan.strata.names, plan.passing, rejected or {}
    weights, transitions = passing.graph(names)
    if len(names) > MOST:  # those that have patients fit, or the plan is refused
        weights, transitions = graph_of(plan, plan.design()).as_given()
        names = list(weights)
    edges = {(a, b): x for a, targets in transitions.items() for b, x in targets.items() if x}
    assumed = {(e.source, e.target) for e in passing.edges if e.assumed and passing.kind == "graph"}
    height, spots = layout.places(
        passing.ordered(names) if passing.kind == "fixed order" else names
    )
    alike = len(edges) > _MOST_LABELS and len(set(edges.values())) == 1
    lines, labels, taken = [], [], list[complex]()
    for (source, target), share in edges.items():
        points = layout.route(spots, source, target, (target, source) in edges)
        colour = OTHER_COLOURS[names.index(source)]
        opening = (
            f'<g class="edge" data-field="edge{names.index(source)}-{names.index(target)}">'
            f"<title>{escape(source)} to {escape(target)}: {number(share)}</title>"
        )
        lines.append(f"{opening}{_arrow(points, colour, (source, target) in assumed)}</g>")
        if not alike:
            taken.append(layout.label_place(points, taken))
            labels.append(f"{opening}{_label(taken[-1], number(share), colour)}</g>")
    levels = passing.kind == "graph" and passing.as_levels
    scale = (plan.alpha if levels else 1) / (sum(weights.values()) or 1)
    shares = {name: number(weight * scale) for name, weight in weights.items()}
    nodes = [_node(at, n, spots[n], shares[n], marks.get(n)) for at, n in enumerate(names)]
    spoken = [f"{n} starts with {shares[n]}" + ", and is rejected" * (n in marks) for n in names]
    spoken += [f"{a} passes {number(x)} to {b}" for (a, b), x in edges.items()]
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {layout.WIDTH} {height}" role="img" '
        f'aria-label="{escape(". ".join([TITLE, *spoken]))}." font-family="sans-serif">'
        f"{''.join([*lines, *labels, *nodes])}</svg>"
    )
    note = [
        f"A box gives the first share of α{', as a Bonferroni level' * levels}, and an arrow the "
        "part that is passed on after a rejection.",
        f"Every arrow carries {number(max(edges.values()))}." if alike else "",
        f"With no patients, the share of {text.joined(empty)} is passed on at once." * bool(empty),
        _ASSUMED * bool(assumed),
        "A filled box is rejected, at the step that it names." * bool(marks),
    ]
    return svg, " ".join(filter(None, note))


def _without_patients(plan: Plan) -> list[str]:
    masks = plan.strata.shares
    return [n for at, n in enumerate(plan.strata.names) if not any(m >> at & 1 for m in masks)]


def _path(points: list[complex]) -> str:
    return "M" + "L".join(f"{each.real:.1f} {each.imag:.1f}" for each in points)


def _arrow(points: list[complex], colour: str, dashed: bool) -> str:
    tip, back = points[-1], (points[-4] - points[-1]) / abs(points[-4] - points[-1])
    head = [tip, tip + back * (10 + 4j), tip + back * (10 - 4j), tip]
    shaft = [each for each in points if abs(each - tip) > 7]
    dashes = ' stroke-dasharray="6 4"' * dashed
    return (
        f'<path d="{_path(shaft)}" fill="none" stroke="{colour}" stroke-width="1.7"{dashes}/>'
        f'<path d="{_path(head)}" fill="{colour}"/>'
    )


def _box(spot: complex, half: complex, radius: int, more: str) -> str:
    corner = spot - half
    return (
        f'<rect x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{2 * half.real:.0f}" '
        f'height="{2 * half.imag:.0f}" rx="{radius}" {more}/>'
    )


def _label(spot: complex, share: str, colour: str) -> str:
    paint = f'style="fill:{EMPTY}" stroke="{colour}"'
    return _box(spot, 4 + 3.5 * len(share) + 8j, 7, paint) + words(spot.real, spot.imag, share, 12)


def _node(index: int, name: str, spot: complex, share: str, mark: str | None) -> str:
    colour, (size, lines) = OTHER_COLOURS[index], layout.name_lines(name)
    paint = f'fill="{colour}" fill-opacity="{0.5 if mark else 0.08}" stroke="{colour}"'
    top = spot.imag - (9 if len(lines) == 1 else 15)
    said = [
        words(spot.real, top + 13 * row, line, size, more='font-weight="600"')
        for row, line in enumerate(lines)
    ]
    under = text.shortened(f"{share} · {mark}" if mark else share, 24)
    size = min(12 if mark else 13, int(1.1 * layout.ROOM / layout.ems(under)))  # it is not bold
    said.append(words(spot.real, spot.imag + 8 + 3 * len(lines), under, size))
    return (
        f'<g class="node" data-node="{index}" data-field="share{index}">'
        f"<title>{escape(name)}</title>"
        + _box(spot, layout.HALF, 12, f'{paint} stroke-width="{3.5 if mark else 2}"')
        + f"{''.join(said)}</g>"
    )
