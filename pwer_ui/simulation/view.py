"""The user's own trial on the Simulation page."""

from functools import partial

import streamlit as st

from pwer_core import analysis
from pwer_core.analysis import Choices, Condition, FileChoice, Reading, Request, Rule, Selection
from pwer_core.plans import Comparison, Results, Sizes, totals_are_events
from pwer_core.studies import SimulatedTrials
from pwer_ui.content import text
from pwer_ui.content.adapting import comparison, rule, verdict
from pwer_ui.content.analysis import steps
from pwer_ui.content.design import looks as wording
from pwer_ui.content.simulation import trials as results
from pwer_ui.content.sizing import results as size_results
from pwer_ui.controls import reports
from pwer_ui.controls.own_trial import AT_ONCE, JOB
from pwer_ui.documents.formats import spreadsheets
from pwer_ui.kit import layout, show
from pwer_ui.server.trial_study import TrialStudy, matching
from pwer_ui.session import runner, source, state
from pwer_ui.simulation import controls


def page() -> None:
    """Settings on the left, results on the right."""
    left, right = st.columns([2, 3], gap="medium")
    with left, layout.refusals():
        sizes = state.sizes()
        st.markdown(text.markdown(_introduction(sizes)))
        controls.settings(sizes.chosen.total)
        clicked = st.button(
            f"Run {state.plan().simulation.runs:,} trials a scenario", type="primary"
        )
        if st.session_state.pop(AT_ONCE, False) or clicked:
            with st.spinner("Preparing…"):
                runner.start(JOB, TrialStudy.of(state.sizes()))
    with right, layout.refusals():
        job = runner.finished(JOB)
        if found := matching(job, state.plan()):
            _results(*found)
        elif job is not None:
            st.info("The plan or the settings have changed since the last run. Run it again.")


def _introduction(sizes: Sizes) -> str:
    plan, due = sizes.plan, sizes.intended.due
    when = f" The looks are at {wording.due(plan, due)}." * bool(sizes.courses)
    passed = f" {steps.planned(plan)}" * plan.passing.steps
    if plan.adapts:
        when += f" {rule.summary(plan, sizes.total)} The same plan without changes runs beside it."
    if when and plan.endpoint.is_time and not (plan.timing() or totals_are_events(plan)):
        when += " Without a calendar, a run holds them at the same shares of its patients."
    return (
        f"Does the plan hold? It has {sizes.total:,} {size_results.unit(sizes)} under the "
        f"{plan.criterion}, as on Sample size.{passed}{when} Each run draws synthetic patients "
        f"one by one, and analyses them as {'Monitor' if sizes.courses else 'Analyze'} would."
    )


def _results(found: Results, compared: Comparison | None) -> None:
    plan = state.plan()
    if compared:
        st.info(text.markdown(verdict.sentence(compared)))
        show.notes(verdict.shortfall(compared), st.warning)
    for name, trials in found.items():
        sound = st.info if compared and compared.scenarios[name].same_patients else st.success
        (sound if trials.holds else st.warning)(
            f"**{text.markdown(name)}.** {text.markdown(trials.sentence)}"
        )
    if compared:
        _comparison(compared)
    else:
        show.table(results.side_by_side(found, plan.criterion), "scenarios")
        st.caption(
            text.markdown(results.NO_HELP + f" {results.passing(plan)}" * plan.passing.steps)
        )
        show.chart(results.rejections(found), "rejections")
    name = st.selectbox(
        "Scenario in detail", list(found), len(found) - 1, key="scenario", width=300
    )
    contents = {
        "Every figure": partial(_figures, name, found[name]),
        "One trial": partial(_one_trial, found[name]),
        "Report": partial(reports.design_downloads, sized=True),
    }
    layout.tabs("trials_tab", contents)


def _comparison(compared: Comparison) -> None:
    show.table(comparison.gains(compared), "gains", comparison.MATCHED)
    if compared.curve:
        show.chart(comparison.chart(compared), "power_by_outside")
    else:
        st.caption(text.markdown(compared.no_curve))
    for at, name in enumerate(compared.scenarios):
        show.table(comparison.beside(compared, name), f"beside_{at + 1}")
    st.caption(text.markdown(comparison.notes(compared.plan)))


def _figures(name: str, trials: SimulatedTrials) -> None:
    show.notes(results.failures(trials), st.warning)
    show.table(results.figures(name, trials), "figures")
    if state.plan().looks.interim():
        show.table(results.by_look(name, trials), "simulated_looks")
    show.table(
        results.effects(name, trials, state.plan()), "simulated_effects", " ".join(trials.notes)
    )


def _one_trial(trials: SimulatedTrials) -> None:
    looks = len(state.plan().looks.fractions)
    with st.container(horizontal=True):
        run = st.number_input("Run", 1, trials.runs, key="run_number", width=160)
        look = st.number_input("At look", 1, looks, key="run_look", width=160) if looks > 1 else 1
    judged = state.computed("verdict", (trials, run), lambda: trials.verdict(run - 1), slow=True)
    words = [
        f"{name} is {'rejected' if row.rejected else 'not rejected'}"
        + f" {'at' if row.rejected else 'by'} look {row.look}" * (looks > 1)
        for name, row in judged.iterrows()
    ]
    show.sentence(f"In this synthetic trial, the null hypothesis of {'; that of '.join(words)}.")
    if "going" in judged:
        going = text.joined([*judged.index[judged.going]]) or "No population"
        show.sentence(
            f"{going} went on after look {looks - 1}."
            + " The last look's file has the second stage alone, as Monitor takes it."
            * (not state.plan().endpoint.is_time)
        )
    name = f"synthetic-trial-{run}{f'-look-{look}' * (looks > 1)}.csv"
    content = partial(file_of, trials, run - 1, look)
    with st.container(horizontal=True):
        show.download("Download its patients", content, name)
        if st.button(f"Open it on {'Monitor' if looks > 1 else 'Analyze'}"):
            source.give_simulated(name, content(), choices_of(trials))
            st.session_state["analysis_way"] = "file"
            st.switch_page("pages/monitor.py" if looks > 1 else "pages/analyze.py")
    if looks > 1:
        st.caption("On Monitor, record the looks in their order, from the first.")


def file_of(trials: SimulatedTrials, run: int, look: int) -> bytes:
    """One trial's patients at a look, as Analyze or Monitor takes them."""
    frame = trials.trial(run, look).set_index("synthetic_id")
    if "stage" in frame and trials.arguments["status"] is None:
        frame = frame[frame.stage == 2]
    return spreadsheets.to_csv(frame)


def choices_of(trials: SimulatedTrials) -> Choices:
    """What Analyze's form needs to run the simulation's own analysis."""
    given = trials.arguments
    request = Request(
        **{key: given[key] for key in ("outcome", "arm", "control", "direction", "estimator")},
        event=None if given["event"] is None else "1",
        status=given["status"],
        variance=given["variance"],
        margin=next(iter(given["margin"].values())),
        names=tuple(given["populations"]),
        treatments=tuple(given["treatments"].values()),
        rules=tuple(
            Rule((Condition(column, analysis.FLAG),)) for column in given["populations"].values()
        ),
    )
    return Choices((FileChoice(Reading(), Selection("synthetic_id")),), request)
