"""What import-linter cannot say about the app's layout."""

import subprocess
import sys

import pytest

from tests.ui.conftest import APP


def test_only_the_launcher_and_the_start_lie_loose():
    loose = {path.stem for path in (APP.parent / "pwer_ui").glob("*.py")}
    assert loose == {"__init__", "launcher", "start"}


@pytest.mark.slow
def test_every_report_is_built_by_a_plain_call_where_streamlit_cannot_be_imported():
    script = """
import sys
sys.modules["streamlit"] = None
from msgspec.structs import replace
from pwer_core.plans import Schedule
from pwer_ui.content.examples.presets import TWO_OVERLAPPING as plan
from pwer_ui.documents.monitoring_report import report
from tests.ui import reports

looks = replace(plan, looks=Schedule((0.5, 1.0)))
verdict = reports.monitored(looks, ((3.5, 0.5), (60, 60, 60)))
made = [reports.of_design(plan), reports.of_design(looks), reports.of_analysis("timed")]
for each in (*made, report(verdict, None, None, [])):
    assert any(f"<h2>{title}</h2>" in each.html() for title in ("Synopsis", "Methods paragraph"))
    print(*(table.title for table in each.tables))
"""
    done = subprocess.check_output([sys.executable, "-c", script], cwd=APP.parent, text=True)
    titles = "Common critical values", "Common boundaries", "Median times", "Results at look 1"
    assert all(title in line for title, line in zip(titles, done.splitlines(), strict=True))
