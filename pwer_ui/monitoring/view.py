"""The Monitor page."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_core import plans
from pwer_core.control import levels_above_alpha
from pwer_core.plans import SavedAnalysis, Setup, monitoring
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import text
from pwer_ui.content.analysis import results as single_results
from pwer_ui.content.analysis import tests_in_words
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.monitoring import futility, paths, results, timeline, wording
from pwer_ui.controls import paper, reports, steps_taken
from pwer_ui.controls.data import giving, saving, steps, tabs
from pwer_ui.controls.naming import names
from pwer_ui.documents import monitoring_report
from pwer_ui.documents.scripts.analysis import monitoring_script
from pwer_ui.kit import confirming, layout, show
from pwer_ui.monitoring import deciding, entry, solved
from pwer_ui.monitoring import log as logs
from pwer_ui.monitoring.entry import Entry
from pwer_ui.session import state


def without_looks() -> None:
    """The ways on from a plan that has nothing to monitor."""
    st.info(
        "This plan has one look, so there is nothing to monitor. If your trial is under way, open "
        "its design file under “Save or open”."
    )
    arrow = ":material/arrow_forward:"
    st.page_link("pages/design.py", label="Plan interim looks on Design, under “Looks”", icon=arrow)
    st.page_link("pages/analyze.py", label="Analyze the trial at its only look", icon=arrow)


def page(left: DeltaGenerator, right: DeltaGenerator) -> None:
    """Entries on the left, and results on the right."""
    log, verdict, given, trial = state.setup().monitoring, None, None, None
    missing: list[str] = []
    with right, st.container(), layout.refusals():
        if log is not None:
            logs.changed_plan(log)
            verdict = solved.recorded(log)
    with left, layout.refusals():
        if (open_log := entry.plan_in_short(log, missing)) is not None:
            goes_on = verdict is None or logs.correcting() or deciding.form(verdict)
            given = entry.look(open_log, verdict, missing) if goes_on else None
    with right:
        with st.container(gap="xsmall"), layout.refusals():
            if given or missing:
                steps.heading("Checks", f" of look {given.look}" if given else "")
                steps.missing(missing)
            if given and (entered := _entered(given, missing)) and _confirmed(entered[0]):
                verdict, trial = entered
                logs.offer(verdict, trial)
        if verdict is not None:
            steps.heading("Results")
            _output(verdict, trial)


def _entered(given: Entry, missing: list[str]) -> tuple[Verdict, Trial | None] | None:
    plan, record, test = given.log.plan, given.record, None
    if trial := giving.fitted(given.patients, given.request):
        needed = monitoring.with_arms(given.log, given.look)
        if plans.mismatches(plan, trial.request, needed):
            _refuse(given, trial)
            return None
        plans.check_request(plan, trial.request, needed)
        test = trial.estimates.test
        assert test is not None
        record = plans.record_of_test(plan, test, given.stopped, f"{trial.name}, {test.name} test")
        record = replace(record, choices=trial.choices)
    if record is None or missing:
        return None
    log = plans.with_fixed(given.log, state.setup().analysis, record.choices)
    log = monitoring.with_look(log, record, given.look, given.final)
    verdict = solved.entered(plans.with_doubts(log), test)
    # The date moves no bound, so typing it solves nothing anew.
    *earlier, last = verdict.log.looks
    dated = replace(verdict.log, looks=(*earlier, replace(last, cutoff=given.cutoff)))
    return verdict._replace(log=dated), trial


def _confirmed(verdict: Verdict) -> bool:
    last, subject = verdict.log.looks[-1], f"Look {len(verdict.log.looks)}"
    typed = [(each.population, each.statistic, each.se, each.df) for each in last.results]
    return confirming.confirmed(last.doubts, (logs.prefix(), typed, last.information), subject)


def _refuse(given: Entry, trial: Trial) -> None:
    """The form starts from the plan, so this analysis was chosen, saved or is the example."""
    with layout.refusals():
        plans.check_request(
            given.log.plan, trial.request, monitoring.with_arms(given.log, given.look)
        )
    other = " If the plan is not yet your protocol's, set it on Design and Sample size."
    st.caption(f"Set the form as the plan has it.{other * (not given.log.looks)}")


def _output(verdict: Verdict, trial: Trial | None) -> None:
    show.table(results.table(verdict), "look_results", wording.sentence(verdict))
    notes = single_results.for_visitors(
        [
            *(trial.estimates.notes if trial else ()),
            *plans.doubt_notes(verdict.log, verdict.found.notes),
            *filter(None, [levels_above_alpha(verdict.found.boundaries)]),
            *plans.departure_notes(verdict.log),
        ]
    )
    show.notes(notes, st.warning)
    deciding.tables(verdict)
    saved = state.setup().analysis
    method = saved.method if saved else "planned"
    plan, found = verdict.log.plan, verdict.found
    with st.container():
        if plan.passing.steps:
            taken = wording.steps_taken(verdict, solved.by_bonferroni(verdict.log))
            steps_taken.on_graph(plan, found.steps, found.boundaries, taken)
        if trial is not None and not verdict.log.looks[-1].alone:
            saving.compare(trial.choices, method, f"Look {len(verdict.log.looks)}")
    show.chart(paths.chart(verdict), "look_paths")
    st.caption(wording.estimates(plan) if verdict.log.looks[-1].final else wording.reading(plan))
    _timeline(verdict)
    contents: dict[str, Callable[[], object]] = {"Looks": partial(_looks, verdict)}
    contents[paper.TAB] = partial(paper.of_look, verdict, trial)
    if plan.passing.steps:
        contents["The rule"] = partial(steps_taken.bounds, found.boundaries, plan.criterion)
    if trial is not None:
        contents |= tabs.data_tabs(trial, shareable=False)
        contents["Set-up"] = partial(saving.offer, trial.choices, method)
    contents["Report"] = partial(_report, verdict, trial, notes)
    layout.tabs(f"looks_tab_{trial is None}", contents)


def _timeline(verdict: Verdict) -> None:
    target = solved.target(verdict.log.plan)
    show.table(timeline.looks(verdict, target), "timeline", timeline.next_look(verdict, target))
    with st.container():
        for table in timeline.history(verdict):
            show.table(table, "revisions")


def _looks(verdict: Verdict) -> None:
    show.table(results.path(verdict), "look_bounds")
    for table in results.estimates(verdict):
        show.table(table, "look_estimates")
    for table, key, note in futility.tables(verdict, solved.target(verdict.log.plan)):
        show.table(table, f"look_{key}")
        st.caption(text.markdown(note))
    # What was spent takes further integration, which a large design feels.
    held = state.computed(
        "trial_looks_held", verdict.log, lambda: results.information(verdict), slow=True
    )
    show.table(held, "looks_held")
    st.caption(wording.assumptions(verdict.log.plan))


def _report(verdict: Verdict, trial: Trial | None, notes: list[str]) -> None:
    log, setup = verdict.log, state.setup()
    last = log.looks[-1]
    analysis = SavedAnalysis(last.choices) if last.choices else None
    if last.source and log.fixed is None and not last.departed:
        analysis = setup.analysis  # files of version 2 kept the last look's set-up there
    request = analysis.choices.request if analysis else None
    about = (
        tests_in_words.of(request).null
        if request
        else wording.TYPED * (not last.source and not last.alone)
    )
    notes = [about, *filter(None, [plans.change_note(log, setup.plan)]), *notes]
    contents = verdict, analysis, trial, notes, paper.chosen_times(), setup.naming
    with st.container(horizontal=True):
        names(log.plan)
        reports.report_downloads(partial(monitoring_report.report, *contents), "pwer-looks")
        script = partial(monitoring_script, Setup(log.plan, (), setup.analysis, log))
        show.download("Python script", script, "pwer_monitoring.py")
    reports.methods_paragraph(monitoring_report.methods(verdict, analysis))
