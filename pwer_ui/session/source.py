"""The visitor's patient data. It is held in their session, and nowhere else.

Whatever is derived from it belongs in a memo slot that starts with "trial", or under a session
key that starts with "trial/" or "trial_". All of that is dropped with the file. Keys that
concern the second file start with "trial/", its serial and "/".
"""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from pwer_core.analysis import Choices
from pwer_core.limits import limit
from pwer_core.tables import EXTENSIONS, Survey, survey
from pwer_ui.content import text
from pwer_ui.kit import uploads
from pwer_ui.server import downloads, forgetting
from pwer_ui.session import runner, state

_FIRST, _SECOND = "trial", "trial_second"


@dataclass(eq=False)
class Source:
    """An uploaded file or the example. `serial` keeps one file's choices from the next file's."""

    name: str
    serial: int
    content: bytes | None = field(default=None, repr=False)
    found: Survey | None = field(default=None, repr=False)
    """What the file holds, before any option of the reader is chosen."""
    simulated: Choices | None = None
    """For a simulated trial, the analysis that the simulation ran."""

    @property
    def synthetic(self) -> bool:
        """Whether this is the example."""
        return self.content is None


def _put(place: str, name: str, content: bytes | None = None) -> None:
    # A file that no option could make readable is refused here, and so never kept.
    found = None if content is None else survey(content)
    _remove(place)
    serial = st.session_state["upload_serial"] = st.session_state.get("upload_serial", 0) + 1
    st.session_state[place] = Source(name, serial, content, found)


def give_simulated(name: str, content: bytes, choices: Choices) -> None:
    """Make a simulated trial the data."""
    _put(_FIRST, name, content)
    st.session_state[_FIRST].simulated = choices
    state.note_arrival()


def _remove(place: str) -> None:
    state.forget("trial")
    runner.discard("trial_bootstrap")
    if gone := st.session_state.pop(place, None):
        # The form's choices outlast the second file, so that a corrected one can take its place.
        derived = ("trial/", "trial_") if place == _FIRST else (f"trial/{gone.serial}/", "trial_")
        for key in [key for key in st.session_state if str(key).startswith(derived)]:
            del st.session_state[key]
        downloads.withdraw()
        if not gone.synthetic:
            forgetting.begin()


def remove() -> None:
    """Drop the data, and all that was derived from it."""
    _remove(_FIRST)


def _field(place: str, label: str, name: str) -> None:
    uploads.field(label, name, partial(_put, place), EXTENSIONS, limit("MAX_UPLOAD_MB"))


def _heading(place: str, source: Source, button: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{text.markdown(source.name)}**", width="stretch")
        st.button(button, on_click=_remove, args=(place,))


def choose(*, example: bool = True) -> Source | None:
    """The upload field and the example; then the source, once there is one."""
    source: Source | None = st.session_state.get(_FIRST)
    if source:
        _heading(_FIRST, source, "Remove the data")
        if source.simulated:
            st.info("Synthetic data from your simulation. No real patient is in it.")
        return source
    _field(_FIRST, "One row a patient", "patient_file")
    if example:
        sepsis = _FIRST, "Synthetic sepsis trial"
        st.button("Try a synthetic sepsis trial", on_click=_put, args=sepsis, type="primary")
    st.caption(
        "Your file stays in your session's memory on the server: never on disk, in a log or "
        f"in a link. Up to {limit('MAX_ROWS'):,} rows and {limit('MAX_COLUMNS'):,} columns."
    )
    return None


def second() -> Source | None:
    """The upload field for a file to join to the first; then that file, once there is one."""
    source: Source | None = st.session_state.get(_SECOND)
    if source:
        _heading(_SECOND, source, "Remove the second file")
    else:
        _field(_SECOND, "A second file, to join by patient", "second_file")
    return source
