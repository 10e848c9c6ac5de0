"""A file is called damaged only where that is certain."""

import io
import zipfile

import pandas as pd
import pytest

import pwer_core as pw
from tests.core.tables.writers import ALL

TABLE = pd.DataFrame({"N": range(50), "X": 1.5})


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "json", "rds"])
def test_a_file_that_is_cut_short(kind):
    with pytest.raises(pw.InputError, match="damaged or cut short"):
        pw.read_table(ALL[kind](TABLE)[:-30])


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise NotImplementedError('type 24')", "type 24.*feature that this reader lacks"),
        ("raise RecursionError", "RecursionError.*feature that this reader lacks"),
        ("raise MemoryError", "Reading the file takes more than 3.. MB"),
        ("import os; os._exit(1)", "The reader crashed"),
    ],
)
def test_a_reader_that_falls_short(code, message, monkeypatch, tmp_path):
    (tmp_path / "python_calamine.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(pw.InputError, match=message) as caught:
        pw.read_table(ALL["xlsx"](TABLE))
    assert "damaged" not in str(caught.value)


def test_sound_files_of_other_formats():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("trial.csv", TABLE.to_csv())
    TABLE.to_feather(feather := io.BytesIO())
    for content, message in (
        (packed.getvalue(), "unpack it first"),
        (feather.getvalue(), "Feather"),
        (b'{"columns": {"0": 1}}', "not CDISC Dataset-JSON"),
    ):
        with pytest.raises(pw.InputError, match=message) as caught:
            pw.read_table(content)
        assert "damaged" not in str(caught.value)
