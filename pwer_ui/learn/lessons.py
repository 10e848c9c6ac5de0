"""The lessons. Each puts text and a control into `words`, draws a picture, and returns a plan."""

from collections.abc import Callable

import pandas as pd
import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

import pwer_core as pw
from pwer_core.plans import Overview, Plan, Population, overview_of
from pwer_core.studies import counted_errors
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import costs, figures, results
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.examples.presets import TWO_OVERLAPPING, UNION_BINDS, plan_of
from pwer_ui.controls.editor import edits
from pwer_ui.kit import show, widgets
from pwer_ui.learn.adapting import changing_course
from pwer_ui.learn.peeking import peeking
from pwer_ui.learn.stepping import passing_on

_MOST_TRIALS = 200_000  # all are drawn again at every click


def _solved(plan: Plan) -> Overview:
    return overview_of(plan, plan.design())


def _diagram(view: Overview) -> None:
    plan = view.plan
    rates = view.rates_by_mask(plan.criterion)
    svg, note = picture(Subject(plan.strata, rates, plan.alpha, plan.criterion))
    show.picture(svg, "lesson_diagram")
    st.caption(note)


def _percent(label: str, low: int, high: int, start: int) -> float:
    return st.slider(label, low, high, start, format="%d%%", key=f"lesson_{label}") / 100


def _two(overlap: float) -> Plan:
    return plan_of({"A": (1 - overlap) / 2, "B": (1 - overlap) / 2, "A&B": overlap})


def exposure(words: DeltaGenerator) -> Plan:
    """Who is exposed to which decision."""
    with words:
        st.markdown(
            "A trial tests a treatment in population A and in population B. Suppose that it works "
            "in neither.\n\nA future patient who is only in A is harmed by one mistake: a false "
            "positive in A. A patient in both is harmed by either of two. The **FWER** treats "
            "everyone as if they were in both. The **PWER** averages over the patients as they are."
        )
        plan = _two(_percent("Patients in both populations", 0, 100, 30))
        design = plan.design()
        unadjusted = pw.compare_criteria(design).critical_value["Unadjusted"]
        rates = pw.error_rates(design, unadjusted)
        show.sentence(
            f"With each test at 0.025, some test errs in {text.percent(rates.fwer)} of trials. "
            f"A random patient is affected in {text.percent(rates.pwer)}."
        )
    by_mask = dict(zip(sorted(plan.strata.shares), rates.by_stratum, strict=True))
    show.picture(
        picture(Subject(plan.strata, by_mask, 0.025, "no adjustment"))[0], "lesson_diagram"
    )
    return plan


def counting(words: DeltaGenerator) -> Plan:
    """Simulated trials accumulate until the counted errors meet the computed rates."""
    view = _solved(TWO_OVERLAPPING)
    value, rates = view.table.critical_value["PWER-P"], view.rates["PWER-P"]
    with words:
        st.markdown(
            "An error rate is a long-run count. Each simulated trial here has three equal strata "
            "and a treatment that does nothing, and is tested at the PWER-P's critical value.\n\n"
            "The **FWER** counts the trials with any false positive. The **PWER** counts the share "
            "of patients that each false positive reaches, and the **PWER-P** does so inside the "
            "population that fares worst."
        )
        trials = st.session_state.get("lesson_trials", 100)
        with st.container(horizontal=True):
            for more in (100, 1_000, 10_000):
                trials += more * st.button(f"Run {more:,} more", disabled=trials >= _MOST_TRIALS)
            trials = 100 if st.button("Start again") else min(trials, _MOST_TRIALS)
        st.session_state["lesson_trials"] = trials
        counted = counted_errors(view.design, value, trials)
        computed = {"PWER": rates.pwer, "PWER-P": rates.pwer_p, "FWER": rates.fwer}
        for name, rate in computed.items():
            st.markdown(f"{name}: counted **{counted[name].iloc[-1]:.4f}**, computed {rate:.4f}")
    layout = charts.layout(
        counted.index.name, "Counted rate", height=420, yaxis={"range": [0, 0.05]}
    )
    for name, rate in computed.items():
        charts.rule(layout, "y", rate, f"computed {name}")
        layout["shapes"][-1]["line"] = {"color": charts.COLOURS[name], "width": 1}
    show.chart(Chart(f"After {trials:,} trials", charts.lines(counted), layout, counted), "lesson")
    return TWO_OVERLAPPING


def unequal_levels(words: DeltaGenerator) -> Plan:
    """3α/2 against α/2."""
    with words:
        st.markdown(
            "Two disjoint populations are equally large. The **PWER** is then the mean of their "
            "two levels, so one may be tested at 3α/2 if the other pays with α/2. The average "
            "holds, and the patients in A bear more risk than anyone agreed to.\n\nThe **PWER-P** "
            "forbids that trade: no population's rate may exceed α."
        )
        multiple = st.slider("A's level, as a multiple of α", 1.0, 1.9, 1.5, 0.05)
    populations = Population(weight=multiple), Population(weight=round(2 - multiple, 2))
    plan = replace(_two(0), populations=populations, method="weighted", criterion="PWER")
    view = _solved(plan)
    with words:
        a, b = (text.down(level, ".4g") for level in view.local_levels["PWER"])
        show.sentence(f"The PWER is 0.025 with A tested at {a} and B at {b}.")
    show.chart(figures.by_population(view, 420), "lesson")
    return plan


