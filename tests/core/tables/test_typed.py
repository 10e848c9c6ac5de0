"""Formats that have names, types and missing values of their own."""

import gzip
import io
import json
import subprocess
from datetime import date, timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

import pwer_core as pw
from pwer_core.analysis.data.variables import equals, flag
from pwer_core.tables.table import survey
from tests.core.analysis.synthetic import FAULTS
from tests.core.tables.writers import ALL, TYPED, dataset_json

pytestmark = pytest.mark.usefixtures("in_process")


def read(kind, cells, **options):
    return pw.read_table(ALL[kind](pd.DataFrame({"N": range(len(cells)), "X": cells}), **options))


@pytest.mark.parametrize("kind", TYPED)
@pytest.mark.parametrize("labels", [["NA", "Canada"], ["None", "N/A"], ["null", "present"]])
def test_text_is_missing_only_where_the_file_says_so(kind, labels):
    frame = read(kind, [*labels, None])
    assert frame.X.fillna("?").tolist() == [*labels, "?"]
    assert equals(frame.X, labels[0], "The arm").fillna(False).tolist() == [True, False, False]
    assert frame.attrs["notes"] == []


@pytest.mark.parametrize("kind", ALL)
def test_codes_and_tick_boxes(kind):
    assert equals(read(kind, ["01", "02"]).X, "02", "The arm").tolist() == [False, True]
    assert flag(read(kind, ["Checked", "Unchecked"]).X, []).tolist() == [True, False]


@pytest.mark.parametrize("kind", ["sav", "dta"])
@pytest.mark.parametrize(
    ("values", "labels", "expected"),
    [
        ([1, 2, 3, 4, 5], {1: "never", 3: "sometimes", 5: "always"}, None),
        ([-3, 0, 1, 3], {-3: "worse", 3: "better"}, None),
        ([0, 2, 7], {0: "no pain"}, None),
        ([1, 2, 5, 7], {1: "low", 7: "high"}, None),
        ([1, 2, 3], {1: "drug", 2: "placebo"}, ["drug", "placebo", "3"]),
        ([0, 4, 5, 10, 99], {0: "no", 10: "worst", 99: "gone"}, ["0", "4", "5", "10", "gone"]),
    ],
)
def test_labels_on_some_values(kind, values, labels, expected):
    frame = read(kind, values, variable_value_labels={"X": labels})
    assert frame.X.tolist() == (expected or values)


def test_a_declared_missing_value_is_no_no():
    frame = read("sav", [1, None, 9], missing_ranges={"X": [9]})
    assert flag(frame.X, []).equals(pd.Series([True, False, None], dtype="boolean"))


@pytest.mark.parametrize(
    ("kind", "display", "value", "expected"),
    [
        ("xpt", "DATE9.", 22067, "2020-06-01"),
        ("xpt", "DATETIME20.", 22067 * 86400 + 60, "2020-06-01 00:01:00"),
        ("xpt", "YEAR4.", 22067, "2020-06-01"),
        ("dta", "%td", 22067, "2020-06-01"),
        ("dta", "%tc", 22067 * 86400e3, "2020-06-01 00:00:00"),
        ("sav", "DATE11", (date(2020, 6, 1) - date(1582, 10, 14)).days * 86400, "2020-06-01"),
    ],
)
def test_a_date_outside_the_calendar(kind, display, value, expected):
    frame = read(kind, [float(value), 1e18], variable_format={"X": display})
    assert frame.X.fillna("?").tolist() == [expected, "?"]
    assert "Dates outside" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    ("kind", "display"), [("sav", "TIME8"), ("sav", "DTIME11"), ("por", "TIME8"), ("xpt", "TIME8.")]
)
def test_a_duration_does_not_wrap(kind, display):
    found = read(kind, [91_800.0, None], variable_format={"X": display}).X
    assert found.tolist() == [timedelta(hours=25.5), pd.NaT]


