"""The risk ratio and the odds ratio of a binary outcome, by Mantel and Haenszel."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pwer_core.analysis.significance.patients import Patients
from pwer_core.model.cells import divide


def mantel_haenszel(patients: Patients, stratified: bool, tail: float) -> pd.DataFrame:
    """By population and measure: the estimate, and its interval from low to high.

    The logarithms' variances are Greenland and Robins's, and Robins, Breslow and Greenland's.
    Nothing is added to an empty cell: a ratio of 0 or infinity has no interval.
    """
    events, sizes = (
        np.array(patients.by_arm(cells))[:, 0]
        for cells in (patients.by_cell(patients.outcome), patients.sizes)
    )
    if not stratified:
        events, sizes = events.sum(axis=1, keepdims=True), sizes.sum(axis=1, keepdims=True)
    (a, c), (b, d), (treated, control) = events, sizes - events, sizes
    weight = divide(1.0, treated + control)
    up, down = (a * control * weight).sum(axis=0), (c * treated * weight).sum(axis=0)
    spread = (treated * control * (a + c) * weight**2 - a * c * weight).sum(axis=0)
    r, s, p, q = a * d * weight, b * c * weight, (a + d) * weight, (b + c) * weight
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = r / r.sum(axis=0) + s / s.sum(axis=0)
        of_odds = (shares * (p / r.sum(axis=0) + q / s.sum(axis=0))).sum(axis=0) / 2
        estimate = np.column_stack([up / down, r.sum(axis=0) / s.sum(axis=0)]).ravel()
        variance = np.column_stack([spread / (up * down), of_odds]).ravel()
    usable = np.isfinite(variance) & (variance > 1e-14)
    reach = np.exp(-ndtri(tail) * np.sqrt(np.where(usable, variance, np.nan)))
    index = pd.MultiIndex.from_product(
        [patients.names, ["risk ratio", "odds ratio"]], names=["population", "measure"]
    )
    return pd.DataFrame(
        {"estimate": estimate, "low": estimate / reach, "high": estimate * reach}, index
    )
