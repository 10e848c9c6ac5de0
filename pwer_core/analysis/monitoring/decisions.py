"""From a schedule to its bounds, the decisions at them, and the chances that remain."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pwer_core.analysis.monitoring.evidence import conditional_power
from pwer_core.analysis.monitoring.schedule import Schedule
from pwer_core.arrays import Flags, Floats
from pwer_core.control.boundaries import check_scores
from pwer_core.control.look_tables import Boundaries, look_index
from pwer_core.control.rule import decide
from pwer_core.control.sequential import Sequential
from pwer_core.errors import quoted
from pwer_core.model.information import held_by
from pwer_core.numerics import student


def boundaries_of(sequential: Sequential, plan: Schedule) -> Boundaries:
    """Of the looks held, each on its statistic's scale, and of those to come, as z."""
    law = plan.law(sequential)
    scores = sequential.scores(law, plan.fractions)
    # A bound that has come down to the futility bound still rejects: it is too late to refuse.
    check_scores(sequential.model, scores, np.full(len(plan.scores), -np.inf))
    values = scores.copy()
    for look, index in np.argwhere(~np.isnan(plan.dfs)):
        values[look, index] = student.from_score(scores[look, index], plan.dfs[look, index])
    return Boundaries(plan.fractions, scores, values, sequential, law)


def in_words(plan: Schedule, rejected: Flags) -> NDArray[np.object_]:
    """Looks held x populations. A rejection stands; futility can be overruled by going on."""
    rows, before = [], np.full(rejected.shape[1], "continue")
    absent, begun = np.isnan(plan.scores), np.logical_or.accumulate(~np.isnan(plan.scores))
    for look, scores in enumerate(plan.scores):
        cases = {
            "reject": rejected[look],
            "futile": (absent[look] & (before == "futile")) | (scores < plan.futility[look]),
            "stopped": absent[look] & begun[look],
        }
        last = plan.fractions[look] == 1
        rows.append(
            before := np.select([*cases.values()], [*cases], "retain" if last else "continue")
        )
    return np.array(rows, dtype=object)


def untested(plan: Schedule, decisions: NDArray[np.object_]) -> list[str]:
    """A note for each population that a look did not test, though it was undecided."""
    missed = np.isnan(plan.scores) & (decisions != "reject") & (decisions != "futile")
    empty, notes = held_by(plan.model, plan.counts) == 0, []
    for index in np.flatnonzero(missed.any(axis=0)):
        looks = np.flatnonzero(missed[:, index])
        lacks = "patients or events to count" if empty[looks, index].all() else "statistic"
        later = missed[-1, index] and len(plan.scores) < len(plan.counts)
        notes.append(
            f"{quoted(plan.model.tested[index])} has no {lacks} at look "
            f"{' or '.join(map(str, looks + 1))}, so it is not rejected there. Its α stays with it "
            f"and passes to nobody else.{' It can be tested at a later look.' * bool(later)}"
        )
    return notes


def remaining_powers(plan: Schedule, bounds: Floats, means: Floats | None) -> Floats:
    """Each population's chance to end rejected, at these `means` or else at its trend."""
    held, scores = len(plan.scores), plan.scores[-1].clip(-1e6, 1e6)
    powers = decide(plan.scores, bounds[:held]).rejected[-1].astype(float)
    if held == len(bounds):
        return powers
    # By the information that the looks hold, which need not be the fraction that they spend by.
    information = held_by(plan.model, plan.counts[held - 1 :])
    for index in np.flatnonzero((powers == 0) & ~np.isnan(scores)):
        shares = information[:, index] / information[-1, index]
        mean = scores[index] / np.sqrt(shares[0]) if means is None else means[index].clip(-1e9, 1e9)
        ahead = shares, bounds[held:, index]
        powers[index] = np.nan if np.isnan(mean) else conditional_power(scores[index], *ahead, mean)
    return np.where(np.isnan(plan.scores).all(axis=0), np.nan, powers)


def long_table(columns: dict[str, Any], looks: int, names: tuple[str, ...]) -> pd.DataFrame:
    """A row for each look and population; columns of the looks held alone end in blanks."""
    index = pd.MultiIndex.from_product([look_index(looks), names], names=["look", "population"])
    flat = {
        name: pd.Series(np.broadcast_to(values, (len(values), len(names))).ravel())
        for name, values in columns.items()
    }
    return pd.DataFrame(flat).set_axis(index)
