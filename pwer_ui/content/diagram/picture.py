"""The diagram that suits a design."""

from pwer_ui.content.diagram import upset, venn
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.layout import MOST_VENN, layout_for


def picture(subject: Subject, prefix: str = "p") -> tuple[str, str]:
    """The SVG, and a note on how to read it."""
    if len(subject.entry.names) > MOST_VENN:
        return upset.upset(subject, prefix), upset.note(subject)
    layout = layout_for(subject.entry)
    return venn.venn(subject, layout, prefix), venn.note(layout)
