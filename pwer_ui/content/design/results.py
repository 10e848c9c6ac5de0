"""A design's results as tables and sentences, whatever its looks."""

from functools import partial

import numpy as np
import pandas as pd

import pwer_core as pw
from pwer_core.control import CRITERIA
from pwer_core.plans import Overview
from pwer_ui.content import text
from pwer_ui.content.design import bounds, costs, futility, looks, steps
from pwer_ui.content.tables import Format, Table


def headline(view: Overview) -> Table:
    """Critical value, local level and inflation, side by side; or the same by look or step."""
    if view.steps:
        return costs.side_by_side(view)
    if view.interim:
        return bounds.side_by_side(view)
    # The table's first columns; taken as an array, which is quicker than through pandas.
    names = ["Critical value", "Local level", "Inflation"]
    data = pd.DataFrame(view.table.to_numpy()[:, :3], view.table.index.rename("Criterion"), names)
    formats: dict[str, Format] = {
        "Critical value": partial(text.critical, error=view.error),
        "Local level": text.level,
        "Inflation": "{:.3f}".format,
    }
    title = "Common critical values and sample-size inflation"
    return Table(title, data, formats, transposed=True, highlight=view.plan.criterion)


def sentence(view: Overview) -> str:
    """The chosen criterion's result in plain words."""
    criterion, only = view.plan.criterion, looks.futility_only(view.plan.looks)
    if view.steps:
        return f"{steps.sentence(view.bounds[criterion])} {costs.sentence(view)}"
    if (method := view.methods[criterion]) != "common":
        words = f"With the {method} method, reject {_rule(view)}.{only} {costs.of_rival(view)}"
        return words.strip() + futility.left_out(view)
    return f"Reject {_rule(view)}.{only} {costs.sentence(view)}"


def _rule(view: Overview) -> str:
    criterion, symbol = view.plan.criterion, "z" if view.design.df is None else "t"
    if view.interim:
        return looks.rule(view.bounds[criterion])
    values = [text.critical(value, view.error, 3) for value in view.bounds[criterion].values[0]]
    if view.methods[criterion] == "common":
        level = text.level(view.columns["local_level"][criterion])
        return f"where {symbol} ≥ {values[0]} (one-sided p ≤ {level})"
    each = (f"{value} in {name}" for value, name in zip(values, view.design.tested, strict=True))
    return f"where {symbol} reaches {', '.join(each)}"


def accuracy(view: Overview) -> str:
    """The numerical error."""
    rates = max(each.numerical_error for each in view.rates.values())
    what = "bounds"
    over = " and ".join(["looks"] * view.interim + ["steps"] * view.steps)
    futile = ", and hold even if futility bounds are ignored" * view.interim
    more = f" Error rates are over all {over}{futile}." * bool(over)
    if not view.interim:
        what, rates = "critical values", max(rates, 1e-7 if view.exact else 5e-6)
        more += "" if view.exact else " Curves are drawn to about 0.002 in the critical value."
    error = view.error
    if view.steps:
        what, error = "bounds", steps.error(view.bounds[view.plan.criterion])
    return (
        f"Numerical error: {'under' if view.exact else 'estimated at under'} {error:.0e} in "
        f"{what} and {rates:.0e} in error rates, with the same digits on every run.{more}"
    ).replace("e-0", "e-")


def binding(view: Overview) -> str:
    """Where PWER-P and PWER-U reach α."""

    def where(criterion: str) -> str:
        attained = view.rates[criterion].binding(criterion)
        smallest = [" ∪ ".join(each) for each in attained if len(each) == len(attained[0])]
        return ", ".join(smallest[:4]) + (" and others" if len(smallest) > 4 else "")

    # With steps a criterion may stay under α, since nobody is tested above it.
    binds = "is largest" if view.steps else "binds"
    return f"PWER-P {binds} in {where('PWER-P')}. PWER-U {binds} in {where('PWER-U')}."


def by_method_matters(view: Overview) -> bool:
    """Whether `by_method` says more than the `headline`."""
    shown = [view.plan.criterion] if view.interim else CRITERIA
    return any(view.methods[criterion] != "common" for criterion in shown)


def by_method(view: Overview) -> Table:
    """Critical values and local levels by population; or the chosen criterion's by look or step."""
    if view.steps:
        return steps.table(view.bounds[view.plan.criterion], view.plan.criterion)
    if view.interim:
        return bounds.by_population(view)
    used = [criterion for criterion, method in view.methods.items() if method != "common"]
    levels = view.local_levels[used].add_suffix(" level")
    data = pd.concat([view.values[used], levels], axis=1)
    data = data[[name for criterion in used for name in (criterion, f"{criterion} level")]]
    formats = dict.fromkeys(used, partial(text.critical, error=view.error))
    return Table(f"Critical values by population ({view.plan.method})", data, formats, text.level)


def by_stratum(view: Overview) -> Table:
    """Strata-wise error rates, the most exposed first, under their maximum."""
    rates = pd.DataFrame({criterion: view.rates[criterion].by_stratum for criterion in CRITERIA})
    rates = rates.sort_values(view.plan.criterion, ascending=False, kind="stable")
    rates.insert(0, "Share", view.design.prevalences.reindex(rates.index, fill_value=0.0))
    rates.index = rates.index.map(view.plan.strata.stratum_names.of_label)
    largest = rates[list(CRITERIA)].max().to_frame("Maximum over strata").T
    data = pd.concat([largest, rates])[rates.columns].rename_axis("Stratum")
    formats = {"Share": text.percent}
    return Table("Strata-wise error rates", data, formats, text.rate, highlight=view.plan.criterion)


def correlation(design: pw.Design) -> Table:
    """The correlation matrix."""
    data = design.correlation.rename_axis("Population")
    return Table("Correlation of the test statistics", data, default="{:.4f}".format)


def typed_rates(rates: pw.ErrorRates) -> Table:
    """Error rates at the user's own critical values."""
    overall = [rates.pwer, rates.pwer_p, rates.pwer_u, rates.fwer, rates.max_stratum_fwer]
    labels = [*CRITERIA, "Largest strata-wise rate"]
    inside = rates.by_population
    labels += [f"PWER in {name}" for name in inside.index.tolist()]
    values = np.append(overall, inside.to_numpy())
    data = pd.DataFrame(values, pd.Index(labels, name="Error rate"), ["Value"])

    def shown(value: float) -> str:
        return text.rate(value) if value < 1e-3 else text.to_error(value, rates.numerical_error, 5)

    return Table("Error rates at your critical values", data, default=shown)
