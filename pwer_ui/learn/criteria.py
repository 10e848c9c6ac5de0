"""The lessons on how the criteria differ."""

import pandas as pd
import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_core.plans import Overview, Plan, Population
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import figures, results
from pwer_ui.content.examples.presets import UNION_BINDS, plan_of
from pwer_ui.controls.editor import edits
from pwer_ui.kit import show, widgets
from pwer_ui.learn import slide
from pwer_ui.learn.slide import Lesson

_ADVICE = {
    "FWER": "any false claim is unacceptable.",
    "PWER-U": "any union may end up on the label.",
    "PWER-P": "each population needs a guarantee.",
    "PWER": "only the average patient matters.",
}


def _diagram(view: Overview) -> Plan:
    slide.diagram(view.plan, view.rates_by_mask(view.plan.criterion), view.plan.criterion)
    return view.plan


def _traded(multiple: float) -> Overview:
    populations = Population(weight=multiple), Population(weight=round(2 - multiple, 2))
    plan = replace(slide.two(0), populations=populations, method="weighted", criterion="PWER")
    return slide.solved(plan)


def _levels(view: Overview, criterion: str) -> str:
    a, b = (text.down(level, ".4g") for level in view.local_levels[criterion])
    return f"A at {a} and B at {b}"


def _unequal(words: DeltaGenerator) -> Plan:
    with words:
        view = _traded(st.slider("A's level, as a multiple of α", 1.0, 1.9, 1.0, 0.05))
        show.sentence(f"The PWER tests {_levels(view, 'PWER')}.")
    slide.chart(figures.by_population(view))
    return view.plan


def _unequal_answer() -> str:
    view = _traded(1.5)
    return (
        f"Yes, if B pays: the PWER allows {_levels(view, 'PWER')}. "
        f"The PWER-P forbids it, and tests {_levels(view, 'PWER-P')}."
    )


UNEQUAL = Lesson(
    "Can A be tested above α while the PWER stays at α?",
    "A and B are equally large and share no patient, so the **PWER** is the mean of their two "
    "levels.\n\nThe **PWER-P** looks inside each population.",
    _unequal,
    _unequal_answer,
)


def _with_third(share: float) -> Overview:
    rest = (1 - share) / 3
    plan = plan_of({"A": rest, "B": rest, "A&B": rest, "C": share})
    return slide.solved(replace(plan, criterion="PWER"))


def _in_a(view: Overview, criterion: str) -> str:
    return f"{view.rates[criterion].by_population['A']:.3f}"


def _third(words: DeltaGenerator) -> Plan:
    with words:
        view = _with_third(slide.percent("Share of population C", 0, 95, 0))
        st.markdown(
            f"A's error rate is **{_in_a(view, 'PWER')}** under the PWER, and "
            f"**{_in_a(view, 'PWER-P')}** under the PWER-P."
        )
    slide.chart(figures.by_population(view))
    return view.plan


def _third_answer() -> str:
    before, after = map(_with_third, (0, 0.75))
    return (
        f"Under the PWER, yes: from {_in_a(before, 'PWER')} to {_in_a(after, 'PWER')} with 75% in "
        f"C, which pulls the average down. The PWER-P keeps it at {_in_a(after, 'PWER-P')}."
    )


THIRD = Lesson(
    "C shares no patient with A. Can adding C change A's error rate?",
    "A and B overlap. C stands apart, and its patients meet **one test only**.\n\nAll three are "
    "tested at one critical value.",
    _third,
    _third_answer,
)


def _with_subgroup(share: float) -> Overview:
    plan = plan_of({"All": 1 - share, "All&Subgroup": share})
    return slide.solved(replace(plan, criterion="PWER"))


