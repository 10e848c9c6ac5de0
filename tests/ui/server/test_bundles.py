# ruff: noqa: SLF001
"""Streamlit's own session and runner, on a loop that moves only when a test lets it."""

import asyncio
import threading
from unittest.mock import MagicMock

import pytest
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.script_data import ScriptData
from streamlit.runtime.scriptrunner.script_cache import ScriptCache

from pwer_ui.server import bundles

SCRIPT = """
import streamlit as st
st.text("first")
st.fragment(lambda: st.text("timed"))()
st.session_state.drawn.set()
st.session_state.go_on.wait(60)
st.text("last")
"""


@pytest.fixture
def visit(tmp_path, monkeypatch):
    """Run `steps` on a session whose page has stopped before its last element."""
    (tmp_path / "page.py").write_text(SCRIPT)
    monkeypatch.setattr(Runtime, "_instance", MagicMock())
    monkeypatch.setattr(PagesManager, "uses_pages_directory", False)
    bundles.install()

    async def run(steps):
        script = ScriptData(str(tmp_path / "page.py"))
        session = AppSession(script, MagicMock(), ScriptCache(), None, {})
        state = session.session_state
        state["drawn"], state["go_on"] = threading.Event(), threading.Event()
        session.track_settling()
        session.request_rerun(None)
        assert state["drawn"].wait(60)
        await asyncio.wait_for(steps(session), 60)
        assert session.id not in bundles._held
        session.shutdown()

    return lambda steps: asyncio.run(run(steps))


def finish(session):
    """Let the run come to its end while the loop stands still."""
    session.session_state["go_on"].set()
    session._scriptrunner._script_thread.join()


def texts(messages):
    return [body for each in messages if (body := each.delta.new_element.text.body)]


def test_a_run_that_goes_on_computing_still_shows_what_it_has_drawn(visit):
    async def steps(session):
        sent = []
        while len(texts(sent)) < 2:
            await asyncio.sleep(0.01)
            sent += session.flush_browser_queue()
        finish(session)
        await asyncio.sleep(0)
        assert texts(sent + session.flush_browser_queue()) == ["first", "timed", "last"]

    visit(steps)


def test_a_fragments_timer_that_fires_as_a_run_ends_takes_nothing_from_the_page(visit):
    async def steps(session):
        finish(session)
        (fragment,) = session._fragment_storage._fragments
        session.request_rerun(ClientState(fragment_id=fragment, is_auto_rerun=True))
        finish(session)
        await asyncio.sleep(0)
        sent = session.flush_browser_queue()
        assert sorted(texts(sent)) == ["first", "last", "timed"]
        assert sum(each.HasField("script_finished") for each in sent) == 2

    visit(steps)
