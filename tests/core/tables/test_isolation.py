import io
import os
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyreadstat
import pytest

import pwer_core as pw
from pwer_core.tables import isolation

FAULTS = Path(__file__).parents[2] / "data" / "faults"
SMALL = FAULTS / "flag_error_cells.xlsx"


@pytest.mark.parametrize(
    ("name", "shape"), [("huge_string_count", (1, 2)), ("repeated_address", (4, 2))]
)
def test_workbooks_that_only_claim_much_are_read(name, shape):
    assert pw.read_table(FAULTS / "limits" / f"{name}.xlsx").shape == shape


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "message"),
    [("cells_without_address", "far more cells"), ("repeated_long_string", "MB of memory")],
)
def test_workbooks_that_need_gigabytes_are_refused(name, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pw.InputError, match=message):
        pw.read_table(FAULTS / "limits" / f"{name}.xlsx")
    assert list(tmp_path.iterdir()) == []
    assert len(pw.read_table(SMALL)) == 48


@pytest.mark.slow
def test_memory_is_watched_where_the_system_sets_no_cap(monkeypatch):
    # "takes more than ..., the limit" is the watcher's wording; a failed allocation has another.
    monkeypatch.setenv("PWER_MAX_READER_MB", "50")
    with pytest.raises(pw.InputError, match="more than 50 MB of memory, the limit"):
        pw.read_table(FAULTS / "limits" / "repeated_long_string.xlsx")


@pytest.mark.slow
def test_a_reader_that_hangs_is_ended(monkeypatch, tmp_path):
    (tmp_path / "python_calamine.py").write_text("import time; time.sleep(60)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PWER_MAX_READER_SECONDS", "1")
    before = set(psutil.Process().children())
    with pytest.raises(pw.InputError, match="more than 1 s"):
        pw.read_table(SMALL)
    assert set(psutil.Process().children()) <= before


def test_a_reader_that_crashes_leaves_nothing_behind(monkeypatch, tmp_path):
    (tmp_path / "python_calamine.py").write_text("import os; os.abort()")
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    with pytest.raises(pw.InputError, match="The reader crashed"):
        pw.read_table(SMALL)
    assert list(Path().iterdir()) == []


@pytest.mark.slow
def test_the_widest_transport_file_fits(tmp_path):
    frame = pd.DataFrame(np.arange(4000.0).reshape(2, 2000)).add_prefix("v")
    pyreadstat.write_xport(frame, str(tmp_path / "wide.xpt"))
    assert pw.read_table(tmp_path / "wide.xpt").iloc[1].tolist() == list(range(2000, 4000))


@pytest.mark.slow
def test_readers_take_turns(monkeypatch):
    monkeypatch.setenv("PWER_MAX_READERS", "2")
    started, alive, lock, start = [], [], threading.Lock(), subprocess.Popen

    def counted(*arguments, **options):
        with lock:
            started.append(start(*arguments, **options))
            alive.append(sum(process.returncode is None for process in started))
            return started[-1]

    monkeypatch.setattr(subprocess, "Popen", counted)
    with ThreadPoolExecutor(6) as threads:
        assert [len(frame) for frame in threads.map(pw.read_table, [SMALL] * 6)] == [48] * 6
    assert max(alive) == 2


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    root = str(Path(pw.__file__).parents[1])
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {root!r}); import pwer_core as pw\n"
        f"print(len(pw.read_table({str(SMALL)!r})))"
    )
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    output = subprocess.check_output([sys.executable, script], cwd=tmp_path, env=environment)
    assert output.split() == [b"48"]


@pytest.mark.slow
def test_a_workbook_that_packs_well_gets_more_memory(monkeypatch):
    caps, content = [], io.BytesIO(SMALL.read_bytes())
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(20 << 20))
    monkeypatch.setattr(isolation, "_watch", lambda *arguments: caps.append(arguments[2]))
    assert len(pw.read_table(SMALL)) == len(pw.read_table(content.getvalue())) == 48
    assert [cap - 320 for cap in caps] == pytest.approx([0, 75], abs=2)


def test_what_python_prints_as_it_starts_is_no_part_of_the_answer(monkeypatch, tmp_path):
    script = "print('Welcome', flush=True); print('held back'); open(__file__ + '.ran', 'w')"
    (tmp_path / "sitecustomize.py").write_text(script)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert len(pw.read_table(SMALL)) == 48
    assert (tmp_path / "sitecustomize.py.ran").exists()
