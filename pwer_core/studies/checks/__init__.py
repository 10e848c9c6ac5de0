"""Every method that gives a verdict, recomputed by this installation against outside figures.

The figures and their tolerances are in `sources`, with the R scripts that made them. The modules
here compute our side alone, check by check, through the public functions.
"""

from collections.abc import Callable, Iterator
from importlib.resources import files

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pwer_core.scope import checkpoint
from pwer_core.studies.checks import bounds, patients, published, trials

METHODS: dict[str, Callable[[], Iterator[tuple[str, ArrayLike]]]] = {
    "Published examples": published.examples,
    "Critical values": bounds.single_look,
    "Bounds at interim looks": bounds.interim,
    "Futility bounds": bounds.futility,
    "Passing alpha on": bounds.passing,
    "Adjusted p-values": bounds.p_values,
    "Tests of means": patients.means,
    "Tests of rates": patients.rates,
    "Tests of times to an event": patients.times,
    "Permutation tests": patients.permutations,
    "Estimates after stopping": trials.stopped,
    "Adaptive combination test": trials.adaptive,
    "Sample size and power": trials.sizes,
}


def references() -> pd.DataFrame:
    """The outside figures. Their `kind` is "published", "software" or "independent"."""
    folder = files(__name__) / "sources"
    tables = [pd.read_csv(str(folder / name)) for name in ("published.csv", "figures.csv")]
    return pd.concat(tables, ignore_index=True)


def validate() -> pd.DataFrame:
    """The `references` with ours, the difference, whether it `passed`, and any `error` raised."""
    by_method = references().groupby("method", sort=False)
    return pd.concat([compared(rows) for _, rows in by_method], ignore_index=True)


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """One method's references. A figure that we do not deliver fails."""
    ours, error = pd.Series(np.nan, rows.index), ""
    try:
        for check, values in METHODS[rows.method.iloc[0]]():
            checkpoint()
            own = rows.check == check
            ours[own] = np.asarray(values, float).reshape(own.sum())
    except Exception as raised:  # noqa: BLE001 (a broken installation must still give a record)
        error = f"{type(raised).__name__}: {raised}"
    difference = ours - rows.reference
    passed = (difference.abs() <= rows.tolerance) & (not error)
    return rows.assign(ours=ours, difference=difference, passed=passed, error=error)
