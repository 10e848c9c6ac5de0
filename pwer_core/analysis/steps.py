"""The steps that a test took, for a table and in notes."""

import numpy as np
import pandas as pd

from pwer_core.arrays import Flags, Floats
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rule import Decisions
from pwer_core.errors import listed, quoted
from pwer_core.model import strata

_COLUMNS = ["step", "look", "after", "share", "statistic", "statistic_of_look", "critical_value"]


def steps_taken(
    found: Boundaries, decided: Decisions, scores: Floats, statistics: Floats
) -> pd.DataFrame:
    """A row for each rejected population, in the order in which they fell."""
    model, procedure, rows = found.sequential.model, found.sequential.procedure, {}
    shares = procedure.graph(model).shares if procedure.steps else None
    for at in np.flatnonzero(decided.rejected[-1]).tolist():
        look = int(decided.look[at])
        row = int(decided.row[look, at])
        own = np.flatnonzero(scores[: look + 1, at] >= found.rule[row, : look + 1, at])[-1]
        share = np.nan if shares is None else shares[row, at]
        crossing = statistics[own, at], own + 1, found.rule_values[row, own, at]
        order = (look << len(model.tested)) + row
        rows[model.tested[at]] = (
            order,
            look + 1,
            strata.members(row, model.tested),
            share,
            *crossing,
        )
    table = pd.DataFrame.from_dict(rows, "index", columns=_COLUMNS).rename_axis("population")
    table = table.assign(step=table.step.rank(method="dense").astype(int))
    return table.sort_values("step", kind="stable")


def remarks(steps: pd.DataFrame, first_step: Flags, found: Boundaries) -> list[str]:
    """What a reader would take for a contradiction. `first_step` marks who crossed its bounds."""
    crossed = dict(zip(found.sequential.model.tested, first_step, strict=True))
    notes = [
        f"{quoted(name)} is rejected at look {row.look} on its statistic of look "
        f"{row.statistic_of_look}, which counts again now that α has been passed to it."
        for name, row in steps[steps.statistic_of_look < steps.look].iterrows()
    ]
    if later := [name for name in steps.index if not crossed[name]]:
        notes.append(
            f"{listed(later, 12)} fell in a later step, with α that was passed on. Simultaneous "
            "confidence bounds are those of the first step, and may still cover the null "
            "hypothesis there. The test decides."
        )
    return notes
