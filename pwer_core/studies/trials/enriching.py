"""The patients of a simulated second stage, who come from the strata that the interim left open."""

import numpy as np

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.control.adaptive import Interim
from pwer_core.studies.trials.follow_up import Followed
from pwer_core.studies.trials.world import Cohort, World


def second_stage(
    world: World,
    interim: Interim,
    random: np.random.Generator,
    first: Cohort,
    going: Flags,
    totals: Floats,
) -> Cohort:
    """The trials of `first` with a new last look. `interim` is of the world's own prevalences."""
    early, last = first.stage < len(first.looks) - 1, len(first.looks) - 1
    sizes = (totals - early.sum(axis=1)).clip(0) * going.any(axis=1)
    filled = np.arange(max(sizes.max(), 1)) < sizes[:, None]
    stratum, arm = np.zeros((2, *filled.shape), np.int64)
    screening = np.ones(len(going))
    for kept, trials in by_set(going):
        shape = len(trials), filled.shape[1]
        stratum[trials], arm[trials] = world.places(random, interim.cell_shares(kept), shape)
        screening[trials] = interim.screening(kept)
    places = stratum, arm, np.where(filled, world.analysed(random, arm), -1)
    width = int(early.sum(axis=1).max())

    def both(before: np.ndarray, after: np.ndarray) -> np.ndarray:
        return np.hstack([before[:, :width], after])

    stage = both(np.where(early, first.stage, last + 1), np.where(filled, last, last + 1))
    whole = first._replace(
        stratum=both(first.stratum, stratum),
        arm=both(first.arm, arm),
        stage=stage,
        screening=screening,
    )
    if first.followed is None or first.months is None or world.timetable is None:
        outcome, event = world.outcomes(random, stratum, arm)
        alone, seen = (
            world.patients(np.where(filled, stratum, -1), places[2], outcome, event),
            first.looks[-2],
        )
        events = None if event is None or seen.event is None else both(seen.event, event)
        everyone = world.patients(
            both(seen.stratum, alone.stratum),
            both(seen.arm, alone.arm),
            both(seen.outcome, outcome),
            events,
        )
        return whole._replace(looks=[*first.looks[:-1], everyone], alone=alone)
    table, month = world.timetable, first.months[:, -2:-1]
    # Patients are screened at the planned pace, and after the planned accrual at its last one.
    gaps = random.standard_exponential(filled.shape) * screening[:, None] / world.total
    entry = table.accrual.entries(table.accrual.enrolled(month) + gaps.cumsum(axis=1))
    entry = np.where(filled, entry + (month - table.accrual.months).clip(0), np.inf)
    before = first.followed._replace(entry=np.where(early, first.followed.entry, np.inf))
    followed = Followed(
        *map(both, before, Followed.drawn(random, table, world.delay, places, entry))
    )
    cells, events = awaited(world, interim, going, totals)
    end = np.maximum(followed.months(cells, events[:, None]), month)
    return whole._replace(
        looks=[*first.looks[:-1], world.patients(*followed.at(end[:, 0]))],
        stage=np.where(followed.entry > end, last + 1, stage),
        months=np.hstack([first.months[:, :-1], end]),
        followed=followed,
    )


def awaited(world: World, interim: Interim, going: Flags, totals: Floats) -> tuple[Flags, Floats]:
    """The open cells, and their events at the last look: as many for each patient as planned."""
    assert world.timetable is not None
    cells = np.tensordot(going, world.model.cells.served, 1)
    planned = (cells * world.timetable.by_cell(world.timetable.end)).sum(axis=(1, 2))
    return cells, planned * interim.growth(cells, totals)


def by_set(going: Flags) -> list[tuple[Flags, Integers]]:
    """Each set of populations that goes on in some trial, with those trials."""
    masks = going @ (1 << np.arange(going.shape[1]))
    groups = [np.flatnonzero(masks == mask) for mask in np.unique(masks[masks > 0])]
    return [(going[trials[0]], trials) for trials in groups]
