"""The fields for a published or a committee's table: intervals, and counts by population."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.plans import Counting, Interval, Plan, Size
from pwer_ui.content import text
from pwer_ui.kit import numbers
from pwer_ui.kit.menus import Menus

KINDS = {
    "intervals": "Estimates and CIs",
    "estimates": "Estimates and SEs",
    "z": "z",
    "t": "t",
    "p": "p-values",
}
_PARTS = "estimate", "low", "high"
_MOST_STRATA = 64  # each is a field to fill in
_COUNTS = range(10**9)


class Counts(NamedTuple):
    """By stratum, perhaps `filled` in; and as they were `counted`, if that was by population."""

    sizes: tuple[Size, ...]
    counted: tuple[Size, ...] = ()
    filled: bool = False


def level(menus: Menus) -> float | None:
    """That of the intervals, as a share."""
    words = "Two-sided, as in the table. An interim table may have another level than 95%."
    found = menus.number("Confidence level", "level", "95%", needed=True, help=words, width=160)
    if found is not None and 50 < found < 100:
        found /= 100
    if found is not None and not 0.5 < found < 1:
        raise InputError("Give the confidence level as a percentage between 50 and 100.")
    return found


def interval(menus: Menus, name: str, share: float | None, *, ratio: bool) -> Interval | None:
    """One population's three fields; their interval at the level `share`, once all are filled."""
    labels = "Hazard ratio" if ratio else "Estimate", "Lower limit", "Upper limit"
    estimate, low, high = (
        menus.number(f"{label} in {text.markdown(name)}", key, needed=True)
        for label, key in zip(labels, _PARTS, strict=True)
    )
    if estimate is None or low is None or high is None or share is None:
        return None
    first, second, third = (numbers.last_digit(menus.value(key)) for key in _PARTS)
    return Interval(estimate, low, high, share, (first, second, third), ratio)


def interval_values(name: str, given: Interval) -> dict[str, str]:
    """What fills in `level` and `interval` again, with the digits as they were."""
    found = {"level": f"{100 * given.level:.10g}%"}
    for key, step in zip(_PARTS, given.steps, strict=True):
        digits = f".{min(max(round(-math.log10(step)), 0), 17)}f" if step else ".12g"
        found[f"{name}/{key}"] = format(getattr(given, key), digits)
    return found


def counts(
    menus: Menus,
    plan: Plan,
    names: Sequence[str],
    unit: str,
    before: Sequence[Size] = (),
    *,
    needs_total: bool = False,
    alone: bool = False,
) -> Counts | None:
    """The counts of these populations, once all are given. `before` is the last look's."""
    counting, what = Counting(plan, names), unit.capitalize()
    analysed = " analysed" * (unit == "patients")
    way = menus.one_of(
        f"{what}{analysed} {'in the second stage' if alone else 'so far'}, by",
        "counted",
        ("population", "stratum"),
    )
    if way == "stratum":
        return _by_stratum(menus, plan, names, what)
    distinct = plan.model.treatments == "distinct"
    st.caption(f"In {'its own treatment and control' if distinct else 'both arms together'}:")
    with st.container(horizontal=True):
        given = {(name,): _count(menus, what, (name,), plan, needed=True) for name in names}
    more: dict[tuple[str, ...], int | None] = {}
    if offered := counting.offered():
        st.caption("If known, in all arms. What stays open is filled in from the plan:")
        with st.container(horizontal=True):
            more = {
                key: _count(menus, what, key, plan, needed=needs_total and not key)
                for key in offered
            }
    if None in given.values() or (needs_total and more.get((), 0) is None):
        return None
    every = [*given.items(), *more.items()]
    counted = tuple(Size(key, float(n)) for key, n in every if n is not None)
    sizes, filled = counting.by_stratum(counted, before)
    return Counts(sizes, counted, filled)


def count_values(given: Counts) -> dict[str, object]:
    """What fills in `counts` again."""
    found: dict[str, object] = {"counted": "population" if given.counted else "stratum"}
    for step, sizes in ("count", given.sizes), ("counted", given.counted):
        found |= {f"{step}/{sorted(each.populations)}": round(each.value) for each in sizes}
    return found


def _count(
    menus: Menus, what: str, key: tuple[str, ...], plan: Plan, *, needed: bool
) -> int | None:
    named = [name for name in key if name not in plan.strata.holding_everyone] or key[:1]
    where = f"{'both ' * (len(named) > 1)}{' and '.join(named)}" if key else "the whole trial"
    label = f"{what} in {text.markdown(where)}"
    return menus.count(label, f"counted/{sorted(key)}", None, _COUNTS, needed=needed, width=170)


def _by_stratum(menus: Menus, plan: Plan, names: Sequence[str], what: str) -> Counts | None:
    masks = sorted(plan.strata.exclusive, key=strata.reading_order)
    every = (strata.members(mask, plan.strata.names) for mask in masks)
    asked = [members for members in every if not set(members).isdisjoint(names)]
    if len(asked) > _MOST_STRATA:
        raise InputError(
            f"The counts of {len(asked):,} strata are too many to type; the limit is "
            f"{_MOST_STRATA}. Give them by population, or give the patient data."
        )
    st.caption("In all arms together:")
    with st.container(horizontal=True):
        given = [
            menus.count(
                f"{what} in {text.markdown(plan.strata.stratum_names(members))}",
                f"count/{sorted(members)}",
                None,
                _COUNTS,
                needed=True,
            )
            for members in asked
        ]
    if None in given:
        return None
    return Counts(tuple(Size(members, float(n)) for members, n in zip(asked, given, strict=True)))
