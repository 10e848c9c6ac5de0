"""One fixed, scrambled Sobol sequence, served a page at a time without generating it again."""

from functools import cache

import numpy as np
import scipy  # loads stats, which is slow to import, at its first use
from numpy.typing import NDArray

from pwer_core.numerics.fast_normal import Singles

DIMENSIONS = 26  # two more than the most statistics with looks
PAGE = 1 << 12  # a power of two, at which Sobol's points are balanced
_SEED = 20_230_201  # any fixed seed gives the same digits on every run
_BITS = 23  # the midpoint of every cell is then exact in single precision

_Digits = NDArray[np.uint32]


def page(index: int, dimensions: int, count: int = PAGE) -> Singles:
    """The first `count` points of a page, dimensions x points, strictly between 0 and 1."""
    digits = _first_page()[:dimensions, :count]
    # The sequence is linear in the bits of a point's number: pages differ by a digital shift.
    for bit in range(index.bit_length()):
        if index >> bit & 1:
            digits = digits ^ _direction(bit)[:dimensions]
    return (digits.astype(np.float32) + np.float32(0.5)) * np.float32(2.0**-_BITS)


@cache
def _first_page() -> _Digits:
    return _digits(_engine(), PAGE)


@cache
def _direction(bit: int) -> _Digits:
    return _digits(_engine().fast_forward(PAGE << bit), 1) ^ _first_page()[:, :1]


def _engine() -> "scipy.stats.qmc.Sobol":
    return scipy.stats.qmc.Sobol(DIMENSIONS, seed=_SEED)


def _digits(engine: "scipy.stats.qmc.Sobol", count: int) -> _Digits:
    return np.ascontiguousarray(engine.random(count).T * 2**_BITS).astype(np.uint32)
