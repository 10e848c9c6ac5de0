"""The charts of the first screen, each for half a column."""

from dataclasses import replace

from pwer_core.plans import Overview
from pwer_core.studies import main_stratum, quick_by_share
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import figures, inflation

_HEIGHT = 244  # keeps the charts on a first screen of 768 pixels
_MOST_BY_SHARE = 3  # with five populations that curve takes thirty times as long as the table


def by_population(view: Overview) -> Chart:
    """The bars, for half a column."""
    return small(replace(figures.by_population(view), title="Each population's PWER"))


def curve(view: Overview) -> Chart:
    """The inflation against the largest overlap's share where that is quick, or else against α.

    Every share is a design of its own, whereas all levels share the present design's law.
    """
    quick = len(view.design.tested) <= _MOST_BY_SHARE and quick_by_share(view.design)
    (chart,) = inflation.along(view, main_stratum(view.design) if quick else "alpha")
    chart.layout["yaxis"]["title"]["text"] = "Size over no adjustment"
    return replace(chart, caption="Markers show the present design.")


def small(chart: Chart) -> Chart:
    """For half a column: the legend takes the whole width, and α, the only rule, has no number."""
    layout = chart.layout | {
        "height": _HEIGHT,
        "margin": {"l": 66, "r": 18, "t": 28, "b": 54},
        "legend": chart.layout["legend"] | {"x": -0.18, "xanchor": "left", "font": {"size": 12}},
        "annotations": [each | {"text": "α"} for each in chart.layout["annotations"]],
    }
    return replace(chart, layout=layout)
