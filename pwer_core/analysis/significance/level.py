"""How much more often than it should a test rejects, from the first term of Edgeworth's series."""

import numpy as np

from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import listed

# A level of 0.025 may grow to 0.0275 before it is worth a warning.
TOLERATED = 0.1
# At 2:1 this is 480 events. Interim looks, with their fewer events, can double the excess.
_TOLERATED_OF_ARMS = 0.045
# Near the critical values of a few populations at that level, and the normal hazard there.
_VALUE, _HAZARD = 2.1, 2.46
# An allowance, not derived: the log-rank statistic's variance is one plus this over the events.
_SURPLUS_VARIANCE = 1.0


def from_skewness(skewness: Floats, *, studentised: bool) -> Floats:
    """The relative excess. A standard error from the same outcomes turns and triples it."""
    shape = -(2 * _VALUE**2 + 1) if studentised else _VALUE**2 - 1
    return _HAZARD * shape / 6 * skewness


def from_variance(shortfall: Floats) -> Floats:
    """The relative excess if the variance is larger than the test takes it to be, by this share."""
    return _HAZARD * _VALUE / 2 * shortfall


def of_log_rank(skewness: Floats, events: Floats) -> Floats:
    """The relative excess of the usual log-rank test."""
    return from_skewness(skewness, studentised=False) + from_variance(_SURPLUS_VARIANCE / events)


def too_unequal(control_ratio: Floats | float, events: Floats, direction: int) -> Flags:
    """Whether the allocation alone makes the usual log-rank test liberal, in a plan or a trial."""
    skewness = direction * (1 - control_ratio) / np.sqrt(control_ratio * events)
    return from_skewness(skewness, studentised=False) > _TOLERATED_OF_ARMS


def affected(patients: Patients, excess: Floats) -> str:
    """The populations in which the excess is too large, in words; empty if there is none."""
    return listed([name for name, x in zip(patients.names, excess, strict=True) if x > TOLERATED])
