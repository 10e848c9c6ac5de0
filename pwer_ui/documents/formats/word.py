"""A report as a Word file: built-in styles, real tables, numbered captions and PNG figures."""

import gc
import io
from collections.abc import Sequence
from datetime import UTC, datetime

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from pwer_core.scope import checkpoint
from pwer_ui.documents.formats import word_tables
from pwer_ui.documents.parts import (
    HYPHENATED_NUMBER,
    RIGHT_TO_LEFT,
    Figure,
    Heading,
    Paragraph,
    Part,
    TablePart,
)
from pwer_ui.documents.pictures import chart, diagram

_TEXT_MM = 166  # fits on US Letter too
_DIAGRAM_MM = 115  # its labels are then about as large as the text
_SMALL_MM = 95
_LABEL_MM = 30
_NOTE, _REFERENCE, _PICTURE, _ENTRY = "Note", "Bibliography", "Figure", "Synopsis"
NO_FONT = "A box stands for a character that this computer has no font for; the tables have it."


def write(title: str, parts: Sequence[Part]) -> bytes:
    """The file's bytes."""
    try:
        return _written(title, parts)
    finally:
        gc.collect()  # figures and documents refer to themselves, and hold a trial's labels


def _written(title: str, parts: Sequence[Part]) -> bytes:
    file, output = _blank(title), io.BytesIO()
    _write(file.add_paragraph(style="Title"), title)
    after_table = False
    for part in parts:
        checkpoint()
        if isinstance(part, Heading):
            heading = file.add_heading(level=1)
            heading.paragraph_format.page_break_before = part.new_page or None
            _write(heading, part.words)
        elif isinstance(part, Paragraph) and part.label:
            entry = file.add_paragraph(style=_ENTRY)
            entry.add_run(f"{part.label}\t").bold = True
            _write(entry, part.words)
        elif isinstance(part, Paragraph):
            paragraph = file.add_paragraph(style=_REFERENCE if part.reference else None)
            _write(paragraph, part.words)
            if after_table:
                paragraph.paragraph_format.space_before = Pt(10)
        elif isinstance(part, TablePart):
            _table(file, part)
        else:
            _figure(file, part)
        after_table = isinstance(part, TablePart)
    file.save(output)
    return output.getvalue()


def _blank(title: str) -> WordFile:
    file = docx.Document()
    about, section, styles = file.core_properties, file.sections[0], file.styles
    about.title, about.author, about.comments = title, "PWER calculator", ""
    about.created = about.modified = datetime.now(UTC)
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm((210 - _TEXT_MM) / 2)
    section.top_margin = section.bottom_margin = Mm(22)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(footer, "PAGE", 1)
    for name in (_NOTE, _REFERENCE, _PICTURE, _ENTRY, word_tables.TEXT_STYLE):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    # The size of the type, and the space before and after, in points.
    measures = {
        "Normal": (10.5, 0, 7),
        "Title": (18, 0, 8),
        "Heading 1": (14, 18, 6),
        "Caption": (10, 12, 4),
        _NOTE: (9, 2, 8),
        _ENTRY: (9.5, 0, 4),
        _PICTURE: (10.5, 0, 0),
        word_tables.TEXT_STYLE: (9, 1.5, 1.5),
    }
    for name, (size, before, after) in measures.items():
        layout = styles[name].paragraph_format
        styles[name].font.size, layout.space_before, layout.space_after = map(
            Pt, (size, before, after)
        )
        layout.line_spacing = 1.1 if name == "Normal" else 1
    styles["Normal"].font.name = "Calibri"
    styles["Caption"].font.color.rgb = RGBColor(0, 0, 0)
    styles["Caption"].paragraph_format.keep_with_next = True
    styles[_PICTURE].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    hanging = styles[_REFERENCE].paragraph_format
    hanging.left_indent, hanging.first_line_indent, hanging.keep_together = Mm(8), Mm(-8), True
    beside = styles[_ENTRY].paragraph_format
    beside.left_indent, beside.first_line_indent = Mm(_LABEL_MM), Mm(-_LABEL_MM)
    beside.tab_stops.add_tab_stop(Mm(_LABEL_MM))
    word_tables.add_style(file)
    # The template is from Word 2010, and would open in "compatibility mode".
    for setting in file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")
    return file


def _write(paragraph: WordParagraph, words: str) -> None:
    for at, piece in enumerate(RIGHT_TO_LEFT.split(words)):
        run = paragraph.add_run()
        for place, bit in enumerate(HYPHENATED_NUMBER.split(piece)):
            first, *others = bit.split("-") if place % 2 else [bit]
            run.add_text(first)
            for other in others:
                run.element.append(OxmlElement("w:noBreakHyphen"))
                run.add_text(other)
        if at % 2:
            run.font.rtl = True


def _field(paragraph: WordParagraph, code: str, value: int) -> None:
    """A number that Word keeps up to date, also in the document that it is pasted into."""
    field = OxmlElement("w:fldSimple", {qn("w:instr"): code})
    run = paragraph.add_run(str(value)).element
    run.addprevious(field)
    field.append(run)


def _caption(file: WordFile, kind: str, part: TablePart | Figure) -> None:
    caption = file.add_paragraph(f"{kind} ", "Caption")
    _field(caption, f"SEQ {kind} \\* ARABIC", part.number)
    _write(caption, f". {part.title}")


def _table(file: WordFile, part: TablePart) -> None:
    _caption(file, "Table", part)
    for at, grid in enumerate(part.blocks):
        if at:
            _write(file.add_paragraph(style="Caption"), f"{part.title} (continued)")
        word_tables.add(file, grid, Mm(_TEXT_MM).twips)
    if part.note:
        last_row = file.tables[-1].rows[-1]
        for cell in last_row.cells:
            cell.paragraphs[0].paragraph_format.keep_with_next = True
        _write(file.add_paragraph(style=_NOTE), part.note)


def _figure(file: WordFile, part: Figure) -> None:
    _caption(file, "Figure", part)
    if isinstance(part.content, str):
        picture, width = diagram.picture(part.content), _SMALL_MM if part.small else _DIAGRAM_MM
    else:
        picture, width = chart.picture(part.content), _TEXT_MM
    note = f"{part.note} {'' if picture.complete else NO_FONT}".strip()
    holder = file.add_paragraph(style=_PICTURE)
    holder.paragraph_format.keep_with_next = bool(note)
    run = holder.add_run()
    run.add_picture(io.BytesIO(picture.png), Mm(width))
    run.element.xpath(".//wp:docPr")[0].set("descr", part.title)  # for screen readers
    if note:
        _write(file.add_paragraph(style=_NOTE), note)
