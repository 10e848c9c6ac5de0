"""The set-up in the address bar and in a file."""

import zlib
from collections import deque

import streamlit as st
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.plans import MAX_FILE_MB, TrialLog, from_file, from_link, to_file, to_link
from pwer_ui.content import text
from pwer_ui.kit import show, uploads
from pwer_ui.session import state

_PARAMETER = "design"


def open_link() -> None:
    """Load the set-up from the address, unless this session wrote that address itself."""
    token = st.query_params.get(_PARAMETER)
    seen = _seen()
    if token is None or _fingerprint(token) in seen:
        return
    try:
        state.put(from_link(token), undoable=bool(seen))
        _arrived()
    except InputError as error:
        st.session_state["link_problem"] = state.setup(), str(error)
    seen.append(_fingerprint(token))


def write_link() -> None:
    """Keep the address in step with the set-up."""
    token = _token()
    if token is None:
        st.query_params.pop(_PARAMETER, None)
    elif st.query_params.get(_PARAMETER) != token:
        _seen().append(_fingerprint(token))
        st.query_params[_PARAMETER] = token


def _token() -> str | None:
    return state.memo("link", state.setup(), lambda: to_link(state.setup()))


def _seen() -> deque[int]:
    # A request in flight still carries an earlier address, which must not undo newer changes.
    return st.session_state.setdefault("links_seen", deque(maxlen=500))


def _fingerprint(token: str) -> int:
    return zlib.crc32(token.encode(errors="replace"))


def messages() -> None:
    """Say when a link could not be opened, or cannot be made."""
    setup, problem = st.session_state.get("link_problem", (None, ""))
    if setup == state.setup():
        st.error(text.markdown(f"{problem} The design shown is not the link's."))
    if _token() is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning("This set-up is too large for a link: a reload loses it. Keep the file.")
            save_button("Save the design file", "save_instead")


def menu() -> None:
    """Save and open."""
    if has_unsaved_looks():
        with st.container(key="unsaved_looks", width="content"):  # leaving.js looks for it
            st.badge("Looks not saved", icon=":material/warning:", color="orange")
    popover = st.popover("Save or open", icon=":material/save:", key="keeping", on_change="rerun")
    if not popover.open:
        return
    with popover:
        st.caption(
            "The address bar carries your design, options, effects and pinned designs: copy it to "
            "share them. The file also holds any analysis set-up and unblinded interim results. "
            "Neither ever holds a patient's row."
        )
        save_button("Save the design file", "save")
        uploads.field("Open a design file", "design_file", _open, ["json"], MAX_FILE_MB)


def save_button(label: str, key: str) -> None:
    """The download of the design file."""
    setup = state.setup()
    then = _note_saved if setup.monitoring else None
    show.download(label, lambda: to_file(setup), "pwer-design.json", key, then)


def has_unsaved_looks() -> bool:
    """Whether a reload would lose looks, or a part of them, that no file holds."""
    setup = state.setup()
    if (log := setup.monitoring) is None or _looks() == st.session_state.get("looks_saved"):
        return False
    with_set_ups = log.fixed is None or (setup.analysis is not None and setup.analysis.in_link)
    return not (log.in_link and with_set_ups and _token())


def _looks() -> TrialLog | None:
    log = state.setup().monitoring
    return log and replace(log, in_link=False)


def _note_saved() -> None:
    st.session_state["looks_saved"] = _looks()


def _arrived() -> None:
    _note_saved()
    state.note_arrival()


def _open(_name: str, content: bytes) -> None:
    state.put(from_file(content))
    _arrived()
