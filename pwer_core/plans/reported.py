"""A monitored trial's unadjusted results, from its log alone."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pwer_core.analysis import paper
from pwer_core.plans.monitoring import Verdict
from pwer_core.plans.summaries import Aim


def effects_at_looks(verdict: Verdict) -> pd.DataFrame:
    """As `Paper.effects`, each population at the `look` that its decision rests on.

    An interval is the one that was kept with the look, which inverts its test, or else it is
    `from_se`. A statistic that combines two stages has none.
    """
    log, found, aim = verdict.log, verdict.found, Aim(verdict.log.plan)
    table, combined = found.table, found.adapted is not None and found.adapted.stages is not None
    ends, from_se = np.full((2, len(table)), np.nan), np.zeros(len(table), bool)
    for at, (name, look) in enumerate(table.look.items()):
        own = next((r for r in log.looks[look - 1].results if r.population == name), None)
        if own is None or own.estimate is None or (combined and look == len(log.looks)):
            continue
        if own.interval is not None:
            ends[:, at] = own.interval
        elif own.se is not None:
            reach = own.se * paper.critical_value(own.df)
            ends[:, at], from_se[at] = (own.estimate - reach, own.estimate + reach), True
    scores = found.path.z.loc[list(zip(table.look, table.index, strict=True))].to_numpy(float)
    tails, estimate = ndtr([-scores, scores]), table.estimate.to_numpy(float)
    rows = paper.effects(list(table.index), estimate, ends, tails, aim.harm, ratios=aim.timed)
    return rows.assign(look=table.look, from_se=from_se)
