"""Word's tables. They are written as XML: python-docx takes seconds for a few thousand cells."""

from html import escape

from docx.document import Document as WordFile
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from pwer_ui.content.tables import Grid
from pwer_ui.documents.parts import RIGHT_TO_LEFT

TEXT_STYLE = "Table Text"

_TWIPS_A_CHARACTER = 190  # at most, so that a table of few columns is not stretched over the page
_TIGHT = 100  # under this the type is smaller, so that a wide font breaks no word or number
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
    needs = grid.widths()
    unit = min(most_twips / sum(needs), _TWIPS_A_CHARACTER)
    widths = [int(need * unit) for need in needs]
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    rows = "".join(
        f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (row == 0)}</w:trPr>"
        + "".join(
            _cell(grid, row, column, width, unit < _TIGHT) for column, width in enumerate(widths)
        )
        + "</w:tr>"
        for row in range(len(grid.rows))
    )
    table = (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="ReportTable"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{rows}</w:tbl>"
    )
    file.element.body.sectPr.addprevious(parse_xml(table))


def _cell(grid: Grid, row: int, column: int, width: int, small: bool) -> str:
    chosen = grid.chosen(row, column)
    shade = '<w:shd w:val="clear" w:color="auto" w:fill="EEEEEE"/>' * chosen
    bottom = '<w:vAlign w:val="bottom"/>' * (row == 0)
    together = row < len(grid.rows) - 1 and (grid.fits_a_page or row == 0)
    layout = "<w:keepNext/>" * together + '<w:jc w:val="right"/>' * (column > 0)
    size = '<w:sz w:val="15"/>' * small
    runs = "".join(
        f"<w:r><w:rPr>{'<w:b/>' * (chosen or row == 0)}{size}{'<w:rtl/>' * (at % 2)}</w:rPr>"
        f'<w:t xml:space="preserve">{escape(piece)}</w:t></w:r>'
        for at, piece in enumerate(RIGHT_TO_LEFT.split(grid.rows[row][column]))
    )
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shade}{bottom}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="TableText"/>{layout}</w:pPr>{runs}</w:p></w:tc>'
    )
