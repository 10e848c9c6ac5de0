"""The charts of the first screen, each for half a column."""

from dataclasses import replace

from pwer_core.control import batch
from pwer_core.model.design import model_of
from pwer_core.plans.overview import Overview
from pwer_core.studies import shares
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import figures

_HEIGHT = 244
_MOST_BY_SHARE = 3  # with five populations that curve takes thirty times as long as the table


def by_population(view: Overview) -> Chart:
    """The bars, for half a column."""
    return small(replace(figures.by_population(view), title="Each population's PWER"))


def inflation(view: Overview) -> Chart:
    """Against the largest overlap's share where that is quick, and otherwise against α.

    Every share is a design of its own, whereas all levels share the present design's law.
    """
    model = model_of(view.design)
    quick = len(model.tested) <= _MOST_BY_SHARE and batch.vectorised(model)
    if quick and len(model.masks) > 1:
        chart = figures.inflation(view, "share", shares.main_stratum(view.design))
    else:
        chart = figures.inflation(view, "alpha")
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
