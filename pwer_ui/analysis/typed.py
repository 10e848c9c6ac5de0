"""Results typed in for the shared design."""

from dataclasses import replace
from typing import NamedTuple

import msgspec
import streamlit as st

from pwer_core import plans
from pwer_core.analysis import Estimates
from pwer_core.plans import Aim, Interval
from pwer_ui.content import text
from pwer_ui.controls import fields
from pwer_ui.controls.data import typed
from pwer_ui.kit import widgets
from pwer_ui.kit.menus import Menus
from pwer_ui.session import state

_TIMED = "time to event"
_COLUMNS = {
    "estimates": ("Estimate", "SE"),
    "z": ("z",),
    "t": ("t",),
    "p": ("One-sided p-value",),
}
_SCALES = {"continuous": "Differences in means", "binary": "Differences in rates"}
_SIGNS = "Signs are those of treatment minus control."
_HINTS = {
    "binary": f"{_SIGNS} Rates are proportions: 0.15 or 15%, not 15.",
    _TIMED: "Treatment over control, as logarithms: −0.357 for a ratio of 0.7.",
}


class Typed(NamedTuple):
    """`estimates` hold the `doubts` as notes, for when `values` have been confirmed."""

    estimates: Estimates
    doubts: list[str]
    values: object
    intervals: dict[str, Interval]


class _Given(NamedTuple):
    """What the fields hold. A `ratio` is typed as such, and so is its margin."""

    kind: str
    scale: str
    ratio: bool
    direction: str
    rows: tuple[Interval | tuple[float, ...], ...]
    margin: float | None
    patients: float | None
    total: float | None
    counts: typed.Counts | None


def results(missing: list[str]) -> Typed | None:
    """Draw the fields; what was typed, once none is `missing`."""
    design, plan = state.design(), state.plan()
    menus, aim = Menus("typed/", {}, missing=missing), Aim(plan)
    usual = "intervals" if aim.timed else "estimates"
    kind = widgets.one_of("You have", typed.KINDS, f"typed_kind/{usual}", usual)
    direction, scale, estimates = "higher", aim.kind, kind in ("intervals", "estimates")
    if estimates:
        scales = _SCALES | {_TIMED: "Hazard ratios" if kind == "intervals" else "Log hazard ratios"}
        scale = widgets.one_of("The estimates are", scales, f"typed_scale/{kind}/{scale}", scale)
    ratio = kind == "intervals" and scale == _TIMED
    if kind != "p":
        usual = aim.estimates if scale == aim.kind else "lower" if scale == _TIMED else "higher"
        ways = {"higher": "Higher", "lower": "Lower"}
        direction = widgets.one_of("Better is", ways, f"typed_direction/{usual}", usual)
        hint = _HINTS.get(scale, _SIGNS) if estimates else _SIGNS
        st.caption("Treatment over control." if ratio else hint)
    rows = _rows(menus.about(ratio), kind, design.tested, ratio)
    margin = _margin(menus, aim if scale == aim.kind else None, ratio) if estimates else None
    if kind != "z":
        blank = "Needed for t" if kind == "t" else "None: normal statistics"
        fields.number("Degrees of freedom", "model.df", blank=blank, key="typed_df")
        missing += ["Degrees of freedom"] * (kind == "t" and design.df is None)
    counted = _counts(menus, scale, estimates)
    if missing:
        return None
    given = _Given(kind, scale, ratio, direction, rows, margin, *counted)
    planned = msgspec.structs.replace(plan, criterion="PWER")  # another one keeps the results
    return state.memo("typed_estimates", (design, planned, given), lambda: _build(given))


def with_rounding(entered: Typed, method: str) -> Estimates:
    """The estimates, with a note if the verdict hangs on the intervals' digits."""
    found, plan = entered.estimates, state.plan()

    def noted() -> Estimates:
        notes = plans.rounding_of_single(found, entered.intervals, plan, state.design(), method)
        return replace(found, notes=[*notes, *found.notes]) if notes else found

    return (
        state.memo("typed_rounding", (found, plan, method), noted) if entered.intervals else found
    )


