"""All that is kept of simulated trials: counts and sums, whose size does not grow with the runs."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.studies.trials.conduct import conducted
from pwer_core.studies.trials.protocol import CAUSES, Judged, Protocol
from pwer_core.studies.trials.world import Cohort

_EXAMPLES = 20  # failed runs whose numbers are kept, to be looked at
SIZES = ("patients", "events", "months", "screened")
_LONGEST = 5  # times the planned duration, from where all trials share a bin
_BINS = 1000


class Tally(NamedTuple):
    """`rejected` and `missed` count the trials by the set of populations, a mask, concerned.

    `by_look` is (rejected, futile) x looks x populations; `ended` counts the trials by their last
    look; `sums` is (values, squares) x `SIZES`; `failures` numbers the first runs not analysed.
    `going` counts the trials by the set that reached the last look, and `spread` by their `bins`.
    `errors` is (in all trials, where it went on) x (count, sum, squares) x populations.
    """

    rejected: Integers
    missed: Integers
    by_look: Integers
    ended: Integers
    causes: Integers
    sums: Floats
    going: Integers
    spread: Integers
    errors: Floats
    failures: tuple[int, ...]


def run(protocol: Protocol, number: int, runs: int) -> Tally:
    """The batch of this number, in a simulation of `runs` trials."""
    (cohort, judged, going, _, estimates), first = (
        conducted(protocol, number),
        number * protocol.batch,
    )
    going = going[: runs - first]
    sizes = _sizes(protocol, cohort, judged)[:, : runs - first]
    rejected, look, missed, cause = (part[: runs - first] for part in judged)
    count, looks = rejected.shape[1], len(cohort.looks)
    at_look = look == np.arange(looks)[:, None, None]
    by_look = np.array([(at_look & rejected).sum(axis=1), (at_look & ~rejected).sum(axis=1)])
    by_look[1, -1] = 0
    return Tally(
        np.bincount(rejected @ (1 << np.arange(count)), minlength=1 << count),
        np.bincount(missed @ (1 << np.arange(count)), minlength=1 << count),
        by_look,
        np.bincount(look.max(axis=1), minlength=looks),
        np.bincount(cause[cause >= 0], minlength=len(CAUSES)),
        np.array([sizes.sum(axis=1), (sizes**2).sum(axis=1)]),
        np.bincount(going @ (1 << np.arange(count)), minlength=1 << count),
        np.array(
            [
                np.bincount(edges[:-1].searchsorted(values), minlength=_BINS)
                for edges, values in zip(bins(protocol), sizes[[0, 2]], strict=True)
            ]
        ),
        _errors(protocol, estimates, going),
        tuple((first + np.flatnonzero(cause >= 0)[:_EXAMPLES]).tolist()),
    )


def bins(protocol: Protocol) -> Floats:
    """(Patients, months) x the upper ends of their bins. The last has no end."""
    table, steps = protocol.world.timetable, np.arange(1, _BINS + 1) / _BINS
    return np.array(
        [np.ceil(protocol.largest * steps), (_LONGEST * table.end if table else 0) * steps]
    )


def _errors(protocol: Protocol, estimates: Floats | None, going: Flags) -> Floats:
    if estimates is None or protocol.benefits is None:
        return np.zeros((2, 3, going.shape[1]))
    errors = estimates[: len(going)] - protocol.benefits
    finite = np.isfinite(errors)
    powers = np.where(finite, errors, 0) ** np.arange(3)[:, None, None] * finite
    return np.array([powers.sum(axis=1), (powers * going).sum(axis=1)])


def joined(tallies: Iterable[Tally]) -> Tally:
    """Their sum. In the order of the batches, it has the same digits however they were shared."""

    def add(first: Tally, second: Tally) -> Tally:
        sums = (np.add(a, b) for a, b in zip(first[:-1], second[:-1], strict=True))
        return Tally._make([*sums, (first.failures + second.failures)[:_EXAMPLES]])

    return reduce(add, tallies)


def _sizes(protocol: Protocol, cohort: Cohort, judged: Judged) -> Floats:
    """A cell enrols until all the populations that it serves are decided."""
    trials, last = np.arange(len(cohort.arm)), judged.look.max(axis=1)
    closes = (judged.look[:, :, None, None] * protocol.model.cells.served).max(axis=1)
    enrolled = cohort.stage == 0
    if closes.any():
        enrolled = cohort.stage <= closes[trials[:, None], cohort.stratum, cohort.arm]
    sizes = np.zeros((len(SIZES), len(trials)))
    sizes[0] = enrolled.sum(axis=1)
    # Screening goes on for as long as any stratum enrols.
    came = cohort.stage <= last[:, None]
    late = came & (cohort.stage == len(cohort.looks) - 1)
    sizes[3] = came.sum(axis=1) + late.sum(axis=1) * (cohort.screening - 1)
    for look, patients in enumerate(cohort.looks):
        if patients.event is not None:
            seen = patients.event & (patients.arm >= 0)
            width = min(seen.shape[1], enrolled.shape[1])
            seen = seen[:, :width] & enrolled[:, :width]
            sizes[1] += seen.sum(axis=1) * (last == look)
    if cohort.months is not None:
        sizes[2] = cohort.months[trials, last]
    return sizes
