"""A monitored trial's unadjusted results and futility bounds, from its log alone."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pwer_core.analysis import paper
from pwer_core.control import futility
from pwer_core.numerics import chain, student
from pwer_core.plans.monitoring import Target, Verdict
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


def futility_at_looks(verdict: Verdict, target: Target | None) -> pd.DataFrame:
    """As `Course.futility_scales`, at the information that was observed or is projected.

    The effect needs a standard error, and β the plan's `target`. Without them they are NaN.
    """
    path, aim, rows = verdict.found.path, Aim(verdict.log.plan), {}
    lowest = verdict.found.boundaries.rule.min(axis=0)
    for at, name in enumerate(verdict.found.table.index):
        own, upper = path.xs(name, level="population"), lowest[:, at]
        counts, lower = own.information.to_numpy(float), own.futility.to_numpy(float)
        shares, spent = counts / counts[-1].clip(1e-300), np.full(len(own), np.nan)
        if target is not None:
            means = target.statistics[name] * np.sqrt(counts / target.information[name])
            links, least = verdict.found.boundaries.law.links[at], np.nan_to_num(lower, nan=-np.inf)
            if np.isfinite(means).all():
                ends = upper - means, np.minimum(least, upper) - means
                spent = chain.exits(links.tolist(), *ends)[1].cumsum()
        se, df = np.nan, None  # that of one patient or event, at the last look that had one
        for look, bound in enumerate(lower):
            records = verdict.log.looks[look : look + 1]
            for each in (r for record in records for r in record.results if r.population == name):
                se, df = (each.se or np.nan) * np.sqrt(counts[look]), each.df
            if np.isnan(bound) or not counts[look]:
                continue
            benefit = student.from_score(bound, df) * se / np.sqrt(counts[look]) - aim.harm
            effect = float(np.exp(aim.sign * benefit) if aim.timed else aim.sign * benefit + 0.0)
            rising = (np.diff(shares[look:]) > 0).all()
            power = futility.at_trend(bound, look, shares, upper) if rising else np.nan
            rows[look + 1, name] = bound, effect, power, spent[look]
    index = path.index[path.index.isin(list(rows))]
    columns = ["z", "effect", "conditional_power", "beta"]
    return pd.DataFrame([rows[key] for key in index], index, columns, float)
