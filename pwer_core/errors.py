"""The error that bad input raises, and the checks that several modules share."""

import math
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats

SMALLEST_ALPHA = 1e-100  # leaves room above underflow for the tails that are multiplied


class InputError(ValueError):
    """Input that cannot be used. The message names the value and the remedy."""


class LevelWarning(UserWarning):
    """The chosen critical values test a population at a level above alpha."""


class EffectWarning(UserWarning):
    """One treatment cannot have the effects that were given by population."""


def quoted(value: object) -> str:
    """A value for a message, cut short where it is long."""
    text = str(value)
    return f"“{text if len(text) <= 80 else text[:77] + '...'}”"


def listed(values: Collection[Any], most: int = 6) -> str:
    """The first few values, for a message."""
    shown = ", ".join(quoted(value) for value in list(values)[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most} more"


def number(value: object, what: str, *, infinite: bool = False) -> float:
    """`value` as a float; NaN, text and truth values are refused."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} is {quoted(value)}. Give a number.")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"{what} is too large. Give a smaller number.") from None
    if math.isnan(result) or (math.isinf(result) and not infinite):
        raise InputError(f"{what} is {result}. Give a {'' if infinite else 'finite '}number.")
    return result


def positive(value: object, what: str) -> float:
    """A finite number above zero."""
    result = number(value, what)
    if result <= 0:
        raise InputError(f"{what} is {result:g}. Give a number above 0.")
    return result


def between(value: object, what: str, low: float, high: float) -> float:
    """A number strictly between `low` and `high`."""
    result = number(value, what)
    if not low < result < high:
        raise InputError(f"{what} is {result:g}. Give a number above {low:g} and below {high:g}.")
    return result


def whole(value: object, what: str, least: int, most: int) -> int:
    """A whole number from `least` to `most`."""
    result = number(value, what)
    if not (result.is_integer() and least <= result <= most):
        raise InputError(f"{what} is {result:,g}. Give a whole number from {least:,} to {most:,}.")
    return int(result)


def check_alpha(alpha: object) -> float:
    """A one-sided significance level."""
    result = between(alpha, "The one-sided level α", 0, 0.5)
    if result < SMALLEST_ALPHA:
        raise InputError(f"The one-sided level α is {result:g}. Give {SMALLEST_ALPHA:g} or more.")
    return result


def check_power(power: object, alpha: float, what: str = "The power") -> float:
    """A target power, which has to exceed alpha."""
    result = number(power, what)
    if not alpha < result < 1:
        raise InputError(f"{what} is {result:g}. Give a power above α = {alpha:g} and below 1.")
    return result


def choice(value: object, what: str, options: Sequence[str]) -> str:
    """The option that `value` names, in any letter case."""
    for option in options:
        if isinstance(value, str) and value.strip().casefold() == option.casefold():
            return option
    raise InputError(f"{what} is {quoted(value)}. Choose from {listed(options)}.")


def by_name(values: object, what: str, needed: Sequence[str], known: Sequence[str]) -> list[Any]:
    """One value for each name in `needed`, from a mapping or from one value for all."""
    if not isinstance(values, Mapping | pd.Series):
        return [values] * len(needed)
    given = dict(values.items())
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            f"{what} is given for {listed(unknown)}, but the populations are {listed(known, 12)}."
        )
    if missing := [name for name in needed if name not in given]:
        raise InputError(f"{what} is missing for {listed(missing)}. Give one for each population.")
    return [given[name] for name in needed]


def numbers_by_name(
    values: object, what: str, needed: Sequence[str], known: Sequence[str]
) -> Floats:
    """As `by_name`, for numbers that may be infinite."""
    pairs = zip(needed, by_name(values, what, needed, known), strict=True)
    return np.array([number(v, f"{what} of {quoted(name)}", infinite=True) for name, v in pairs])
