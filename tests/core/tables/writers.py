"""A table as the bytes of each format."""

import csv
import io
import json
import tempfile
import zipfile
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from xml.sax.saxutils import escape

import pandas as pd
import pyreadstat
import xlsxwriter

ERROR = object()


@dataclass
class Sheet:
    """`merges` gives a block's number of rows by the row and column of its first cell."""

    rows: list
    hidden: bool = False
    merges: dict = field(default_factory=dict)


def rows_of(frame):
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


def text(rows, separator=",", decimal=".", encoding="utf-8", gap="", **dialect):
    def cell(value):
        if value is ERROR:
            return "#DIV/0!"
        if isinstance(value, float):
            return repr(value).replace(".", decimal)
        return gap if value is None else value

    output = io.StringIO()
    csv.writer(output, delimiter=separator, **dialect).writerows(map(cell, row) for row in rows)
    return output.getvalue().encode(encoding)


def xlsx(sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": "d/m/yy"}) as book:
        hours = book.add_format({"num_format": "[h]:mm:ss"})
        for name, sheet in sheets.items():
            page = book.add_worksheet(name)
            (page.hide if sheet.hidden else page.activate)()
            for (row, column), height in sheet.merges.items():
                page.merge_range(row, column, row + height - 1, column, "")
            for row, cells in enumerate(sheet.rows):
                for column, cell in enumerate(cells):
                    if cell is ERROR:
                        page.write_formula(row, column, "=1/0", None, "#DIV/0!")
                    else:
                        page.write(row, column, cell, hours if type(cell) is timedelta else None)
    return output.getvalue()


def _ods_cell(cell, height):
    if cell is None:
        return "<table:table-cell/>"
    if cell is ERROR:
        about, cell = '"string" office:string-value="" calcext:value-type="error"', "#DIV/0!"
    elif isinstance(cell, timedelta):
        hours, seconds = divmod(int(cell.total_seconds()), 3600)
        about = f'"time" office:time-value="PT{hours}H{seconds // 60:02}M{seconds % 60:02}S"'
    elif isinstance(cell, date):
        about = f'"date" office:date-value="{cell}"'
    else:
        about = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
    span = f' table:number-rows-spanned="{height}"' if height else ""
    body = f"<text:p>{escape(str(cell))}</text:p>"
    return f"<table:table-cell office:value-type={about}{span}>{body}</table:table-cell>"


def ods(sheets):
    oasis = "urn:oasis:names:tc:opendocument:xmlns"
    xml = ["<office:document-content"]
    xml += [f' xmlns:{name}="{oasis}:{name}:1.0"' for name in ("office", "table", "text", "style")]
    xml += [
        ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
        '<office:automatic-styles><style:style style:name="hidden" style:family="table">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
        "<office:body><office:spreadsheet>"
    ]
    for name, sheet in sheets.items():
        style = ' table:style-name="hidden"' * sheet.hidden
        xml.append(f'<table:table table:name="{name}"{style}>')
        for row, cells in enumerate(sheet.rows):
            found = (_ods_cell(c, sheet.merges.get((row, at))) for at, c in enumerate(cells))
            xml.append(f"<table:table-row>{''.join(found)}</table:table-row>")
        xml.append("</table:table>")
    xml.append("</office:spreadsheet></office:body></office:document-content>")
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", "".join(xml))
    return output.getvalue()


def through_file(write, frame, **options):
    with tempfile.TemporaryDirectory() as folder:
        write(frame, path := str(Path(folder) / "table"), **options)
        return Path(path).read_bytes()


def dataset_json(frame, lines=False):
    names, *rows = rows_of(frame)
    kinds = ["double" if pd.api.types.is_numeric_dtype(frame[n]) else "string" for n in names]
    columns = [{"name": name, "dataType": kind} for name, kind in zip(names, kinds, strict=True)]
    top = {"datasetJSONVersion": "1.1.0", "name": "ADSL", "records": len(rows), "columns": columns}
    return "\n".join(map(json.dumps, [top, *rows] if lines else [top | {"rows": rows}])).encode()


def rds(frame, path):
    import rdata

    texts = {
        name: pd.Series([cell if isinstance(cell, str) else None for cell in cells], dtype=object)
        for name, cells in frame.items()
        if not pd.api.types.is_numeric_dtype(cells)
    }
    rdata.write_rds(path, frame.assign(**texts))


WORKBOOKS = {"xlsx": xlsx, "ods": ods}
TYPED = {
    "xpt": partial(through_file, pyreadstat.write_xport),
    "xpt 5": partial(through_file, pyreadstat.write_xport, file_format_version=5),
    "dta": partial(through_file, pyreadstat.write_dta),
    "sav": partial(through_file, pyreadstat.write_sav),
    "zsav": partial(through_file, pyreadstat.write_sav, compress=True),
    "por": partial(through_file, pyreadstat.write_por),
    "parquet": pd.DataFrame.to_parquet,
    "json": dataset_json,
    "ndjson": partial(dataset_json, lines=True),
    "rds": partial(through_file, rds),
}
ALL = TYPED | {
    "csv": lambda frame: text(rows_of(frame)),
    "xlsx": lambda frame: xlsx({"data": Sheet(rows_of(frame))}),
    "ods": lambda frame: ods({"data": Sheet(rows_of(frame))}),
}
