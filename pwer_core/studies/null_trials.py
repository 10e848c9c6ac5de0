"""Trials in which no treatment works: their errors counted, and those of unguarded looks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pwer_core.control.look_tables import Boundaries
from pwer_core.model.design import Design, model_of


def counted_errors(design: Design, critical_value: float, trials: int) -> pd.DataFrame:
    """Running error rates over simulated trials of one treatment; more trials extend the same run.

    Each stratum's difference of means is drawn by itself, so no correlation matrix is used.
    """
    model = model_of(design)
    shares, membership = model.prevalence, model.cells.membership
    noise = np.random.default_rng(5).standard_normal((trials, len(shares))) * np.sqrt(shares)
    rejected = noise @ membership / np.sqrt(shares @ membership) >= critical_value
    exposed = (rejected @ membership.T) * shares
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
