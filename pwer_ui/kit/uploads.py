"""An upload field that hands its file over and keeps nothing of it."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pwer_core import InputError
from pwer_ui.content import text
from pwer_ui.server import housekeeping

Take = Callable[[str, bytes], None]


def field(
    label: str, name: str, take: Take, types: Sequence[str], megabytes: int, **options: Any
) -> None:
    """Call `take` with an uploaded file's name and content, and show an InputError from it."""
    st.file_uploader(
        label,
        type=types,
        key=_key(name),
        on_change=_receive,
        args=(name, take),
        max_upload_size=megabytes,
        **options,
    )
    # Shown once, as it may quote the file.
    if problem := st.session_state.pop(f"{name}_problem", None):
        st.error(text.markdown(problem))


def _key(name: str) -> str:
    return f"{name}_{st.session_state.get(f'{name}_received', 0)}"


def _receive(name: str, take: Take) -> None:
    if not (upload := st.session_state.get(_key(name))):
        return
    content = upload.getvalue()
    # Streamlit would keep the file twice: as the field's value, and until the session ends.
    upload.truncate(0)
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)
    # Another key makes an empty field, in the browser too.
    st.session_state[f"{name}_received"] = st.session_state.get(f"{name}_received", 0) + 1
    housekeeping.collect_soon()
    try:
        take(upload.name, content)
    except InputError as error:
        st.session_state[f"{name}_problem"] = f"“{upload.name}” was not used. {error}"
