"""Tabulated normal functions for the inner loop of `genz`, where scipy's take ten times as long.

Both round without bias, so their errors average out over the integration points.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

Singles = NDArray[np.float32]

_CELLS = 1 << 16  # a table that a 16-bit index covers, and a cache holds
_PER_UNIT = 4096  # so the cells span z from -8 to 8
_CDF = ndtr((np.arange(_CELLS) - _CELLS // 2) / _PER_UNIT).astype(np.float32)
_DENSITY_AT_EDGES = np.exp(-(ndtri(np.linspace(0, 1, _CELLS + 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
_CELL_MEANS = (-np.diff(_DENSITY_AT_EDGES) * _CELLS).astype(np.float32)


def cdf(slack: Singles, precision: Singles, dither: Singles) -> Singles:
    """The distribution function at slack * precision. Overwrites `slack`.

    A uniform `dither` picks between two neighbours in the table: interpolation, on average.
    """
    slack *= precision * _PER_UNIT
    slack += dither + _CELLS // 2
    return _CDF.take(slack.astype(np.int64), mode="clip")


def draw(uniform: Singles, below: Singles) -> Singles:
    """Normal variates from the lowest share `below` of the distribution."""
    return _CELL_MEANS.take((below * (uniform * _CELLS)).astype(np.int64), mode="clip")
