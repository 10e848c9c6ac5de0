"""Linear and logistic fits of y ~ 0 + cell + covariates, for many trials at once.

The cells are swept out by their means, so their number costs nothing. Arrays are trials x
patients, and covariates trials x patients x columns. A patient of the cell -1 is not fitted.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from pwer_core.analysis.significance.patients import spread, totals
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.model.cells import divide

_COLLINEAR = 1e-10  # what is left of a column that the others explain
_STEPS = 40  # Newton's; only a separated fit needs as many
_LARGEST_STEP = 4.0  # damps Newton's method, which can overshoot


class Fit(NamedTuple):
    """A prediction is the link's inverse at a cell's `intercept` plus a patient's `offset`.

    By column: `kept` is false where it is collinear, and `diverging` true where it separates.
    """

    intercept: Floats
    offset: Floats
    kept: Flags
    diverging: Flags


def linear(
    cell: Integers, count: int, outcome: Floats, covariates: Floats | None, weights: Floats
) -> Fit:
    """Weighted least squares."""
    weights = weights * (cell >= 0)
    if covariates is None:
        none = np.zeros((len(cell), 0), bool)
        return Fit(_means(cell, count, outcome, weights), np.zeros((1, 1)), none, none)
    intercept, slopes, kept = _weighted(cell, count, outcome, covariates, weights)
    return Fit(intercept, (covariates @ slopes[..., None])[..., 0], kept, np.zeros_like(kept))


def logistic(cell: Integers, count: int, outcome: Floats, covariates: Floats) -> Fit:
    """Maximum likelihood. A cell in which all or none had the event has an infinite intercept."""
    intercept = logit(_means(cell, count, outcome, (cell >= 0).astype(float)))
    free = (cell >= 0) & np.isfinite(spread(intercept, cell))
    offset, moved = np.zeros(cell.shape), np.zeros((len(cell), covariates.shape[2]))
    kept = None
    for _ in range(_STEPS):
        rate = expit(spread(intercept, cell) + offset).clip(1e-13, 1 - 1e-13)
        weights = rate * (1 - rate) * free
        working = divide(outcome - rate, weights)
        by_cell, slopes, usable = _weighted(cell, count, working, covariates, weights)
        kept = usable if kept is None else kept
        by_patient = (covariates @ slopes[..., None])[..., 0]
        change = (spread(by_cell, cell) + by_patient) * free
        # Separated patients move on for ever, but their rates settle at 0 or 1.
        settled = np.abs(change * weights).max(axis=1, keepdims=True) < 1e-10
        largest = np.abs(change * (weights > 1e-4)).max(axis=1, keepdims=True)
        damping = ~settled * _LARGEST_STEP / np.maximum(largest, _LARGEST_STEP)
        intercept, offset = intercept + damping * by_cell, offset + damping * by_patient
        moved = np.where(settled, moved, np.abs(slopes))
        if settled.all():
            break
    assert kept is not None
    return Fit(intercept, offset, kept, moved > np.maximum(0.01, moved.max(1, keepdims=True) / 5))


def _means(cell: Integers, count: int, values: Floats, weights: Floats) -> Floats:
    return divide(totals(cell, count, values * weights), totals(cell, count, weights))


def _weighted(
    cell: Integers, count: int, outcome: Floats, covariates: Floats, weights: Floats
) -> tuple[Floats, Floats, Flags]:
    """Intercepts, slopes and the columns kept, by weighted least squares."""
    columns = [*np.moveaxis(covariates, 2, 0), outcome]
    total, root = totals(cell, count, weights), np.sqrt(weights)
    means = np.stack([divide(totals(cell, count, each * weights), total) for each in columns], 1)
    centred = np.empty((len(cell), len(columns), cell.shape[1]))
    for at, each in enumerate(columns):
        centred[:, at] = (each - spread(means[:, at], cell)) * root
    products = centred @ centred.swapaxes(1, 2)
    scale = np.diagonal(products, axis1=1, axis2=2) + (means**2 @ total[..., None])[..., 0]

    # Gauss-Jordan, passing over a column that the cells and the earlier columns explain.
    kept = np.zeros((len(cell), len(columns) - 1), bool)
    for at in range(len(columns) - 1):
        kept[:, at] = products[:, at, at] > _COLLINEAR * scale[:, at]
        row = divide(products[:, at], (products[:, at, at] * kept[:, at])[:, None])
        products -= products[:, :, at, None] * row[:, None]
        products[:, at] = row
    slopes = products[:, :-1, -1]
    return means[:, -1] - (slopes[:, None] @ means[:, :-1])[:, 0], slopes, kept