def third_population(words: DeltaGenerator) -> Plan:
    """How a disjoint population raises another's error."""
    with words:
        st.markdown(
            "A and B overlap. Now add C, which shares no patient with them. C's patients meet one "
            "test only, so they pull the average down, and the **PWER** answers with a lower "
            "critical value for everyone. Nothing changed for A, yet its error rate rises.\n\n"
            "The **PWER-P** looks inside A, where C has no say."
        )
        third = _percent("Share of population C", 0, 95, 75)
    rest = (1 - third) / 3
    plan = replace(plan_of({"A": rest, "B": rest, "A&B": rest, "C": third}), criterion="PWER")
    view, before = _solved(plan), _solved(TWO_OVERLAPPING)
    with words:
        old, new = (each.rates["PWER"].by_population["A"] for each in (before, view))
        show.sentence(
            f"Under the PWER, A's error rate goes from {old:.3f} to {new:.3f}. Under the PWER-P it "
            f"stays at {view.rates['PWER-P'].by_population['A']:.3f}."
        )
    show.chart(figures.by_population(view, 420), "lesson")
    return plan


def nested(words: DeltaGenerator) -> Plan:
    """Nested populations."""
    with words:
        st.markdown(
            "In an enrichment trial the subgroup lies inside the whole population. Every patient "
            "of the subgroup meets both tests, so its error rate *is* the **FWER**. The **PWER-P** "
            "has to protect the subgroup, and so saves nothing.\n\nOnly the plain **PWER** adjusts "
            "less, by letting the subgroup's rate exceed α."
        )
        inner = _percent("Share of the subgroup", 5, 95, 40)
        view = _solved(plan_of({"All": 1 - inner, "All&Subgroup": inner}))
        show.table(results.headline(view), "lesson_values", costs.of_rival(view))
    _diagram(view)
    return view.plan


def unions(words: DeltaGenerator) -> Plan:
    """A design where the PWER-U exceeds the PWER-P."""
    with words:
        st.markdown(
            "Can a union fare worse than each of its populations? Yes: a stratum in two of them "
            "counts in both populations, but only once in their union. If its rate is low, the "
            "union has less of it to pull the average down.\n\nHere that stratum is "
            "A & C: those two tests are correlated, and so err together. The gap is small, and "
            "rare in random designs. The **PWER-U** matters when the approved population may turn "
            "out to be any union."
        )
        share = _percent("Share in A and C, but not B", 0, 60, 22)
    view = _solved(UNION_BINDS.with_strata(edits.slide(UNION_BINDS.strata, 0b101, share)))
    with words:
        rates = view.rates["PWER-P"]
        show.sentence(
            f"At the PWER-P's critical value, the PWER-P is {rates.pwer_p:.6f} and the PWER-U is "
            f"{rates.pwer_u:.6f}. {results.binding(view)}"
        )
    inside = rates.by_union.rename(lambda label: label.replace("|", " ∪ ")).rename_axis("Union")
    data = pd.DataFrame({"PWER-P": inside.sort_values(ascending=False)})
    trace = charts.marks(range(len(data)), data["PWER-P"], ["PWER-P"] * len(data), "PWER inside")
    trace |= {"yhoverformat": ".6f", "mode": "markers+text", "textposition": "top center"}
    trace["text"] = [f"{rate:.5f}" for rate in data["PWER-P"]]
    layout = charts.layout(
        "Union", "PWER inside it", height=420, xaxis=charts.categories(data.index)
    )
    title = "Every union, at the PWER-P's critical value"
    show.chart(Chart(title, [trace], charts.alpha_rule(layout, 0.025), data), "lesson")
    return view.plan


def choosing(words: DeltaGenerator) -> Plan:
    """Which criterion to choose."""
    advice = {
        "FWER": "Any false claim at all is unacceptable, or the trial is confirmatory.",
        "PWER-U": "Any union of the populations may end up on the label.",
        "PWER-P": "Each population is a decision of its own and deserves its own guarantee.",
        "PWER": "Only the average patient matters, or the populations are nested.",
    }
    with words:
        st.markdown(
            "".join(f"- **{name}**: {when}\n" for name, when in advice.items())
            + "\nWhichever you choose, passing α on often saves more patients than a change of "
            "criterion.\n\n**Regulators still expect the FWER in confirmatory trials.** "
            "Agree on another criterion with them beforehand, fix it in the protocol, and report "
            "the largest strata-wise error rate beside it."
        )
        criterion = widgets.one_of(
            "Criterion", {c: c for c in advice}, "lesson_criterion", "PWER-P"
        )
        view = _solved(
            replace(plan_of({"A": 0.3, "B": 0.4, "C": 0.5}, "biomarkers"), criterion=criterion)
        )
        worst = text.rate(view.rates[criterion].max_stratum_fwer)
        show.sentence(f"{results.sentence(view)} The most exposed patients' rate is {worst}.")
    _diagram(view)
    return view.plan


LESSONS: dict[str, Callable[[DeltaGenerator], Plan]] = {
    "Who is exposed": exposure,
    "Counting errors": counting,
    "Unequal levels": unequal_levels,
    "A third population": third_population,
    "Nested populations": nested,
    "Unions": unions,
    "Passing α on": passing_on,
    "Peeking": peeking,
    "Changing course": changing_course,
    "Which criterion?": choosing,
}
