"""An analysis beside its plan."""

import math

import pandas as pd

from pwer_core import Design
from pwer_core.plans import Findings, Plan
from pwer_ui.content import text
from pwer_ui.content.analysis.steps import NO_ALPHA
from pwer_ui.content.tables import Format, Table


def applies(found: Findings, design: Design) -> bool:
    """Whether the populations analysed are those of the plan."""
    return set(found.estimates.designs[0].tested) <= set(design.tested)


def table(found: Findings, plan: Plan, design: Design) -> Table:
    """Shares, local levels and critical values, as planned and as used."""
    names = ["Share, planned", "Share, observed", "Local level, planned", "Local level, used"]
    names += ["Critical value, planned", "Critical value, used"]
    columns = dict(zip(names, found.beside(plan, design), strict=True))
    shown: list[Format] = [text.percent, _level, _value]
    formats = {name: shown[at // 2] for at, name in enumerate(columns)}
    data = pd.DataFrame(columns).loc[found.tables[plan.criterion].index].rename_axis("Population")
    title = (
        f"Planned and used{' in the first step' * plan.passing.steps}, under the {plan.criterion}"
    )
    return Table(title, data, formats, transposed=True)


def departure(found: Findings, plan: Plan) -> list[str]:
    """A warning if the plan's steps were not taken."""
    words = "This test is in one step, and not as planned: the plan passes α on."
    return [words] * (plan.passing.steps and not found.stepped)


def _level(level: float) -> str:
    return text.level(level) if level else NO_ALPHA


def _value(value: float) -> str:
    return NO_ALPHA if value == math.inf else text.critical(value, most=3)
