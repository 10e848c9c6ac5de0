"""Checks on a correlation matrix that the user supplies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.cells import to_correlation

_ROUNDING = 1e-9  # a computed matrix may miss its limits by this much


def check_correlation(correlation: ArrayLike, names: Sequence[str]) -> Floats:
    """The matrix as an array, or an error that names the populations at fault."""
    size = len(names)
    if isinstance(correlation, pd.DataFrame):
        table: pd.DataFrame = correlation
        if set(table.index) == set(table.columns) == set(names):
            correlation = table.loc[list(names), list(names)]
    try:
        matrix = np.array(correlation, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The correlation matrix must be a square table of numbers.") from None
    if matrix.shape != (size, size):
        raise InputError(
            f"The correlation matrix has the shape {matrix.shape}. "
            f"Give {size} rows and columns, for {listed(names, 12)}."
        )
    for faults, remedy in (
        (~(np.abs(matrix) <= 1 + _ROUNDING), "Give a number from -1 to 1."),
        (np.diag(np.abs(np.diag(matrix) - 1) > _ROUNDING), "The diagonal must be 1."),
        (~np.isclose(matrix, matrix.T, rtol=0, atol=_ROUNDING), "The matrix must be symmetric."),
    ):
        if faults.any():
            i, j = np.argwhere(faults)[0]
            pair = f"{quoted(names[i])} and {quoted(names[j])}"
            raise InputError(f"The correlation of {pair} is {matrix[i, j]:g}. {remedy}")
    smallest = _smallest_eigenvalue(matrix, list(range(size)))
    if smallest < -_ROUNDING:
        raise InputError(
            f"The correlation matrix is not positive semi-definite (smallest eigenvalue "
            f"{smallest:.3g}): the correlations among {listed(_culprits(matrix, names), 12)} "
            "cannot hold together. Move them closer to each other or to 0."
        )
    if smallest < -1e-14:
        matrix -= smallest * np.eye(size)
    return np.clip(to_correlation(matrix), -1, 1)


def _smallest_eigenvalue(matrix: Floats, kept: list[int]) -> float:
    return float(np.linalg.eigvalsh(matrix[np.ix_(kept, kept)])[0])


def _culprits(matrix: Floats, names: Sequence[str]) -> list[str]:
    """Populations that contradict each other, none of which can be left out."""
    kept = list(range(len(names)))
    for index in range(len(names)):
        fewer = [other for other in kept if other != index]
        if _smallest_eigenvalue(matrix, fewer) < -_ROUNDING:
            kept = fewer
    return [names[index] for index in kept]
