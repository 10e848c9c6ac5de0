import os
import time
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import partial

import pandas as pd
import psutil
import pytest

import pwer_core as pw
from pwer_core.scope import cached, checkpoint
from pwer_core.studies.scenario import Scenario
from pwer_core.studies.simulate import biomarker_template
from pwer_ui.server import jobs, pool, timing
from pwer_ui.server.scenario_study import ScenarioStudy

slow = pytest.mark.slow


@dataclass
class Calls:
    """A study that is no scenario."""

    calls: list
    seconds: float = 0.1
    runs = most_runs = 10

    def pieces(self):
        return self.calls

    def join(self, results):
        return results


ENDLESS = Calls([partial(time.sleep, 0.02)] * 10_000)
SQUARES = Calls([partial(pow, n, 2) for n in range(7)])


def start(study, present=True):
    return jobs.Job(study, lambda: present)


def wait(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def ended(job):
    wait(lambda: not job.active)
    return job


def workers():
    return [p for p in psutil.Process().children() if "LokyProcess" in " ".join(p.cmdline())]


@slow
def test_any_study_runs_and_its_results_come_in_order():
    job = ended(start(SQUARES))
    assert (job.result, job.progress, job.problem) == ([0, 1, 4, 9, 16, 25, 36], 1, "")


@slow
def test_workers_give_the_result_of_one_process(monkeypatch):
    monkeypatch.setattr(timing, "_SECONDS_A_PIECE", 0.001)
    both = [Scenario("", biomarker_template(m, "same", "stratified", "equal")) for m in (3, 2)]
    study = ScenarioStudy(both, 1100)
    assert len(study.pieces()) == 10
    for scenario, rows in zip(both, ended(start(study)).result, strict=True):
        pd.testing.assert_frame_equal(rows, scenario.run(range(1, 1101)), check_exact=True)


@slow
def test_an_abandoned_run_stops(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0)
    job = ended(start(ENDLESS, present=False))
    assert "page was closed" in job.problem
    assert job.progress < 0.01


@slow
@pytest.mark.parametrize("place", ["worker", "server"])
def test_long_work_in_a_study_ends_when_its_visitor_has_left(place, tmp_path, monkeypatch):
    def endless(*_):
        (tmp_path / "began").touch()
        try:
            for _ in range(30_000):
                time.sleep(0.01)
                checkpoint()
        finally:
            (tmp_path / "ended").touch()

    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0)
    study = Calls([endless] if place == "worker" else [])
    study.join = endless
    job = jobs.Job(study, lambda: not (tmp_path / "began").exists())
    wait((tmp_path / "ended").exists)
    assert "page was closed" in ended(job).problem


@slow
def test_a_worker_keeps_what_it_has_cached_for_as_long_as_the_study_lasts(tmp_path):
    def held():
        cached(1)(abs)(-1)
        return os.getpid(), {lease.name: len(kept) for lease, kept in pool._caches.items()}  # noqa: SLF001

    first, second = tmp_path / "first", tmp_path / "second"
    first.mkdir()
    worker, kept = pool.Task(held, first).result()[0]
    assert kept["first"] == 1
    first.rename(second)
    while (found := pool.Task(held, second).result()[0])[0] != worker:
        pass
    assert "first" not in found[1]


@slow
def test_the_number_of_studies_is_bounded_and_cancelling_makes_room(monkeypatch):
    monkeypatch.setenv("PWER_MAX_SIMULATIONS", "1")
    first = start(ENDLESS)
    with pytest.raises(pw.InputError, match="busy"):
        start(SQUARES)
    first.cancel()
    assert ended(start(SQUARES)).complete
    assert not first.complete


@slow
def test_studies_share_the_workers():
    started = [start(ENDLESS) for _ in range(4)]
    wait(lambda: all(job.progress for job in started))
    count = len(workers())
    for job in started:
        job.cancel()
    assert count == 2


@slow
def test_a_study_outlives_a_worker_and_loses_no_piece():
    job = start(Calls(ENDLESS.calls[:100] + SQUARES.calls))
    wait(lambda: job.progress)
    workers()[0].kill()
    assert job.active
    assert ended(job).result == [None] * 100 + [0, 1, 4, 9, 16, 25, 36]


@slow
def test_a_piece_that_kills_every_worker_is_given_up_and_the_pool_goes_on(tmp_path):
    with pytest.raises(BrokenExecutor):
        pool.Task(partial(os._exit, 1), tmp_path).result()
    assert pool.Task(partial(abs, -2), tmp_path).result()[0] == 2


@slow
def test_a_refusal_reaches_the_user_and_a_failure_logs_no_message(caplog):
    assert "α is 0.7" in ended(start(Calls([partial(pw.errors.check_alpha, 0.7)]))).problem
    assert "failed on the server" in ended(start(Calls([partial(float, "Quokka")]))).problem
    assert "ValueError" in caplog.text
    assert "Quokka" not in caplog.text


@slow
def test_a_study_that_outruns_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setenv("PWER_MAX_SIMULATION_SECONDS", "1")
    job = ended(start(Calls([partial(sum, range(3_000_000))] * 10_000)))
    assert "passed the limit" in job.problem
    assert 1.5 < job.seconds < 2.5


def test_the_estimate_follows_what_the_runs_cost(monkeypatch):
    clock, costs = [0.0], {3: 0.4, 100: 0.02, None: 0.002}

    def run(scenario, runs):
        clock[0] += costs[scenario.design.df] * len(runs)

    monkeypatch.setattr(time, "thread_time", lambda: clock[0])
    monkeypatch.setattr(Scenario, "run", run)
    monkeypatch.setattr(timing, "_costs", {})
    for df, seconds in costs.items():
        design = pw.Design.from_biomarkers(dict.fromkeys("ABCDE", 0.4), df=df)
        scenarios = [Scenario("", design, False, patients=500)]
        assert jobs.estimate(ScenarioStudy(scenarios, 1000)) == pytest.approx(1000 * seconds)
        with pytest.raises(pw.InputError, match="runs or fewer"):
            jobs.estimate(ScenarioStudy(scenarios, int(601 / seconds)))
