"""The t distribution, and its form as a mixture of normal distributions over a common scale."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pwer_core.arrays import Floats

# The square of a larger statistic overflows.
LARGEST = 1e150
_LOG_CUTOFF = 30.0  # a density under exp(-30) of its peak is left out
_LOG_UNDERFLOW = 750.0  # exp(-750) is zero in double precision


def tail(statistic: ArrayLike, df: float | None) -> Floats:
    """P(T >= statistic)."""
    values = np.asarray(statistic, dtype=float)
    if df is None:
        return np.asarray(special.ndtr(-values))
    within = special.stdtr(df, -np.minimum(np.abs(values), LARGEST))
    upper = within * (LARGEST / np.maximum(np.abs(values), LARGEST)) ** df
    return np.where(values < 0, 1 - upper, upper)


def to_score(statistic: ArrayLike, df: float | None) -> Floats:
    """The normal statistic with the same p-value."""
    values = np.asarray(statistic, dtype=float)
    if df is None:
        return values
    return np.asarray(-np.sign(values) * special.ndtri(tail(np.abs(values), df)))


def from_score(score: ArrayLike, df: float | None) -> Floats:
    """The inverse of `to_score`, capped at `LARGEST`."""
    values = np.asarray(score, dtype=float)
    if df is None:
        return values
    level = special.ndtr(-np.abs(values))
    # Far out the tail is a power law, where scipy's quantile loses its footing.
    far = 1e8 * max(1.0, df)
    with np.errstate(all="ignore"):
        far_level = tail(far, df)
        size = np.where(
            level < far_level, far * (far_level / level) ** (1 / df), -special.stdtrit(df, level)
        )
    return np.asarray(np.sign(values) * np.minimum(np.abs(size), LARGEST))


def from_bound(score: Floats, df: float | None) -> Floats:
    """`from_score`, but a bound that is infinite stays so."""
    return score if df is None else np.where(np.isinf(score), score, from_score(score, df))


def scale_mixture(thresholds: Floats, shift: Floats, df: float) -> tuple[Floats, Floats]:
    """Nodes and weights over S = sqrt(chi2 / df) for events Z_j + shift_j >= threshold_j S.

    The trapezoid rule in log S converges geometrically for every df. Nodes are kept by their
    share of each marginal tail, which preserves relative accuracy far out.
    """
    largest = max(np.abs(thresholds).max(), 1.0)
    step = 1 / np.sqrt(
        30 + 4 * df + 2 * min(np.abs(shift * (thresholds != 0)).max(), 40 + 4 * df**0.5) ** 2
    )
    reach = _LOG_CUTOFF / df
    flat = np.log(1e-10 / largest)  # below this scale every threshold is zero
    low = max(-0.5 * np.log1p(largest**2 / df) - np.sqrt(reach) - reach, flat)
    low = max(low, -np.sqrt(_LOG_UNDERFLOW / df) - _LOG_UNDERFLOW / df)
    high = 0.5 * np.log1p(3 * np.sqrt(reach) + 3 * reach)
    log_scale = step * np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    weights = np.exp(df * (log_scale - np.expm1(2 * log_scale) / 2))
    if low == flat:
        weights[0] /= -np.expm1(-df * step)  # the geometric series of the nodes further left
    weights /= weights.sum()
    scale = np.exp(log_scale)
    share = weights[:, None] * special.ndtr(shift - np.outer(scale, thresholds))
    kept = (share > 1e-13 * share.sum(axis=0)).any(axis=1)
    return scale[kept], weights[kept]
