"""Word's tables. They are written as XML: python-docx takes seconds for a few thousand cells."""

from html import escape

from docx.document import Document as WordFile
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from pwer_ui.content.tables import Grid
from pwer_ui.documents.parts import HYPHENATED_NUMBER, RIGHT_TO_LEFT

TEXT_STYLE = "Table Text"

_TWIPS_A_CHARACTER = 190  # at most, so that a table of few columns is not stretched over the page
_MARGINS = 160  # of a cell, in twips, with a little to spare
_HALF_POINTS = 18  # the size of the type, where there is room
# The reader's computer picks the font. These widths, in ems, cover bold Verdana and DejaVu, and
# fonts of fixed pitch.
_EMS = {**dict.fromkeys("0123456789e", 0.72), **dict.fromkeys(".,()-/:;", 0.61), "%": 1.3}
_SIGN, _LETTER = 0.9, 0.66
_LONGEST_WORD = 16  # letters; a longer name may be broken
_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:top w:val="single" w:sz="8" w:color="404040"/>
      <w:bottom w:val="single" w:sz="8" w:color="404040"/>
      <w:insideH w:val="single" w:sz="4" w:color="C8C8C8"/>
    </w:tblBorders>
    <w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
</w:style>"""


def add_style(file: WordFile) -> None:
    """Rules above, below and between the rows."""
    file.styles.element.append(parse_xml(_STYLE.strip()))


def add(file: WordFile, grid: Grid, most_twips: int) -> None:
    """A table that stays on one page if it can, and otherwise repeats its heading."""
    size, widths = measures(grid, most_twips)
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    rows = "".join(
        f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (row == 0)}</w:trPr>"
        + "".join(_cell(grid, row, column, width, size) for column, width in enumerate(widths))
        + "</w:tr>"
        for row in range(len(grid.rows))
    )
    table = (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="ReportTable"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{rows}</w:tbl>"
    )
    file.element.body.sectPr.addprevious(parse_xml(table))


def measures(grid: Grid, most_twips: int) -> tuple[int, list[int]]:
    """The type's size in half points, and the columns' widths, at which no number is broken.

    Word breaks what is wider than its cell at any character, so each column first gets the room
    of its widest number or word. What is left goes to the columns with longer texts.
    """
    ems = [
        max(map(_ems, set(" ".join(column).split())), default=1)
        for column in zip(*grid.rows, strict=True)
    ]
    size = min(_HALF_POINTS, int((most_twips - _MARGINS * len(ems)) / (10 * sum(ems))))
    least = [_MARGINS + 10 * size * each for each in ems]
    wanted = [
        max(need * _TWIPS_A_CHARACTER - has, 0)
        for need, has in zip(grid.widths(), least, strict=True)
    ]
    granted = min((most_twips - sum(least)) / max(sum(wanted), 1), 1)
    return size, [int(has + granted * more) for has, more in zip(least, wanted, strict=True)]


def _ems(word: str) -> float:
    if len(word) > _LONGEST_WORD and sum(map(str.isalpha, word)) > 1:
        return _LETTER * _LONGEST_WORD
    if not any(map(str.isdigit, word)):
        return _LETTER * len(word)
    return sum(_EMS.get(each, _SIGN) for each in word)


def _text(words: str) -> str:
    """A run's content, in which no line ends after a number's hyphen."""
    opened = '<w:t xml:space="preserve">'
    hyphen = f"</w:t><w:noBreakHyphen/>{opened}"
    kept = HYPHENATED_NUMBER.sub(lambda found: found[0].replace("-", hyphen), escape(words))
    return f"{opened}{kept}</w:t>"


def _cell(grid: Grid, row: int, column: int, width: int, half_points: int) -> str:
    chosen = grid.chosen(row, column)
    shade = '<w:shd w:val="clear" w:color="auto" w:fill="EEEEEE"/>' * chosen
    bottom = '<w:vAlign w:val="bottom"/>' * (row == 0)
    together = row < len(grid.rows) - 1 and (grid.fits_a_page or row == 0)
    layout = "<w:keepNext/>" * together + '<w:jc w:val="right"/>' * (column > 0)
    size = f'<w:sz w:val="{half_points}"/>' * (half_points < _HALF_POINTS)
    runs = "".join(
        f"<w:r><w:rPr>{'<w:b/>' * (chosen or row == 0)}{size}{'<w:rtl/>' * (at % 2)}</w:rPr>"
        f"{_text(piece)}</w:r>"
        for at, piece in enumerate(RIGHT_TO_LEFT.split(grid.rows[row][column]))
    )
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shade}{bottom}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="TableText"/>{layout}</w:pPr>{runs}</w:p></w:tc>'
    )
