"""The chart of each population's z against its bounds."""

from itertools import cycle

import numpy as np
import pandas as pd

from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design.steps import EARLIER_LOOKS
from pwer_ui.content.monitoring import results, wording

_SYMBOLS = ("circle", "diamond", "square", "cross", "star")
# By decision: its name, and the colour and the symbol that go round the point where it was made.
_MARKS = {
    "reject": ("Rejected", "#009e73", "circle-open"),
    "futile": ("Futile", charts.NEUTRAL, "square-open"),
    "dropped": ("Dropped", "#d55e00", "x-open"),
}


def chart(verdict: Verdict) -> Chart:
    """Bounds that all populations share are drawn once, in the criterion's colour."""
    path, criterion = verdict.found.path, verdict.log.plan.criterion
    names, held = verdict.found.table.index, len(verdict.log.looks)
    scores, bounds = (path[column].unstack()[names].copy() for column in ("z", "z_bound"))
    looks = path.groupby("look").first()
    at = looks.fraction
    colours = dict(zip(names, cycle(charts.OTHER_COLOURS)))
    # Long names tend to differ at their ends.
    labels = {name: name if len(name) <= 26 else f"{name[:15]}…{name[-10:]}" for name in names}
    traces = []
    for name, step in verdict.found.steps.iterrows():  # an earlier look's bound may have fallen
        row, own = sum(1 << names.get_loc(each) for each in step.after), step.statistic_of_look
        bounds.loc[own, name] = verdict.found.boundaries.rule[row, own - 1, names.get_loc(name)]
    shared = _alike(bounds)
    bounds = bounds.where(np.isfinite(bounds))
    if verdict.log.plan.passing.steps and not shared:
        for name, look in verdict.found.steps.look.items():  # its α has gone to the others
            bounds.loc[bounds.index > look, name] = np.nan
    for name in names[verdict.found.table.decision == "dropped"] if not shared else ():
        bounds.loc[len(bounds), name] = np.nan
    if shared:
        traces.append(_bound(at, bounds[names[0]], held, "Reject", charts.COLOURS[criterion]))
    else:
        traces += [_bound(at, bounds[n], held, f"Reject {labels[n]}", colours[n]) for n in names]
    lower = path.futility.unstack()[names].dropna(axis=1, how="all")
    alike = lower.shape[1] == len(names) and _alike(lower)
    for name in lower.columns[:1] if alike else lower.columns:
        label, colour = (f" {labels[name]}", colours[name]) if not alike else ("", charts.NEUTRAL)
        traces.append(_bound(at, lower[name], held, f"Futility bound{label}", colour, "down"))
    for name, symbol in zip(names, cycle(_SYMBOLS)):
        traces.append(
            _trace(at, scores[name], labels[name])
            | {
                "line": {"color": colours[name], "width": 3},
                "marker": {"symbol": symbol, "size": 12},
            }
        )
    traces += _decided(verdict, at, scores)
    ticks = [f"Look {look}<br>{fraction:.0%}" for look, fraction in at.items()]
    axis = {"tickvals": at.tolist(), "ticktext": ticks, "range": [0, 1.05], "zeroline": False}
    layout = charts.layout("Fraction for spending", "z", height=380, xaxis=axis)
    caption = "A population is rejected at the first look at which its z reaches its bound."
    if verdict.log.plan.passing.steps:
        caption += (
            " Each bound is the one in force after the rejections so far; a population with no α "
            f"has none. {EARLIER_LOOKS}"
        )
    if untested := [str(look) for look in wording.futility_only(verdict)]:
        caption += f" Look {' and look '.join(untested)} can stop for futility only."
    if held < len(at):
        caption += " Open triangles are projected: they will follow the information observed."
    return Chart(
        "The path of z against its bounds", traces, layout, results.path(verdict).data, caption
    )


def _alike(bounds: pd.DataFrame) -> bool:
    return np.allclose(bounds, bounds.iloc[:, :1], rtol=0, atol=1e-9, equal_nan=True)


def _decided(verdict: Verdict, at: pd.Series, scores: pd.DataFrame) -> list[Spec]:
    """A mark on the statistic that each decision rests on."""
    table, traces = verdict.found.table, []
    looks = table.look.to_dict() | verdict.found.steps.statistic_of_look.to_dict()
    for decision, (label, colour, symbol) in _MARKS.items():
        if names := table.index[table.decision == decision].tolist():
            x, y = [at[looks[n]] for n in names], [scores.loc[looks[n], n] for n in names]
            marker = {"symbol": symbol, "size": 22, "color": colour, "line": {"width": 2}}
            trace = charts.scatter("markers", label, x=x, y=y, marker=marker)
            traces.append(trace | {"hoverinfo": "skip"})
    return traces


def _bound(
    at: pd.Series, values: pd.Series, held: int, name: str, colour: str, side: str = "up"
) -> Spec:
    symbols = [f"triangle-{side}{'-open' * (look > held)}" for look in values.dropna().index]
    line = {"color": colour, "dash": "dash" if side == "up" else "dot", "width": 2}
    style = {"line": line, "marker": {"symbol": symbols, "size": 11}}
    labels = (text.critical(x, most=3) if side == "up" else f"{x:.3f}" for x in values.dropna())
    return _trace(at, values, name) | style | charts.hover(labels)


def _trace(at: pd.Series, values: pd.Series, name: str) -> Spec:
    known = values.dropna()
    x, y = at[known.index].tolist(), known.tolist()
    trace = charts.scatter("lines+markers", text.plotly(name), x=x, y=y)
    return trace | {"hovertemplate": "%{y:.3f}", "showlegend": True}
