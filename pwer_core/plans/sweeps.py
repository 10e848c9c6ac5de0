"""Power and error rates as the sample size, the effects or a prevalence depart from the plan."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control.error_control import control_of
from pwer_core.errors import InputError
from pwer_core.model.design import design_of
from pwer_core.model.trial import TrialModel
from pwer_core.numerics.unions import SKETCH
from pwer_core.planning import power
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.size import SampleSize
from pwer_core.studies.shares import share_of, vary_share

JOINT = ("At least one", "Every population", "Population-wise")


def power_by_total(
    alternative: Alternative, planned: SampleSize, largest: float, dropout: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Marginal and joint powers against the total, with the planned tests held fixed."""
    values = planned.critical_values.to_numpy()
    count = 30 if alternative.model.law.exact else 12
    totals = np.linspace(largest / 30, largest, count)
    each, joint = power.powers(alternative, values, totals * (1 - dropout), planned.df, SKETCH)
    return _frames(planned, each, joint, pd.Index(totals, name="Total sample size"))


def power_by_effect(
    assumed: Alternative, planned: SampleSize, analysed: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Marginal and joint powers when every effect is a multiple of the assumed one."""
    values = planned.critical_values.to_numpy()
    rows = {}
    for factor in np.linspace(0.1, 1.5, 15 if assumed.model.law.exact else 8).round(6):
        try:
            alternative = assumed.on(assumed.model, factor)
        except InputError:  # a rate would leave (0, 1)
            break
        rows[factor] = power.powers(alternative, values, np.array([analysed]), planned.df, SKETCH)
    each, joint = (np.vstack(part) for part in zip(*rows.values(), strict=True))
    return _frames(planned, each, joint, pd.Index(list(rows), name="Effect over assumed effect"))


def under_wrong_share(
    assumed: Alternative,
    plans: Mapping[str, SampleSize],
    criterion: str,
    stratum: Sequence[str],
    dropout: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each plan's true error rate, and the marginal powers of the `criterion`'s plan.

    The total and the critical values stay as planned while the stratum's true share varies.
    """
    chosen = plans[criterion]
    design = design_of(assumed.model)
    shares = shares_around(share_of(design, stratum), 20 if assumed.model.law.exact else 6)
    widened, prevalences = vary_share(design, stratum, shares)
    rates, marginals = [], []
    for prevalence in prevalences:
        true = widened.changed(prevalence=prevalence, min_prevalence=0.0)
        rates.append({name: _rate(true, name, plan) for name, plan in plans.items()})
        values, analysed = chosen.critical_values.to_numpy(), chosen.total * (1 - dropout)
        marginals.append(assumed.on(true).marginal_powers(values, analysed, chosen.df))
    index = pd.Index(shares, name="True share of the stratum")
    return pd.DataFrame(rates, index=index), pd.DataFrame(marginals, index, list(design.tested))


def shares_around(planned: float, count: int) -> Floats:
    """The planned share, and so many more that it might turn out to be."""
    grid = np.linspace(max(planned - 0.25, 0.001), min(planned + 0.25, 0.999), count)
    return np.union1d(grid, [planned])


def _rate(model: TrialModel, criterion: str, plan: SampleSize) -> float:
    control = control_of(model.with_df(plan.df)).draft
    chosen = control.criteria[criterion]
    # Asked as a case among many, since a curve would serve this one value only.
    rates = control.law.crossing(chosen.masks, plan.critical_values.to_numpy()[None]).rates
    return float(chosen.value(rates[0]))


def _frames(
    planned: SampleSize, each: Floats, joint: Floats, index: pd.Index
) -> tuple[pd.DataFrame, pd.DataFrame]:
    names = list(planned.critical_values.index)
    return pd.DataFrame(each, index, names), pd.DataFrame(joint, index, list(JOINT))