@pytest.mark.parametrize(
    ("kind", "display", "value"),
    [("xpt", "MMSS8.", 90), ("xpt", "HOUR4.", 90), ("sav", "TIME8", 1e14)],
)
def test_a_duration_that_stays_a_number_has_its_unit_named(kind, display, value):
    frame = read(kind, [float(value)], variable_format={"X": display})
    assert frame.X[0] == value
    assert frame.attrs["notes"] == ["“X” is a duration, read as a number of seconds."]


@pytest.mark.parametrize(("code", "shown"), [("tm", "%Y-%m"), ("tq", "%YQ%q")])
def test_statas_months_and_quarters_are_no_ordinals(code, shown):
    days = pd.to_datetime(pd.Series(["2020-06-01", "1959-12-01"], name="X"))
    days.to_frame().to_stata(file := io.BytesIO(), convert_dates={"X": code})
    expected = days.dt.to_period("M").dt.strftime(shown).tolist()
    assert pw.read_table(file.getvalue()).X.tolist() == expected


@pytest.mark.parametrize(("kind", "options"), [("xpt", {}), ("sav", {}), ("dta", {"version": 13})])
def test_every_encoding_on_the_menu(kind, options):
    words = {"cp1250": "Łódź", "cp1251": "Омск", "cp932": "東京", "gbk": "北京"}
    content = ALL[kind](pd.DataFrame({"X": ["########"]}), **options)
    for encoding in survey(content).encodings:
        word = words.get(encoding, "Köln")
        changed = content.replace(b"########", word.encode(encoding).ljust(8))
        assert pw.read_table(changed, encoding=encoding).X[0] == word
    assert pw.read_table(content, encoding="utf-16").X[0] == "########"


def test_a_guessed_code_page_shows_a_word():
    content = ALL["xpt"](pd.DataFrame({"X": ["#####"]}))
    frame = pw.read_table(content.replace(b"#####", "Plzeň".encode("cp1250")))
    assert "“Plzeò” where cp1250 gives “Plzeň”" in frame.attrs["notes"][0]


def test_a_short_first_member_is_passed_over():
    sites = ALL["xpt"](pd.DataFrame({"SITE": [1, 2], "N": [3, 4]}), table_name="SITES")
    patients = ALL["xpt"](pd.read_csv(FAULTS / "base.csv"), table_name="ADSL")
    assert pw.read_table(sites + patients[240:]).shape == (48, 5)
    assert pw.read_table(sites + patients[240:], sheet="SITES").N.tolist() == [3, 4]


def test_parquet_types():
    columns = {
        "day": pa.array([18414, 2**30], pa.date32()),
        "stay": [timedelta(hours=25.5), None],
        "x": pa.array([2.2, None], pa.float32()),
        "flag": [True, None],
        "arm": pa.array(["C", None]).dictionary_encode(),
        "id": [2**60, 2**60 + 1],
        "visits": [[1], [2]],
    }
    pyarrow.parquet.write_table(pa.table(columns), output := pa.BufferOutputStream())
    frame = pw.read_table(output.getvalue().to_pybytes())
    assert frame.iloc[0].tolist() == [
        "2020-06-01",
        timedelta(hours=25.5),
        2.2,
        True,
        "C",
        str(2**60),
    ]
    assert frame.iloc[1, :5].isna().all()
    assert "“visits”" in frame.attrs["notes"][1]


def test_dataset_json_version_1_0_and_a_wrong_count():
    items = [{"name": "ITEMGROUPDATASEQ", "type": "integer"}, {"name": "ARM", "type": "string"}]
    group = {"name": "ADSL", "records": 2, "items": items, "itemData": [[1, "C"], [2, "T"]]}
    content = json.dumps({"clinicalData": {"itemGroupData": {"IG.ADSL": group}}}).encode()
    assert pw.read_table(content).ARM.tolist() == ["C", "T"]
    assert pw.read_table(content.decode().encode("utf-16")).ARM.tolist() == ["C", "T"]
    lines = dataset_json(pd.DataFrame({"x": [1, 2, 3]}), lines=True)
    assert pw.read_table(lines.replace(b"\n", b"\r")).x.tolist() == [1, 2, 3]
    with pytest.raises(pw.InputError, match="announces 3 rows and holds 2"):
        pw.read_table(lines.rpartition(b"\n")[0])


