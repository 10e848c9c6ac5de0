"""One look's results, typed in."""

import math
from collections.abc import Sequence

import streamlit as st

from pwer_core import plans
from pwer_core.errors import InputError, quoted
from pwer_core.plans import Aim, Record, Result, TrialLog, monitoring
from pwer_ui.content import text
from pwer_ui.content.monitoring.wording import unit
from pwer_ui.controls.data import typed
from pwer_ui.kit import widgets
from pwer_ui.kit.menus import Menus


def record(
    log: TrialLog, look: int, prefix: str, names: Sequence[str], missing: list[str]
) -> Record | None:
    """Draw these populations' fields, filled in for a correction; the record once all are."""
    plan, aim = log.plan, Aim(log.plan)
    before = log.looks[look - 1] if look <= len(log.looks) else None
    menus = Menus(prefix, _values(before, aim) if before else {}, missing=missing)
    usual = menus.default("kind", "intervals" if aim.timed else "estimates")
    kind = widgets.one_of("You have", typed.KINDS, f"{prefix}kind", usual)
    against = ", against the margin" if aim.margin else ""
    if kind not in ("intervals", "estimates"):
        sign = "A small p-value" if kind == "p" else f"A positive {kind}"
        st.caption(f"{sign} favours the treatment{against}, whichever way is better.")
    elif not aim.timed:
        scale = " Rates are proportions: 0.15 or 15%, not 15." * (aim.kind == "binary")
        st.caption(f"Signs are those of treatment minus control.{scale}")
    planned_t = plan.model.df is not None or plans.size_options(plan)["t_test"]
    planned_t &= plan.endpoint.allows_t
    level = typed.level(menus) if kind == "intervals" else None
    results = [_result(menus.under(name), aim, kind, name, level, planned_t) for name in names]
    alone = monitoring.takes_second_stage(log, look)
    last = log.looks[look - 2].information if look > 1 and not alone else ()
    # What a look spends must not rest on a total that was filled in.
    counts = typed.counts(
        menus, plan, names, unit(plan), last, needs_total=bool(log.planned_total), alone=alone
    )
    if counts is None or None in results:
        return None
    found = Record(
        tuple(filter(None, results)), counts.sizes, counted=counts.counted, filled=counts.filled
    )
    return found if before is None else found.correcting(before)


def _result(
    menus: Menus, aim: Aim, kind: str, name: str, level: float | None, planned_t: bool
) -> Result | None:
    estimates, where = kind in ("intervals", "estimates"), f" in {text.markdown(name)}"
    needs_df = kind == "t" or (estimates and planned_t)
    labels = {"p": "One-sided p-value"} if kind == "p" else {"statistic": kind}
    if kind == "estimates":
        words = ("Hazard ratio", "SE of its log") if aim.timed else ("Estimate", "SE")
        labels = dict(zip(("estimate", "se"), words, strict=True))
    open_before, interval, values, df = len(menus.missing), None, [], None
    with st.container(horizontal=True):
        if kind == "intervals":
            interval = typed.interval(menus, name, level, ratio=aim.timed)
        else:
            values = [
                menus.number(label + where, key, needed=True) for key, label in labels.items()
            ]
        if needs_df or (estimates and aim.kind == "continuous"):
            hint = "" if needs_df else "None: normal"
            df = menus.number(f"df{where}", "df", needed=needs_df, placeholder=hint)
    if len(menus.missing) > open_before:
        return None
    if kind == "intervals":
        return aim.of_interval(name, interval, df) if interval else None
    numbers = [value for value in values if value is not None]
    if kind == "estimates":
        if aim.timed and numbers[0] <= 0:
            raise InputError(
                f"The hazard ratio of {quoted(name)} is {numbers[0]:g}. Give the ratio itself, "
                "such as 0.7, and not its logarithm."
            )
        return aim.of_estimate(name, numbers[0], numbers[1], df)
    if kind == "p":
        return plans.result_of_p_value(name, numbers[0])
    return Result(name, numbers[0], df=df)


def _values(before: Record, aim: Aim) -> dict[str, object]:
    found = typed.count_values(typed.Counts(before.information, before.counted))
    # A test of patient data is not its estimate over the standard error.
    estimates = before.source is None and all(each.se for each in before.results)
    found["kind"] = "estimates" if estimates else "t" if before.results[0].df else "z"
    for each in before.results:
        numbers = {name: getattr(each, name) for name in ("statistic", "estimate", "se", "df")}
        if aim.timed and each.estimate is not None:
            numbers["estimate"] = math.exp(min(each.estimate, 700))
        found |= {
            f"{each.population}/{k}": f"{v:.12g}" for k, v in numbers.items() if v is not None
        }
        if each.typed:
            found |= {"kind": "intervals", **typed.interval_values(each.population, each.typed)}
    return found
