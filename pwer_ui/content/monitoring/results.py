"""A monitored trial as tables."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from pwer_core.model import strata
from pwer_core.plans import Aim, StratumNames
from pwer_core.plans.monitoring import Verdict, stopped_by
from pwer_ui.content import text
from pwer_ui.content.analysis.results import four_digits
from pwer_ui.content.analysis.steps import NO_ALPHA, NONE_AT_FIRST
from pwer_ui.content.monitoring.wording import futility_only, unit
from pwer_ui.content.tables import Format, Table

_DECISIONS = {
    "reject": "Reject",
    "continue": "Continue",
    "futile": "Futile",
    "retain": "Not rejected",
    "stopped": "Stopped",
    "dropped": "Dropped",
}
_POWERS = {
    "conditional_power": "Conditional power, at the trend",
    "conditional_power_planned": "Conditional power, at the planned effect",
}
_FUTILITY_ONLY = "futility only"
_FUTILE = "Futile under z"
_SIDE_BY_SIDE = 5  # populations


def table(verdict: Verdict, *, with_powers: bool = True) -> Table:
    """Where each population stands."""
    plan, rows = verdict.log.plan, verdict.found.table
    held = len(verdict.log.looks)
    tested, formats = _tested(rows, rows.look, verdict)
    data = pd.concat(
        [
            pd.DataFrame({"Decision": decisions(rows), "At look": rows.look}),
            tested,
            rows.p_adjusted.rename("Sequential adjusted p"),
            *[_powers(verdict)] * with_powers,
        ],
        axis=1,
    )
    formats["Sequential adjusted p"] = partial(text.p_value, alpha=plan.alpha)
    formats |= dict.fromkeys(_POWERS.values(), text.percent)
    data = data.dropna(axis=1, how="all").rename_axis("Population")
    title = f"Results at look {held}, under the {plan.criterion}"
    return Table(title, data, formats, transposed=len(data) <= _SIDE_BY_SIDE)


def summary(verdict: Verdict) -> Table:
    """Each decision, with no more than what it rests on."""
    rows, path = verdict.found.table, verdict.found.path
    tested, formats = _tested(rows, rows.look, verdict)
    own = path.loc[list(zip(rows.look, rows.index, strict=True))].droplevel("look")
    columns = {"Decision": decisions(rows), "At look": rows.look, **tested.iloc[:, :2]}
    columns |= {_FUTILE: own.futility, **tested.iloc[:, 2:3]}
    data = pd.DataFrame(columns).dropna(axis=1, how="all").rename_axis("Population")
    return Table("Decisions", data, formats | {_FUTILE: "{:.3f}".format})


def powers(verdict: Verdict) -> Table | None:
    """The conditional powers of the populations that have a look to come."""
    data = _powers(verdict).dropna(how="all").dropna(axis=1, how="all").rename_axis("Population")
    title = "The chance to reject at a later look"
    return None if data.empty else Table(title, data, default=text.percent)


def _powers(verdict: Verdict) -> pd.DataFrame:
    rows, looks = verdict.found.table, verdict.log.looks
    going = rows.decision.isin(["continue", "futile"]) & (rows.look == len(looks))
    return rows[list(_POWERS)].where(going & (not looks[-1].final)).rename(columns=_POWERS)


def decisions(rows: pd.DataFrame) -> pd.Series:
    """Those of a verdict's table, in a word or two."""
    return rows.decision.map(_DECISIONS).mask(rows.statistic.isna(), "Not tested")


def path(verdict: Verdict) -> Table:
    """Every look's statistics and bounds, with those to come projected."""
    rows = verdict.found.path
    tested, formats = _tested(rows, rows.index.get_level_values("look"), verdict)
    columns = {
        "Population": rows.index.get_level_values("population"),
        **tested.iloc[:, :2],
        "Nominal level": rows.nominal_level.mask(tested["Critical value"] == _FUTILITY_ONLY),
        "z": rows.z if (rows.z - rows.statistic).abs().max() > 0 else np.nan,
        _FUTILE: rows.futility,
        "Decision": rows.decision.map(_DECISIONS).fillna("Projected"),
    }
    data = pd.DataFrame(columns).dropna(axis=1, how="all")
    # Nothing is projected for a population that has stopped.
    gone = stopped_by(verdict.log, len(verdict.log.looks) + 1)
    data = data[rows.statistic.notna() | (~rows.held.astype(bool) & ~data.Population.isin(gone))]
    formats["Nominal level"] = lambda level: text.level(level) if level else NO_ALPHA
    formats |= {"z": "{:.3f}".format, _FUTILE: "{:.3f}".format}
    return Table("Statistics and bounds by look", _by_look(data), formats)