def decimals(*cells):
    columns = [{"name": "N", "dataType": "integer"}, {"name": "X", "dataType": "decimal"}]
    top = {"columns": columns, "rows": list(enumerate(cells))}
    return pw.read_table(json.dumps(top).encode()).X


def test_a_comma_in_a_dataset_json_decimal_parts_thousands():
    assert decimals("1,234", "2,500").tolist() == [1234, 2500]
    found = decimals("-1,234,567.25", 1.234, "1,234", " ", None, "0")
    assert found.fillna(9).tolist() == [-1234567.25, 1.234, 1234, 9, 9, 0]


@pytest.mark.parametrize("cell", ["1,5", "0,125", "1.234,5", "1234,567", "<5"])
def test_any_other_comma_in_a_decimal_is_named(cell):
    with pytest.raises(pw.InputError, match=f"“X” holds “{cell}” in row 2"):
        decimals("1", cell)


@pytest.mark.slow
def test_files_that_r_wrote(rscript, tmp_path):
    script = r"""
    d <- data.frame(id = 1:30, arm = factor(c("T", "C", NA)), A = c(TRUE, FALSE, NA),
      region = c("NA", "EU", NA), day = as.Date(c(18414, 1e9, NA), origin = "1970-01-01"),
      at = as.POSIXct("2020-06-01 10:00", tz = "Europe/Berlin"), town = "Plze\xf2")
    d$pain <- structure(rep(c(0, 4, 99), 10), labels = c(none = 0, worst = 10), na_values = 99)
    saveRDS(d, "gzip"); saveRDS(d, "ascii", ascii = TRUE, compress = FALSE)
    saveRDS(d, "xz", version = 2, compress = "xz")
    sites <- data.frame(site = 1:2, n = 3:4); fit <- lm(id ~ arm, d); f <- function(x) x
    save(sites, f, fit, d, file = "workspace", compress = "bzip2")
    """
    (tmp_path / "write.R").write_text(script)
    subprocess.run([rscript, "write.R"], cwd=tmp_path, check=True)
    for name in ("gzip", "ascii", "xz", "workspace"):
        frame = pw.read_table(tmp_path / name, encoding="cp1250")
        first = [1, "T", True, "NA", "2020-06-01", "2020-06-01 10:00:00", "Plzeň", 0]
        assert frame.iloc[0].tolist() == first
        assert frame.columns[frame.iloc[2].isna()].tolist() == ["arm", "A", "region", "day", "pain"]
    assert frame.attrs["notes"][0] == "Read the data frame “d”, of “sites”, “d”."


def test_packed_files_keep_to_the_limit(monkeypatch):
    with pytest.raises(pw.InputError, match="Unpack it first"):
        pw.read_table(gzip.compress(b"a,b\n1,2\n"))
    monkeypatch.setenv("PWER_MAX_UNPACKED_MB", "1")
    with pytest.raises(pw.InputError, match="Unpacked"):
        pw.read_table(gzip.compress(bytes(2_000_000)))


@pytest.mark.parametrize("kind", ALL)
@pytest.mark.parametrize(("name", "most"), [("ROWS", 3), ("COLUMNS", 1), ("CELLS", 7)])
def test_the_limits_hold_in_every_format(monkeypatch, kind, name, most):
    monkeypatch.setenv(f"PWER_MAX_{name}", str(most))
    with pytest.raises(pw.InputError, match=f"more than {most} {name.lower()}"):
        read(kind, [1.5] * 4)
    monkeypatch.setenv(f"PWER_MAX_{name}", str(most + 1))
    assert read(kind, [1.5] * 4).shape == (4, 2)
