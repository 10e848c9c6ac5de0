"""When the data are looked at, and how α is spread over the looks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, ndtr, ndtri

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, choice, number, quoted

MAX_STATISTICS = 24  # populations × looks; these limits bound the time of an integration
MAX_LOOKS = 5
MAX_LOOKS_OF_TWO = 10
# The least relative growth of information between looks; the integration grid grows with 1/sqrt.
CLOSEST = 1e-4
WANG_TSIATIS = "wang-tsiatis"


class Parameter(NamedTuple):
    """A family's parameter, its range and its usual value."""

    symbol: str
    least: float
    most: float
    usual: float


FAMILIES: dict[str, Parameter | None] = {
    "obrien-fleming": None,
    "pocock": None,
    "hwang-shih-decani": Parameter("γ", -40, 10, -4),
    "kim-demets": Parameter("ρ", 0.1, 20, 2),
    WANG_TSIATIS: Parameter("Δ", -0.5, 1, 0.25),
}


@dataclass(frozen=True, init=False)
class Looks:
    """The analyses of a group-sequential trial.

    Parameters
    ----------
    fractions
        The share of the information at each look. They rise, and the last is 1.
    spending
        ``"obrien-fleming"``, ``"pocock"``, ``"hwang-shih-decani"`` or ``"kim-demets"`` for a
        spending function, or ``"wang-tsiatis"`` for bounds of the shape c·t^(Δ−½).
    parameter
        γ, ρ or Δ of the last three.
    futility
        A non-binding z bound for each interim look, or None where a look has none.

    Examples
    --------
    >>> Looks([0.5, 1], "kim-demets", 2, futility=[0]).futility
    (0.0,)
    """

    fractions: tuple[float, ...]
    spending: str
    parameter: float | None
    futility: tuple[float | None, ...] | None

    def __init__(
        self,
        fractions: Iterable[float],
        spending: str = "obrien-fleming",
        parameter: float | None = None,
        *,
        futility: Iterable[float | None] | None = None,
    ) -> None:
        checked = _check_fractions(fractions)
        spending = choice(spending, "The spending", tuple(FAMILIES))
        vars(self).update(
            fractions=checked,
            spending=spending,
            parameter=_check_parameter(spending, parameter),
            futility=_check_futility(futility, len(checked) - 1),
        )


def spent_by(looks: Looks, fractions: Floats, alpha: float) -> Floats:
    """The spending function α(t). Wang and Tsiatis's bounds have none of their own."""
    parameter = looks.parameter or 0.0
    if looks.spending == "obrien-fleming":
        spent = 2 * ndtr(ndtri(alpha / 2) / np.sqrt(fractions))
    elif looks.spending == "pocock":
        spent = alpha * np.log1p((np.e - 1) * fractions)
    elif looks.spending == "hwang-shih-decani":
        spent = alpha * fractions * exprel(-parameter * fractions) / exprel(-parameter)
    else:
        spent = alpha * fractions**parameter
    return np.where(fractions >= 1, alpha, spent)


def futility_bounds(looks: Looks) -> Floats:
    """One for every look, and minus infinity where there is none, as at the last."""
    given = looks.futility or (None,) * (len(looks.fractions) - 1)
    return np.array([-np.inf if bound is None else bound for bound in (*given, None)])


def most_looks(populations: int) -> int:
    """The most looks that are served for this many populations."""
    return min(MAX_LOOKS_OF_TWO if populations <= 2 else MAX_LOOKS, MAX_STATISTICS // populations)


def check_looks(looks: object, populations: int) -> Looks:
    """Looks that can be served for this many populations."""
    if not isinstance(looks, Looks):
        raise InputError(f"The looks are a {type(looks).__name__}. Pass a pwer_core.Looks.")
    check_look_count(len(looks.fractions), populations)
    return looks


def check_look_count(count: int, populations: int) -> None:
    """Refuse too many looks before anything is computed."""
    if count > most_looks(populations):
        raise InputError(
            f"{count} looks at {populations} population{'s' * (populations > 1)} are past the "
            f"limit of {MAX_LOOKS} looks ({MAX_LOOKS_OF_TWO} for one or two populations) and "
            f"{MAX_STATISTICS} statistics (populations × looks). "
            f"Use at most {most_looks(populations)} looks."
        )


def as_list(values: object, what: str, example: str) -> list[object]:
    """One entry a look; a longer input is refused without being read to its end."""
    if isinstance(values, str | bytes | Mapping | set) or not np.iterable(values):
        raise InputError(f"{what} are {quoted(values)}. Give a list, such as {example}.")
    entries = [value for value, _ in zip(values, range(MAX_LOOKS_OF_TWO + 1), strict=False)]
    if len(entries) > MAX_LOOKS_OF_TWO:
        raise InputError(f"{what} are for more than {MAX_LOOKS_OF_TWO} looks, which is the limit.")
    return entries


def check_rising(fractions: Sequence[float]) -> None:
    """Refuse looks that are out of order, or all but at once."""
    for look, (earlier, later) in enumerate(pairwise(fractions), 2):
        pair = f"Look {look} is at the fraction {later:.10g} and look {look - 1} at {earlier:.10g}"
        if later <= earlier:
            raise InputError(f"{pair}. Give the fractions in rising order, each once.")
        if too_close(earlier, later):
            raise InputError(
                f"{pair}: almost at once. Merge them, or keep them {CLOSEST:.2%} apart."
            )


def too_close(earlier: float, later: float) -> bool:
    """Whether information grows by less than `CLOSEST`, rounding aside."""
    return later - earlier < 0.999 * CLOSEST * later


def _check_fractions(fractions: object) -> tuple[float, ...]:
    given = as_list(fractions, "The information fractions", "[0.5, 1]")
    values = [number(value, f"The fraction of look {k}") for k, value in enumerate(given, 1)]
    if not values:
        raise InputError("There is no look. Give at least the final one, at the fraction 1.")
    for look, value in enumerate(values, 1):
        if not 0 < value <= 1 + 1e-9:
            raise InputError(
                f"The fraction of look {look} is {value:g}. Give one above 0 and at most 1."
            )
    check_rising(values)
    if values[-1] < 1 - 1e-9:
        raise InputError(f"The last fraction is {values[-1]:.10g}. End with the final look, at 1.")
    return (*values[:-1], 1.0)


def _check_parameter(spending: str, parameter: object) -> float | None:
    known = FAMILIES[spending]
    if known is None:
        if parameter is not None:
            raise InputError(f"{quoted(spending)} takes no parameter. Leave it out.")
        return None
    what = f"The parameter {known.symbol} of {quoted(spending)}"
    remedy = f"Give a number from {known.least:g} to {known.most:g}, such as {known.usual:g}."
    if parameter is None:
        raise InputError(f"{what} is missing. {remedy}")
    value = number(parameter, what)
    if not known.least <= value <= known.most:
        raise InputError(f"{what} is {value:g}. {remedy}")
    return value


def _check_futility(futility: object, interims: int) -> tuple[float | None, ...] | None:
    if futility is None:
        return None
    given = as_list(futility, "The futility bounds", "[0, 0.5]")
    if len(given) != interims:
        raise InputError(
            f"The number of futility bounds is {len(given)}, and of interim looks {interims}. "
            "Give one for each look but the last, or None where a look has none."
        )
    bounds = tuple(
        None if bound in (None, -np.inf) else number(bound, f"The futility bound of look {look}")
        for look, bound in enumerate(given, 1)
    )
    return None if all(bound is None for bound in bounds) else bounds
