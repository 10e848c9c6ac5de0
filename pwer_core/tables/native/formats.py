"""Which format a file has. Its content tells, since names are often wrong."""

import re
from dataclasses import dataclass

from pwer_core.tables.native.extract import Refusal

_SAS_MAGIC = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac-roman", "cp932", "gbk")


@dataclass(frozen=True)
class Format:
    """`reader` is the module that reads it. A `typed` format has names and types of its own."""

    kind: str
    reader: str | None
    typed: bool = True
    part: str = "table"
    encodings: tuple[str, ...] = ()


TEXT = Format("text file", None, False, encodings=("utf-8", "utf-16", *_CODE_PAGES))
WORKBOOK = Format("workbook", "workbook", False, "sheet")
OLD_WORKBOOK = Format("Excel 97 workbook", "workbook", False, "sheet")
TRANSPORT = Format("SAS transport file", "statistical", True, "data set", ("utf-8", *_CODE_PAGES))
SAS = Format("SAS data set", "statistical", encodings=TRANSPORT.encodings)
SPSS = Format("SPSS file", "statistical", encodings=TRANSPORT.encodings)
STATA = Format("Stata file", "statistical", encodings=TRANSPORT.encodings)
PORTABLE = Format("SPSS portable file", "statistical")
PARQUET = Format("Parquet file", "parquet")
R = Format("R data file", "r_data", True, "data frame", TRANSPORT.encodings)
JSON = Format("Dataset-JSON file", "dataset_json", True, "data set")

_STARTS = {
    rb"PK\x03\x04": WORKBOOK,
    rb"\xd0\xcf\x11\xe0": OLD_WORKBOOK,
    rb"HEADER RECORD\*{7}LIB": TRANSPORT,
    rb".{12}" + re.escape(_SAS_MAGIC): SAS,
    rb"\$FL[23]": SPSS,
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": STATA,
    rb"PAR1\x15": PARQUET,
    rb"\x1f\x8b|BZh\d1AY&SY|\xfd7zXZ|\(\xb5/\xfd": R,  # R's ways to compress a file
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|[XB]\n[\x00\x02\x03]\0\0|A\r?\n[23](\r?\n\d{6}){2}\r?\n": R,
    rb'(\xef\xbb\xbf)?\s*\{\s*"[^"]*"\s*:': JSON,
    rb'(\xff\xfe|\xfe\xff\0)(\s\0)*\{\0(\s\0)*"': JSON,  # UTF-16, as PowerShell writes
}
_FOREIGN = {
    rb'(?s).*\{\s*"datasetJSON\w+"\s*:': "Dataset-JSON with other text before it",
    rb"ARROW1\0": "an Arrow or Feather file",
    rb"%PDF": "a PDF",
    rb"\*\*COMPRESSED\*\*": "a SAS file made by PROC CPORT, which only SAS reads",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "a web page or XML, whatever its name",
}


def detect(content: bytes) -> Format:
    """The format that the first bytes call for."""
    start = content[:1000]
    for pattern, kind in _STARTS.items():
        if re.match(pattern, start, re.DOTALL):
            return kind
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, start):
            raise Refusal(f"This is {what}. Save the table as xlsx or CSV.")
    return PORTABLE if re.sub(rb"[\r\n]", b"", start).find(b"SPSSPORT") > 200 else TEXT
