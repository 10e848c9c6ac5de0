"""Decisions, adjusted p-values and simultaneous bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pwer_core import errors
from pwer_core.analysis.estimates import Estimates
from pwer_core.arrays import Floats
from pwer_core.control import critical, unequal
from pwer_core.control.criteria import check_criterion
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.rule import decide
from pwer_core.errors import InputError, quoted
from pwer_core.model.design import Design, check_df, model_of
from pwer_core.model.hypothesis import difference_margin
from pwer_core.model.hypothesis import sign as sign_of
from pwer_core.numerics import student

METHODS = ("common", "blockwise", "weighted")


def from_estimates(
    design: Design,
    estimates: Mapping[str, float],
    ses: Mapping[str, float],
    direction: str,
    margin: float | None = None,
) -> Estimates:
    """Typed estimates and standard errors, under a planning design."""
    names, sign = design.tested, sign_of(direction)
    estimate = np.array(
        [errors.number(estimates[n], f"The estimate of {quoted(n)}") for n in names]
    )
    se = np.array([errors.positive(ses[n], f"The standard error of {quoted(n)}") for n in names])
    harm = difference_margin(margin)
    statistic = (sign * estimate + harm) / se
    return Estimates((design,) * len(names), estimate, se, statistic, sign, margin=harm)


def from_statistics(design: Design, statistics: Mapping[str, float], direction: str) -> Estimates:
    """Typed z or t statistics, treatment minus control."""
    names, sign = design.tested, sign_of(direction)
    values = errors.numbers_by_name(statistics, "The statistic", names, design.populations)
    unknown = np.full(len(names), np.nan)
    return Estimates((design,) * len(names), unknown, unknown, sign * values, sign)


def from_p_values(design: Design, p_values: Mapping[str, float]) -> Estimates:
    """Typed one-sided p-values."""
    names = design.tested
    levels = [errors.between(p_values[n], f"The p-value of {quoted(n)}", 0, 1) for n in names]
    values = student.from_score(-ndtri(levels), design.df).tolist()
    return from_statistics(design, dict(zip(names, values, strict=True)), "higher")


def with_patients(estimates: Estimates, patients: float | None) -> Estimates:
    """Record how many patients the prevalences were estimated from, if any."""
    if patients is None:
        return estimates
    return replace(estimates, patients=errors.whole(patients, "The number of patients", 1, 10**9))


def check_procedure(
    criterion: str, alpha: float, method: str, weights: Mapping[str, float] | None = None
) -> Procedure:
    """The procedure of an analysis. Weights imply the weighted method."""
    criterion, alpha = check_criterion(criterion), errors.check_alpha(alpha)
    method = errors.choice(method, "The method", METHODS)
    if not critical.applies(method, criterion):
        raise InputError(f"The {method} method is for PWER-P and PWER-U. Use the common one.")
    weighted = weights is not None and method == "common"
    procedure = Procedure(criterion, alpha, "weighted" if weighted else method, weights)
    procedure.check()
    return procedure


def among(procedure: Procedure, tested: Sequence[str], known: Sequence[str]) -> Procedure:
    """The procedure without the weights of populations in which no patient turned up."""
    if procedure.weights is None:
        return procedure
    weights = errors.by_name(procedure.weights, "The weight", tested, known)
    return replace(procedure, weights=dict(zip(tested, weights, strict=True)))


def infer(estimates: Estimates, procedure: Procedure) -> pd.DataFrame:
    """The table of results by population."""
    # A population without a statistic has the least evidence that there can be.
    statistic, alpha = np.fmax(estimates.statistic, -np.inf), procedure.alpha
    if estimates.permuted is None:
        values, raw, adjusted = _by_law(estimates, procedure)
    else:
        model = model_of(estimates.designs[0])
        values, raw, adjusted = estimates.permuted.tested(model, procedure, statistic)
    (rejected,), _ = decide(estimates.statistic[None], values)
    # Within rounding of the critical value, the p-value follows the decision.
    adjusted = np.where(rejected, adjusted.clip(max=alpha), adjusted.clip(np.nextafter(alpha, 1)))
    return pd.DataFrame(
        {
            "estimate": estimates.estimate,
            "se": estimates.se,
            "statistic": estimates.statistic,
            "critical_value": values,
            "p_adjusted": adjusted,
            "bound": estimates.bounds(values),
            "rejected": rejected,
            "p_raw": raw,
            "df": [design.df or np.inf for design in estimates.designs],
        },
        index=pd.Index(estimates.designs[0].tested, name="population"),
    )


def review(table: pd.DataFrame, procedure: Procedure) -> list[str]:
    """A warning if the weights have a population tested at a level above α."""
    levels = [student.tail(row.critical_value, check_df(row.df)) for row in table.itertuples()]
    message = critical.above_alpha(list(table.index), np.array(levels), procedure.alpha)
    return [message] if message and procedure.weights is not None else []


def _by_law(estimates: Estimates, procedure: Procedure) -> Floats:
    """Critical values, raw and adjusted p-values, each population with its own df."""
    found = np.empty((3, len(estimates.statistic)))
    for design in dict.fromkeys(estimates.designs):
        model = model_of(design)
        values, whole = procedure.critical_values(model), control_of(model)
        everyone = [(np.ones(len(values), bool), whole)]
        for chosen, control in whole.blocks() if procedure.method == "blockwise" else everyone:
            for i in (i for i in np.flatnonzero(chosen) if estimates.designs[i] is design):
                statistic = estimates.statistic[i]
                raw = float(student.tail(statistic, design.df))
                if np.isnan(statistic):
                    raw = adjusted = 1.0
                elif procedure.weights is None:
                    score = float(student.to_score(statistic, design.df))
                    adjusted = max(control.common_rate(procedure.criterion, score), raw)
                else:
                    ratios = unequal.level_ratios(model, procedure.weights)
                    levels = (raw * ratios / ratios[i]).clip(1e-300, 1 - 1e-16)
                    thresholds = student.from_score(-ndtri(levels), design.df)
                    adjusted = control.rate(procedure.criterion, thresholds)
                found[:, i] = values[i], raw, adjusted
    return found


def prediction_interval(design: Design, procedure: Procedure, patients: int) -> tuple[float, float]:
    """Where the true error rate lies, 95 times in 100, when `patients` gave the prevalences.

    The delta method, in the collection that attains the criterion; of several, the widest.
    """
    criterion, alpha = procedure.criterion, procedure.alpha
    if criterion == "FWER":
        return alpha, alpha
    model = model_of(design)
    values = procedure.critical_values(model)
    weighting = control_of(model).criteria[criterion]
    rates = model.law.crossing(weighting.masks, values).rates
    averages = weighting.averages(rates)
    attained = weighting.collections[averages >= averages.max() * (1 - 2e-4)]
    spread = 0.0
    for union in attained[:64]:
        weights = weighting.weights * (weighting.masks & union > 0)
        spread = max(spread, np.sqrt(weights @ (rates - alpha) ** 2 / patients) / weights.sum())
    half = float(ndtri(0.975) * spread)
    return max(alpha - half, 0.0), min(alpha + half, 1.0)
