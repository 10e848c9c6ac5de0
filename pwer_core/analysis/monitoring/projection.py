"""The looks beside their planned sizes, and the counts that those to come are expected to have."""

from typing import Any, NamedTuple

import numpy as np

from pwer_core import errors
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.looks import Looks, as_list, too_close
from pwer_core.model.trial import TrialModel

_FAR = 0.1  # of a look's planned size
_ROOM = 1.01  # a look to come lies at least this far ahead


class Planned(NamedTuple):
    """The `total` that sets what is spent, and the `sizes` by look, of any `trigger` alone.

    `means` are the statistics' at the last look, where each population has its `information`.
    """

    total: float | None
    sizes: Floats | None
    trigger: str | None
    means: Floats
    information: Floats | None

    def means_at(self, information: Floats) -> Floats:
        """With the information that the populations are heading for."""
        if self.information is None:
            return self.means
        return self.means * np.sqrt(information / self.information)

    def counted(self, model: TrialModel) -> Flags:
        """The strata that `sizes` are about."""
        if self.trigger is None:
            return np.ones(len(model.masks), bool)
        return model.cells.membership[:, model.tested.index(self.trigger)]


def check_planned(
    model: TrialModel,
    looks: Looks,
    total: Any,
    sizes: Any,
    trigger: str | None,
    means: Any,
    information: Any,
) -> Planned:
    """A total alone gives each look its fraction of it."""
    total = None if total is None else errors.positive(total, "The planned total")
    if trigger is not None and (sizes is None or trigger not in model.tested):
        raise InputError(
            f"The trigger is {quoted(trigger)}. Choose from {listed(model.tested, 12)}, and give "
            "its planned_sizes."
        )
    if sizes is not None:
        sizes = check_by_look(sizes, looks, "planned size")
    elif total is not None:
        sizes = total * np.array(looks.fractions)
    names = model.tested, model.populations
    if means is None:
        means = np.full(len(model.tested), np.nan)
    else:
        means = errors.numbers_by_name(means, "The planned statistic", *names)
    if information is not None:
        what = "The planned information"
        given = errors.numbers_by_name(information, what, *names)
        information = np.array([errors.positive(each, what) for each in given])
    return Planned(total, sizes, trigger, means, information)


def check_by_look(values: Any, looks: Looks, what: str) -> Floats:
    """A count for each look."""
    given = as_list(values, f"The values of the {what}", "[250, 500]")
    sizes = np.array([errors.positive(each, f"A {what}") for each in given])
    if len(sizes) != len(looks.fractions) or (np.diff(sizes) < 0).any():
        raise InputError(
            f"Give a {what} for each of the {len(looks.fractions)} looks, in rising order."
        )
    return sizes


def project(
    model: TrialModel, planned: Planned, counts: Floats, fractions: Floats, ahead: list[int]
) -> tuple[Floats, list[str]]:
    """`counts` are of the looks held, `fractions` of all, and `ahead` indexes the plan's looks.

    Without a planned size, the last look held is taken to hold its fraction.
    """
    now, later, notes = fractions[len(counts) - 1], fractions[len(counts) :], []
    counted, sizes = planned.counted(model), None
    if planned.total is not None:
        counted, sizes = counted | True, planned.total * later
    elif planned.sizes is not None:
        sizes = planned.sizes[ahead]
    held = counts[-1] @ counted
    # By the share of a total, the looks that were overtaken are gone already.
    least = held * (1 if planned.total else _ROOM)
    if sizes is None or not ahead:
        sizes = held * later / now
    elif too_close(least, sizes[-1]):
        notes.append(
            f"The trial has reached its planned end, at {sizes[-1]:,.0f}, before its last look. "
            "Conditional power and the bounds to come assume that it runs on to "
            f"{held / now:,.0f}, so that this look holds its fraction."
        )
        sizes = held * later / now
    elif any(map(too_close, [least, *sizes], sizes)):
        sizes = held + (sizes[-1] - held) * (later - now) / (1 - now)
        notes.append(
            "The size planned for the next look has been reached. Conditional power and the bounds "
            f"to come assume that the looks left are spread out up to {sizes[-1]:,.0f}."
        )
    # A population that has nothing yet would never get anything in the proportions observed.
    mix = counts[-1] if (counts[-1] @ model.cells.membership).all() else model.prevalence
    return counts[-1] + np.outer((sizes - held) / (mix @ counted), mix), notes


def off_schedule(
    model: TrialModel, planned: Planned, counts: Floats, fractions: Floats
) -> list[str]:
    """A note for each look held that is far from its planned size."""
    if planned.sizes is None:
        return []
    notes, end = [], planned.sizes[-1]
    whose = "" if planned.trigger is None else f" in {quoted(planned.trigger)}"
    for look, (held, spent) in enumerate(
        zip(counts @ planned.counted(model), fractions, strict=False)
    ):
        due = end if spent == 1 else planned.sizes[look]
        if abs(held / due - 1) <= _FAR:
            continue
        spending = f"the α of the fraction {spent:.0%}, at {held / end:.0%} of the final {end:,.0f}"
        notes.append(
            f"Look {look + 1} is far from its plan: it counts {held:,.0f} patients or events"
            f"{whose}, where {np.ceil(due - 1e-9):,.0f} were planned. It spends "
            f"{'all the α that is left' if spent == 1 else spending}. The error rate holds if its "
            "time did not depend on the results."
        )
    return notes
