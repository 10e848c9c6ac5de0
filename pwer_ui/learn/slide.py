"""A lesson as a slide: a question, a few words and a control, and a picture."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pwer_core.plans import Overview, Plan, overview_of
from pwer_ui.content.charts import Chart
from pwer_ui.content.diagram.picture import picture
from pwer_ui.content.diagram.rates import Rates
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.kit import show
from pwer_ui.session import state

# slide.css sizes a chart and its text to the screen. Plotly spaces the text by this size.
_FONT = {"size": 20}


@dataclass(frozen=True)
class Lesson:
    """`draw` puts a control into the column that it is given, draws a picture, and returns a plan.

    The question is about a place where the control does not start, so that the class can guess.
    """

    question: str
    idea: str
    draw: Callable[[DeltaGenerator], Plan]
    answer: Callable[[], str]


def present(title: str, lesson: Lesson) -> None:
    """The question on top, words and control on the left, the picture on the right."""
    with st.container(key="slide"):
        st.header(lesson.question, anchor=False)
        words, illustration = st.columns([2, 3], gap="large")
        words.markdown(lesson.idea)
        with illustration:
            plan = lesson.draw(words)
        with words:
            if st.toggle("Show the answer", key=f"answer_to_{title}"):
                with st.container(key="lesson_answer"):
                    show.sentence(state.memo("lesson's answer", title, lesson.answer))
            if st.button("Open this design in the calculator", type="primary"):
                state.put_plan(plan)
                st.switch_page("pages/design.py")


def percent(label: str, low: int, high: int, start: int, step: int = 1) -> float:
    """A slider in percent, as a share."""
    return st.slider(label, low, high, start, step, format="%d%%") / 100


def two(overlap: float) -> Plan:
    """Equally large populations A and B, with this share of all patients in both."""
    return plan_of({"A": (1 - overlap) / 2, "B": (1 - overlap) / 2, "A&B": overlap})


def solved(plan: Plan) -> Overview:
    """Every criterion's result."""
    return overview_of(plan, plan.design())


def diagram(plan: Plan, rates: dict[int, float], under: str) -> None:
    """The strata, each with its error rate."""
    svg, note = picture(Rates(plan.strata, rates, plan.alpha, under))
    show.picture(svg, "lesson_diagram")
    st.caption(f"The numbers are error rates. {note}")


def chart(shown: Chart) -> None:
    """A chart with heavier marks, and room for larger text."""
    layout = shown.layout | {"font": _FONT, "legend": shown.layout["legend"] | {"font": _FONT}}
    for name in ("xaxis", "yaxis"):
        title = layout[name]["title"] | {"font": _FONT, "standoff": 20}
        layout[name] = layout[name] | {"tickfont": _FONT, "title": title, "nticks": 7}
    # Inside the plot, since a margin cannot follow the size of the text.
    inside = {"xanchor": "right", "yanchor": "bottom", "yshift": 8}
    layout["annotations"] = [each | inside for each in layout["annotations"]]
    layout["margin"] = layout["margin"] | {"r": 16}
    heavier = {"line": {"width": 5}, "marker": {"size": 16}}
    traces = [
        trace | {part: trace.get(part, {}) | more for part, more in heavier.items()}
        if trace["type"] == "scatter"
        else trace
        for trace in shown.traces
    ]
    show.chart(replace(shown, traces=traces, layout=layout), "lesson_chart")
