"""Giving the data, for a single look and for one of several alike."""

from functools import partial

from pwer_core.analysis.data.choices import Request
from pwer_core.analysis.significance.test import EmptyCellError
from pwer_ui.analysis import view
from pwer_ui.content.analysis import trial
from pwer_ui.controls import fields
from pwer_ui.controls.data import form, saving, selecting, starting
from pwer_ui.controls.data.selecting import Patients
from pwer_ui.kit import show
from pwer_ui.session import source, state


def typed() -> bool:
    """Ask whether there are results to type, or patient data."""
    ways = {"file": "Patient data", "typed": "Typed results"}
    return bool(fields.one_of("Start from", ways, "analysis_way") == "typed")


def patient_data() -> tuple[Patients | None, Request | None]:
    """Draw the upload and the form; the rows and the request, as far as they are settled."""
    if not (given := source.choose()):
        saving.without_data()
        return None, None
    patients = selecting.patients(given, starting.defaults(given))
    return patients, None if patients.joining else form.Form(patients).request()


def fitted(patients: Patients | None, request: Request | None) -> trial.Trial | None:
    """The fit; or None, with the reason if there is more to it than an open field."""
    if patients and patients.held:
        show.notes([patients.held])
    elif patients and request:
        least = state.plan().model.min_prevalence
        try:
            return show.computed(
                "trial_fit",
                (patients.key, request, least),
                partial(trial.fitted, patients, request, least),
                slow=len(patients.rows.frame) > 20_000 or bool(request.permutations),
            )
        except EmptyCellError as error:
            view.empty_cell(error, patients.menus)
    return None
