import re
import sys
import tomllib

import pytest

import run


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What run.py would start, with a real environment in a temporary folder."""
    started = []
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / run.PYTHON.relative_to(run.ROOT / ".venv"))
    monkeypatch.setattr(run.venv.EnvBuilder, "_setup_pip", lambda *_: None)
    monkeypatch.setattr(run.subprocess, "call", lambda command, **_: started.append(command) or 0)
    return started


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 16, 0)])
def test_another_python_is_told_what_to_do_before_anything_is_made(version, commands, monkeypatch):
    monkeypatch.setattr(sys, "version_info", version)
    with pytest.raises(SystemExit, match=r"3\.11 to 3\.15 is needed.*python3\.15 run\.py"):
        run.main([])
    assert not commands
    assert not list(run.ENVIRONMENT.iterdir())


def test_the_interpreter_is_linked_and_nothing_is_compiled(commands):
    assert run.main(["test"]) == 0
    assert run.PYTHON.is_symlink() == (sys.platform != "win32")
    *installs, _ = (" ".join(map(str, command)) for command in commands)
    assert ["--only-binary :all:" in command for command in installs] == [True, True]


def test_the_range_of_pythons_is_the_same_everywhere():
    (_, oldest), (_, newest) = run.OLDEST_PYTHON, run.NEWEST_PYTHON
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["requires-python"] == f">=3.{oldest},<3.{newest + 1}"
    for name in ("README.md", "Dockerfile"):
        ranges = re.findall(r"Python 3\.(\d+) to 3\.(\d+)", (run.ROOT / name).read_text("utf-8"))
        assert ranges == [(str(oldest), str(newest))]
