"""Types that Parquet stores as bare integers or bytes."""

import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

import pwer_core as pw
from pwer_core.tables.table import survey
from tests.core.analysis.synthetic import FAULTS

SPANS = [timedelta(days=400, microseconds=1), timedelta(hours=-36)]


def read(values, marks=None, about=None):
    schema = pa.schema([pa.field("X", values.type, metadata=marks)], about)
    pyarrow.parquet.write_table(pa.table([values], schema=schema), file := pa.BufferOutputStream())
    return pw.read_table(file.getvalue().to_pybytes())


@pytest.mark.slow
def test_periods_where_pandas_has_not_told_arrow_of_them():
    days = pd.Series(pd.to_datetime(["2020-06-03", None]))
    table = pd.DataFrame({freq: days.dt.to_period(freq) for freq in "DWMQY"}).assign(n=1)
    frame = pw.read_table(table.to_parquet())
    expected = ["2020-06-03", "2020-06-01/2020-06-07", "2020-06", "2020Q2", 2020, 1]
    assert frame.iloc[0].tolist() == expected
    assert frame.iloc[1, :5].isna().all()


@pytest.mark.usefixtures("in_process")
def test_periods_as_an_index():
    table = pd.DataFrame({"n": [1]}, pd.period_range("2020-06", periods=1, freq="M", name="X"))
    assert pw.read_table(table.to_parquet()).X.tolist() == ["2020-06"]


@pytest.mark.parametrize("unit", ["us", "ns"])
@pytest.mark.usefixtures("in_process")
def test_durations(unit):
    table = pd.DataFrame({"n": 1, "X": pd.to_timedelta([*SPANS, None]).as_unit(unit)})
    assert pw.read_table(table.to_parquet()).X.tolist() == [*SPANS, pd.NaT]
    shown = [row[1] for row in survey(table.to_parquet()).head[1:]]
    assert shown == ["9600:00:00.000001", "-36:00:00", ""]


@pytest.mark.usefixtures("in_process")
def test_a_time_of_day_is_a_duration_only_if_pandas_wrote_one():
    values = pa.array([5_400_000_000], pa.time64("us"))
    assert read(values).X[0] == "01:30:00"
    about = {"pandas": json.dumps({"columns": [{"name": "X", "numpy_type": "timedelta64[ns]"}]})}
    assert read(values, about=about).X[0] == timedelta(minutes=90)


@pytest.mark.usefixtures("in_process")
def test_intervals():
    frame = pw.read_table(FAULTS.parent / "parquet" / "intervals.parquet")
    assert frame.to_dict("list") == {"n": [1, 2], "stay": [timedelta(days=3, hours=36), pd.NaT]}
    assert "“months”" in frame.attrs["notes"][0]


@pytest.mark.usefixtures("in_process")
def test_categories_keep_their_unit_and_zone():
    frame = read(pa.array([90], pa.duration("ms")).dictionary_encode())
    assert frame.X[0] == 90
    assert frame.attrs["notes"] == ["“X” is a duration, read as a number of milliseconds."]
    zoned = pa.array([0], pa.timestamp("ms", "Asia/Tokyo")).dictionary_encode()
    assert read(zoned).X[0] == "1970-01-01 09:00:00"


@pytest.mark.parametrize(
    ("kind", "unit"), [("year to month", "months"), ("day to second", "microseconds")]
)
@pytest.mark.usefixtures("in_process")
def test_sparks_intervals(kind, unit):
    fields = json.dumps({"fields": [{"name": "X", "type": f"interval {kind}"}]})
    frame = read(pa.array([14]), about={"org.apache.spark.sql.parquet.row.metadata": fields})
    assert frame.X[0] == 14
    assert frame.attrs["notes"][0].endswith(f"a number of {unit}.")


@pytest.mark.usefixtures("in_process")
def test_other_extensions():
    assert read(pa.array([2, 0], pa.int8()).cast(pa.bool8())).X.tolist() == [True, False]
    assert read(pa.array([b"\xab" * 16], pa.uuid())).X[0] == "abababab-abab-abab-abab-abababababab"
    assert read(pa.array(np.array([2.2], "float16"))).X[0] == 2.2
    frame = read(pa.array([605]), {"ARROW:extension:name": "lab.visit"})
    assert frame.X[0] == 605
    assert "has the type “lab.visit”" in frame.attrs["notes"][0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("freq", "expected"),
    [("A-JUN", "1971"), ("H", "1970-01-01 01:00"), ("2T", "1970-01-01 00:01"), ("unheard", "1")],
)
def test_periods_of_an_older_pandas(freq, expected):
    marks = {
        "ARROW:extension:name": "pandas.period",
        "ARROW:extension:metadata": json.dumps({"freq": freq}),
    }
    frame = read(pa.array([1]), marks)
    assert str(frame.X[0]) == expected
    assert any("pandas.period" in note for note in frame.attrs["notes"]) == (freq == "unheard")
