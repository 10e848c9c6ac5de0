import io
from pathlib import Path

import pytest
import xlsxwriter

import pwer_core as pw
from pwer_core.tables.table import survey

FAULTS = Path(__file__).parents[2] / "data" / "faults"


def test_a_text_file_keeps_its_line_numbers():
    content = b"Trial 7\n\nid,arm\n1,C\n2,T\n"
    found = survey(content)
    assert found.head == [["Trial 7", ""], ["", ""], ["id", "arm"], ["1", "C"], ["2", "T"]]
    assert (found.header, found.parts, found.has_decimal_choice) == (3, [], True)
    assert list(pw.read_table(content, header=3)) == ["id", "arm"]
    assert list(pw.read_table(content, header=4)) == ["1", "C"]
    for row in (2, 9):
        with pytest.raises(pw.InputError, match=f"Row {row} is empty"):
            pw.read_table(content, header=row)


@pytest.mark.slow
def test_a_sheet_keeps_its_row_numbers_and_outlives_an_oversized_one():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        book.add_worksheet("wide").write_row("A1", ["x"] * 2001)
        sheet = book.add_worksheet("data")
        sheet.write_row("C4", ["id", "arm"])
        sheet.write_row("C5", [1, "C"])
    content = output.getvalue()
    assert survey(content, sheet="wide").parts == ["wide", "data"]
    found = survey(content, sheet="data")
    assert (found.part, found.header, found.encodings) == ("data", 4, ())
    assert found.head[3:] == [["id", "arm"], ["1", "C"]]
    assert pw.read_table(content, sheet="data", header=4).arm.tolist() == ["C"]


@pytest.mark.slow
def test_a_typed_file_has_its_own_names():
    found = survey((FAULTS / "anchored_scale.sav").read_bytes())
    assert (found.kind, found.header, found.has_decimal_choice) == ("SPSS file", None, False)
    assert found.head[:2] == [["id", "arm", "A", "B", "y"], ["1", "C", "yes", "no", "3"]]


@pytest.mark.parametrize(
    ("content", "encoding"), [(b"1,2\n3,4\n", None), (b"a,b\n\xe4,1\n", "utf-8"), (b"a\n1", "x")]
)
def test_what_an_option_can_cure_is_not_refused(content, encoding):
    assert len(survey(content, encoding=encoding).head) == 2
