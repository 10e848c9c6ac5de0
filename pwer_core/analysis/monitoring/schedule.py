"""The information and the fractions that set the bounds of the looks held and to come."""

from typing import NamedTuple

import numpy as np

from pwer_core.analysis.monitoring import counts as counting
from pwer_core.analysis.monitoring import projection
from pwer_core.analysis.monitoring.history import History
from pwer_core.arrays import Flags, Floats
from pwer_core.control.rule import decide
from pwer_core.control.sequential import Sequential, look_dfs
from pwer_core.errors import InputError, listed
from pwer_core.model import information
from pwer_core.model.cells import divide
from pwer_core.model.looks import can_reject, check_rising, futility_bounds, too_close
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student


class Schedule(NamedTuple):
    """A row for every look. `scores` (z) and `dfs` (NaN for none) have the looks held only.

    `counts` and `staying` are over the strata of `model`, as `observed_law` takes them.
    """

    model: TrialModel
    counts: Floats
    staying: Floats
    fractions: Floats
    futility: Floats
    scores: Floats
    dfs: Floats
    notes: list[str]
    efficacy: Flags

    @property
    def spending(self) -> Floats:
        """The fractions by which α is spent. A final look always spends."""
        return np.where(
            self.efficacy[: len(self.fractions)] | (self.fractions == 1), self.fractions, 0
        )

    def law(self, sequential: Sequential, looks: int | None = None) -> SequentialLaw:
        """Of the first so many looks, or of all."""
        counts, staying = self.counts[:looks], self.staying[:looks]
        return information.observed_law(self.model, counts, sequential.accuracy, staying)


def schedule(sequential: Sequential, history: History, planned: projection.Planned) -> Schedule:
    """The looks held, and after them those of the plan that they have not overtaken."""
    past = _held(sequential, history, planned.total)
    plan, now, held = np.array(sequential.looks.fractions), past.fractions[-1], len(past.counts)
    ahead = [look for look in range(held, len(plan)) if not too_close(now, plan[look])]
    fractions = np.append(past.fractions, plan[ahead])
    later, assumed = projection.project(past.model, planned, past.counts, fractions, ahead)
    notes = projection.off_schedule(past.model, planned, past.counts, fractions)
    kept = [*range(held), *ahead]
    return past._replace(
        counts=np.vstack([past.counts, later]),
        staying=np.vstack([past.staying, np.ones_like(later)]),
        fractions=fractions,
        futility=np.vstack([past.futility[kept][:-1], past.futility[-1]]),
        efficacy=past.efficacy[kept],
        notes=[*past.notes, *notes, *assumed],
    )


def observed_counts(model: TrialModel, history: History) -> Floats:
    """Looks x strata, checked; of the last two, if the last has one stage alone."""
    if len(history.looks) > 1 and history.looks[-1].alone:
        return counting.of_stages(model, history)[1]
    return counting.observed(model, history).counts


def _held(sequential: Sequential, history: History, planned: float | None) -> Schedule:
    """Look by look, since what counts at one depends on the decisions before it."""
    seen, tests = counting.observed(sequential.model, history), can_reject(sequential.looks)
    lower = futility_bounds(sequential.looks, seen.model.tested)
    counts, fractions = seen.counts.copy(), np.zeros(len(seen.counts))
    scores, dfs = history.statistics.copy(), history.dfs.copy()
    past = Schedule(
        seen.model, counts, np.ones_like(counts), fractions, lower, scores, dfs, seen.notes, tests
    )
    counts[0] = counting.first_look(seen)
    for look in range(len(counts)):
        if look:
            if fractions[look - 1] == 1:
                raise InputError(
                    f"Look {look} was the final one and spent all of α, so look {look + 1} cannot "
                    "reject. Remove it, or correct the earlier look."
                )
            _advance(sequential, history, seen, past, look)
        information.check_growth(seen.model, counts[: look + 1])
        fractions[look] = _fraction(sequential, history, look, counts[look].sum(), planned)
        check_rising(fractions[: look + 1].tolist())
        usual = look_dfs(sequential.model, seen.model.df, fractions[: look + 1])[-1] or np.nan
        dfs[look, np.isnan(dfs[look])] = usual
        for index in np.flatnonzero(~np.isnan(dfs[look] + scores[look])):
            scores[look, index] = student.to_score(scores[look, index], dfs[look, index])
    return past


def _advance(
    sequential: Sequential, history: History, seen: counting.Observed, past: Schedule, look: int
) -> None:
    """Fill in what this look (from 0) counts, and how much of the one before it still holds."""
    model, scores, before = seen.model, past.scores, past.counts[look - 1]
    rule = sequential.rule(past.law(sequential, look), past.spending[:look])
    decided = decide(scores[:look], rule).rejected[-1]
    decided |= scores[look - 1] < past.futility[look - 1]
    was_absent, absent = np.isnan(scores[look - 1 : look + 1])
    step = seen.counts[look] - seen.counts[look - 1]
    filled = counting.as_if_open(model, before, step, absent, absent & history.begun[look], decided)
    # A population that is tested again needs its real counts, in place of those filled in.
    back = model.cells.membership @ (was_absent & ~absent)
    past.counts[look] = np.where(back, seen.counts[look - 1], before) + filled
    real = np.where(back & (model.cells.membership @ ~was_absent), seen.counts[look - 1], before)
    past.staying[look] = 1 - divide(before - np.minimum(real, past.counts[look]), before)
    if labels := [model.stratum_names.of_mask(m) for m in model.masks[filled > step].tolist()]:
        past.notes.append(
            f"Enrolment in {listed(labels)} is taken to have stopped, wholly or in some arms, "
            f"before look {look + 1}. The bounds count it as if it had gone on: a population's "
            "level must not pass to the others."
        )


def _fraction(
    sequential: Sequential, history: History, look: int, total: float, planned: float | None
) -> float:
    """One for a final look: the plan's last, one declared so, or one past the planned total."""
    held, plan = history.looks[look], sequential.looks.fractions
    fraction = held.fraction or (total / planned if planned else plan[look])
    return 1.0 if held.final or look == len(plan) - 1 or too_close(fraction, 1) else fraction
