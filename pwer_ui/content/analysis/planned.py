"""An analysis beside its plan."""

from functools import partial

import pandas as pd

from pwer_core import Design
from pwer_core.analysis import Request
from pwer_core.plans import Findings, Plan
from pwer_ui.content import text
from pwer_ui.content.endpoints import better
from pwer_ui.content.tables import Format, Table


def applies(found: Findings, design: Design) -> bool:
    """Whether the populations analysed are those of the plan."""
    return set(found.estimates.designs[0].tested) <= set(design.tested)


def table(found: Findings, plan: Plan, design: Design) -> Table:
    """Shares, local levels and critical values, as planned and as used."""
    beside, columns = found.beside(plan, design), {}
    columns["Share, planned"], columns["Share, observed"] = beside["share"]
    columns["Local level, planned"], columns["Local level, used"] = beside["level"]
    columns["Critical value, planned"], columns["Critical value, used"] = beside["value"]
    shown: list[Format] = [text.percent, text.level, partial(text.critical, most=3)]
    formats = {name: shown[at // 2] for at, name in enumerate(columns)}
    data = pd.DataFrame(columns).loc[found.tables[plan.criterion].index].rename_axis("Population")
    return Table(f"Planned and used, under the {plan.criterion}", data, formats, transposed=True)


def departures(request: Request, plan: Plan) -> list[str]:
    """Where the analysis is not the one that the trial was sized for."""
    direction = request.direction
    if request.status is not None:
        direction = "longer" if direction == "higher" else "shorter"
    distinct = len(set(request.treatments)) > 1
    pairs: dict[str, tuple[str, ...]] = {"the outcome is": (request.kind, plan.sizing.endpoint)}
    if request.kind == plan.sizing.endpoint:
        pairs["better is"] = direction, better(plan)
        margins = request.margin, plan.endpoint.margin
        pairs["the margin is"] = tuple(f"{m:g}" if m else "none" for m in margins)
        if plan.endpoint.is_time:
            tests = request.variance, plan.endpoint.variance
            pairs["the test is"] = tuple(
                "corrected" if t == "corrected" else "usual" for t in tests
            )
    pairs["the estimator is"] = request.estimator, plan.model.estimator
    if len(request.names) > 1:
        words = {False: "one treatment", True: "distinct treatments"}
        pairs["there is a comparison of"] = words[distinct], words[plan.model.treatments != "same"]
    return [
        f"Here {what} {used}; in the plan, {planned}."
        for what, (used, planned) in pairs.items()
        if used != planned
    ]
