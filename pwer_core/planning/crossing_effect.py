"""The observed effect at which a statistic just reaches its bound."""

import math

import numpy as np
from scipy.optimize import brentq

from pwer_core.arrays import Floats
from pwer_core.errors import positive
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.endpoints.endpoint import Endpoint


def crossing_effects(alternative: Alternative, bounds: Floats, analysed: Floats) -> Floats:
    """Looks x populations, for `analysed` patients by look; the rest is as assumed.

    The result is infinite where no effect gets there, and NaN where there is no bound or endpoint.
    """
    treated, control = _variances(alternative)
    standardised = bounds * np.sqrt((treated + control) / analysed[:, None])
    effects = np.full(bounds.shape, np.nan)
    for look, index in np.argwhere(np.isfinite(bounds)):
        if endpoint := alternative.endpoints[index]:
            share = control[index] / (treated[index] + control[index])
            effects[look, index] = _effect(endpoint, share, standardised[look, index])
    return effects


def unit_statistics(alternative: Alternative, effects: Floats) -> Floats:
    """The inverse for one patient: statistics grow with the root of the patients analysed."""
    treated, control = _variances(alternative)
    found = np.full(effects.shape, np.nan)
    for look, index in np.argwhere(~np.isnan(effects)):
        if endpoint := alternative.endpoints[index]:
            where, effect = f"at the futility bound of look {look + 1}", effects[look, index]
            if endpoint.is_time:
                effect = np.log(positive(effect, f"The hazard ratio {where}"))
            seen = endpoint.with_averaged(np.append(effect, endpoint.averaged[1:]))
            moments = seen.moments(where, control[index] / (treated[index] + control[index]))
            found[look, index] = moments.benefit / moments.null_sd
    return np.asarray(found / np.sqrt(treated + control))


def _variances(alternative: Alternative) -> list[Floats]:
    model = alternative.model
    parts = model.cells.unit_parts(model.prevalence, alternative.cell_shares, model.estimator)
    return [np.diag(part) for part in parts]


def _effect(endpoint: Endpoint, treated_share: float, standardised: float) -> float:
    """The test's variance depends on the effect, so this is a root and no product."""

    def excess(distance: float) -> float:
        moments = endpoint.past_null(distance).moments("", treated_share)
        return float(moments.benefit / moments.null_sd - standardised)

    reach = 1.0
    while not excess(-reach) <= 0 <= excess(reach):
        if reach > 1e6:
            better = endpoint.past_null(reach).effect - endpoint.past_null(-reach).effect
            return math.copysign(math.inf, -better * excess(reach))
        reach *= 4
    return endpoint.past_null(brentq(excess, -reach, reach, xtol=1e-13)).effect
