"""From what is typed or chosen to a schedule of looks, and back."""

import re
from collections.abc import Sequence
from fractions import Fraction

from msgspec.structs import replace

from pwer_core.control import FAMILIES
from pwer_core.errors import InputError
from pwer_core.plans import Schedule
from pwer_ui.kit.numbers import parse_number

_NO_BOUND = ("none", "no", "-", "–", "-inf")


def with_count(schedule: Schedule, count: int) -> Schedule:
    """So many equally spaced looks."""
    return at(schedule, [look / count for look in range(1, count + 1)])


def with_fractions(schedule: Schedule, typed: str) -> Schedule:
    """Looks at the typed fractions. The final one, at 1, may be left out."""
    fractions = [
        parse_number(part, f"The fraction of look {look}")
        for look, part in enumerate(_parts(typed), 1)
    ]
    if not fractions:
        raise InputError("Give the share of the information at each look, such as 0.5, 0.75, 1.")
    return at(schedule, fractions + [1.0] * (max(fractions) < 1 - 1e-9))


def with_family(schedule: Schedule, spending: str) -> Schedule:
    """Another family of bounds, with its usual parameter."""
    known = FAMILIES[spending]
    return replace(schedule, spending=spending, parameter=known and float(known.usual))


def with_beta_family(schedule: Schedule, spending: str) -> Schedule:
    """The same for β."""
    known = FAMILIES[spending]
    return replace(schedule, beta_spending=spending, beta_parameter=known and float(known.usual))


def with_futility_only(schedule: Schedule, looks: Sequence[int]) -> Schedule:
    """These looks, from 1, cannot reject."""
    flags = tuple(look not in looks for look in range(1, len(schedule.fractions)))
    return replace(schedule, efficacy=None if all(flags) else flags)


def pace(typed: str) -> tuple[tuple[float, float], ...]:
    """Rates of entry by month, from "0: 12, 6: 3"."""
    pairs = [part.split(":") for part in _parts(re.sub(r"\s*:\s*", ":", typed[:500]))]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("Give each rate after the month it starts in, such as 0: 12, 6: 3, 18: 1.")
    return tuple(sorted((parse_number(m, "A month"), parse_number(r, "A rate")) for m, r in pairs))


def paced(rates: Sequence[tuple[float, float]]) -> str:
    """As `pace` reads them."""
    return ", ".join(f"{number(month)}: {number(rate)}" for month, rate in rates)


def futility(typed: str) -> tuple[float | None, ...] | None:
    """A bound for each interim look, where "none" skips one."""
    bounds = tuple(
        None if part.lower() in _NO_BOUND else parse_number(part, f"The bound of look {look}")
        for look, part in enumerate(_parts(typed), 1)
    )
    return _unless_empty(bounds)


def listed(values: Sequence[float | None] | None) -> str:
    """As it could be typed."""
    return ", ".join("none" if value is None else number(value) for value in values or ())


def number(value: float) -> str:
    """0.25 as it is, and a third as 1/3."""
    plain, ratio = f"{value:.10g}", Fraction(value).limit_denominator(12)
    return str(ratio) if len(plain) > 8 and abs(ratio - value) < 1e-12 else plain


def at(schedule: Schedule, fractions: Sequence[float]) -> Schedule:
    """With these looks. What each may decide stays with it, as far as they remain."""
    interims = len(fractions) - 1
    kept = (*(schedule.futility or ()), *[None] * interims)[:interims]
    moved = replace(schedule, fractions=tuple(fractions), futility=_unless_empty(kept))
    only = [look for look, rejects in enumerate(schedule.efficacy or (), 1) if not rejects]
    return with_futility_only(moved, only)


def _unless_empty(bounds: tuple[float | None, ...]) -> tuple[float | None, ...] | None:
    return None if all(bound is None for bound in bounds) else bounds


def _parts(typed: str) -> list[str]:
    """A comma separates where a space follows it, or where it cannot be a decimal mark."""
    typed = re.sub(r"\s*/\s*", "/", re.sub(r"\s+%", "%", typed[:500])).strip(" \t,;")
    if re.search(r"[\s;]", typed) or re.fullmatch(r"[-−]?0,\d+", typed):
        return re.split(r",?[\s;]+", typed)
    return typed.split(",") if typed else []
