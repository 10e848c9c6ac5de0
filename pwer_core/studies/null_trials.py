"""Trials in which no treatment works: their errors counted, and those of unguarded looks."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from pwer_core.arrays import Floats, Integers
from pwer_core.control.look_tables import Boundaries
from pwer_core.model.design import Design, model_of


@dataclass(frozen=True)
class NullTrials:
    """For each trial, the mask of its false positives and the share of patients that they reach."""

    rejected: Integers
    harmed: Floats

    @property
    def erring(self) -> int:
        """The trials with any false positive."""
        return int(np.count_nonzero(self.rejected))

    @property
    def fwer(self) -> float:
        """As counted."""
        return self.erring / len(self.rejected)

    @property
    def pwer(self) -> float:
        """As counted."""
        return float(self.harmed.mean())

    def usual_erring(self, fwer: float) -> tuple[int, int]:
        """The range that holds `erring` in at least 95% of such runs, given the exact FWER."""
        trials = len(self.rejected)
        low, high = special.bdtr(np.arange(trials + 1), trials, fwer).searchsorted([0.025, 0.975])
        return int(low), int(high)


def without_effect(design: Design, critical_value: float, trials: int, seed: int) -> NullTrials:
    """Simulated trials of one treatment that does nothing."""
    rejected, exposed = _draw(design, critical_value, trials, seed)
    return NullTrials(rejected @ (1 << np.arange(rejected.shape[1])), exposed.sum(axis=1))


def harmed_if_erring(pwer: float, fwer: float) -> float:
    """The mean share of patients harmed, among the trials with a false positive."""
    return pwer / fwer


def trials_needed(rate: float, margin: float) -> int:
    """How many trials count a rate to within `margin` 95% of the time, by the normal law."""
    return math.ceil(rate * (1 - rate) * (special.ndtri(0.975) / margin) ** 2)


def _draw(design: Design, critical_value: float, trials: int, seed: int) -> tuple[Integers, Floats]:
    """Rejections by population, and exposed shares by stratum; a row a trial.

    Each stratum's difference of means is drawn by itself, so no correlation matrix is used.
    """
    model = model_of(design)
    shares, membership = model.prevalence, model.cells.membership
    noise = np.random.default_rng(seed).standard_normal((trials, len(shares))) * np.sqrt(shares)
    rejected = noise @ membership / np.sqrt(shares @ membership) >= critical_value
    return rejected.astype(int), (rejected @ membership.T) * shares


def counted_errors(design: Design, critical_value: float, trials: int) -> pd.DataFrame:
    """Running error rates over simulated trials; more trials extend the same run."""
    model = model_of(design)
    shares, membership = model.prevalence, model.cells.membership
    rejected, exposed = _draw(design, critical_value, trials, seed=5)
    inside = (exposed @ membership / (shares @ membership)).cumsum(axis=0)
    done = np.arange(1, trials + 1)
    totals = {
        "PWER": exposed.sum(axis=1).cumsum(),
        "PWER-P": inside.max(axis=1),
        "FWER": rejected.any(axis=1).cumsum(),
    }
    running = pd.DataFrame(totals, pd.Index(done, name="Simulated trials")).div(done, axis=0)
    return running.iloc[np.unique(np.linspace(0, trials - 1, 300).round().astype(int))]


def unguarded_levels(found: Boundaries) -> pd.DataFrame:
    """The `local_levels` if every look took the critical value of a single one instead."""
    sequential = found.sequential
    single = np.full_like(found.scores, sequential.procedure.critical_values(sequential.model)[0])
    return replace(found, scores=single, values=single).local_levels
