"""CSV and xlsx files in which text is never taken for a formula."""

import io
import re
from collections.abc import Mapping

import pandas as pd
import xlsxwriter


def to_csv(frame: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. Formula-like text gets an apostrophe."""
    flat = _flat(frame).rename(columns=_inert)
    for position, kind in enumerate(flat.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            flat.isetitem(position, flat.iloc[:, position].map(_inert))
    return flat.to_csv(index=False).encode("utf-8-sig")


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with one sheet for each table."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for number, (title, frame) in enumerate(sheets.items(), 1):
            name = f"{number} {re.sub(r'[^A-Za-z0-9 -]', '', title)}"[:31].strip()
            sheet, flat = book.add_worksheet(name), _flat(frame)
            for row, values in enumerate([flat.columns, *flat.to_numpy(dtype=object).tolist()]):
                for column, value in enumerate(values):
                    if isinstance(value, str):
                        sheet.write_string(row, column, value, None if row else bold)
                    elif not pd.isna(value):
                        sheet.write(row, column, value if abs(value) < 1e308 else str(value))
            sheet.autofit()
    return output.getvalue()


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    unnamed_count = frame.index.name is None and isinstance(frame.index, pd.RangeIndex)
    return frame.reset_index(drop=unnamed_count, allow_duplicates=True)


def _inert(value: object) -> object:
    formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if formula else value
