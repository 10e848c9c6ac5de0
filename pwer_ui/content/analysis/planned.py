"""An analysis beside its plan."""

from functools import partial

import pandas as pd

from pwer_core import Design
from pwer_core.plans import Findings, Plan
from pwer_ui.content import text
from pwer_ui.content.tables import Format, Table


def applies(found: Findings, design: Design) -> bool:
    """Whether the populations analysed are those of the plan."""
    return set(found.estimates.designs[0].tested) <= set(design.tested)


def table(found: Findings, plan: Plan, design: Design) -> Table:
    """Shares, local levels and critical values, as planned and as used."""
    names = ["Share, planned", "Share, observed", "Local level, planned", "Local level, used"]
    names += ["Critical value, planned", "Critical value, used"]
    columns = dict(zip(names, found.beside(plan, design), strict=True))
    shown: list[Format] = [text.percent, text.level, partial(text.critical, most=3)]
    formats = {name: shown[at // 2] for at, name in enumerate(columns)}
    data = pd.DataFrame(columns).loc[found.tables[plan.criterion].index].rename_axis("Population")
    return Table(f"Planned and used, under the {plan.criterion}", data, formats, transposed=True)
