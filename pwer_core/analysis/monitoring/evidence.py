"""Beyond the verdict: sequential p-values, conditional power and repeated confidence bounds."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from pwer_core import errors
from pwer_core.analysis.monitoring.history import HeldLook, History
from pwer_core.analysis.monitoring.schedule import Schedule
from pwer_core.arrays import Floats
from pwer_core.control.sequential import Sequential
from pwer_core.errors import quoted
from pwer_core.numerics import chain
from pwer_core.numerics.roots import falling_root

# From the look (from 1), the population and the critical value; None if the data are not at hand.
BoundAt = Callable[[int, str, float], float | None]

_LEAST_SCORE = -3.0  # beyond it a p-value is given as one
_FAR = 40.0  # a z whose tail is zero in double precision
_WORTH_REFINING = 0.2  # a larger p-value decides nothing, so a draft will do


def adjusted_p_values(sequential: Sequential, plan: Schedule, bounds: Floats) -> Floats:
    """The least α at which each population would have crossed by now; `bounds` are this α's."""
    held, alpha = len(plan.scores), sequential.procedure.alpha
    fractions = plan.fractions[:held]
    solvers = {False: sequential, True: replace(sequential, draft=True)}
    laws = {quick: plan.law(each, held) for quick, each in solvers.items()}
    exact = laws[True].exact_up_to(held)

    @cache
    def bounds_at(score: float, quick: bool) -> Floats:
        level = float(ndtr(-max(score, _LEAST_SCORE)))
        found = solvers[quick].at_level(level).scores(laws[quick], fractions)
        return found + min(score - _LEAST_SCORE, 0)

    def p_value(index: int) -> float:
        if np.isnan(plan.scores[:, index]).all():
            return np.nan

        def beyond(found: Floats) -> float:
            path = plan.scores[:, index].clip(-_FAR, _FAR - 1)
            return float(np.nanmax(path - found[:, index].clip(max=_FAR)))

        ahead = beyond(bounds[:held])
        guess = float(np.clip(ahead * fractions[-1] ** 0.5 - ndtri(alpha), _LEAST_SCORE, 30))
        score, _, slope = falling_root(
            lambda score: beyond(bounds_at(score, not exact)), guess, 1e-7 if exact else 2e-3
        )
        if not (exact or sequential.draft) and 1e-12 < ndtr(-score) < _WORTH_REFINING:
            score -= beyond(bounds_at(score, False)) / min(slope, -0.5)
        value = 1.0 if score < _LEAST_SCORE else float(ndtr(-score))
        # Within rounding of a bound, the p-value follows the decision.
        return min(value, alpha) if ahead >= 0 else max(value, float(np.nextafter(alpha, 1)))

    return np.array([p_value(index) for index in range(bounds.shape[1])])


def conditional_power(score: float, fractions: Floats, bounds: Floats, mean: float) -> float:
    """The chance to cross one of the later `bounds`, from `score` at the first of `fractions`.

    `mean` is the statistic's at the fraction 1. Later futility bounds are overruled.
    """
    gained = fractions[1:] - fractions[0]
    needed = bounds * np.sqrt(fractions[1:]) - score * np.sqrt(fractions[0]) - mean * gained
    links = np.sqrt(gained[:-1] / gained[1:]).tolist()
    return min(float(chain.exits(links, needed / np.sqrt(gained))[0].sum()), 1.0)


def repeated_bounds(
    history: History,
    names: tuple[str, ...],
    values: Floats,
    sign: int,
    bound_at: BoundAt | None,
    notes: list[str],
) -> tuple[Floats, tuple[HeldLook, ...]]:
    """Looks x populations at the critical `values`, and the looks with what was inverted."""
    bounds, kept = history.estimates - sign * values * history.ses, []
    bounds[np.isnan(history.statistics)] = np.nan
    for look, held in enumerate(history.looks):
        inverted = {name: (value, bound) for name, value, bound in held.inverted}
        for name, _ in held.statistics:
            index = names.index(name)
            value = float(values[look, index])
            if bound_at and (found := bound_at(look + 1, name, value)) is not None:
                what = f"The bound of {quoted(name)} at look {look + 1}"
                inverted[name] = value, errors.number(found, what, infinite=True)
            if name in inverted and abs(inverted[name][0] - value) < 2e-4:
                bounds[look, index] = inverted[name][1]
            elif name in inverted:
                notes.append(
                    f"The test of {quoted(name)} at look {look + 1} was inverted at another "
                    "critical value. Without that look's data, its bound is from the estimate "
                    "and its standard error."
                )
        finite = [(name, *pair) for name, pair in inverted.items() if np.isfinite(pair[1])]
        kept.append(replace(held, inverted=tuple(finite)))
    return bounds, tuple(kept)
