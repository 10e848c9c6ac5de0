"""From a schedule to its bounds, the decisions at them, and the chances that remain."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pwer_core.analysis.monitoring.schedule import Schedule
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.control.boundaries import check_rule
from pwer_core.control.futility import conditional_power
from pwer_core.control.look_tables import Boundaries, look_index
from pwer_core.control.patterns import paths
from pwer_core.control.rule import Decisions, decide
from pwer_core.control.sequential import Sequential, on_own_scale
from pwer_core.errors import quoted
from pwer_core.model.cells import divide
from pwer_core.model.information import held_by

_PAGES = 32  # of fixed points, for a conditional power that is good to about 5e-4


def boundaries_of(sequential: Sequential, plan: Schedule) -> Boundaries:
    """Of the looks held, each on its statistic's scale, and of those to come, as z."""
    law = plan.law(sequential)
    rule = sequential.rule(law, plan.spending)
    check_rule(sequential.model, rule, plan.spending[: len(plan.scores)] > 0)
    dfs = np.full(rule[0].shape, np.nan)
    dfs[: len(plan.dfs)] = plan.dfs
    return Boundaries(
        plan.fractions, rule[0], on_own_scale(rule[0], dfs), sequential, law, rule, dfs
    )


def in_words(plan: Schedule, rejected: Flags, dropped: Flags) -> NDArray[np.object_]:
    """Looks held x populations. A rejection stands; futility can be overruled by going on."""
    rows, before = [], np.full(rejected.shape[1], "continue")
    absent, begun = np.isnan(plan.scores), np.logical_or.accumulate(~np.isnan(plan.scores))
    for look, scores in enumerate(plan.scores):
        cases = {
            "reject": rejected[look],
            "dropped": dropped[look],
            "futile": (absent[look] & (before == "futile")) | (scores < plan.futility[look]),
            "stopped": absent[look] & begun[look],
        }
        last = plan.fractions[look] == 1
        rows.append(
            before := np.select([*cases.values()], [*cases], "retain" if last else "continue")
        )
    return np.array(rows, dtype=object)


def in_force(found: Boundaries, decided: Decisions) -> Integers:
    """Looks x populations: the row of the rule that held, or would if nothing more fell."""
    ahead = len(found.scores) - len(decided.row)
    return np.pad(decided.row, ((0, ahead), (0, 0)), "edge")


def untested(plan: Schedule, decisions: NDArray[np.object_]) -> list[str]:
    """A note for each population that a look did not test, though it was undecided."""
    missed = np.isnan(plan.scores) & ~np.isin(decisions, ("reject", "futile", "dropped"))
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


def remaining_powers(plan: Schedule, found: Boundaries, means: Floats | None) -> Floats:
    """Each population's chance to end rejected, at these `means` or else at its trend."""
    held, scores = len(plan.scores), plan.scores[-1].clip(-1e6, 1e6)
    powers, bounds = decide(plan.scores, found.rule).rejected[-1].astype(float), found.scores
    if held == len(bounds):
        return powers
    # By the information that the looks hold, which need not be the fraction that they spend by.
    information = held_by(plan.model, plan.counts[held - 1 :])
    shares, going = divide(information, information[-1]), (powers == 0) & ~np.isnan(scores)
    means = divide(scores, np.sqrt(shares[0])) if means is None else means.clip(-1e9, 1e9)
    if len(found.rule) > 2:
        powers[going] = _by_paths(plan.scores, found, shares, means)[going]
    else:
        for at in np.flatnonzero(going & ~np.isnan(means)):
            powers[at] = conditional_power(scores[at], shares[:, at], bounds[held:, at], means[at])
    powers[going & np.isnan(means)] = np.nan
    return np.where(np.isnan(plan.scores).all(axis=0), np.nan, powers)


def _by_paths(past: Floats, found: Boundaries, shares: Floats, means: Floats) -> Floats:
    """α may yet arrive from another population, so the futures of all are drawn together."""
    held, count = past.shape
    links = np.sqrt(divide(shares[0], shares[1:]))
    centre = links * past[-1].clip(-1e6, 1e6) + means * divide(
        shares[1:] - shares[0], shares[1:] ** 0.5
    )
    # What each later statistic has beyond its link to the present one.
    beyond = np.hstack([-np.vstack([*map(np.diag, links)]), np.eye(links.size)])
    correlation = found.law.correlation[(held - 1) * count :, (held - 1) * count :]
    rejected = []
    for page in paths(beyond @ correlation @ beyond.T, _PAGES):
        ahead = centre[..., None] + page.reshape(*links.shape, -1)
        whole = np.concatenate([past[..., None].repeat(page.shape[1], axis=2), ahead])
        rejected.append(decide(whole, found.rule[..., None]).rejected[-1].mean(axis=1))
    return np.mean(rejected, axis=0)


def long_table(columns: dict[str, Any], looks: int, names: tuple[str, ...]) -> pd.DataFrame:
    """A row for each look and population; columns of the looks held alone end in blanks."""
    index = pd.MultiIndex.from_product([look_index(looks), names], names=["look", "population"])
    flat = {
        name: pd.Series(np.broadcast_to(values, (len(values), len(names))).ravel())
        for name, values in columns.items()
    }
    return pd.DataFrame(flat).set_axis(index)
