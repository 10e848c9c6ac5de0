"""From a total to whole numbers: patients by cell, events, and patients to screen."""

import math

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats, Integers
from pwer_core.errors import InputError, number
from pwer_core.planning.alternative import Alternative

_NOISE = 1e-9  # a whole number with a rounding error is not rounded up to the next


def check_share(value: object, what: str) -> float:
    """A share of patients that is lost."""
    share = number(value, what)
    if not 0 <= share < 1:
        raise InputError(f"{what} is {share:g}. Give a share of at least 0 and below 1.")
    return share


def apportion(total: int, shares: Floats) -> Integers:
    """Whole numbers in proportion to `shares` that add up to `total`, by largest remainder."""
    exact = total * (shares / shares.sum())
    counts = np.floor(exact).astype(np.int64)
    counts[np.argsort((counts - exact).round(9), kind="stable")[: total - counts.sum()]] += 1
    return counts


def by_cell(alternative: Alternative, total: int) -> pd.DataFrame:
    """Patients by stratum and arm; each stratum's arms differ from their share by under one."""
    model, shares = alternative.model, alternative.cell_shares
    sizes = apportion(total, shares.sum(axis=1))
    # Handing each odd patient to the arm furthest behind keeps the arms level over the trial.
    counts, behind = np.zeros(shares.shape, dtype=np.int64), np.zeros(shares.shape[1])
    for row, (size, parts) in enumerate(zip(sizes, shares, strict=True)):
        exact = size * (parts / parts.sum())
        counts[row] = np.floor(exact + 1e-9)
        behind += exact - counts[row]
        claims = np.where(exact - counts[row] > 1e-9, behind, -np.inf)
        extra = np.argsort(-claims, kind="stable")[: size - counts[row].sum()]
        counts[row, extra] += 1
        behind[extra] -= 1
    distinct = model.treatments == "distinct"
    arms = [f"Treatment for {name}" for name in model.tested] if distinct else ["Treatment"]
    labels = model.by_stratum(model.masks, model.prevalence, "").index
    return pd.DataFrame(counts, index=labels, columns=["Control", *arms])


def events(alternative: Alternative, analysed: float) -> int | None:
    """Expected events, rounded up; None where they are not counted."""
    expected = expected_events(alternative, analysed)
    return None if np.isnan(expected) else math.ceil(expected - _NOISE)


def expected_events(alternative: Alternative, analysed: float) -> float:
    """NaN where they are not counted."""
    chances = event_chances(alternative)
    return np.nan if chances is None else analysed * (alternative.cell_shares.sum(axis=1) @ chances)


def information(alternative: Alternative, analysed: float) -> pd.Series:
    """Each population's patients or events in all arms, when the trial's are rounded up."""
    model, chances = alternative.model, alternative.event_probabilities
    shares = alternative.cell_shares.sum(axis=1) @ model.cells.membership
    if chances is None:
        return model.by_population(math.ceil(analysed - _NOISE) * shares, "information")
    whole = math.ceil(expected_events(alternative, analysed) - _NOISE)
    return model.by_population(
        whole * shares * chances / expected_events(alternative, 1), "information"
    )


def own_shares(alternative: Alternative) -> pd.Series:
    """Each population's share of all patients, or of all events, in its two arms."""
    model, chances = alternative.model, alternative.event_probabilities
    shares = np.einsum("sa,psa->p", alternative.cell_shares, model.cells.served)
    if chances is not None:
        shares = shares * chances / expected_events(alternative, 1)
    return model.by_population(shares, "share")


def rounded_up(counts: pd.DataFrame) -> pd.DataFrame:
    """A look waits for whole patients or events."""
    return np.ceil(counts - _NOISE).astype(np.int64)


def event_chances(alternative: Alternative) -> Floats | None:
    """Each stratum's event probability: its own, or the mean over its populations.

    Where a population holds every patient, its events are the trial's, and the means are scaled.
    """
    if (by_population := alternative.event_probabilities) is None:
        return None
    if alternative.by_stratum is not None:
        return alternative.by_stratum.event_chances
    membership = alternative.model.cells.membership
    means = membership @ by_population / membership.sum(axis=1)
    if (whole := membership.all(axis=0)).any() and np.ptp(by_population):
        return means * by_population[whole].mean() / (alternative.cell_shares.sum(axis=1) @ means)
    return means


def screened(alternative: Alternative, total: int, outside: float | None) -> int | None:
    """Expected patients to screen until the stratum that fills last is full."""
    if outside is None:
        return None
    eligible = 1 - check_share(outside, "The share outside all populations")
    slowest = (alternative.cell_shares.sum(axis=1) / alternative.model.prevalence).max()
    return math.ceil(total * slowest / eligible - 1e-6)
