"""The sliders for α and the power. Streamlit's own report only when they are let go."""

from functools import partial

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
    progress = channel.settled(_KEY, _perform, state.plan())
    shown = [
        {"field": path, "label": label, "min": low, "max": high, "step": step}
        | {"value": state.read(path), "refusal": progress.refusals.get(path)}
        for path, (label, low, high, step) in _SLIDERS.items()
    ]
    receive = partial(channel.receive, _KEY, _perform)
    show.component("levels", "save.js", "channel.js")(
        data={"done": progress.done, "sliders": shown}, key=_KEY, on_queue_change=receive
    )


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
