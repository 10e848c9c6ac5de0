"""Downloads that belong to one session, under random addresses.

Streamlit names a file by a hash of its content and deletes it after two page runs by anybody. It
also forgets a button as soon as its page runs again, when a click may still be on its way. So the
methods behind a download button are replaced.
"""

import asyncio
import mimetypes
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from streamlit import runtime
from streamlit.runtime import forward_msg_queue
from streamlit.runtime.backend_operation_handler import DeferredFileHandler
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileKind, MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryFile, MemoryMediaFileStorage
from streamlit.web.server.server import MEDIA_ENDPOINT

from pwer_core.scope import Caches, scope
from pwer_ui.server import session

LIFETIME_SECONDS = 120.0  # time for the browser to fetch a file, which may be unblinded
_FILES_A_BUTTON = 3  # an impatient second click must not take away the first one's file
_LONGEST_WAIT_SECONDS = 20.0  # for a page run to end before its download is made


def _token() -> str:
    return secrets.token_hex(16)


@dataclass(eq=False)
class _File:
    media: MemoryFile
    expires: float = 0.0
    token: str = field(default_factory=_token)


@dataclass(eq=False)
class _Button:
    name: str
    make: Callable[[], bytes | str]
    present: Callable[[], bool] = field(default_factory=session.presence)
    caches: Caches = field(default_factory=session.caches)
    files: deque[_File] = field(default_factory=lambda: deque(maxlen=_FILES_A_BUTTON))
    token: str = field(default_factory=_token)


# A session owns its buttons, and a button its files. These only find them.
_buttons: WeakValueDictionary[str, _Button] = WeakValueDictionary()
_files: WeakValueDictionary[str, _File] = WeakValueDictionary()
_lock = threading.Lock()
_handle_click = DeferredFileHandler.handle
_stored_file = MemoryMediaFileStorage.get_file


def install() -> None:
    """Take over from Streamlit."""
    MediaFileManager.add_deferred = _offer  # type: ignore[method-assign,assignment]
    DeferredFileHandler.handle = _after_page  # type: ignore[method-assign,assignment]
    MediaFileManager.execute_deferred = _click  # type: ignore[method-assign,assignment]
    MemoryMediaFileStorage.get_file = _fetch  # type: ignore[method-assign,assignment]
    # A run that starts clears the unsent messages. Without its answer, a button would wait in vain.
    forward_msg_queue._LIFECYCLE_MSG_TYPES |= {"backend_operation_response"}  # noqa: SLF001


def withdraw() -> None:
    """Drop this session's files, and the buttons of its earlier runs."""
    buttons: dict[str, _Button] = st.session_state.pop("downloads", {})
    with _lock:
        for button in list(buttons.values()):
            _buttons.pop(button.token, None)
            button.files.clear()


def expire() -> None:
    """Drop the files that have had their time."""
    now = time.monotonic()
    with _lock:
        for button in _buttons.values():
            while button.files and button.files[0].expires < now:
                button.files.popleft()


def _offer(
    _: MediaFileManager,
    make: Callable[[], bytes | str],
    *_place: Any,
    file_name: str,
    element_id: str,
) -> str:
    buttons = st.session_state.setdefault("downloads", {})
    button = buttons.setdefault(element_id, _Button(file_name, make))
    button.name, button.make = file_name, make
    with _lock:
        _buttons[button.token] = button
    return button.token


async def _after_page(handler: DeferredFileHandler, request: Any, session_id: str) -> Any:
    """A click that also confirmed an entry must get the file with that entry in it."""
    if visit := runtime.get_instance().get_app_session(session_id):
        visit.track_settling()
        with suppress(TimeoutError):
            await asyncio.wait_for(visit.wait_until_settled(), _LONGEST_WAIT_SECONDS)
    return await _handle_click(handler, request, session_id)


def _click(_: MediaFileManager, token: str) -> str:
    button = _button(token)
    with scope(lambda: _button(token), button.caches):
        made = button.make()
    content = made.encode() if isinstance(made, str) else made
    kind = mimetypes.guess_type(button.name)[0] or "application/octet-stream"
    media = MemoryFile(content, kind, MediaFileKind.DOWNLOADABLE, button.name)
    with _lock:
        _button(token)  # the data may have been removed meanwhile
        if not button.files or button.files[-1].media != media:
            button.files.append(_File(media))
        file = button.files[-1]
        file.expires = time.monotonic() + LIFETIME_SECONDS
        _files[file.token] = file
    return f"{MEDIA_ENDPOINT}/{file.token}"


def _button(token: str) -> _Button:
    if (button := _buttons.get(token)) is None or not button.present():
        raise MediaFileStorageError("This download has been withdrawn.")
    return button


def _fetch(storage: MemoryMediaFileStorage, token: str) -> MemoryFile:
    file = _files.get(token)
    return file.media if file else _stored_file(storage, token)
