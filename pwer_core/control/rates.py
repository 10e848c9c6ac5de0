"""Error rates at given critical values, and adjusted p-values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control.criteria import check_criterion
from pwer_core.control.error_control import control_of
from pwer_core.errors import numbers_by_name
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.model.trial import TrialModel


@dataclass(frozen=True, eq=False)
class ErrorRates:
    """Type I error rates under the global null; `numerical_error` is an estimated bound."""

    pwer: float
    pwer_p: float
    pwer_u: float
    fwer: float
    max_stratum_fwer: float
    numerical_error: float
    _model: TrialModel = field(repr=False)
    _rates: Floats = field(repr=False)
    _tie: float | None = field(default=None, repr=False)

    @property
    def by_population(self) -> pd.Series:
        """The PWER inside each population."""
        return self._model.by_population(self._averages("PWER-P"), "pwer")

    @property
    def by_stratum(self) -> pd.Series:
        """The strata-wise error rate of each stratum that has weight."""
        return self._model.by_stratum(control_of(self._model).masks, self._rates, "error_rate")

    @property
    def by_union(self) -> pd.Series:
        """The PWER inside each union of populations, labelled "A|B"."""
        names = self._model.tested
        labels = [strata.label(m, names, "|") for m in strata.all_masks(len(names)).tolist()]
        return pd.Series(self._averages("PWER-U"), pd.Index(labels, name="union"), name="pwer")

    def binding(self, criterion: str) -> list[tuple[str, ...]]:
        """The populations or unions in which the criterion is attained, smallest first."""
        criterion = check_criterion(criterion)
        control, names = control_of(self._model), self._model.tested
        if criterion == "FWER":
            return [names]
        averages = self._averages(criterion)
        tie = self._tie or (1e-7 if control.law.exact else 1e-4)
        attained = control.criteria[criterion].collections[averages >= averages.max() * (1 - tie)]
        ordered = sorted(attained.tolist(), key=strata.reading_order)
        return [strata.members(mask, names) for mask in ordered]

    def _averages(self, criterion: str) -> Floats:
        return control_of(self._model).criteria[criterion].averages(self._rates)


def strata_rates(rates: ErrorRates) -> Floats:
    """`by_stratum` without its labels, which are slow to make for thousands of strata."""
    return rates._rates  # noqa: SLF001 (an attribute would be public for good)


def error_rates(design: Design, critical_values: float | Mapping[str, float] | Any) -> ErrorRates:
    """Every error rate when population i is rejected at a statistic of `critical_values[i]`.

    They may also be what `boundaries` gave for this design: the rates are then the whole test's.

    Examples
    --------
    >>> rates = error_rates(Design({"A": 1, "B": 1, "A&B": 1}), 2.062676)
    >>> round(rates.pwer, 6), round(rates.pwer_p, 6)
    (0.025, 0.027714)
    """
    if hasattr(critical_values, "error_rates"):
        return critical_values.error_rates()
    control = control_of(model := model_of(design))
    thresholds = numbers_by_name(
        critical_values, "The critical value", design.tested, design.populations
    )
    rates, _ = family = by_stratum = control.law.crossing(control.masks, thresholds)
    if not control.has_family:
        family = control.law.crossing(control.criteria["FWER"].masks, thresholds)
    fwer = float(max(family.rates[-1], rates.max()))
    error = float(max(by_stratum.errors.max(), family.errors.max()))
    pwer, pwer_p, pwer_u = (
        min(float(control.criteria[criterion].value(rates)), float(rates.max()))
        for criterion in ("PWER", "PWER-P", "PWER-U")
    )
    # The maximum keeps rounding from upsetting an order that holds by definition.
    pwer_u = max(pwer, pwer_p, pwer_u)
    return ErrorRates(pwer, pwer_p, pwer_u, fwer, float(rates.max()), error, model, rates)
