import threading
import time

import pandas as pd
import pytest

import pwer_core as pw
from pwer_core.studies.scenario import Scenario
from pwer_core.studies.simulate import biomarker_template
from pwer_ui import turns
from pwer_ui.studies import jobs

SMALL, LARGE = (Scenario("", biomarker_template(m, "same", "stratified", "equal")) for m in (3, 8))


def ended(job):
    for _ in range(2400):
        if not job.active:
            return job
        time.sleep(0.1)
    pytest.fail("the job went on")


def test_workers_give_the_result_of_one_process():
    job = ended(jobs.Job([SMALL], 4100, lambda: True))
    pd.testing.assert_frame_equal(job.rows[0], SMALL.run(range(1, 4101)), check_exact=True)


def test_an_abandoned_run_stops(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0)
    job = ended(jobs.Job([LARGE], 10_000, lambda: False))
    assert "page was closed" in job.problem
    assert job.progress < 0.1


def test_the_number_of_studies_is_bounded_and_cancelling_makes_room(monkeypatch):
    monkeypatch.setenv("PWER_MAX_SIMULATIONS", "1")
    first = jobs.Job([LARGE], 10_000, lambda: True)
    with pytest.raises(pw.InputError, match="busy"):
        jobs.Job([SMALL], 10, lambda: True)
    first.cancel()
    assert len(ended(jobs.Job([SMALL], 10, lambda: True)).rows[0]) == 40


def test_a_long_page_run_does_not_hold_up_the_next():
    def visit():
        with turns.turn():
            served.set()

    served = threading.Event()
    with turns.turn():
        threading.Thread(target=visit).start()
        assert served.wait(30)