def estimates(verdict: Verdict) -> list[Table]:
    """Every look's estimates and repeated bounds; no table if only statistics were given."""
    rows = verdict.found.path
    tested, formats = _tested(rows, rows.index.get_level_values("look"), verdict)
    data = tested.iloc[:, 2:].dropna(how="all")
    data.insert(0, "Population", data.index.get_level_values("population"))
    return [] if data.empty else [Table("Estimates by look", _by_look(data), formats)]


def _by_look(data: pd.DataFrame) -> pd.DataFrame:
    return data.droplevel("population").rename_axis("Look")


def information(verdict: Verdict) -> Table:
    """What each look held, and what it spent."""
    log, names = verdict.log, verdict.log.plan.strata.names
    what, criterion = unit(log.plan).capitalize(), log.plan.criterion
    filled = (size.populations for each in log.looks for size in each.information if size.value)
    seen = {sum(1 << names.index(name) for name in each) for each in filled}
    masks = sorted({*log.plan.strata.exclusive, *seen}, key=strata.reading_order)
    every, named = [strata.members(mask, names) for mask in masks], StratumNames(names, masks)
    rows, spent = [], verdict.found.boundaries.spent[criterion]
    for look, record in enumerate(log.looks, 1):
        given = {frozenset(size.populations): size.value for size in record.information}
        counts = {f"{what} in {named(each)}": given.get(frozenset(each)) for each in every}
        own = {"Fraction for spending": record.fraction, f"{criterion} spent so far": spent[look]}
        rows.append({"Data": record.source or "Typed", **counts, **own})
    data = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="Look"))
    formats: dict[str, Format] = {"Data": str, "Fraction for spending": text.percent}
    formats[f"{criterion} spent so far"] = lambda spent: text.rate(spent) if spent else "0"
    return Table("The looks held", data, formats, "{:,.0f}".format, transposed=True)


def _tested(
    rows: pd.DataFrame, looks: Iterable[int], verdict: Verdict
) -> tuple[pd.DataFrame, dict[str, Format]]:
    """Statistic, critical value, estimate and bound, with hazard ratios as ratios."""
    plan = verdict.log.plan
    aim, untested = Aim(plan), np.isin([*looks], futility_only(verdict))
    sign, scale = aim.sign, np.exp if aim.timed else np.positive
    estimate = "Hazard ratio" if aim.timed else "Estimate"
    bound = f"Repeated {'lower' if sign > 0 else 'upper'} bound"
    with np.errstate(over="ignore"):
        data = {
            "Statistic": rows.statistic,
            "Critical value": rows.critical_value,
            estimate: scale(rows.estimate),
            bound: scale(rows.bound),
        }
    data[bound] = data[bound].mask(untested)
    if untested.any():
        data["Critical value"] = rows.critical_value.astype(object).mask(untested, _FUTILITY_ONLY)

    def shown_limit(value: float | str) -> str:
        if isinstance(value, str):
            return value
        return NO_ALPHA if value == np.inf else text.up(value, digits)

    def shown_bound(value: float) -> str:
        if plan.passing.steps and value == scale(-sign * np.inf):
            return NONE_AT_FIRST
        return text.bound(value, upper=sign < 0, limit=float(scale(0.0 - sign * aim.harm)))

    digits = text.agreeing(rows.statistic, rows.critical_value)
    formats: dict[str, Format] = {
        "Statistic": lambda value: format(value, digits),
        "Critical value": shown_limit,
        estimate: four_digits,
        bound: shown_bound,
    }
    return pd.DataFrame(data), formats
