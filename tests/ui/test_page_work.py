"""A page's work must not creep up. Calls are counted, since no machine changes their number.

benchmarks/page_cost.py has the processor time, which also sees a call that has become dearer.
"""

import sys
import threading
from itertools import count

import pytest

from benchmarks import harness


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="recorded with Python 3.11")
@pytest.mark.parametrize(
    ("name", "populations", "recorded"),
    [
        ("design", 2, 38_500),
        ("design", 3, 39_700),
        ("design", 5, 46_300),
        ("sample_size", 3, 110_700),
    ],
)
def test_a_move_of_alpha_makes_about_as_many_calls_as_recorded(app, name, populations, recorded):
    page = app(name, harness.biomarker_plan(harness.BIOMARKERS[8][:populations]))
    page.slide("alpha", 0.02)  # the first move loads code
    calls = count()
    threading.setprofile(lambda frame, event, _: event in ("call", "c_call") and next(calls))
    try:
        page.slide("alpha", 0.03)  # in a thread of its own
    finally:
        threading.setprofile(None)
    # After a saving, record the new number so that the saving is kept.
    assert next(calls) == pytest.approx(recorded, rel=0.1)
