"""The unrounded total: at the method's critical values, at the best ones, and for t tests."""

from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from pwer_core.arrays import Floats
from pwer_core.control import unequal
from pwer_core.control.criteria import UNADJUSTED
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import ErrorControl, control_of
from pwer_core.model.trial import TrialModel
from pwer_core.planning.targets import Targets

MAX_TOTAL = 10**12  # ends the search where an effect is all but zero
SMALLEST = "smallest"


class Solution(NamedTuple):
    """`analysed` patients keep every target at `values`; `driver` needs the most of them."""

    analysed: float
    values: Floats
    driver: int
    df: float | None


def with_known_df(targets: Targets, procedure: Procedure, df: float | None) -> Solution:
    """The least total for normal statistics, or for t statistics with these degrees of freedom."""
    model, smallest = targets.alternative.model.with_df(df), procedure.method == SMALLEST
    values = (replace(procedure, method="common") if smallest else procedure).critical_values(model)
    needs = targets.totals(values, df)
    analysed = float(needs.max())
    if smallest and procedure.criterion != UNADJUSTED:
        analysed, values = _smallest(model, targets, procedure, analysed, values)
    return Solution(analysed, values, int(needs.argmax()), df)


def with_own_df(targets: Targets, procedure: Procedure) -> Solution:
    """The least total for t tests whose df are its patients less the cells, and at least one."""
    cells = targets.alternative.estimated_cells
    tolerance = 1e-8 if targets.alternative.model.law.exact else 2e-4
    solve = cache(partial(with_known_df, targets, procedure))

    def spare(df: float | None) -> float:
        return solve(df).analysed - cells

    df = float(MAX_TOTAL)
    if spare(None) <= MAX_TOTAL:
        low = max(spare(None), 1.0)
        high = max(spare(low), low)
        # With few df a t test can need any number, so close in before the search.
        while high > 4 * low and spare(2 * low) > 2 * low:
            low *= 2
        df = high = min(high, 4 * low)
        if high - low >= tolerance * low and spare(high) < high:
            df = float(brentq(lambda df: spare(df) - df, low, high, rtol=tolerance))
    return solve(df)._replace(analysed=max(solve(df).analysed, df + cells))


def _smallest(
    model: TrialModel, targets: Targets, procedure: Procedure, high: float, common: Floats
) -> tuple[float, Floats]:
    """The least total at which the values that just keep each target also keep the criterion."""
    floor = Procedure(UNADJUSTED, procedure.alpha).critical_values(model)
    low = float(targets.totals(floor, model.df).max())
    if not 0 < low <= high <= MAX_TOTAL:
        return high, common

    def values_at(log_total: float) -> Floats:
        # A population without a target keeps the common value, or it would lose its test.
        return np.maximum(targets.critical_values(np.exp(log_total), model.df, common), floor)

    def excess(control: ErrorControl, log_total: float) -> float:
        rate = control.rate(procedure.criterion, values_at(log_total))
        return float(np.log(rate / procedure.alpha))

    root = np.log(low)
    if excess(control_of(model).draft, root) > 0 and high > low:
        root = unequal.find_root(model, excess, root, np.log(high) + 0.01)
    return min(float(np.exp(root)), high), values_at(root)
