"""Estimates that allow for the looks, once a population has stopped (Tsiatis et al. 1984).

In the stage-wise ordering an outcome is more extreme if it crosses at an earlier look, or has a
larger statistic at the same one.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from pwer_core.arrays import Floats
from pwer_core.numerics import chain

_LEVELS = (0.5, 0.025, 0.975)
_REACH = 40.0
COLUMNS = [
    "look",
    "estimate",
    "low",
    "high",
    "median_unbiased",
    "stagewise_low",
    "stagewise_high",
    "p_stagewise",
]


def after_stopping(
    path: pd.DataFrame, looks: pd.Series, links: Floats, ses: Floats, sign: int
) -> pd.DataFrame:
    """By population that stopped at these `looks`: plain and stage-wise estimates and intervals.

    `path` is that of `monitor`; `links` and `ses` have a row and a column for each population.
    """
    names, rows = path.index.unique("population").tolist(), {}
    for name, look in looks.items():
        at, own = names.index(name), path.xs(name, level="population").loc[:look]
        # A look without a statistic could not have stopped it.
        bounds = np.where(own.z.isna(), np.inf, own.z_bound)[:-1]
        score = float(np.clip(own.z.iloc[-1], -_REACH, _REACH))
        estimate, se = own.estimate.iloc[-1], ses[look - 1, at]
        means, p_value = _means(links[at, : look - 1], np.append(bounds, score))
        plain, adjusted = estimate + se * ndtri(_LEVELS), estimate + sign * se * (means - score)
        rows[name] = [look, *plain, adjusted[0], *np.sort(adjusted[1:]), p_value]
    return pd.DataFrame.from_dict(rows, "index", columns=COLUMNS).rename_axis("population")


def _means(links: Floats, upper: Floats) -> tuple[Floats, float]:
    """The last statistic's means at which so extreme an outcome has each of `_LEVELS`; and p."""
    roots = np.append(np.cumprod(links[::-1])[::-1], 1)

    def excess(mean: float, level: float) -> float:
        return float(chain.exits(links.tolist(), upper - mean * roots)[0].sum()) - level

    means = [brentq(excess, -2 * _REACH, upper[-1] + _REACH / 4, (level,)) for level in _LEVELS]
    return np.array(means), min(excess(0, 0), 1.0)
