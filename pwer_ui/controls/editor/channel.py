"""Requests from a component. The browser resends them until they are acknowledged, so none is
lost or performed twice."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import msgspec
import streamlit as st

from pwer_ui.controls.editor.actions import Action


@dataclass
class Progress:
    """What has been done. `refusals`, by field, hold while their subject is `refused_at`."""

    # From the clock, so that requests made before a server restart are not performed again.
    done: int = field(default_factory=lambda: time.time_ns() // 1_000_000)
    gesture: int | None = None
    refusals: dict[str, str] = field(default_factory=dict)
    refused_at: Hashable = None

    def begins(self, action: Action) -> bool:
        """Whether the action is a step of its own to undo."""
        return action.gesture is None or action.gesture != self.gesture


def settled(key: str, perform: Callable[[Action, Progress], None], subject: Hashable) -> Progress:
    """For drawing: no request is left to do, and any refusals are those of this `subject`."""
    if receive(key, perform):  # the callback was cut short by a newer run
        st.rerun()
    if (so_far := _progress(key)).refused_at != subject:
        so_far.refusals.clear()
    return so_far


def _progress(key: str) -> Progress:
    return st.session_state.setdefault(f"{key}_progress", Progress())


def receive(key: str, perform: Callable[[Action, Progress], None]) -> bool:
    """Perform the requests that are new; whether there were any."""
    so_far, sent = _progress(key), st.session_state.get(key) or {}
    try:
        queue = msgspec.convert(sent.get("queue") or [], list[Action], str_keys=True)
    except msgspec.ValidationError:
        return False
    new = [action for action in queue if action.id > so_far.done]
    for action in new:
        # Streamlit may stop a run at any look at the session, so count an action only when done.
        perform(action, so_far)
        so_far.done = action.id
    return bool(new)
