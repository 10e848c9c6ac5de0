# ruff: noqa: SLF001
import asyncio
from types import SimpleNamespace

import pytest
from streamlit.runtime.scriptrunner import ScriptRunnerEvent as Event

from pwer_ui.server import bundles


@pytest.fixture
def passed(monkeypatch):
    seen = []
    monkeypatch.setattr(
        bundles,
        "_pass_on",
        lambda session, _, event, **more: seen.append((session.id, event, more)),
    )
    return seen


def session(name, loop):
    return SimpleNamespace(id=name, _call_soon_on_event_loop=loop.call_soon_threadsafe)


def test_the_end_of_a_run_brings_its_own_elements_along_in_order(passed):
    async def run():
        mine, theirs = (session(name, asyncio.get_running_loop()) for name in "AB")
        for number, each in enumerate((mine, theirs, mine)):
            bundles._hold(each, None, Event.ENQUEUE_FORWARD_MSG, forward_msg=number)
        assert not passed
        bundles._hold(mine, None, Event.SCRIPT_STOPPED_WITH_SUCCESS)
        assert passed == [
            ("A", Event.ENQUEUE_FORWARD_MSG, {"forward_msg": 0}),
            ("A", Event.ENQUEUE_FORWARD_MSG, {"forward_msg": 2}),
            ("A", Event.SCRIPT_STOPPED_WITH_SUCCESS, {}),
        ]
        bundles._hold(theirs, None, Event.SHUTDOWN)
        assert not bundles._held

    asyncio.run(run())


def test_a_run_that_goes_on_computing_still_shows_what_it_has_drawn(passed):
    async def run():
        mine = session("A", asyncio.get_running_loop())
        for number in range(2):
            bundles._hold(mine, None, Event.ENQUEUE_FORWARD_MSG, forward_msg=number)
            await asyncio.sleep(0)
            await asyncio.sleep(2 * bundles.LONGEST_HOLD)
            assert len(passed) == number + 1
        assert not bundles._held

    asyncio.run(run())
