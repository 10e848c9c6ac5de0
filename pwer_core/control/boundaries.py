"""Group-sequential boundaries that control a criterion."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.arrays import Flags, Floats
from pwer_core.control.criteria import CRITERIA, UNADJUSTED, check_criterion
from pwer_core.control.critical import METHODS, STEP_DOWN, Procedure, above_alpha, level_warning
from pwer_core.control.graph import Transitions
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.sequential import Sequential, look_dfs, on_t_scale
from pwer_core.control.spending import LEAST_SPENT, Progress
from pwer_core.errors import InputError, quoted
from pwer_core.model.design import Design, model_of
from pwer_core.model.information import check_information
from pwer_core.model.looks import Looks, can_reject, check_looks, spending_fractions
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student


def boundaries(
    design: Design,
    looks: Looks,
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    weights: Mapping[str, float] | None = None,
    information: Sequence[Mapping[Any, float]] | None = None,
    *,
    method: str | None = None,
    transitions: Transitions | None = None,
    draft: bool = False,
    progress: Progress | None = None,
) -> Boundaries:
    """One-sided bounds by look and population, at which the criterion spends α as `looks` says.

    Parameters
    ----------
    criterion
        One of the four criteria, or ``"unadjusted"``.
    weights
        By population: at each look the nominal levels stand in this ratio. For a test that passes
        α on they are the first shares, equal by default, and may be zero.
    information
        For each look held, the cumulative patients or events by stratum. The result then has
        those looks only, and the fractions of `looks` only say what is spent.
    method
        ``"blockwise"`` for a bound of its own in each group of overlapping populations.
        ``"step-down"`` passes the α of a rejected population on; see `Boundaries.after`.
        ``"bonferroni"`` does so at the graph's own levels, whatever the criterion and correlation.
    transitions
        From each population, the shares of its α that go to the others once it is rejected. By
        default they are in the ratio of the weights.
    draft
        About three digits, sooner.
    progress
        Called often with the share of the work that is done. It may raise to end the work.

    Examples
    --------
    >>> design = Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
    >>> boundaries(design, Looks([0.5, 1])).critical_values["A"].round(6).tolist()
    [3.099238, 2.140674]
    >>> rule = boundaries(design, Looks([1]), method="step-down")
    >>> [round(float(each.B[1]), 4) for each in (rule.critical_values, rule.after(["A"]))]
    [2.137, 1.96]
    """
    model = model_of(design)
    looks = check_looks(looks, len(model.tested))
    procedure = procedure_of(criterion, alpha, method, weights, transitions)
    counts = None if information is None else check_information(model, information)
    if counts is not None and len(counts) > len(looks.fractions):
        raise InputError(
            f"The information is for {len(counts)} looks, but the plan has "
            f"{len(looks.fractions)}. Give a fraction for every look."
        )
    found = solve(Sequential(model, looks, procedure, draft, progress), counts)
    warn_of_levels(found)
    return found


def critical_values(
    design: Design,
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    method: str = "common",
    *,
    weights: Mapping[str, float] | None = None,
    transitions: Transitions | None = None,
) -> pd.Series:
    """One-sided critical values, by population, at which the criterion equals alpha.

    Parameters
    ----------
    method
        ``"common"``: one value for all. ``"blockwise"``: one for each group of populations
        connected by overlaps. ``"weighted"``: local levels in the ratio of `weights`.
        ``"exhaustive"``: every population's PWER equals alpha. ``"step-down"``: those of the
        first step; `boundaries` has the later ones, and explains `transitions`.

    Warns
    -----
    LevelWarning
        If a population is tested at a level above alpha.

    Examples
    --------
    >>> design = Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
    >>> critical_values(design, "PWER-P", method="exhaustive").round(6).tolist()
    [2.040699, 2.194465]
    """
    model = model_of(design)
    method = errors.choice(method, "The method", METHODS)
    procedure = procedure_of(check_criterion(criterion), alpha, method, weights, transitions)
    if procedure.steps:
        values = planned(Sequential(model, Looks([1]), procedure)).values[0]
    else:
        values = procedure.critical_values(model)
    if message := level_warning(model, values, alpha):
        warnings.warn(message, errors.LevelWarning, stacklevel=2)
    return model.by_population(values, "critical_value")


def procedure_of(
    criterion: str,
    alpha: float,
    method: str | None,
    weights: Mapping[str, float] | None,
    transitions: Transitions | None = None,
) -> Procedure:
    """The checked procedure; without a method, transitions or weights choose theirs."""
    if method is None:
        method = (
            STEP_DOWN if transitions is not None else "common" if weights is None else "weighted"
        )
    return Procedure(
        errors.choice(criterion, "The criterion", (*CRITERIA, UNADJUSTED)),
        errors.check_alpha(alpha),
        errors.choice(method, "The method", METHODS),
        weights,
        transitions,
    )


def solve(
    sequential: Sequential, counts: Floats | None = None, law: SequentialLaw | None = None
) -> Boundaries:
    """The bounds as planned, or of the looks held at `counts`, looks x strata.

    `law` is theirs, if it is at hand.
    """
    model, looks = sequential.model, sequential.looks
    fractions = np.array(looks.fractions)[: None if counts is None else len(counts)]
    law = law or sequential.law(counts)
    if len(looks.fractions) == 1 and not sequential.procedure.steps:
        if counts is not None:
            model = model.changed(own_correlation=law.correlation)
        values = sequential.procedure.critical_values(model)[None]
        return Boundaries(fractions, student.to_score(values, model.df), values, sequential, law)
    dfs = look_dfs(model, model.df, fractions)
    rule = sequential.rule(
        law, None if counts is None else spending_fractions(looks)[: len(counts)]
    )
    check_rule(model, rule, can_reject(looks))
    found = Boundaries(fractions, rule[0], on_t_scale(rule[0], dfs), sequential, law, rule, dfs)
    check_futility(model, rule, found.futility)
    return found


def planned(sequential: Sequential) -> Boundaries:
    """`solve` as planned. The model keeps the latest, since no effect or power moves the bounds."""
    procedure, kept = sequential.procedure, sequential.model.kept(_latest)
    slot = procedure.criterion, procedure.method, sequential.draft
    asked = (
        sequential.looks,
        procedure.alpha,
        repr((_plain(procedure.weights), _plain(procedure.transitions))),
    )
    if slot not in kept or kept[slot][0] != asked:
        # All criteria and levels share one law, with what it has worked out.
        schedule = sequential.looks.fractions, sequential.draft
        others = (each for _, each in list(kept.values()))
        laws = (e.law for e in others if (e.looks.fractions, e.sequential.draft) == schedule)
        found = solve(sequential, law=next(laws, None))
        # The progress function belongs to this call, and must not outlive it.
        kept[slot] = asked, replace(found, sequential=replace(sequential, progress=None))
    return kept[slot][1]


def _plain(given: object) -> object:
    """A copy of a mapping, which its owner may change later."""
    if isinstance(given, Mapping | pd.Series):
        return {name: _plain(value) for name, value in given.items()}
    return given


def _latest(_: TrialModel) -> dict[object, tuple[object, Boundaries]]:
    return {}


def check_rule(model: TrialModel, rule: Floats, efficacy: Flags) -> None:
    """Refuse a look for `efficacy` that cannot reject, or must."""
    least = rule.min(axis=0)
    for look, (row, tests) in enumerate(zip(least.tolist(), efficacy.tolist(), strict=False), 1):
        name = quoted(model.tested[row.index(min(row))])
        if tests and (min(row) if len(rule) > 1 else max(row)) == np.inf:
            raise InputError(
                f"Look {look} spends next to nothing (under {LEAST_SPENT:g}), so it could never "
                "reject. Move it, drop it, or choose a spending that gives it more."
            )
        if min(row) < -7:
            raise InputError(
                f"These weights cannot use up α: at look {look}, {name} would be rejected "
                "whatever the data. Make the weights more alike."
            )


def check_futility(model: TrialModel, rule: Floats, lower: Floats) -> None:
    """Refuse a futility bound that leaves no way on."""
    upper = rule.min(axis=0)
    for look in np.flatnonzero((lower >= upper).any(axis=1)).tolist():
        at = np.where(lower >= upper, upper, np.inf)[look].argmin()
        raise InputError(
            f"The futility bound of look {look + 1} is {lower[look, at]:g} as z, and "
            f"{quoted(model.tested[at])} is rejected there from z = "
            f"{np.floor(upper[look, at] * 1e4) / 1e4:.4f}. Give a futility bound under that."
        )


def warn_of_levels(found: Boundaries) -> None:
    """Warn, at the caller's caller, if a population is tested above α."""
    if message := levels_above_alpha(found):
        warnings.warn(message, errors.LevelWarning, stacklevel=3)


def levels_above_alpha(found: Boundaries) -> str | None:
    """A sentence that names the populations tested above α over all looks; only the PWER can."""
    model, procedure = found.sequential.model, found.sequential.procedure
    if procedure.criterion != "PWER" or procedure.method != "weighted":
        return None
    return above_alpha(model.tested, found.local_levels.to_numpy()[-1], procedure.alpha)