def _nested(words: DeltaGenerator) -> Plan:
    with words:
        view = _with_subgroup(slide.percent("Share of the subgroup", 5, 95, 40))
        values = (
            f"{name} **{text.critical(view.table.critical_value[name], view.error, 3)}**"
            for name in ("PWER", "PWER-P", "FWER")
        )
        st.markdown(f"Critical values:  \n{', '.join(values)}")
    return _diagram(view)


def _nested_answer() -> str:
    rates = _with_subgroup(0.05).rates
    loose, kept = (rates[name].by_population["Subgroup"] for name in ("PWER", "PWER-P"))
    return (
        f"It allows {loose:.3f}, since few patients weigh little. The PWER-P keeps {kept:.3f}, "
        "and so saves nothing over the FWER."
    )


NESTED = Lesson(
    "What error rate does the PWER allow in a subgroup of 5%?",
    "The subgroup lies inside the whole population.\n\nAll its patients meet both tests, so its "
    "error rate **is the FWER**.",
    _nested,
    _nested_answer,
)


def _with_shared(share: float) -> Overview:
    return slide.solved(UNION_BINDS.with_strata(edits.slide(UNION_BINDS.strata, 0b101, share)))


def _unions(words: DeltaGenerator) -> Plan:
    with words:
        view = _with_shared(slide.percent("Share in A and C, but not B", 0, 60, 0))
        rates = view.rates["PWER-P"]
        st.markdown(f"PWER-P **{rates.pwer_p:.6f}**  \nPWER-U **{rates.pwer_u:.6f}**")
    inside = rates.by_union.rename(lambda label: label.replace("|", " ∪ ")).rename_axis("Union")
    data = pd.DataFrame({"PWER-P": inside.sort_values(ascending=False)})
    trace = charts.marks(range(len(data)), data["PWER-P"], ["PWER-P"] * len(data), "PWER inside")
    trace |= {"yhoverformat": ".6f", "mode": "markers+text", "textposition": "top center"}
    trace |= {"text": [f"{rate:.5f}" for rate in data["PWER-P"]], "cliponaxis": False}
    layout = charts.layout("Union", "PWER inside it", xaxis=charts.categories(data.index))
    title = "Every union, at the PWER-P's critical value"
    slide.chart(Chart(title, [trace], charts.alpha_rule(layout, view.plan.alpha), data))
    return view.plan


def _unions_answer() -> str:
    view = _with_shared(0.22)
    return (
        f"Yes, but rarely and by little: at 22% the PWER-U is {view.rates['PWER-P'].pwer_u:.6f}. "
        f"{results.binding(view)}"
    )


UNIONS = Lesson(
    "Can a union fare worse than each of its populations?",
    "The **PWER-U** is the PWER inside the worst union.\n\nA stratum with a low rate may count in "
    "both A and C, but **only once** in their union.",
    _unions,
    _unions_answer,
)


def _under(criterion: str) -> Overview:
    plan = plan_of({"A": 0.3, "B": 0.4, "C": 0.5}, "biomarkers")
    return slide.solved(replace(plan, criterion=criterion))


def _choosing(words: DeltaGenerator) -> Plan:
    with words:
        criterion = widgets.one_of("Criterion", {c: c for c in _ADVICE}, "lesson_criterion")
        view = _under(criterion)
        value = text.critical(view.table.critical_value[criterion], view.error, 3)
        st.markdown(f"Choose it if {_ADVICE[criterion]}  \nReject where z ≥ **{value}**.")
    return _diagram(view)


def _choosing_answer() -> str:
    rates = _under("PWER-P").rates
    own, strict = (rates[name].max_stratum_fwer for name in ("PWER-P", "FWER"))
    return f"It is {own:.3f}, against {strict:.3f} under the FWER. Report it beside the criterion."


CHOOSING = Lesson(
    "Under the PWER-P, what is the risk of a patient in A, B and C?",
    "**Regulators expect the FWER in confirmatory trials.** Agree on any other criterion "
    "beforehand.\n\nPassing α on often saves more patients than a change of criterion.",
    _choosing,
    _choosing_answer,
)
