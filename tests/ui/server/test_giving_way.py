# ruff: noqa: SLF001
"""The core's loops answer to the visitor whom they work for."""

import pytest
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pwer_core.numerics import plackett
from pwer_core.scope import checkpoint
from pwer_ui.documents.document import Document
from pwer_ui.server import downloads


@pytest.mark.slow
def test_a_page_run_ends_in_the_middle_of_a_single_looks_integral(app, monkeypatch):
    begun, finished, integrate = [], [], plackett.union_probabilities

    def leave_and_integrate(*arguments, **options):
        begun.append(get_script_run_ctx().script_requests.request_stop())
        finished.append(integrate(*arguments, **options))
        return finished[-1]

    monkeypatch.setattr(plackett, "union_probabilities", leave_and_integrate)
    app("design")
    assert (len(begun), len(finished)) == (1, 0)


@pytest.mark.parametrize("event", ["leaves", "removes the data"])
def test_a_download_is_not_finished_for_nobody(event):
    def make():
        checkpoint()
        connected.clear() if event == "leaves" else downloads._buttons.pop(button.token)
        report = Document("Unwanted")
        pytest.fail(f"{len(report.docx())} bytes were written.")

    connected = [True]
    button = downloads._Button("report.docx", make, lambda: bool(connected), {})
    downloads._buttons[button.token] = button
    with pytest.raises(MediaFileStorageError):
        downloads._click(None, button.token)
