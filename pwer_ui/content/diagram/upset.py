"""The UpSet diagram: a bar for each stratum over dots for its populations."""

from pwer_ui.content import text
from pwer_ui.content.diagram.drawing import Subject, words
from pwer_ui.content.diagram.geometry import HEIGHT, WIDTH

_MOST_BARS = 31  # all the strata of five populations, which fill the width


def note(subject: Subject) -> str:
    """How to read it."""
    hidden = len(subject.entry.shares) > _MOST_BARS
    rest = f" The {_MOST_BARS - 1} largest are drawn; the last label sums the rest." * hidden
    return f"Bars are the strata's shares, and dots mark their populations.{rest}"


def upset(subject: Subject, prefix: str = "u") -> str:
    """The SVG."""
    names, shares = subject.entry.names, subject.entry.shares
    ranked = sorted(shares, key=lambda mask: -shares[mask])
    shown = ranked if len(ranked) <= _MOST_BARS else ranked[: _MOST_BARS - 1]
    rest = ranked[len(shown) :]
    labels = [text.shortened(name, 14) for name in names]
    left = 14 + 7 * max(map(len, labels))
    pitch = min((WIDTH - left) / (len(shown) + bool(rest)), 60)
    row = min(18, 160 / len(names))
    base = HEIGHT - row * len(names) - 4
    rows = [base + 4 + row * (index + 0.5) for index in range(len(names))]
    parts = [words(left - 6, y, label, 12, "end") for y, label in zip(rows, labels, strict=True)]

    def share_label(x: float, y: float, label: str) -> str:
        if pitch > 38:
            return words(x, y - 9, label, 12)
        return words(x, y - 3, label, 11, "start", more=f'transform="rotate(-90 {x:.1f} {y - 3})"')

    for position, mask in enumerate(shown):
        x, height = left + pitch * (position + 0.5), (base - 42) * shares[mask] / shares[ranked[0]]
        dots = "".join(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{min(pitch, row) * 0.32:.1f}" '
            f'fill="currentColor" opacity="{1 if mask >> bit & 1 else 0.13}"/>'
            for bit, y in enumerate(rows)
        )
        parts.append(
            f'<g class="bar" {subject.attributes(mask)}'
            f'<rect x="{x - pitch / 2:.1f}" width="{pitch:.1f}" height="{HEIGHT}" fill="none" '
            'pointer-events="all"/>'
            f'<rect x="{x - pitch * 0.4:.1f}" y="{base - height:.1f}" width="{pitch * 0.8:.1f}" '
            f'height="{max(height, 0.5):.1f}" fill="{subject.fill(mask)}" stroke="#808080"/>'
            f"{share_label(x, round(base - height), subject.label(mask))}{dots}</g>"
        )
    if rest:
        summary = f"{len(rest):,} more: {text.percent(sum(shares[mask] for mask in rest))}"
        parts.append(share_label(WIDTH - pitch / 2, round(base), summary))
    return subject.document("".join(parts), f"UpSet diagram. {note(subject)}", prefix)
