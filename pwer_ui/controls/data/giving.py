"""Giving the data, for a single look and for one of several alike."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from pwer_core.analysis import Choices, EmptyCellError, Request, fit
from pwer_ui.content import text
from pwer_ui.content.analysis import trial
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.controls.data import form, saving, selecting, starting, steps
from pwer_ui.controls.data.selecting import Patients
from pwer_ui.kit import show, widgets
from pwer_ui.kit.menus import Menus
from pwer_ui.session import source, state


def typed() -> bool:
    """Ask whether there are results to type, or patient data."""
    ways = {"file": "Patient data", "typed": "Typed results"}
    steps.heading("Source" if st.session_state.get("analysis_way") == "typed" else "File")
    if chosen := widgets.one_of("Start from", ways, "analysis_way") == "typed":
        steps.heading("Numbers")
    return bool(chosen)


def patient_data(
    missing: list[str],
    *,
    example: bool = True,
    narrowed: Callable[[Choices], Choices] | None = None,
) -> tuple[Patients | None, Request | None]:
    """Draw the upload and the form; the rows and the request, as far as they are settled."""
    if not (given := source.choose(example=example)):
        missing.append("a file with one row a patient")
        steps.heading("Columns")
        saving.without_data()
        return None, None
    patients = selecting.patients(given, starting.defaults(given, narrowed), missing)
    if patients.joining:
        return patients, None
    steps.heading("Columns")
    return patients, form.Form(patients).request()


def fitted(patients: Patients | None, request: Request | None) -> trial.Trial | None:
    """The fit; or None, with the reason if there is more to it than an open field."""
    if patients and patients.held:
        show.notes([patients.held])
    elif patients and request:
        least = state.plan().model.min_prevalence
        try:
            return state.computed(
                "trial_fit",
                (patients.key, request, least),
                partial(_fit, patients, request, least),
                slow=len(patients.rows.frame) > 20_000 or bool(request.permutations),
            )
        except EmptyCellError as error:
            _empty_cell(error, patients.menus)
    return None


def _fit(patients: Patients, request: Request, min_prevalence: float) -> Trial:
    """Sort the patients into cells, and estimate the effects."""
    rows = patients.rows
    summary, estimates = fit(rows.frame, **request.arguments(), min_prevalence=min_prevalence)
    estimates = replace(estimates, notes=[*rows.notes, *estimates.notes])
    name = " and ".join(patients.titles)
    files = tuple(None if each.synthetic else each.name for each in patients.sources)
    return Trial(
        name, patients.files, request, summary, estimates, rows.left_out, rows.second, files
    )


def _empty_cell(error: EmptyCellError, menus: Menus) -> None:
    """The message, and the way out."""
    st.error(text.markdown(error))
    st.button("Use the pooled estimator", on_click=menus.set, args=("estimator", "pooled"))
