import io
import zipfile

import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import pwer_core as pw
from pwer_core.analysis.data.variables import flag, numbers

CLEAN = "id,arm,Größe,flag\n1,drug,1.5,Y\n2,placebo,,N\n3,drug,-2.25,Y\n4,placebo,1200,N\n"
EXPECTED = pd.DataFrame(
    {
        "id": [1, 2, 3, 4],
        "arm": ["drug", "placebo"] * 2,
        "Größe": [1.5, None, -2.25, 1200],
        "flag": ["Y", "N"] * 2,
    }
).convert_dtypes()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for corner, row in cells.items():
                sheet.write_row(corner, row)
    return output.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        GERMAN.encode("cp1252"),
        GERMAN.replace("1200", "1.200,0").encode(),
        f"sep=;\n{GERMAN}".encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", ",\r\n").encode(),
        CLEAN.replace(",", " , ").encode(),
        CLEAN.replace("3,drug", "3,DRUG ").encode(),
        CLEAN.replace("\n3", "\n\n,,,\n3").encode(),
        CLEAN.replace("1200", '"1,200"').encode(),
        f"Trial 7, final\nExported today\n\n{CLEAN}".encode(),
        f"Trial 7;;;\n;;;\n{GERMAN}".encode(),
        *(CLEAN.replace(",,", f",{missing},").encode() for missing in ("NA", ".", " ", "#N/A")),
    ],
)
def test_text_files_as_people_have_them(content):
    pd.testing.assert_frame_equal(pw.read_table(content), EXPECTED)


def test_cyrillic_code_page():
    text = "группа;возраст\nпрепарат;41\nплацебо;52\n"
    assert pw.read_table(text.encode("cp1251"))["группа"].tolist() == ["препарат", "плацебо"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "write", [pyreadstat.write_xport, pyreadstat.write_dta, pyreadstat.write_sav]
)
def test_statistical_formats(write, tmp_path):
    plain = pd.read_csv(io.StringIO(CLEAN.replace("Größe", "size")))
    write(plain, str(tmp_path / "trial"))
    found = pw.read_table(tmp_path / "trial")
    pd.testing.assert_frame_equal(found, EXPECTED.rename(columns={"Größe": "size"}))
    with pytest.raises(pw.InputError):
        pw.read_table((tmp_path / "trial").read_bytes()[:-30])


@pytest.mark.slow
def test_statas_single_precision_numbers_are_the_ones_typed(tmp_path):
    pd.DataFrame({"x": [2.2, None, 0.1], "y": 1}, dtype="float32").to_stata(tmp_path / "t.dta")
    assert pw.read_table(tmp_path / "t.dta").x.dropna().tolist() == [2.2, 0.1]


@pytest.mark.slow
def test_value_labels_replace_codes(tmp_path):
    frame = pd.DataFrame({"arm": [1.0, 2.0], "age": [40.0, 99.0]})
    labels = {"arm": {1: "drug", 2: "placebo"}, "age": {99: "refused"}}
    pyreadstat.write_sav(frame, str(tmp_path / "t.sav"), variable_value_labels=labels)
    found = pw.read_table(tmp_path / "t.sav")
    assert found.arm.tolist() == ["drug", "placebo"]
    with pytest.raises(pw.InputError, match="“refused”"):
        numbers(found.age)


@pytest.mark.slow
def test_workbook_with_a_title_and_a_choice_of_sheet():
    rows = EXPECTED.astype(object).where(EXPECTED.notna(), None).to_numpy().tolist()
    data = {"A1": ["Trial 7"], "B3": list(EXPECTED)} | {f"B{5 + i}": r for i, r in enumerate(rows)}
    content = workbook({"notes": {"A1": ["x", "y"], "A2": [1.234, 2]}, "data": data})
    pd.testing.assert_frame_equal(pw.read_table(content, sheet="data"), EXPECTED)
    assert pw.read_table(content, sheet="notes").x[0] == 1.234
    assert "“data”, of “notes”" in pw.read_table(content).attrs["notes"][0]
    with pytest.raises(pw.InputError, match="no sheet “other”"):
        pw.read_table(content, sheet="other")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("ACTG175.csv", (2139, 27)),
        ("indo_rct.csv", (602, 33)),
        ("indo_rct_pep.dta", (602, 25)),
        ("tb_trial.xlsx", (107, 11)),
        ("adsl.xpt", (254, 48)),
    ],
)
def test_real_files_open(shared, name, shape):
    assert pw.read_table(shared / "trials" / name).shape == shape


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["Y", "", "y"], [True, False, True]),
        (["yes", "No", ""], [True, False, pd.NA]),
        (["1", "0", "NA"], [True, False, pd.NA]),
        (["Y", "", "NA"], [True, False, pd.NA]),
        (["TRUE", "FALSE", "."], [True, False, pd.NA]),
    ],
)
def test_flags(cells, expected):
    frame = pw.read_table("".join(f"a,{cell}\n" for cell in ["flag", *cells]).encode())
    assert flag(frame.flag, []).equals(pd.Series(expected, dtype="boolean"))


