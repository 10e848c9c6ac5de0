"""When the data are looked at, and how α is spread over the looks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel, ndtr, ndtri

from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, between, choice, listed, number, quoted

MAX_STATISTICS = 24  # populations × looks; these limits bound the time of an integration
MAX_LOOKS = 5
MAX_LOOKS_OF_TWO = 10
# The least relative growth of information between looks; the integration grid grows with 1/sqrt.
CLOSEST = 1e-4
WANG_TSIATIS = "wang-tsiatis"
_, EFFECT, CONDITIONAL_POWER = FUTILITY_SCALES = "z", "effect", "conditional power"

# One for all populations, one for some by name, or none.
Bound = float | tuple[tuple[str, float], ...] | None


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
        A non-binding bound for each interim look, or None where a look has none. A mapping gives
        each population its own.
    futility_scale
        ``"z"``; ``"effect"``, a difference or a hazard ratio; or ``"conditional power"``, if the
        trend holds.
    beta, beta_spending, beta_parameter
        In place of `futility`: the bounds that spend this chance of missing an effect.
    efficacy
        For each interim look, whether it can reject. What it does not spend goes to the next.

    Examples
    --------
    >>> Looks([0.5, 1], "kim-demets", 2, futility=[0]).futility
    (0.0,)
    """

    fractions: tuple[float, ...]
    spending: str
    parameter: float | None
    futility: tuple[Bound, ...] | None
    futility_scale: str
    beta: float | None
    beta_spending: str
    beta_parameter: float | None
    efficacy: tuple[bool, ...] | None

    def __init__(
        self,
        fractions: Iterable[float],
        spending: str = "obrien-fleming",
        parameter: float | None = None,
        *,
        futility: Iterable[Bound | Mapping[str, float | None]] | None = None,
        futility_scale: str = "z",
        beta: float | None = None,
        beta_spending: str = "obrien-fleming",
        beta_parameter: float | None = None,
        efficacy: Iterable[bool] | None = None,
    ) -> None:
        checked = _check_fractions(fractions)
        spending = choice(spending, "The spending", tuple(FAMILIES))
        scale = choice(futility_scale, "The futility scale", FUTILITY_SCALES)
        bounds = _check_futility(futility, len(checked) - 1, scale)
        families = tuple(name for name in FAMILIES if name != WANG_TSIATIS)
        beta_spending = choice(beta_spending, "The spending of β", families)
        if beta is not None and bounds is not None:
            raise InputError("Futility bounds are given, and so is a β to spend. Give one of them.")
        vars(self).update(
            fractions=checked,
            spending=spending,
            parameter=_check_parameter(spending, parameter),
            futility=bounds,
            futility_scale=scale if bounds else "z",
            beta=None if beta is None else _check_beta(beta),
            beta_spending=beta_spending,
            beta_parameter=_check_parameter(beta_spending, beta_parameter),
            efficacy=_check_efficacy(efficacy, len(checked) - 1),
        )

    @property
    def stops_for_futility(self) -> bool:
        """Whether some look has a futility bound."""
        return len(self.fractions) > 1 and (self.futility is not None or self.beta is not None)


def can_reject(looks: Looks) -> Flags:
    """For every look."""
    return np.array([*(looks.efficacy or (True,) * (len(looks.fractions) - 1)), True])


def spending_fractions(looks: Looks) -> Floats:
    """The fractions by which α is spent: zero at a look for futility only."""
    return np.array(looks.fractions) * can_reject(looks)


def spent_by(looks: Looks, fractions: Floats, alpha: float) -> Floats:
    """The spending function α(t). Wang and Tsiatis's bounds have none of their own."""
    parameter = looks.parameter or 0.0
    if looks.spending == "obrien-fleming":
        spent = 2 * ndtr(ndtri(alpha / 2) / np.sqrt(np.maximum(fractions, 1e-300)))
    elif looks.spending == "pocock":
        spent = alpha * np.log1p((np.e - 1) * fractions)
    elif looks.spending == "hwang-shih-decani":
        spent = alpha * fractions * exprel(-parameter * fractions) / exprel(-parameter)
    else:
        spent = alpha * fractions**parameter
    return np.where(fractions >= 1, alpha, spent)


def futility_values(looks: Looks, names: Sequence[str]) -> Floats:
    """Looks x populations, on the scale that they were given on; NaN where there is none."""
    values = np.full((len(looks.fractions), len(names)), np.nan)
    for row, bound in zip(values, looks.futility or (), strict=False):
        own = dict(bound) if isinstance(bound, tuple) else dict.fromkeys(names, bound)
        if unknown := [name for name in own if name not in names]:
            raise InputError(
                f"A futility bound is for {listed(unknown)}, but the populations with patients "
                f"are {listed(names, 12)}."
            )
        row[:] = np.array([own.get(name) for name in names], float)
    return values


def futility_bounds(looks: Looks, names: Sequence[str]) -> Floats:
    """Those of looks that have them as z, with minus infinity for none."""
    assert looks.futility_scale == "z"
    assert looks.beta is None
    values = futility_values(looks, names)
    return np.where(np.isnan(values), -np.inf, values)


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


def _for_interims(values: object, interims: int, what: str, example: str, remedy: str) -> list[Any]:
    given = as_list(values, f"The {what}", example)
    if len(given) != interims:
        raise InputError(
            f"The number of {what} is {len(given)}, and of interim looks {interims}. "
            f"Give one for each look but the last{remedy}."
        )
    return given


def _check_beta(beta: object) -> float:
    if not 1e-4 <= (value := number(beta, "The β to spend")) <= 0.5:
        raise InputError(f"The β to spend is {value:g}. Give 0.0001 to 0.5, such as 0.2.")
    return value


def _check_efficacy(efficacy: object, interims: int) -> tuple[bool, ...] | None:
    if efficacy is None:
        return None
    given = _for_interims(efficacy, interims, "efficacy flags", "[False, True]", "")
    for flag in (flag for flag in given if not isinstance(flag, bool | np.bool_)):
        raise InputError(f"An efficacy flag is {quoted(flag)}. Give True or False.")
    return None if all(given) else tuple(map(bool, given))


def _check_futility(futility: object, interims: int, scale: str) -> tuple[Bound, ...] | None:
    if futility is None:
        return None
    remedy = ", or None where a look has none"
    given = _for_interims(futility, interims, "futility bounds", "[0, 0.5]", remedy)

    def checked(bound: Any, look: int) -> Any:
        what = f"The futility bound of look {look}"
        if isinstance(bound, Mapping) or _is_pairs(bound):
            own = ((str(name), checked(each, look)) for name, each in dict(bound).items())
            return tuple(pair for pair in own if isinstance(pair[1], float)) or None
        if bound is None or (isinstance(bound, float) and bound == -np.inf):
            return None
        return between(bound, what, 0, 1) if scale == CONDITIONAL_POWER else number(bound, what)

    bounds = tuple(checked(bound, look) for look, bound in enumerate(given, 1))
    return None if all(bound is None for bound in bounds) else bounds


def _is_pairs(bound: object) -> bool:
    return isinstance(bound, tuple) and all(isinstance(x, tuple) and len(x) == 2 for x in bound)
