import subprocess
import sys

import pytest

from tests.ui.conftest import APP

SLOW_TO_IMPORT = ("scipy.stats", "scipy.interpolate", "xlsxwriter", "docx", "matplotlib", "loky")


@pytest.mark.slow
def test_the_start_page_is_drawn_without_the_libraries_of_other_pages():
    script = f"""
import sys
from streamlit.testing.v1 import AppTest

page = AppTest.from_file({str(APP)!r}, default_timeout=120).run()
print(len(page.get("plotly_chart")), *sys.modules)
"""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=APP.parent, capture_output=True, text=True, check=True)
    charts, *loaded = done.stdout.split()
    assert charts == "2"
    assert set(SLOW_TO_IMPORT).isdisjoint(loaded)


@pytest.mark.slow
def test_the_browser_is_asked_to_load_plotly_before_the_servers_libraries_are_loaded():
    script = f"""
import sys
import streamlit as st
from streamlit.testing.v1 import AppTest

draw = st.plotly_chart
st.plotly_chart = lambda *a, **k: (print("scipy.special" in sys.modules), draw(*a, **k))
AppTest.from_file({str(APP)!r}, default_timeout=120).run().run()
"""
    done = subprocess.check_output([sys.executable, "-c", script], cwd=APP.parent, text=True)
    assert done.split() == ["False", *["True"] * 4]
