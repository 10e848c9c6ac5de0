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
from pwer_ui.content.analysis import results as single_results
from pwer_ui.content.analysis import tests_in_words
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.endpoints import KINDS
from pwer_ui.content.monitoring import paths, results, wording
from pwer_ui.controls import reports, steps_taken
from pwer_ui.controls.data import giving, saving, tabs
from pwer_ui.documents import monitoring_report
from pwer_ui.documents.scripts.analysis import monitoring_script
from pwer_ui.kit import confirming, layout, show
from pwer_ui.monitoring import entry, solved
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
    with right, st.container(), layout.refusals():
        if log is not None:
            logs.changed_plan(log)
            verdict = solved.recorded(log)
    with left, layout.refusals():
        decisions = verdict.found.table.decision.to_dict() if verdict else {}
        if (open_log := entry.plan_in_short(log)) is not None:
            given = entry.look(open_log, decisions)
    with right:
        with st.container(), layout.refusals():
            if given and (entered := _entered(given)):
                if _confirmed(entered[0]):
                    verdict, trial = entered
                    logs.offer(verdict, trial)
            elif given and verdict is None and not given.patients:
                st.info("Results appear here once look 1 is given and every field is filled in.")
        if verdict is not None:
            _output(verdict, trial)


def _entered(given: Entry) -> tuple[Verdict, Trial | None] | None:
    plan, record, test = given.log.plan, given.record, None
    if trial := giving.fitted(given.patients, given.request):
        if not given.log.looks and plans.mismatches(plan, trial.request):
            _offer_to_match(trial)
            return None
        plans.check_request(plan, trial.request)
        test = trial.estimates.test
        assert test is not None
        record = plans.record_of_test(plan, test, given.stopped, f"{trial.name}, {test.name} test")
        record = replace(record, choices=trial.choices)
    elif given.patients and not given.patients.held and not given.request:
        st.info(f"Look {given.look} appears here once every field is filled in.")
    if record is None:
        return None
    log = plans.with_fixed(given.log, state.setup().analysis, record.choices)
    log = monitoring.with_look(log, record, given.look, given.final)
    return solved.entered(plans.with_doubts(log), test), trial


def _confirmed(verdict: Verdict) -> bool:
    last, subject = verdict.log.looks[-1], f"Look {len(verdict.log.looks)}"
    typed = [(each.population, each.statistic, each.se, each.df) for each in last.results]
    return confirming.confirmed(last.doubts, (logs.prefix(), typed, last.information), subject)


def _offer_to_match(trial: Trial) -> None:
    plan, request = state.plan(), trial.request
    with layout.refusals():
        plans.check_request(plan, request)
    if not st.button(
        "Change the plan to match",
        help="If the plan on the other pages is not yet your protocol's. Populations that it "
        "lacks come with the shares in this file.",
    ):
        return
    if set(trial.counts.names) != set(plan.design().tested):
        plan = plan.with_strata(trial.counts)
    kind = KINDS[request.kind]
    better = request.direction if request.status is None else request.direction == "lower"
    outcome = {"endpoint": request.kind, kind.direction: better, kind.margin: request.margin}
    treatments = "distinct" if len(set(request.treatments)) > 1 else "same"
    model = replace(plan.model, treatments=treatments, estimator=request.estimator)
    state.put_plan(replace(plan, model=model, sizing=replace(plan.sizing, **outcome)))
    st.rerun()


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
    saved = state.setup().analysis
    method = saved.method if saved else "planned"
    plan, found = verdict.log.plan, verdict.found
    with st.container():
        if plan.passing.steps:
            taken = wording.steps_taken(verdict, solved.by_bonferroni(verdict.log))
            steps_taken.on_graph(plan, found.steps, found.boundaries, taken)
        if trial is not None:
            saving.compare(trial.choices, method, f"Look {len(verdict.log.looks)}")
    show.chart(paths.chart(verdict), "look_paths")
    st.caption(wording.reading(plan))
    contents: dict[str, Callable[[], object]] = {"Looks": partial(_looks, verdict)}
    if plan.passing.steps:
        contents["The rule"] = partial(steps_taken.bounds, found.boundaries, plan.criterion)
    if trial is not None:
        contents |= tabs.data_tabs(trial, shareable=False)
        contents["Set-up"] = partial(saving.offer, trial.choices, method)
    contents["Report"] = partial(_report, verdict, trial, notes)
    layout.tabs(f"looks_tab_{trial is None}", contents)


def _looks(verdict: Verdict) -> None:
    show.table(results.path(verdict), "look_bounds")
    for table in results.estimates(verdict):
        show.table(table, "look_estimates")
    # What was spent takes further integration, which a large design feels.
    held = state.computed(
        "trial_looks_held", verdict.log, lambda: results.information(verdict), slow=True
    )
    show.table(held, "looks_held")
    st.caption(wording.ASSUMPTIONS)


def _report(verdict: Verdict, trial: Trial | None, notes: list[str]) -> None:
    log, setup = verdict.log, state.setup()
    last = log.looks[-1]
    analysis = SavedAnalysis(last.choices) if last.choices else None
    if last.source and log.fixed is None and not last.departed:
        analysis = setup.analysis  # files of version 2 kept the last look's set-up there
    request = analysis.choices.request if analysis else None
    about = tests_in_words.of(request).null if request else wording.TYPED * (not last.source)
    notes = [about, *filter(None, [monitoring.change_note(log, setup.plan)]), *notes]
    with st.container(horizontal=True):
        reports.report_downloads(
            partial(monitoring_report.report, verdict, analysis, trial, notes), "pwer-looks"
        )
        script = partial(monitoring_script, Setup(log.plan, (), setup.analysis, log))
        show.download("Python script", script, "pwer_monitoring.py")
    reports.methods_paragraph(monitoring_report.methods(verdict, analysis))
