"""Critical values that differ by population."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats
from pwer_core.control.error_control import ErrorControl, control_of
from pwer_core.errors import InputError, by_name, positive, quoted
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student

_WIDEST_WEIGHT_RATIO = 1e12  # beyond it the smaller level is lost in rounding
_NEWTON_STEPS = 60  # far more than a system with a solution takes
_NO_TEST = 1e-9  # a local level, over alpha, at which a population is in effect not tested


def blockwise(model: TrialModel, criterion: str, alpha: float) -> Floats:
    """One common value for each group of populations connected by overlaps."""
    values = np.empty(len(model.tested))
    for chosen, block in control_of(model).blocks():
        values[chosen] = block.common_value(criterion, alpha)
    return values


def weighted(
    model: TrialModel, criterion: str, alpha: float, weights: Mapping[str, float]
) -> Floats:
    """Local levels in the ratio of `weights`, scaled until the criterion equals alpha."""
    ratios = level_ratios(model, weights)

    def thresholds(log_level: float) -> Floats:
        return student.from_score(-ndtri(ratios * np.exp(log_level)), model.df)

    def excess(control: ErrorControl, log_level: float) -> float:
        return float(np.log(control.rate(criterion, thresholds(log_level)) / alpha))

    low, high = np.log(alpha / ratios.sum()) - 1e-3, np.log(1 - 1e-9)
    if criterion != "PWER":
        high = np.log(alpha) + 1e-3
    elif excess(control_of(model).draft, high) < 0:
        raise InputError(
            "These weights cannot use up α: the population with the largest weight would be "
            "rejected whatever the data. Make the weights more alike."
        )
    values = thresholds(find_root(model, excess, low, high))
    model.law.threshold(float(student.to_score(values.max(), model.df)))
    return values


def level_ratios(model: TrialModel, weights: Mapping[str, float]) -> Floats:
    """The checked weights, over the largest."""
    names = model.tested
    given = zip(names, by_name(weights, "The weight", names, model.populations), strict=True)
    ratios = np.array([positive(value, f"The weight of {quoted(name)}") for name, value in given])
    ratios /= ratios.max()
    if ratios.min() < 1 / _WIDEST_WEIGHT_RATIO:
        raise InputError(f"The weights differ by more than a factor of {_WIDEST_WEIGHT_RATIO:g}.")
    return ratios


def find_root(
    model: TrialModel, excess: Callable[[ErrorControl, float], float], low: float, high: float
) -> float:
    """The zero of a monotone `excess`, found in draft and finished in full accuracy."""
    draft = cache(lambda x: excess(control_of(model).draft, x))
    exact = model.law.exact
    root = float(brentq(draft, low, high, xtol=1e-11 if exact else 1e-4))
    if exact:
        return root
    step = 0.02 if root + 0.02 <= high else -0.02
    slope = (draft(root + step) - draft(root)) / step
    for _ in range(4):
        correction = excess(control_of(model), root) / slope
        root = float(np.clip(root - correction, low, high))
        if abs(correction) < 3e-4:
            break
    return root


def exhaustive(model: TrialModel, alpha: float) -> Floats:
    """Values at which every population's PWER equals alpha."""
    _refuse_nested(model, alpha)
    values = np.empty(len(model.tested))
    for chosen, control in control_of(model).blocks():
        levels, converged = _exhaust(control, alpha)
        if not converged:
            name = model.tested[np.flatnonzero(chosen)[levels.argmin()]]
            raise _no_solution(
                model,
                alpha,
                f"the tests of the populations that overlap {quoted(name)} would use up its α "
                "before it is tested itself",
            )
        values[chosen] = [control.law.threshold(score) for score in -ndtri(levels)]
    return values


def _exhaust(control: ErrorControl, alpha: float) -> tuple[Floats, bool]:
    """Newton's method on the local levels, in which the equations are nearly linear."""
    count = control.count
    exact = control.law.exact
    levels = np.full(count, ndtr(-control.common_score("PWER-P", alpha)))

    def excess(on: ErrorControl, cases: Floats) -> Floats:
        rates = on.law.crossing(on.masks, student.from_score(-ndtri(cases), on.law.df)).rates
        return on.criteria["PWER-P"].averages(rates) / alpha - 1

    draft, floored = control.draft, 0
    slopes = np.eye(count)
    for step in range(_NEWTON_STEPS if exact else 12):
        missed = excess(control, levels[None])[0]
        if np.abs(missed).max() < (1e-10 if exact else 2e-5):
            return levels, True
        if exact or step < 2:
            nudge = alpha * (1e-6 if exact else 0.05)
            cases = excess(draft, np.vstack([levels, levels + nudge * np.eye(count)]))
            slopes = (cases[1:] - cases[0]).T / nudge
        proposed = levels - np.linalg.lstsq(slopes, missed, rcond=1e-9)[0]
        floored = floored + 1 if proposed.min() <= 0 else 0
        levels = np.clip(proposed, np.maximum(levels / 10, alpha * _NO_TEST), alpha)
        if floored > (10 if exact else 3):
            break
    return levels, bool(np.abs(missed).max() < (1e-7 if exact else 1e-4))


def _refuse_nested(model: TrialModel, alpha: float) -> None:
    """A population always exposed to more tests than another cannot have the same PWER."""
    masks, names = control_of(model).masks, model.tested
    for inner in range(len(names)):
        always = int(np.bitwise_and.reduce(masks[masks >> inner & 1 > 0]))
        for outer in range(len(names)):
            theirs = masks[masks >> outer & 1 > 0]
            if not (theirs & ~always).any() and (theirs != always).any():
                pair = quoted(names[inner]), quoted(names[outer])
                raise _no_solution(
                    model,
                    alpha,
                    f"{pair[0]} is nested in {pair[1]}, so its patients meet every test that "
                    f"those of {pair[1]} meet, and its PWER is always the larger",
                )


def _no_solution(model: TrialModel, alpha: float, reason: str) -> InputError:
    common = control_of(model).common_value("PWER-P", alpha)
    return InputError(
        f"The exhaustive equations have no solution: {reason}. "
        f"Use the common critical value, {np.ceil(common * 1e4) / 1e4:.4f}."
    )
