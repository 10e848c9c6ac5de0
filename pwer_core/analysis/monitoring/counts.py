"""The counts of the looks held: as they were given, and as the bounds take them."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pwer_core.analysis.monitoring.history import HeldLook, History
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model import information, strata
from pwer_core.model.cells import divide
from pwer_core.model.trial import TrialModel

_STALLED = 0.5  # of the open strata's pace
# A population that loses more than this share, and more than so many, was not just corrected.
_MOST_LOST, _FEW = 0.2, 5


class Observed(NamedTuple):
    """`counts` is looks x the strata of `model`, which has the unplanned ones at the share 0.

    `given` is False where a count is that of the look before, or is not known.
    """

    model: TrialModel
    counts: Floats
    given: Flags
    notes: list[str]


def observed(planned: TrialModel, history: History) -> Observed:
    """A stratum may be left out if none of its populations is tested, or the plan has it empty."""
    by_look = [_by_mask(planned, held, look) for look, held in enumerate(history.looks, 1)]
    shares = dict(zip(planned.masks.tolist(), planned.prevalence.tolist(), strict=True))
    masks = sorted({*shares, *(mask for each in by_look for mask in +each if mask)})
    model = planned.changed(
        masks=np.array(masks), prevalence=np.array([shares.get(mask, 0.0) for mask in masks])
    )
    tested = ~np.isnan(history.statistics)
    followed, rows = tested @ model.cells.membership.T, [dict.fromkeys(masks, 0.0)]
    for sizes, open_ in zip(by_look, followed, strict=True):
        usual = {mask: 0.0 for mask in masks if mask not in shares}
        usual |= {mask: rows[-1][mask] for mask in np.array(masks)[~open_].tolist()}
        rows.append(usual | {mask: sizes[mask] for mask in masks if mask in sizes})
    counts = information.check_counts(
        model, [{strata.members(m, model.tested): n for m, n in row.items()} for row in rows[1:]]
    )
    for look, index in np.argwhere(tested & (counts @ model.cells.membership == 0)):
        raise InputError(
            f"{quoted(model.tested[index])} has no information at look {look + 1}, and so no "
            "statistic. Check the counts, or leave it out of this look."
        )
    given = np.array([[mask in sizes for mask in masks] for sizes in by_look])
    notes = [*_corrections(model, counts, tested), *_unplanned(planned, history)]
    return Observed(model, counts, given, notes)


def of_stages(planned: TrialModel, history: History) -> tuple[TrialModel, Floats]:
    """The model, and the counts of the last two looks; the last may have one stage alone."""
    *early, last = history.looks
    if last.alone:
        sums: Counter[frozenset[str]] = Counter()
        for names, size in (*early[-1].information, *last.information):
            sums[frozenset(names)] += size  # type: ignore[assignment]
        whole = replace(last, information=tuple((tuple(sorted(key)), n) for key, n in sums.items()))
        history = history._replace(looks=[*early, whole])
    seen = observed(planned, history)
    return seen.model, np.array([seen.counts[-2], seen.counts[-1] - seen.counts[-2] * last.alone])


def _by_mask(model: TrialModel, held: HeldLook, look: int) -> Counter[int]:
    """Over the tested populations, since the others have no statistic to correlate."""
    sizes: Counter[int] = Counter()
    for names, size in held.information:
        if unknown := [name for name in names if name not in model.populations]:
            raise InputError(
                f"The information of look {look} names {listed(unknown)}, but the populations "
                f"are {listed(model.populations, 12)}."
            )
        sizes[sum(1 << at for at, name in enumerate(model.tested) if name in names)] += size  # type: ignore[assignment]
    return sizes


def _corrections(model: TrialModel, counts: Floats, tested: Flags) -> list[str]:
    """A note for each look at which a stratum falls. Too great a fall is refused."""
    held, steps, notes = counts @ model.cells.membership, np.diff(counts, axis=0), []
    for look in (1 + np.flatnonzero((steps < 0).any(axis=1))).tolist():
        before, after = held[look - 1 : look + 1, tested[look]]
        fall = information.fall(model, counts, look, int(steps[look - 1].argmin()))
        if (after <= before).all() or (before - after > (_MOST_LOST * before).clip(_FEW)).any():
            raise InputError(f"{fall}. Give cumulative counts, in order of time.")
        others = int((steps[look - 1] < 0).sum()) - 1
        more = f", and that of {others} more" * bool(others)
        notes.append(
            f"{fall}{more}. This is taken as a correction, of a biomarker for example; check that "
            "the counts are cumulative. The bounds already used stay, and the later ones allow "
            "for the loss."
        )
    return notes


def _unplanned(model: TrialModel, history: History) -> list[str]:
    """A note on the latest look that has information where the design expects none."""
    planned = {frozenset(strata.members(mask, model.tested)) for mask in model.masks.tolist()}
    for look, held in reversed(list(enumerate(history.looks, 1))):
        if new := {key: n for key, n in held.information if n and frozenset(key) not in planned}:
            labels = [strata.label((1 << len(key)) - 1, key) for key in new]
            return [
                f"At look {look}, {sum(new.values()):g} of the "
                f"{sum(n for _, n in held.information):g} patients or events counted are in "
                f"{listed(labels)}, which the design leaves empty. They count in the tests of "
                "their planned populations and in the correlation. The error rate is still "
                "averaged over the planned strata alone; if they are many, it understates the "
                "patients' risk."
            ]
    return []


def first_look(seen: Observed) -> Floats:
    """A count that is not known is taken as planned: zero would pass a population's level on."""
    shares, given = seen.model.prevalence, seen.given[0]
    return np.where(given, seen.counts[0], shares * divide(seen.counts[0].sum(), shares @ given))


def as_if_open(
    model: TrialModel, before: Floats, step: Floats, absent: Flags, stopped: Flags, decided: Flags
) -> Floats:
    """What each stratum would have gained since the last look if nothing had been stopped.

    `absent` has no statistic at this look, and `stopped` has had one before.
    """
    inside = model.cells.membership
    closed = ~(inside & ~absent).any(axis=1)
    if model.treatments == "distinct":
        places = information.places(model)
        full = step * (places / (places - (inside & stopped).sum(axis=1)))
        step = np.where(closed, step, np.maximum(step, full))
    going = (inside & ~(decided | absent)).any(axis=1)
    paced = before * divide(max(step[going].sum(), 0), before[going].sum())
    stalled = closed | (~going & (step < _STALLED * paced))
    return np.where(stalled, np.maximum(step, paced), step)
