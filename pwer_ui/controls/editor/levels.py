"""The sliders for α and the power. Streamlit's own report only when they are let go."""

import streamlit as st

from pwer_core import InputError
from pwer_ui.controls.editor import channel
from pwer_ui.controls.editor.actions import Action
from pwer_ui.kit import show
from pwer_ui.session import state

_KEY = "levels"
# By field of the plan: label, ends and step.
_SLIDERS = {
    "alpha": ("One-sided α", 0.0005, 0.1, 0.0005),
    "power": ("Power", 0.5, 0.99, 0.01),
}


def sliders() -> None:
    """Draw them. A value that was typed or loaded is shown as it is, even outside their range."""
    if _receive():  # the callback was cut short by a newer run
        st.rerun()
    progress = channel.progress(_KEY)
    if progress.refused_at != state.plan():
        progress.refusals.clear()
    shown = [
        {"field": path, "label": label, "min": low, "max": high, "step": step}
        | {"value": state.read(path), "refusal": progress.refusals.get(path)}
        for path, (label, low, high, step) in _SLIDERS.items()
    ]
    show.component("levels", "save.js", "channel.js")(
        data={"done": progress.done, "sliders": shown}, key=_KEY, on_queue_change=_receive
    )


def _receive() -> bool:
    return channel.receive(_KEY, _perform)


def _perform(action: Action, progress: channel.Progress) -> None:
    if action.field not in _SLIDERS:
        return
    before = state.plan()
    progress.refusals.clear()
    try:
        state.change(action.field, round(action.value, 10), undoable=progress.begins(action))
    except InputError as error:
        progress.refusals[action.field], progress.refused_at = str(error), before
    if state.plan() != before:
        progress.gesture = action.gesture
