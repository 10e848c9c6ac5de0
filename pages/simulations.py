"""The user's own trial, simulated; and the paper's simulation studies."""

from pwer_ui.controls import own_trial
from pwer_ui.kit import widgets
from pwer_ui.session import shell
from pwer_ui.simulation import paper, settings, view

with shell.page(__file__, "Simulation studies"):
    titles = {measure: study.title for measure, study in settings.STUDIES.items()}
    chosen = widgets.one_of("Study", {own_trial.JOB: "Your own trial", **titles}, "study")
    if chosen == own_trial.JOB:
        view.page()
    else:
        paper.page(chosen)
