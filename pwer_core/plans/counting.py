"""From patients or events by population, as a table has them, to those of the strata."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy.optimize import linprog, nnls

from pwer_core.arrays import Floats
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import model_of
from pwer_core.planning import enrolment
from pwer_core.planning.alternative import Alternative
from pwer_core.plans.entry import Size
from pwer_core.plans.plan import Plan

Key = tuple[str, ...]
"""What is counted: one population, the overlap of two, or the whole trial if empty."""

_CAUTION = 2  # standard errors by which an overlap that is not known is taken too small
_BINDING = 1e4  # the weight of a given count against the plan's proportions
_SLACK = 0.25  # patients or events; a whole one too many cannot hide in it
_ARMS_SLACK = 3  # standard errors, where arms are only known by their planned shares
_MOST_OFFERED = 7  # the total and the overlaps of four populations


class Counting:
    """The strata that hold the `tested` populations. A population's count is of its two arms."""

    def __init__(self, plan: Plan, tested: Sequence[str]) -> None:
        self._model = model = model_of(plan.design())
        self._tested = tuple(tested)
        self._open = model.cells.membership[:, np.isin(model.tested, self._tested)].any(axis=1)
        masks = model.masks[self._open].tolist()
        self.strata = [strata.members(mask, model.tested) for mask in masks]
        self._shares = model.cell_shares.sum(axis=1)
        with suppress(InputError):  # monitoring does without effects
            chances = enrolment.event_chances(Alternative(model, plan.effects()))
            self._shares = self._shares * (1 if chances is None else chances)

    def offered(self) -> list[Key]:
        """The further counts that would say more about the strata; none for nested populations."""
        keys = [(name,) for name in self._tested]
        more: list[Key] = [()] * bool(self._open.all())
        more += combinations(self._model.tested, 2)
        known = self._rank(keys)
        return [key for key in more if self._rank([*keys, key]) > known][:_MOST_OFFERED]

    def by_stratum(
        self, given: Sequence[Size], before: Sequence[Size] = ()
    ) -> tuple[tuple[Size, ...], bool]:
        """The strata's counts, and whether they are filled in. `before` is the last look's."""
        keys = [each.populations for each in given]
        rows, counts = self._rows(keys), np.array([each.value for each in given])
        by_arms = bool(((rows > 0) & (rows < 1)).any())
        slack = _SLACK + by_arms * _ARMS_SLACK * np.sqrt(counts)
        earlier = {frozenset(each.populations): each.value for each in before}
        open_ = self._rank(keys) < len(self.strata)
        # What is filled in must not make a stratum fall, unless the counts themselves do.
        for floor in [[earlier.get(frozenset(key), 0) for key in self.strata]] * open_ + [[0]]:
            floors = np.broadcast_to(np.array(floor, float), len(self.strata))
            added = self._nearest(rows, counts - rows @ floors)
            if (np.abs(rows @ (floors + added) - counts) <= slack).all():
                found = floors + (self._cautious(rows, added) if open_ else added)
                sizes = map(Size, self.strata, found.clip(min=0).round(3).tolist())
                return tuple(sizes), open_ or by_arms
        raise InputError(
            "These counts cannot all be right: a population has at least the count of one inside "
            "it, and the whole trial at least each one's and at most their sum. If the trial has "
            "a stratum that the plan lacks, give the patient data."
        )

    def _rows(self, keys: Sequence[Key]) -> Floats:
        """Keys x strata: the share of each stratum that is counted."""
        model, rows = self._model, []
        for key in keys:
            at = [model.tested.index(name) for name in key]
            row = model.cells.membership[:, at].all(axis=1).astype(float)
            if len(key) == 1:
                arms = model.cell_shares * model.cells.served[at[0]]
                row = (arms.sum(axis=1) / model.cell_shares.sum(axis=1)).round(12)
            rows.append(row[self._open])
        return np.array(rows)

    def _rank(self, keys: Sequence[Key]) -> int:
        return int(np.linalg.matrix_rank(self._rows(keys)))

    def _nearest(self, rows: Floats, counts: Floats) -> Floats:
        """What gives the counts, and is nearest to the plan's proportions by χ²."""
        shares = self._shares[self._open]
        planned = shares * max(counts.sum(), 1) / (rows @ shares).sum()
        weights = planned**-0.5
        matrix = np.vstack([_BINDING * rows, np.diag(weights)])
        return np.asarray(nnls(matrix, np.append(_BINDING * counts, weights * planned))[0])

    def _cautious(self, rows: Floats, likely: Floats) -> Floats:
        """With less overlap: statistics that are less correlated have higher bounds."""
        if not (pairs := list(combinations(self._tested, 2))):
            return likely
        overlaps = self._rows(pairs)
        shared = overlaps @ likely
        least = linprog(overlaps.sum(axis=0), overlaps, shared, rows, rows @ likely)
        if not least.success:
            return likely
        room = shared - overlaps @ least.x
        steps = _CAUTION * np.sqrt(shared[room > 1e-6]) / room[room > 1e-6]
        return np.asarray(likely + min(steps.max(initial=0), 1) * (least.x - likely))


def filled_note(unit: str, subject: str = "") -> str:
    """For counts that `Counting.by_stratum` has filled in."""
    return (
        f"The {unit} by stratum{subject} were not all given, and are filled in from the plan's "
        f"proportions. An open overlap of tested populations is taken {_CAUTION} standard errors "
        "smaller, which raises the bounds; a real one that is smaller still would need higher "
        "ones. Counts by stratum make the bounds exact."
    )
