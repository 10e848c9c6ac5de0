"""The results of the Analyze page."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from msgspec.structs import replace

from pwer_core.analysis import Estimates, observed_design, synthetic_sepsis_trial
from pwer_core.control import MAX_DIMENSION
from pwer_core.plans import Findings, SavedAnalysis, findings_of, unlike_sized
from pwer_core.studies import Scenario
from pwer_ui.content import text
from pwer_ui.content.analysis import planned, results, steps, tests_in_words
from pwer_ui.content.analysis.forest import forest
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.controls import fields, paper, reports, steps_taken, study
from pwer_ui.controls.data import saving
from pwer_ui.controls.data.tabs import data_tabs
from pwer_ui.controls.naming import names
from pwer_ui.documents import analysis_report
from pwer_ui.documents.named import UNNAMED
from pwer_ui.documents.scripts.analysis import analysis_script
from pwer_ui.kit import layout, show, widgets
from pwer_ui.server import jobs
from pwer_ui.server.scenario_study import ScenarioStudy
from pwer_ui.session import runner, state

_EXAMPLE_FILE = "synthetic_sepsis_trial.csv"
_METHODS = {"planned": "As planned", "common": "Common", "blockwise": "Blockwise"}
_HELP = (
    "As planned: the plan's local levels keep their ratio, so name the populations as it does. "
    "Common: one value for all. Blockwise: one for each group of overlapping populations."
)
_BOOTSTRAP, _RESAMPLES = "trial_bootstrap", 1000


def controls() -> str:
    """The criterion and α; returns the method."""
    with st.container(horizontal=True):
        fields.criterion()
        fields.number("One-sided α", "alpha", key="analysis_alpha", width=110)
        saved = state.setup().analysis
        key = f"analysis_method{saving.generation()}"
        method = widgets.one_of(
            "Critical values", _METHODS, key, saved and saved.method, help=_HELP
        )
    if words := steps.planned(state.plan()):
        st.caption(text.markdown(f"{words} That is planned on the Design page, under “Testing”."))
    return method


def output(estimates: Estimates, method: str, trial: Trial | None) -> None:
    """Decisions first, then the tabs."""
    plan, criterion = state.plan(), state.plan().criterion
    found = state.computed(
        "trial_findings",
        (estimates, replace(plan, criterion="PWER"), method, state.has_looks()),
        lambda: findings_of(estimates, plan, state.design(), method, state.has_looks()),
        slow=len(estimates.designs) > MAX_DIMENSION or estimates.permuted is not None,
    )
    said = results.sentence(found, criterion), results.prediction(found, criterion)
    words = " ".join(filter(None, [*said, results.analysed(trial.account) if trial else ""]))
    show.table(results.table(found, criterion), "results", words)
    notes = [*planned.departure(found, plan), *found.notes(criterion)]
    show.notes(results.for_visitors(notes), st.warning)
    with st.container():
        if stepped := found.stepped.get(criterion):
            taken = results.steps_taken(found, criterion)
            steps_taken.on_graph(plan, stepped.steps, stepped.boundaries, taken)
        if trial is not None:
            saving.compare(trial.choices, method)
    show.chart(forest(found), "forest_plot")
    about = tests_in_words.of(trial.request)[1:] if trial else (tests_in_words.TYPED,)
    st.caption(text.markdown(" ".join([*about, results.distribution(found)])))
    contents: dict[str, Callable[[], object]] = {}
    if trial is not None:
        contents |= data_tabs(trial, shareable=True)
        contents["Plan and set-up"] = partial(_plan, found, trial, method)
    if stepped:
        contents["The rule"] = partial(steps_taken.bounds, stepped.boundaries, criterion)
    contents[paper.TAB] = partial(paper.of_analysis, found, criterion, trial)
    contents["Every criterion"] = partial(_every_criterion, found)
    if trial is not None:
        contents["Bootstrap"] = partial(_bootstrap, trial, plan.alpha)
    contents["Report"] = partial(_report, found, trial, method)
    layout.tabs(f"analysis_tab_{trial is None}", contents)


def _every_criterion(found: Findings) -> None:
    show.table(results.table(found), "all_results", results.compared(found))


def _plan(found: Findings, trial: Trial, method: str) -> None:
    plan, design = state.plan().with_one_look(), state.design()
    if planned.applies(found, design):
        shown = state.memo(
            "trial_planned", (found, plan), lambda: planned.table(found, plan, design)
        )
        show.table(shown, "planned_and_used", " ".join(unlike_sized(plan, trial.request)))
    else:
        st.caption("To see this analysis beside the plan, name its populations as they are there.")
    saving.offer(trial.choices, method)


def _bootstrap(trial: Trial, alpha: float) -> None:
    st.markdown(
        f"How much would the critical values vary from trial to trial? Each of {_RESAMPLES:,} runs "
        "draws N patients from yours, with replacement, and solves the design that they make "
        "(in one step, with normal statistics and equal allocation within strata)."
    )
    entered = st.text_input("Sample sizes N", "100 200 500", key="bootstrap_sizes", width=260)
    sizes = study.sample_sizes(entered)
    asked = trial.choices, alpha, sizes
    if st.session_state.get("trial/bootstrapped") != asked:
        runner.discard(_BOOTSTRAP)
    design = observed_design(trial.summary.patients, trial.request.estimator)
    scenarios = [Scenario(f"N = {n}", design, False, patients=n, alpha=alpha) for n in sizes]
    resampled = ScenarioStudy(scenarios, _RESAMPLES)
    jobs.estimate(resampled)
    if st.button("Run the bootstrap"):
        st.session_state["trial/bootstrapped"] = asked
        runner.start(_BOOTSTRAP, resampled)
    study.outcome(_BOOTSTRAP, "critical_value")


def _report(found: Findings, trial: Trial | None, method: str) -> None:
    plan, design = state.plan().with_one_look(), state.design()
    times, example = paper.chosen_times(), trial is not None and None in trial.file_names
    naming = UNNAMED if example else state.setup().naming  # the example is not the user's trial
    with st.container(horizontal=True):
        if not example:
            names(plan)
        reports.report_downloads(
            lambda: analysis_report.analysis_report(found, plan, design, trial, times, naming),
            "pwer-analysis",
        )
        if trial is not None:
            saved = SavedAnalysis(trial.choices, method)  # type: ignore[arg-type]
            files = [name or _EXAMPLE_FILE for name in trial.file_names]
            script = partial(analysis_script, state.plan(), saved, files)
            show.download("Python script", script, "pwer_analysis.py")
            if example:
                show.download("The synthetic data", _example_file, _EXAMPLE_FILE)
    reports.methods_paragraph(analysis_report.methods(found, plan, trial))


def _example_file() -> str:
    return synthetic_sepsis_trial().to_csv(index=False)
