"""Decisions, adjusted p-values and simultaneous bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pwer_core import errors
from pwer_core.analysis.estimates import Estimates
from pwer_core.analysis.steps import remarks, steps_taken
from pwer_core.arrays import Flags, Floats
from pwer_core.control import critical, p_values, unequal
from pwer_core.control.boundaries import planned, procedure_of
from pwer_core.control.criteria import check_criterion
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.graph import Graph, Transitions
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rates import strata_rates
from pwer_core.control.rule import decide
from pwer_core.control.sequential import Sequential, on_own_scale
from pwer_core.errors import InputError, quoted
from pwer_core.model.design import Design, check_df, model_of
from pwer_core.model.hypothesis import difference_margin
from pwer_core.model.hypothesis import sign as sign_of
from pwer_core.model.looks import Looks
from pwer_core.numerics import student

METHODS = ("common", "blockwise", "weighted", *critical.STEPWISE)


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
    criterion: str,
    alpha: float,
    method: str,
    weights: Mapping[str, float] | None = None,
    transitions: Transitions | None = None,
) -> Procedure:
    """The procedure of an analysis. Weights imply the weighted method."""
    criterion, alpha = check_criterion(criterion), errors.check_alpha(alpha)
    method = errors.choice(method, "The method", METHODS)
    if not critical.applies(method, criterion):
        raise InputError(f"The {method} method is for PWER-P and PWER-U. Use the common one.")
    procedure = procedure_of(
        criterion, alpha, None if method == "common" else method, weights, transitions
    )
    procedure.check()
    return procedure


def among(procedure: Procedure, tested: Sequence[str], known: Sequence[str]) -> Procedure:
    """The procedure without the weights of populations in which no patient turned up."""
    if procedure.steps:
        if len(tested) == len(known):
            return procedure
        graph = Graph.checked(tested, known, procedure.weights, procedure.transitions)
        return Procedure(procedure.criterion, procedure.alpha, procedure.method, *graph.as_given())
    if procedure.weights is None:
        return procedure
    weights = errors.by_name(procedure.weights, "The weight", tested, known)
    return replace(procedure, weights=dict(zip(tested, weights, strict=True)))


def infer(estimates: Estimates, procedure: Procedure) -> pd.DataFrame:
    """The table of results by population."""
    if procedure.steps:
        return stepped(estimates, procedure).table
    # A population without a statistic has the least evidence that there can be.
    statistic, alpha = np.fmax(estimates.statistic, -np.inf), procedure.alpha
    if estimates.permuted is None:
        values, raw, adjusted = _by_law(estimates, procedure)
    else:
        model = model_of(estimates.designs[0])
        values, raw, adjusted = estimates.permuted.tested(model, procedure, statistic)
    (rejected,) = decide(estimates.statistic[None], values[None, None]).rejected
    # Within rounding of the critical value, the p-value follows the decision.
    adjusted = np.where(rejected, adjusted.clip(max=alpha), adjusted.clip(np.nextafter(alpha, 1)))
    return _table(estimates, values, values, raw, adjusted, rejected)


class Stepped(NamedTuple):
    """The results of a test that passes α on, the steps that it took, and notes on them."""

    table: pd.DataFrame
    steps: pd.DataFrame
    notes: list[str]
    boundaries: Boundaries


def stepped(estimates: Estimates, procedure: Procedure) -> Stepped:
    """Statistics whose degrees of freedom differ are tested at the normal rule's levels."""
    if estimates.permuted is not None:
        raise InputError(
            "Permutations give the critical values of one step, and cannot pass α on. Do without "
            "the permutations, or test in one step."
        )
    dfs = [design.df for design in estimates.designs]
    model = model_of(estimates.designs[0]).with_df(dfs[0] if len(set(dfs)) == 1 else None)
    sequential = Sequential(model, Looks([1]), procedure)
    found = replace(planned(sequential), dfs=[dfs])
    found = replace(found, values=on_own_scale(found.scores, found.dfs))
    statistics = estimates.statistic[None]
    scores = np.array([[*map(student.to_score, estimates.statistic, dfs)]])
    decided = decide(scores, found.rule)
    adjusted = p_values.adjusted(sequential, Sequential.law, found.fractions, scores, found.rule)
    values = found.rule_values[decided.row[0], 0, np.arange(len(dfs))]
    raw = np.nan_to_num(ndtr(-scores[0]), nan=1.0)
    table = _table(estimates, values, found.values[0], raw, adjusted, decided.rejected[0])
    steps = steps_taken(found, decided, scores, statistics)
    return Stepped(table, steps, remarks(steps, scores[0] >= found.scores[0], found), found)


def _table(
    estimates: Estimates,
    values: Floats,
    first: Floats,
    raw: Floats,
    adjusted: Floats,
    rejected: Flags,
) -> pd.DataFrame:
    """`first` has the critical values that the confidence bounds go with."""
    return pd.DataFrame(
        {
            "estimate": estimates.estimate,
            "se": estimates.se,
            "statistic": estimates.statistic,
            "critical_value": values,
            "p_adjusted": adjusted,
            "bound": estimates.bounds(first),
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
    return [message] if message and procedure.method == "weighted" else []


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
    weighting = control_of(model).criteria[criterion]
    if procedure.steps:
        rates = strata_rates(planned(Sequential(model, Looks([1]), procedure)).error_rates())
        alpha = float(weighting.value(rates))  # caps, or Bonferroni's levels, may leave some over
    else:
        rates = model.law.crossing(weighting.masks, procedure.critical_values(model)).rates
    averages = weighting.averages(rates)
    attained = weighting.collections[averages >= averages.max() * (1 - 2e-4)]
    spread = 0.0
    for union in attained[:64]:
        weights = weighting.weights * (weighting.masks & union > 0)
        spread = max(spread, np.sqrt(weights @ (rates - alpha) ** 2 / patients) / weights.sum())
    half = float(ndtri(0.975) * spread)
    return max(alpha - half, 0.0), min(alpha + half, 1.0)
