"""The tabs that describe a trial's data."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from msgspec.structs import replace

from pwer_core.plans import Model
from pwer_ui.content.analysis import curves
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.kit import show
from pwer_ui.session import state


def data_tabs(trial: Trial, *, shareable: bool) -> dict[str, Callable[[], object]]:
    """The tabs that describe the data; its counts may become the design if `shareable`."""
    timed = trial.request.status is not None
    tabs: dict[str, Callable[[], object]] = {"Curves": partial(_curves, trial)} if timed else {}
    return tabs | {"Patients": partial(_patients, trial, shareable)}


def _curves(trial: Trial) -> None:
    by_time, by_arm = trial.kaplan_meier
    names = trial.summary.patients.names
    name = st.selectbox("Population", names, key="trial_curve", width=300)
    show.chart(curves.chart(by_time, name, trial.request.measure), "kaplan_meier")
    show.table(curves.medians(by_arm), "medians")


def _patients(trial: Trial, shareable: bool) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        svg, note = state.memo("trial_picture", trial, lambda: picture(Subject(trial.counts)))
        show.picture(svg, "observed_counts")
        st.caption(f"Observed counts, whatever the arm. {note}")
        if shareable and st.button("Use these counts as the shared design"):
            _share(trial)
    with right:
        for account, key in zip(trial.accounts(), ("account", "second_account"), strict=False):
            show.table(account, key)
    show.table(trial.cells(), "analysed_cells")


def _share(trial: Trial) -> None:
    treatments = "same" if len(trial.summary.patients.arms) == 2 else "distinct"
    model = Model(treatments, trial.request.estimator)  # type: ignore[arg-type]
    state.put_plan(replace(state.plan().with_strata(trial.counts), model=model))
    st.switch_page("pages/design.py")