def test_a_value_under_the_detection_limit_is_reported():
    frame = pw.read_table(GERMAN.replace("1200", "<5").encode())
    assert "“<5”" in frame.attrs["notes"][0]
    with pytest.raises(pw.InputError, match=r"“Größe” holds “<5” \(first in data row 4"):
        numbers(frame["Größe"])


def test_accents_composed_either_way_are_one_label():
    assert pw.read_table("id,arm\n1,Placébo\n2,Place\u0301bo\n".encode()).arm.nunique() == 1


def test_genotypes_keep_their_case():
    assert pw.read_table(b"id,gene\n1,AA\n2,Aa\n3,aa\n").gene.nunique() == 3


def test_an_ambiguous_mark_is_asked_for():
    content = b"id;x\n1;1,234\n2;2,500\n"
    with pytest.raises(pw.InputError, match="“1,234” could have a decimal mark"):
        pw.read_table(content)
    assert [pw.read_table(content, decimal=mark).x[0] for mark in ",."] == [1.234, 1234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "empty"),
        (b"a,b\n", "no rows"),
        (b"1,2\n3,4\n", "header"),
        (b"a,b\n1,2\n1,2,5\n", "Line 3 has more fields"),
        (b"a,b\n1,2\n\n1,2,5,6\n", "Line 4 has more fields"),
        (b'a,b\n1,"2\n3,4\n', "never closed"),
        ("a,b\nä,ö\nü,".encode() + b"\xe9\n", "UTF-8 but for line 3"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0", "no workbook"),
    ],
)
def test_broken_files(content, message):
    with pytest.raises(pw.InputError, match=message):
        pw.read_table(content)


@given(st.binary(max_size=60) | st.text('ab1,;.\n\t" ', max_size=60).map(str.encode))
def test_anything_gives_a_table_or_a_message(content):
    try:
        assert len(pw.read_table(content)) > 0
    except pw.InputError as error:
        assert str(error).endswith(".")


@pytest.mark.parametrize(("name", "most"), [("ROWS", 3), ("COLUMNS", 3), ("CELLS", 15)])
def test_limits_are_settings(monkeypatch, name, most):
    monkeypatch.setenv(f"PWER_MAX_{name}", str(most))
    with pytest.raises(pw.InputError, match=f"more than {most} {name.lower()}"):
        pw.read_table(CLEAN.encode())
    monkeypatch.setenv(f"PWER_MAX_{name}", str(most + 1))
    assert len(pw.read_table(CLEAN.encode())) == 4


@pytest.mark.slow
def test_oversized_files_are_refused_before_they_are_unpacked(monkeypatch):
    with pytest.raises(pw.InputError, match="more than 2,000 columns"):
        pw.read_table(workbook({"wide": {"A1": ["a"], "XFD2": [1]}}))
    with pytest.raises(pw.InputError, match="far more cells than the limit"):
        pw.read_table(workbook({"far": {"A1": ["a"], "XFD1048576": [1]}}))
    monkeypatch.setenv("PWER_MAX_UNPACKED_MB", "1")
    monkeypatch.setenv("PWER_MAX_UPLOAD_MB", "1")
    content = io.BytesIO(workbook({"s": {"A1": ["a"]}}))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    with pytest.raises(pw.InputError, match="Unpacked"):
        pw.read_table(content.getvalue())
    with pytest.raises(pw.InputError, match="limit of 1 MB"):
        pw.read_table(b"a\n" * 600_000)
