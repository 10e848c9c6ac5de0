"""The log-rank statistic's mean and variance under an effect, for exponential times.

Schoenfeld's formula takes both as under the null hypothesis, which with unequal arms can miss the
power by several points. These come from the statistic's influence function.
"""

import numpy as np

from pwer_core.arrays import Floats
from pwer_core.planning.endpoints.endpoint import Moments

_NODES = 2000  # of the midpoint rule over the follow-up
_LEAST_ROOT = 0.5  # the correction is a series, which says nothing of effects so large


def moments(
    hazard_ratio: float, null_ratio: float, treated_share: float, end: float, *, corrected: bool
) -> Moments:
    """All are followed until `end`, at a control hazard of one. The benefit is a lower hazard."""
    hazards = np.array([[hazard_ratio], [1.0]])
    shares = np.array([[treated_share], [1 - treated_share]])
    step = min(end, 25 / hazards.max()) / _NODES  # nothing is learnt once an arm has run out
    surviving = np.exp(-hazards * step * (np.arange(_NODES) + 0.5))
    at_risk = shares * surviving
    events = at_risk * hazards * step
    expected = null_ratio * at_risk[0] / (null_ratio * at_risk[0] + at_risk[1])
    spread, both = expected * (1 - expected), events.sum(axis=0)
    surplus, variance = (events[0] - expected * both).sum(), spread @ both
    # What an event adds to the variance, and how that moves with who is at risk.
    added, moved, skew = spread, 1 - 2 * expected, 0.0
    if corrected:
        added, moved = shares.prod(), 0.0
        variance = added * both.sum()
        third = added * (1 - 2 * treated_share) * _cubed_scores(at_risk.sum(axis=0), both)
        skew = third / (6 * variance**2)

    # How a patient moves surplus / sqrt(variance): by an event, and by being at risk.
    tilt = surplus / (2 * variance)
    by_event = np.array([1 - expected, -expected]) - tilt * added
    by_risk = np.array([[-1], [1]]) * spread * both / at_risk * (1 + tilt * moved)
    gains = (by_event * hazards * step + by_risk) * surviving
    to_come = (gains[:, ::-1].cumsum(axis=1)[:, ::-1] - gains / 2) / surviving
    treated_sd, control_sd = np.sqrt(((by_event - to_come) ** 2 * shares * events).sum(axis=1))
    root = np.sqrt(max(1 + 4 * skew * surplus, _LEAST_ROOT**2))
    benefit, null_sd = -2 * surplus / (1 + root), np.sqrt(variance * shares.prod())
    return Moments(benefit, treated_sd / root, control_sd / root, null_sd)


def _cubed_scores(surviving: Floats, events: Floats) -> float:
    """The mean cube of the log-rank scores: one for an event, less the hazard gone through."""
    left = max(1 - events.sum(), 1e-300)
    return float(events @ (1 + np.log(surviving)) ** 3 + left * np.log(left) ** 3)
