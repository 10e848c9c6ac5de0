"""One look's results, typed in."""

import math
from collections.abc import Sequence

import streamlit as st

from pwer_core import plans
from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.plans import Aim, Plan, Record, Result, Size
from pwer_ui.content import text
from pwer_ui.content.monitoring.wording import unit
from pwer_ui.kit import widgets
from pwer_ui.kit.menus import Menus

_ESTIMATES = "Estimates and SEs"
_KINDS = {kind: kind for kind in (_ESTIMATES, "z", "t", "p-values")}
_MOST_STRATA = 64  # each is a field to fill in


def record(plan: Plan, prefix: str, names: Sequence[str], before: Record | None) -> Record | None:
    """Draw the fields for these populations, filled from `before`; the record once all are."""
    aim = Aim(plan)
    menus = Menus(prefix, _values(before, aim) if before else {})
    kind = widgets.one_of("You have", _KINDS, f"{prefix}kind", menus.default("kind"))
    against = ", against the margin" if aim.margin else ""
    if kind != _ESTIMATES:
        sign = "A small p-value" if kind == "p-values" else f"A positive {kind}"
        st.caption(f"{sign} favours the treatment{against}, whichever way is better.")
    elif not aim.timed:
        scale = " Rates are proportions: 0.15 or 15%, not 15." * (aim.kind == "binary")
        st.caption(f"Signs are those of treatment minus control.{scale}")
    planned_t = plan.model.df is not None or plans.size_options(plan)["t_test"]
    needs_df = kind == "t" or (kind == _ESTIMATES and planned_t and plan.endpoint.allows_t)
    results = [_result(menus, aim, kind, name, needs_df) for name in names]
    counts = _counts(menus, plan, names, unit(plan))
    if counts is None or None in results:
        return None
    found = Record(tuple(filter(None, results)), counts)
    return found if before is None else found.correcting(before)


def _result(menus: Menus, aim: Aim, kind: str, name: str, needs_df: bool) -> Result | None:
    labels = {"p": "One-sided p-value"} if kind == "p-values" else {"statistic": kind}
    if kind == _ESTIMATES:
        words = ("Hazard ratio", "SE of its log") if aim.timed else ("Estimate", "SE")
        labels = dict(zip(("estimate", "se"), words, strict=True))
    with st.container(horizontal=True):
        own, where = menus.under(name), f" in {text.markdown(name)}"
        values = [own.number(label + where, key) for key, label in labels.items()]
        df, wrong = None, False
        if needs_df or (kind == _ESTIMATES and aim.kind == "continuous"):
            df = own.number(f"df{where}", "df", placeholder="" if needs_df else "None: normal")
            wrong = df is None and (needs_df or bool((own.value("df") or "").strip()))
    numbers = [value for value in values if value is not None]
    if wrong or len(numbers) < len(values):
        return None
    if kind == _ESTIMATES:
        if aim.timed and numbers[0] <= 0:
            raise InputError(
                f"The hazard ratio of {quoted(name)} is {numbers[0]:g}. Give the ratio itself, "
                "such as 0.7, and not its logarithm."
            )
        return aim.of_estimate(name, numbers[0], numbers[1], df)
    if kind == "p-values":
        return plans.result_of_p_value(name, numbers[0])
    return Result(name, numbers[0], df=df)


def _counts(menus: Menus, plan: Plan, names: Sequence[str], what: str) -> tuple[Size, ...] | None:
    masks = sorted(plan.strata.exclusive, key=strata.reading_order)
    every = (strata.members(mask, plan.strata.names) for mask in masks)
    asked = [members for members in every if not set(members).isdisjoint(names)]
    if len(asked) > _MOST_STRATA:
        raise InputError(
            f"The counts of {len(asked):,} strata are too many to type; the limit is "
            f"{_MOST_STRATA}. Give this look's patient data."
        )
    analysed = " analysed" * (what == "patients")
    st.caption(f"{what.capitalize()}{analysed} so far, in all arms together:")
    with st.container(horizontal=True):
        counts = [
            menus.count(
                f"{what.capitalize()} in {text.markdown(text.stratum(members, plan.strata.names))}",
                f"count/{sorted(members)}",
                None,
                range(10**9),
            )
            for members in asked
        ]
    if None in counts:
        return None
    return tuple(Size(members, float(n)) for members, n in zip(asked, counts, strict=True))


def _values(before: Record, aim: Aim) -> dict[str, object]:
    found: dict[str, object] = {
        f"count/{sorted(size.populations)}": round(size.value) for size in before.information
    }
    # A test of patient data is not its estimate over the standard error.
    estimates = before.source is None and all(each.se for each in before.results)
    found["kind"] = _ESTIMATES if estimates else "t" if before.results[0].df else "z"
    for each in before.results:
        numbers = {name: getattr(each, name) for name in ("statistic", "estimate", "se", "df")}
        if aim.timed and each.estimate is not None:
            numbers["estimate"] = math.exp(min(each.estimate, 700))
        found |= {
            f"{each.population}/{k}": f"{v:.12g}" for k, v in numbers.items() if v is not None
        }
    return found
