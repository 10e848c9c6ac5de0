"""The chart of each population's z against its bounds."""

from itertools import cycle

import numpy as np
import pandas as pd

from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design.steps import EARLIER_LOOKS
from pwer_ui.content.monitoring import results

_SYMBOLS = ("circle", "diamond", "square", "cross", "star")


def chart(verdict: Verdict) -> Chart:
    """Bounds that all populations share are drawn once, in the criterion's colour."""
    path, criterion = verdict.found.path, verdict.log.plan.criterion
    names, held = verdict.found.table.index, len(verdict.log.looks)
    scores, bounds = (path[column].unstack()[names].copy() for column in ("z", "z_bound"))
    looks = path.groupby("look").first()
    at = looks.fraction
    colours = dict(zip(names, cycle(charts.OTHER_COLOURS)))
    labels = {name: text.shortened(name, 30) for name in names}
    traces = []
    for name, step in verdict.found.steps.iterrows():  # an earlier look's bound may have fallen
        row, own = sum(1 << names.get_loc(each) for each in step.after), step.statistic_of_look
        bounds.loc[own, name] = verdict.found.boundaries.rule[row, own - 1, names.get_loc(name)]
    shared = np.allclose(bounds, bounds.iloc[:, :1], rtol=0, atol=1e-9)
    bounds = bounds.where(np.isfinite(bounds))
    if verdict.log.plan.passing.steps and not shared:
        for name, look in verdict.found.steps.look.items():  # its α has gone to the others
            bounds.loc[bounds.index > look, name] = np.nan
    if shared:
        traces.append(_bound(at, bounds[names[0]], held, "Reject", charts.COLOURS[criterion]))
    else:
        traces += [_bound(at, bounds[n], held, f"Reject {labels[n]}", colours[n]) for n in names]
    if looks.futility.notna().any():
        traces.append(_bound(at, looks.futility, held, "Futile", charts.NEUTRAL, "down"))
    for name, symbol in zip(names, cycle(_SYMBOLS)):
        traces.append(
            _trace(at, scores[name], labels[name])
            | {
                "line": {"color": colours[name], "width": 3},
                "marker": {"symbol": symbol, "size": 12},
            }
        )
    ticks = [f"Look {look}<br>{fraction:.0%}" for look, fraction in at.items()]
    axis = {"tickvals": at.tolist(), "ticktext": ticks, "range": [0, 1.05], "zeroline": False}
    layout = charts.layout("Fraction for spending", "z", height=380, xaxis=axis)
    caption = "A population is rejected at the first look at which its z reaches its bound."
    if verdict.log.plan.passing.steps:
        caption += (
            " Each bound is the one in force after the rejections so far; a population with no α "
            f"has none. {EARLIER_LOOKS}"
        )
    if held < len(at):
        caption += " Open marks are projected: they will follow the information observed."
    return Chart(
        "The path of z against its bounds", traces, layout, results.path(verdict).data, caption
    )


def _bound(
    at: pd.Series, values: pd.Series, held: int, name: str, colour: str, side: str = "up"
) -> Spec:
    symbols = [f"triangle-{side}{'-open' * (look > held)}" for look in values.dropna().index]
    line = {"color": colour, "dash": "dash", "width": 2}
    style = {"line": line, "marker": {"symbol": symbols, "size": 11}}
    labels = (text.critical(value, most=3) for value in values.dropna())
    return _trace(at, values, name) | style | charts.hover(labels)


def _trace(at: pd.Series, values: pd.Series, name: str) -> Spec:
    known = values.dropna()
    x, y = at[known.index].tolist(), known.tolist()
    trace = charts.scatter("lines+markers", text.plotly(name), x=x, y=y)
    return trace | {"hovertemplate": "%{y:.3f}", "showlegend": True}
