"""Starting, following and cancelling a visitor's simulation."""

from typing import Any

import streamlit as st

from pwer_ui.content import text
from pwer_ui.server import session
from pwer_ui.server.jobs import Job, Study


def _jobs() -> dict[str, Job[Any]]:
    return st.session_state.setdefault("jobs", {})


def start(key: str, study: Study) -> None:
    """Start a study; a visitor runs one at a time."""
    for job in _jobs().values():
        job.cancel("The simulation gave way to a newer one.")
    _jobs()[key] = Job(study, session.presence())


def discard(key: str) -> None:
    """Drop a study and its results."""
    if job := _jobs().pop(key, None):
        job.cancel()


def job_at(key: str) -> Job[Any] | None:
    """The study, in whatever state."""
    return _jobs().get(key)


def finished(key: str) -> Job[Any] | None:
    """The study if it is complete. Otherwise show its progress, or why it stopped."""
    job = job_at(key)
    if job is None or job.complete:
        return job
    if job.problem:
        st.info(text.markdown(job.problem))
    else:
        _follow(job)
    return None


@st.fragment(run_every=0.5)
def _follow(job: Job[Any]) -> None:
    if not job.active:
        st.rerun()
    st.progress(job.progress, f"Simulating: {job.progress:.0%}")
    st.button("Cancel", on_click=job.cancel)
