"""A monitored trial as tables."""

from functools import partial

import numpy as np
import pandas as pd

from pwer_core.model import strata
from pwer_core.plans import Aim, Plan
from pwer_core.plans.monitoring import Verdict, stopped_by
from pwer_ui.content import text
from pwer_ui.content.analysis.results import four_digits
from pwer_ui.content.analysis.steps import NO_ALPHA, NONE_AT_FIRST
from pwer_ui.content.monitoring.wording import unit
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
_SIDE_BY_SIDE = 5  # populations


def table(verdict: Verdict) -> Table:
    """Where each population stands."""
    plan, rows = verdict.log.plan, verdict.found.table.copy()
    rows.loc[~rows.decision.isin(["continue", "futile"]), list(_POWERS)] = np.nan
    held = len(verdict.log.looks)
    rows.loc[(rows.look < held) | verdict.log.looks[-1].final, list(_POWERS)] = np.nan
    tested, formats = _tested(rows, plan)
    data = pd.concat(
        [
            pd.DataFrame({"Decision": decisions(rows), "At look": rows.look}),
            tested,
            rows.p_adjusted.rename("Sequential adjusted p"),
            rows[list(_POWERS)].rename(columns=_POWERS),
        ],
        axis=1,
    )
    formats["Sequential adjusted p"] = partial(text.p_value, alpha=plan.alpha)
    formats |= dict.fromkeys(_POWERS.values(), text.percent)
    data = data.dropna(axis=1, how="all").rename_axis("Population")
    title = f"Results at look {held}, under the {plan.criterion}"
    return Table(title, data, formats, transposed=len(data) <= _SIDE_BY_SIDE)


def decisions(rows: pd.DataFrame) -> pd.Series:
    """Those of a verdict's table, in a word or two."""
    return rows.decision.map(_DECISIONS).mask(rows.statistic.isna(), "Not tested")


def path(verdict: Verdict) -> Table:
    """Every look's statistics and bounds, with those to come projected."""
    plan, rows = verdict.log.plan, verdict.found.path
    tested, formats = _tested(rows, plan)
    columns = {
        "Population": rows.index.get_level_values("population"),
        **tested.iloc[:, :2],
        "Nominal level": rows.nominal_level,
        "z": rows.z if (rows.z - rows.statistic).abs().max() > 0 else np.nan,
        "Futile under z": rows.futility,
        "Decision": rows.decision.map(_DECISIONS).fillna("Projected"),
    }
    data = pd.DataFrame(columns).dropna(axis=1, how="all")
    # Nothing is projected for a population that has stopped.
    gone = stopped_by(verdict.log, len(verdict.log.looks) + 1)
    data = data[rows.statistic.notna() | (~rows.held.astype(bool) & ~data.Population.isin(gone))]
    formats["Nominal level"] = lambda level: text.level(level) if level else NO_ALPHA
    formats |= {"z": "{:.3f}".format, "Futile under z": "{:g}".format}
    return Table("Statistics and bounds by look", _by_look(data), formats)


def estimates(verdict: Verdict) -> list[Table]:
    """Every look's estimates and repeated bounds; no table if only statistics were given."""
    tested, formats = _tested(verdict.found.path, verdict.log.plan)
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
    every = [strata.members(mask, names) for mask in masks]
    rows, spent = [], verdict.found.boundaries.spent[criterion]
    for look, record in enumerate(log.looks, 1):
        given = {frozenset(size.populations): size.value for size in record.information}
        counts = {
            f"{what} in {text.stratum(each, names)}": given.get(frozenset(each)) for each in every
        }
        own = {"Fraction for spending": record.fraction, f"{criterion} spent so far": spent[look]}
        rows.append({"Data": record.source or "Typed", **counts, **own})
    data = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="Look"))
    formats: dict[str, Format] = {"Data": str, "Fraction for spending": text.percent}
    formats[f"{criterion} spent so far"] = text.rate
    return Table("The looks held", data, formats, "{:,.0f}".format, transposed=True)


def _tested(rows: pd.DataFrame, plan: Plan) -> tuple[pd.DataFrame, dict[str, Format]]:
    """Statistic, critical value, estimate and bound, with hazard ratios as ratios."""
    aim = Aim(plan)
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

    def shown_bound(value: float) -> str:
        if plan.passing.steps and value == scale(-sign * np.inf):
            return NONE_AT_FIRST
        return text.bound(value, upper=sign < 0, limit=float(scale(0.0 - sign * aim.harm)))

    digits = text.agreeing(rows.statistic, rows.critical_value)
    formats: dict[str, Format] = {
        "Statistic": lambda value: format(value, digits),
        "Critical value": lambda value: NO_ALPHA if value == np.inf else text.up(value, digits),
        estimate: four_digits,
        bound: shown_bound,
    }
    return pd.DataFrame(data), formats
