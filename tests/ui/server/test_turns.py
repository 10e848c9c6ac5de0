import threading

import pytest

from pwer_ui.server import turns


@pytest.fixture
def waits(monkeypatch):
    """How long each run was prepared to wait for the one before, with the clock stopped."""
    asked = []

    class Event(threading.Event):
        def wait(self, timeout=None):
            if timeout is None:
                assert self.is_set(), "it would wait for ever"
            else:
                asked.append(0 if self.is_set() else timeout)

    class Turn:
        def __init__(self):
            self.started, self.done, self.ends = Event(), Event(), 0.0

    monkeypatch.setattr(turns, "_Turn", Turn)
    monkeypatch.setattr(turns, "_last", [])
    monkeypatch.setattr(turns.time, "monotonic", lambda: 100.0)
    return asked


def test_a_long_page_run_holds_up_the_next_for_a_quarter_of_a_second_at_most(waits, monkeypatch):
    with turns.turn(), turns.turn():
        monkeypatch.setattr(turns.time, "monotonic", lambda: 100.3)
        with turns.turn():
            assert waits == [0.25, 0]


def test_a_run_that_has_ended_or_failed_holds_up_nobody(waits):
    with pytest.raises(KeyError), turns.turn():
        raise KeyError
    with turns.turn(), turns.turn():
        assert waits == [0, 0.25]
