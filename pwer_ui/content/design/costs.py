"""What the criteria cost, like with like and against the best that a sponsor would use."""

import math
from functools import partial

import numpy as np
import pandas as pd

from pwer_core.control import BONFERRONI_GRAPH, STEP_DOWN_FWER, steps_are_served
from pwer_core.plans import Overview
from pwer_ui.content import text
from pwer_ui.content.design import futility, looks, steps
from pwer_ui.content.tables import Format, Table

BONFERRONI = (
    "The Bonferroni graph has the same shares and edges, tested as protocols publish them: at "
    "Bonferroni levels, with no use of the correlation."
)
_OWN_LEVELS = "which gives each population a spending function of its own"
_MOST_BOUNDS = 5  # rows of first bounds; beyond these, those of the last look stand for all


def sentence(view: Overview) -> str:
    """The chosen criterion's cost, beside that of the others."""
    if view.steps:
        return _with_steps(view) + futility.left_out(view)
    criterion, columns = view.plan.criterion, view.columns
    other = _other(criterion)
    more, others = (_more(columns["inflation"][c]) for c in (criterion, other))
    cost = f"That takes {more} more patients than no adjustment, against {others} for the {other}."
    if view.interim:
        cost = f"{_with_looks(columns['inflation'][criterion], columns['expected'][criterion])}."
    return f"{cost} {of_rival(view)}".strip() + futility.left_out(view)


def of_rival(view: Overview) -> str:
    """For a plan in one step, what the step-down FWER takes; nothing with one population."""
    count = len(view.design.tested)
    if count == 1:
        return ""
    if view.draft and steps_are_served(count, len(view.plan.looks.fractions)):
        return "The step-down FWER's cost comes with the refined bounds."
    if STEP_DOWN_FWER not in view.rivals or math.isinf(view.costs[STEP_DOWN_FWER].maximum):
        return steps.NO_RIVAL
    cost, own = (view.costs[name].maximum for name in (STEP_DOWN_FWER, view.plan.criterion))
    # Past four statistics it is a draft, which is good to a whole percent.
    more = _more(cost) if view.rivals[STEP_DOWN_FWER].exact else f"about {_more(cost, 0)}"
    only = "at most " if view.interim else "only " if cost < own - 0.005 else ""
    return f"The step-down FWER takes {only}{more} more, if all effects are equal."


def side_by_side(view: Overview) -> Table:
    """For a plan that passes α on: every criterion under its steps, and the Bonferroni graph."""
    every, chosen = view.bounds | view.rivals, view.bounds[view.plan.criterion]
    values = np.array([found.values for found in every.values()])
    common = bool(np.allclose(values, values[..., :1], 0, 1e-9))
    live = [0] if common else np.flatnonzero(np.isfinite(chosen.values[-1])).tolist()
    count, held = len(chosen.values), looks.testing(chosen)
    shown = held if len(held) * len(live) <= _MOST_BOUNDS else [count - 1]
    columns = {}
    for at in live:
        name = "" if common else f" of {view.design.tested[at]}"
        for look in shown:
            columns[f"First bound{name}" + f", look {look + 1}" * (count > 1)] = values[:, look, at]
    formats: dict[str, Format] = dict.fromkeys(columns, partial(looks.bound, chosen))
    costs = {"Inflation" + ", maximum" * view.interim: "maximum"}
    costs |= {"Inflation, expected": "expected"} if view.interim else {}
    for label, part in costs.items():
        columns[label] = np.array([getattr(view.costs[name], part) for name in every])
    single = [view.columns["inflation"].get(name, np.nan) for name in every]
    label = "Maximum in one step" if view.interim else "Inflation in one step"
    columns[label + ", equal shares" * (not common)] = np.array(single)
    data = pd.DataFrame(columns, pd.Index(list(every), name="Criterion"))
    title = looks.marked("Every criterion with these steps, and what it costs", view.draft)
    digits = partial(_factor, 2 if view.draft else 3)
    return Table(title, data, formats, digits, transposed=True, highlight=view.plan.criterion)


def _with_steps(view: Overview) -> str:
    criterion, costs = view.plan.criterion, view.costs
    own, other, digits = costs[criterion], _other(criterion), int(not view.draft)
    if math.isinf(own.maximum):
        return "No size gives every population the power, with these futility bounds."
    words = f"That takes {_more(own.maximum, digits)} more patients than no adjustment"
    if view.interim:
        words = _with_looks(own.maximum, own.expected, digits)
    if len(view.design.tested) == 1:
        return f"{words}."
    most = "at most " * view.interim
    theirs = f"takes {most}{_more(costs[other].maximum, digits)} more"
    if abs(own.maximum - costs[other].maximum) < 1e-4:
        theirs = "takes just as many"
    if BONFERRONI_GRAPH in costs:
        published = _more(costs[BONFERRONI_GRAPH].maximum, digits)
        spends = f", {_OWN_LEVELS}," * view.interim
        theirs += f", and the Bonferroni graph{spends} {most}{published} more"
    return f"{words}, {steps.SAME_EFFECT}. With the same steps the {other} {theirs}."


def _with_looks(most: float, mean: float, digits: int = 1) -> str:
    return (
        f"Against one unadjusted look, a population needs at most {_more(most, digits)} more "
        f"patients, and on average {text.percent(abs(mean - 1), digits)} "
        f"{'fewer' if mean < 1 else 'more'} until it is decided"
    )


def _other(criterion: str) -> str:
    return "PWER-P" if criterion == "FWER" else "FWER"


def _more(factor: float, digits: int = 1) -> str:
    return text.percent(round(factor - 1, 6), digits)


def _factor(digits: int, factor: float) -> str:
    return f"{factor:.{digits}f}" if math.isfinite(factor) else "–"