def _rows(
    menus: Menus, kind: str, names: tuple[str, ...], ratio: bool
) -> tuple[Interval | tuple[float, ...], ...]:
    level = typed.level(menus) if kind == "intervals" else None
    rows: list[Interval | tuple[float, ...] | None] = []
    for name in names:
        own, where = menus.under(name), f" in {text.markdown(name)}"
        with st.container(horizontal=True):
            if kind == "intervals":
                rows.append(typed.interval(own, name, level, ratio=ratio))
            else:
                values = [own.number(each + where, each, needed=True) for each in _COLUMNS[kind]]
                rows.append(tuple(value for value in values if value is not None))
    return tuple(row for row in rows if row is not None)


def _margin(menus: Menus, aim: Aim | None, ratio: bool) -> float | None:
    """It starts from the plan's, if the plan is about this kind of outcome."""
    planned = aim and (aim.margin if ratio else aim.harm)
    usual = f"{planned:.12g}" if planned else ""
    form = "as a hazard ratio above 1" if ratio else "positive and on the scale of the estimates"
    options = {"placeholder": "None: superiority", "help": f"The largest acceptable harm, {form}."}
    own = menus.about((ratio, usual))
    return own.number("Non-inferiority margin", "margin", usual, needed=False, **options)


def _counts(
    menus: Menus, scale: str, estimates: bool
) -> tuple[float | None, float | None, typed.Counts | None]:
    """The patients behind the prevalences, the total that checks the SEs, and the counts."""
    unit, counts, total = "events" if scale == _TIMED else "patients", None, None
    words = "The correlation then follows them, and they check the SEs."
    by_population = menus.tick(f"Give the {unit} by population", "by_population", help=words)
    if by_population:
        counts = typed.counts(menus.about(unit), state.plan(), state.design().tested, unit)
    elif estimates and scale == _TIMED:
        total = menus.number("Events in all", "events", placeholder="Optional: checks the SEs")
    checks = ", and checks the SEs" * (estimates and scale != _TIMED and not by_population)
    patients = menus.number(
        "Patients from whom the prevalences were estimated",
        "patients",
        placeholder=f"Optional: gives the prediction interval{checks}",
    )
    planned = "The prevalences" if by_population else "The strata and the correlation"
    st.caption(f"{planned} are those of the Design page.")
    return patients, total if scale == _TIMED else patients, counts


def _build(given: _Given) -> Typed:
    design, plan, timed = state.design(), state.plan(), given.scale == _TIMED
    unit, kind, notes, doubts = "events" if timed else "patients", given.kind, [], []
    columns: list[dict[str, float]] = [{}, {}]
    intervals: dict[str, Interval] = {}
    for name, row in zip(design.tested, given.rows, strict=True):
        if isinstance(row, Interval):
            row.check(name)
            intervals[name], kind = row, "estimates"
            doubts += row.doubts(name)
        values = row.estimate_and_se(design.df) if isinstance(row, Interval) else row
        for column, value in zip(columns, values, strict=False):
            column[name] = value
    sizes = given.counts.sizes if given.counts else ()
    if given.counts and plan.model.correlation is None:
        design = plans.design_at(design, sizes, timed)
        notes.append(f"The correlation follows the {unit} typed, and the prevalences the plan.")
        notes += [plans.filled_note(unit)] * given.counts.filled
    margin = plans.ratio_margin(given.margin) if given.ratio else given.margin
    found = plans.typed_estimates(
        design, kind, columns, given.direction, margin or None, given.patients
    )
    doubts += plans.doubts_of_single(plan, given.scale, found, given.total, sizes)
    notes += [plans.FROM_INTERVAL] * (bool(intervals) and given.scale != "continuous")
    if kind == "estimates" and given.total is None and not sizes:
        notes.append(f"The SEs are taken on trust: give the {unit} to have them checked.")
    notes = [*plans.confirmed_doubts(doubts), *notes]
    return Typed(replace(found, notes=notes, typed_as_ratios=given.ratio), doubts, given, intervals)
