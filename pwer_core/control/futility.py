"""Non-binding futility bounds on the z scale, from the scales that protocols give them on."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from pwer_core.arrays import Floats
from pwer_core.model.looks import CONDITIONAL_POWER, EFFECT, Looks, futility_values, spent_by
from pwer_core.numerics import chain

_REACH = 12.0  # on the z scale: further than any bound that could matter


def conditional_power(score: float, fractions: Floats, bounds: Floats, mean: float) -> float:
    """The chance to cross one of the later `bounds`, from `score` at the first of `fractions`.

    `mean` is the statistic's at the fraction 1. Later futility bounds are overruled.
    """
    gained = fractions[1:] - fractions[0]
    needed = bounds * np.sqrt(fractions[1:]) - score * np.sqrt(fractions[0]) - mean * gained
    links = np.sqrt(gained[:-1] / gained[1:]).tolist()
    return min(float(chain.exits(links, needed / np.sqrt(gained))[0].sum()), 1.0)


def at_trend(score: float, look: int, fractions: Floats, upper: Floats) -> float:
    """The conditional power after this look (from 0), if the effect is the one that was seen."""
    trend = score / np.sqrt(fractions[look])
    return conditional_power(score, fractions[look:], upper[look + 1 :], trend)


def powers_at(lower: Floats, fractions: Floats, rule: Floats) -> Floats:
    """Looks x populations: `at_trend` on these bounds, as `on_z_scale` takes it; else NaN."""
    powers, upper = np.full(lower.shape, np.nan), rule.min(axis=0)
    for look, at in np.argwhere(np.isfinite(lower)).tolist():
        powers[look, at] = at_trend(lower[look, at], look, fractions, upper[:, at])
    return powers


def on_z_scale(looks: Looks, names: tuple[str, ...], rule: Floats) -> Floats:
    """Looks x populations; minus infinity where there is none, or it takes a size to tell.

    Where α is passed on, each population is taken at its lowest bounds, and so stops least often.
    """
    given, fractions = futility_values(looks, names), np.array(looks.fractions)
    if looks.futility_scale == EFFECT:
        return np.full(given.shape, -np.inf)
    upper = rule.min(axis=0)
    if looks.beta is not None:
        spending = Looks(fractions, looks.beta_spending, looks.beta_parameter)
        spent = spent_by(spending, fractions, looks.beta)
        solve = cache(lambda own: _spending_beta(fractions, np.array(own), spent))
        return np.column_stack([solve(tuple(own)) for own in upper.T.tolist()])
    if looks.futility_scale == CONDITIONAL_POWER:
        for look, at in np.argwhere(~np.isnan(given)).tolist():
            given[look, at] = _of_power(given[look, at], look, fractions, upper[:, at])
    return np.where(np.isnan(given), -np.inf, given)


def with_bounds(looks: Looks, names: tuple[str, ...], lower: Floats) -> Looks:
    """The same looks with these z bounds, which then depend on nothing else."""
    if looks.futility_scale == "z" and looks.beta is None:
        return looks
    rows = [dict(zip(names, row, strict=True)) for row in lower[:-1].tolist()]
    return replace(looks, futility=rows, futility_scale="z", beta=None)  # type: ignore[arg-type]


def _of_power(power: float, look: int, fractions: Floats, upper: Floats) -> float:
    def excess(score: float) -> float:
        return at_trend(score, look, fractions, upper) - power

    return float(brentq(excess, -4 * _REACH, 4 * _REACH, xtol=1e-10))


def _spending_beta(fractions: Floats, upper: Floats, spent: Floats) -> Floats:
    """At the effect that has the power 1 - β, at which the two bounds meet at the last look."""
    roots, steps = np.sqrt(fractions), np.diff(spent, prepend=0)
    links = (roots[:-1] / roots[1:]).tolist()

    def centred(mean: float) -> tuple[list[float], list[float]]:
        high, low = (upper - mean * roots).tolist(), list[float]()

        def excess(bound: float) -> float:
            look = len(low)
            return float(
                chain.last_exit(links[:look], high[: look + 1], [*low, bound])[1] - steps[look]
            )

        for ceiling in np.minimum(high[:-1], _REACH).tolist():
            if excess(-_REACH) >= 0 or excess(ceiling) <= 0:
                low.append(-np.inf if excess(-_REACH) >= 0 else ceiling)
            else:
                low.append(float(brentq(excess, -_REACH, ceiling, xtol=1e-11)))
        return high, [*low, high[-1]]

    def missed(mean: float) -> float:
        high, low = map(np.array, centred(mean))
        return float(chain.exits(links, high, low)[1].sum() - spent[-1])

    mean = brentq(missed, 0, upper[-1] - ndtri(spent[-1]) + _REACH / 3, xtol=1e-10)
    return np.append((centred(mean)[1] + mean * roots)[:-1], -np.inf)
