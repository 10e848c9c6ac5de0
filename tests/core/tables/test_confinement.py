"""What the reading process does to itself, as a library inside it finds it."""

import ctypes
import faulthandler
import sys
from unittest.mock import Mock

import pytest

import pwer_core as pw
from pwer_core.tables import isolation
from pwer_core.tables.native import child
from tests.core.analysis.synthetic import FAULTS

linux = pytest.mark.skipif(sys.platform != "linux", reason="a setting of Linux")


@pytest.fixture
def inside(monkeypatch, tmp_path):
    """Runs code in place of the workbook library, and gives the `found` that it sets."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(isolation, "_watch", lambda *_: None)
    monkeypatch.setenv("PWER_MAX_READER_MB", "100")

    def run(code):
        found = tmp_path / "found"
        report = f"open({str(found)!r}, 'w').write(str(found)); raise ValueError"
        (tmp_path / "python_calamine.py").write_text(f"{code}\n{report}")
        with pytest.raises(pw.InputError):
            pw.read_table(FAULTS / "merged_arm.xlsx")
        return found.read_text() if found.exists() else None

    return run


@linux
@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("from resource import *; found = getrlimit(RLIMIT_CORE)", "(0, 0)"),
        ("import ctypes; found = ctypes.CDLL(None).prctl(3, 0, 0, 0, 0)", "0"),
        ("found = int(open('/proc/self/oom_score_adj').read())", "1000"),
    ],
    ids=["no core file", "not dumpable", "first to go"],
)
def test_its_settings(inside, code, expected):
    assert inside(code) == expected


@linux
@pytest.mark.parametrize(
    ("inherited", "expected"), [(None, "[150, 500]"), (4000, "[150, 500]"), (400, "[150]")]
)
def test_a_huge_allocation_fails_at_once(inside, monkeypatch, tmp_path, inherited, expected):
    if inherited:
        cap = f"setrlimit(RLIMIT_AS, ({inherited} << 20, getrlimit(RLIMIT_AS)[1]))"
        (tmp_path / "sitecustomize.py").write_text(f"from resource import *; {cap}")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    code = """import contextlib, mmap
found = []
for megabytes in 150, 500, 1000:
    with contextlib.suppress(OSError), mmap.mmap(-1, megabytes << 20):
        found.append(megabytes)"""
    assert inside(code) == expected


@pytest.mark.slow
def test_it_ends_itself_when_nobody_watches(inside, monkeypatch, tmp_path):
    monkeypatch.setenv("PWER_MAX_READER_SECONDS", "2")
    monkeypatch.setattr(isolation, "_GRACE", 0)
    began = tmp_path / "began"
    assert inside(f"import time; open({str(began)!r}, 'w'); time.sleep(6); found = 'alive'") is None
    assert began.exists()


def test_windows_is_told_to_make_no_crash_report(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(faulthandler, "dump_traceback_later", Mock())
        patch.setattr(ctypes, "windll", windows := Mock(), raising=False)
        patch.setitem(sys.modules, "resource", None)
        patch.setattr(sys, "platform", "win32")
        child._confine(100, 1)  # noqa: SLF001
    no_fault_box = 0x2
    assert windows.kernel32.SetErrorMode.call_args.args[0] & no_fault_box
