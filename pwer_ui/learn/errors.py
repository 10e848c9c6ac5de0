"""The lessons on what an error rate is."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import pwer_core as pw
from pwer_core.plans import Plan
from pwer_core.studies import counted_errors, harmed_if_erring, trials_needed, without_effect
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.diagram import harm
from pwer_ui.content.examples.presets import TWO_OVERLAPPING
from pwer_ui.content.tables import Table
from pwer_ui.kit import show
from pwer_ui.learn import slide
from pwer_ui.learn.slide import Lesson

_MOST_TRIALS = 200_000  # all are drawn again at every click
_MARGIN = 0.001
_FIRST_SEED = 52  # the first that shows every kind of error, in about the expected number


def _unadjusted(overlap: float) -> tuple[float, pw.ErrorRates]:
    design = slide.two(overlap).design()
    value = pw.compare_criteria(design).critical_value["Unadjusted"]
    return value, pw.error_rates(design, value)


def _exposure(words: DeltaGenerator) -> Plan:
    with words:
        overlap = slide.percent("Patients in both populations", 0, 100, 30)
        plan, (_, rates) = slide.two(overlap), _unadjusted(overlap)
        st.markdown(
            f"FWER **{rates.fwer:.3f}**: some test errs.  \n"
            f"PWER **{rates.pwer:.3f}**: a random patient is harmed."
        )
    by_mask = dict(zip(sorted(plan.strata.shares), rates.by_stratum, strict=True))
    slide.diagram(plan, by_mask, "no adjustment")
    return plan


def _exposure_answer() -> str:
    apart, half, same = (_unadjusted(overlap)[1] for overlap in (0, 0.5, 1))
    return (
        f"At 0%, 50% and 100% in both, the FWER falls: {apart.fwer:.3f}, {half.fwer:.3f}, "
        f"{same.fwer:.3f}. The PWER rises and comes back: {apart.pwer:.3f}, {half.pwer:.3f}, "
        f"{same.pwer:.3f}."
    )


EXPOSURE = Lesson(
    "More overlap: does the FWER rise or fall? And the PWER?",
    "A useless treatment is tested in A and in B, each at 0.025.\n\nA patient only in A can be "
    "harmed by **one** false positive, and a patient in both by **either of two**.",
    _exposure,
    _exposure_answer,
)


def _hundred(words: DeltaGenerator) -> Plan:
    with words:
        overlap = slide.percent("Patients in both populations", 10, 90, 30, step=5)
        seed = st.session_state.get("lesson_seed", _FIRST_SEED) + st.button("Run another hundred")
        st.session_state["lesson_seed"] = seed
        plan, (value, exact) = slide.two(overlap), _unadjusted(overlap)
        trials = without_effect(plan.design(), value, 100, seed)
        rates = {"These 100": [trials.fwer, trials.pwer], "Exact": [exact.fwer, exact.pwer]}
        rows = pd.Index(["FWER: trials that err", "PWER: patients harmed"], name="Rate")
        show.html(Table("", pd.DataFrame(rates, rows), default="{:.3f}".format).html())
        low, high = trials.usual_erring(exact.fwer)
        st.caption(f"By chance, {low} to {high} trials err in at least 95% of such runs.")
    show.picture(harm.picture(plan.strata, trials.rejected.tolist()), "hundred_trials")
    picked = ", picked as typical" * (seed == _FIRST_SEED)
    st.caption(f"Synthetic trials (seed {seed}{picked}): {trials.erring} of 100 erred.")
    return plan


def _hundred_answer() -> str:
    little, much = (
        text.percent(harmed_if_erring(rates.pwer, rates.fwer), 0)
        for _, rates in map(_unadjusted, (0.1, 0.9))
    )
    return f"On average {little} of them. With 90% in both it is {much}. The FWER counts them all."


HUNDRED = Lesson(
    "With 10% in both, what share of patients does an erring trial harm?",
    "A hundred trials of a useless treatment, each with A and B tested at 0.025.",
    _hundred,
    _hundred_answer,
)


def _counting(words: DeltaGenerator) -> Plan:
    view = slide.solved(TWO_OVERLAPPING)
    value, rates = view.table.critical_value["PWER-P"], view.rates["PWER-P"]
    with words:
        trials = st.session_state.get("lesson_trials", 100)
        with st.container(horizontal=True):
            for more in (1_000, 50_000):
                trials += more * st.button(f"Run {more:,} more", disabled=trials >= _MOST_TRIALS)
            trials = 100 if st.button("Start again") else min(trials, _MOST_TRIALS)
        st.session_state["lesson_trials"] = trials
        counted = counted_errors(view.design, value, trials)
        exact = {"PWER": rates.pwer, "PWER-P": rates.pwer_p, "FWER": rates.fwer}
        both = pd.DataFrame({"Counted": counted.iloc[-1], "Exact": exact}).rename_axis("Rate")
        show.html(Table("", both, default="{:.4f}".format).html())
    layout = charts.layout(counted.index.name, "Counted rate", yaxis={"range": [0, 0.05]})
    for name, rate in exact.items():
        charts.rule(layout, "y", rate, "")
        layout["shapes"][-1]["line"] = {"color": charts.COLOURS[name], "width": 2}
    layout["annotations"] = []
    title, caption = f"After {trials:,} synthetic trials", "The thin lines are the exact rates."
    slide.chart(Chart(title, charts.lines(counted), layout, counted, caption))
    return TWO_OVERLAPPING


def _counting_answer() -> str:
    needed = trials_needed(slide.solved(TWO_OVERLAPPING).rates["PWER-P"].fwer, _MARGIN)
    return f"About {round(needed, -3):,}, to be that close 95% of the time."


COUNTING = Lesson(
    f"How many trials does it take to count the FWER to ±{_MARGIN}?",
    "An error rate is a **long-run count**. A useless treatment is tested in A and B at the "
    "PWER-P's critical value. The **PWER-P** is the PWER inside the population that fares worst.",
    _counting,
    _counting_answer,
)
