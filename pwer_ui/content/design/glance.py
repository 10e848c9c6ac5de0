"""The charts of the first screen, each for half a column."""

from dataclasses import replace

from pwer_core.control import STEP_DOWN_FWER
from pwer_core.plans import Overview
from pwer_core.studies import main_stratum, quick_by_share
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import figures, inflation, regions

_HEIGHT = 244  # keeps the charts on a first screen of 768 pixels
_TICK_WIDTH, _AXIS_WIDTH = 14, 50  # characters
_MOST_BY_SHARE = 3  # with five populations that curve takes thirty times as long as the table


def by_population(view: Overview) -> Chart:
    """The bars, for half a column."""
    chart = figures.by_population(view)
    # Slanted names would leave the bars no height.
    chart.layout["xaxis"] |= charts.categories(chart.data.index.tolist(), _TICK_WIDTH)
    return small(replace(chart, title="Each population's PWER"))


def curve(view: Overview) -> Chart:
    """The inflation against the largest overlap's share where that is quick, or else against α.

    Every share is a design of its own, whereas all levels share the present design's law.
    """
    few = len(view.design.tested) <= _MOST_BY_SHARE and quick_by_share(view.design)
    (chart,) = inflation.along(view, main_stratum(view.design) if few else "alpha", rival=few)
    chart.layout["yaxis"]["title"]["text"] = "Size over no adjustment"
    name = text.shortened(str(chart.data.index.name), _AXIS_WIDTH)
    chart.layout["xaxis"]["title"]["text"] = text.plotly(name)
    if STEP_DOWN_FWER not in view.rivals:
        return replace(chart, caption="Markers show the present design.")
    for trace in chart.traces:  # a fifth entry would give the legend a second line
        trace["showlegend"] &= trace["name"] != STEP_DOWN_FWER
    rival = "Fine dots" if few else "Lone marker"
    return replace(chart, caption=f"Markers: this design. {rival}: step-down FWER, equal effects.")


def of_steps(view: Overview) -> Chart:
    """In place of the curve, which is slow where α is passed on: the rule itself."""
    return small(regions.of_plan(view) if len(view.design.tested) == 2 else figures.by_step(view))


def small(chart: Chart) -> Chart:
    """For half a column: the legend takes the whole width, and α, the only rule, has no number."""
    layout = chart.layout | {
        "height": _HEIGHT,
        "margin": {"l": 66, "r": 18, "t": 28, "b": 54},
        "legend": chart.layout["legend"] | {"x": -0.18, "xanchor": "left", "font": {"size": 12}},
        "annotations": [each | {"text": "α"} for each in chart.layout["annotations"]],
    }
    return replace(chart, layout=layout)
