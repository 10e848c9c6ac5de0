"""The curves that the app draws for a design: to three digits, where more would be slow."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Floats
from pwer_core.control import batch
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.critical import inflation
from pwer_core.control.error_control import control_of
from pwer_core.model.design import Design, model_of
from pwer_core.numerics import student
from pwer_core.numerics.unions import SKETCH
from pwer_core.studies.shares import share_of, vary_share


def rates_by_critical_value(design: Design, alpha: float) -> pd.DataFrame:
    """Each criterion against a common critical value, around those that control it."""
    control = control_of(model_of(design)).sketch
    low, high = -ndtri(alpha) - 0.3, -ndtri(alpha / len(design.tested)) + 0.3
    scores = np.linspace(low, high, 25 if low >= 1 else 16)
    rates = np.column_stack([ndtr(-scores), *(control.common_rates(c, scores) for c in CRITERIA)])
    index = pd.Index(student.from_score(scores, design.df), name="Critical value")
    return pd.DataFrame(rates, index, [UNADJUSTED, *CRITERIA])


def inflation_by_alpha(design: Design, alpha: float, power: float) -> pd.DataFrame:
    """Inflation against alpha."""
    levels = np.geomspace(min(0.001, alpha), max(min(0.1, power / 2), alpha), 15)
    levels = np.union1d(levels, [alpha])
    scores = batch.over_levels(control_of(model_of(design)).sketch, levels)
    return _curves(inflation(scores, levels[:, None], power), levels, "One-sided α")


def inflation_by_power(design: Design, alpha: float, power: float) -> pd.DataFrame:
    """Inflation against the target power."""
    powers = np.union1d(np.linspace(0.5, 0.99, 50), [power])
    scores = np.array(
        [control_of(model_of(design)).common_score(criterion, alpha) for criterion in CRITERIA]
    )
    return _curves(inflation(scores, alpha, powers[:, None]), powers, "Power")


def inflation_by_share(
    design: Design, stratum: Sequence[str], alpha: float, power: float
) -> pd.DataFrame:
    """Inflation against one stratum's share, the others keeping their proportions."""
    count = 41 if batch.vectorised(model_of(design)) else 9 if len(design.tested) <= 9 else 5
    # At exactly 0 or 1 a population may lose its test, and the curves would jump.
    shares = np.union1d(np.linspace(1e-4, 1 - 1e-4, count), [share_of(design, stratum)])
    widened, prevalence = vary_share(design, stratum, shares)
    scores = batch.solve(widened, prevalence, alpha, SKETCH, chart=True).scores
    return _curves(inflation(scores, alpha, power), shares, "Share of the stratum")


def inflation_by_overlap(design: Design, alpha: float, power: float) -> pd.DataFrame:
    """Two populations of equal size under the design's model, from disjoint to identical."""
    overlap = np.sin(np.linspace(0, np.pi / 2, 49))  # denser where the curves bend
    prevalence = np.column_stack([(1 - overlap) / 2, (1 - overlap) / 2, overlap])
    scores = batch.solve(model_of(design), prevalence, alpha).scores
    return _curves(inflation(scores, alpha, power), overlap, "Share in both populations")


def _curves(values: Floats, grid: Floats, name: str) -> pd.DataFrame:
    return pd.DataFrame(values, index=pd.Index(grid, name=name), columns=list(CRITERIA))
