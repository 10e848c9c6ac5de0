"""Group-sequential boundaries that control a criterion."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pwer_core import errors
from pwer_core.arrays import Floats
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.critical import METHODS, Procedure, above_alpha
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.sequential import Sequential, look_dfs, on_t_scale
from pwer_core.control.spending import LEAST_SPENT, Progress
from pwer_core.errors import InputError, quoted
from pwer_core.model.design import Design, model_of
from pwer_core.model.information import check_information
from pwer_core.model.looks import Looks, check_looks, futility_bounds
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
    draft: bool = False,
    progress: Progress | None = None,
) -> Boundaries:
    """One-sided bounds by look and population, at which the criterion spends α as `looks` says.

    Parameters
    ----------
    criterion
        One of the four criteria, or ``"unadjusted"``.
    weights
        By population: at each look the nominal levels stand in this ratio.
    information
        For each look held, the cumulative patients or events by stratum. The result then has
        those looks only, and the fractions of `looks` only say what is spent.
    method
        ``"blockwise"`` for a bound of its own in each group of overlapping populations.
    draft
        About three digits, sooner.
    progress
        Called often with the share of the work that is done. It may raise to end the work.

    Examples
    --------
    >>> design = Design({"A": 0.5, "B": 0.2, "A&B": 0.3})
    >>> boundaries(design, Looks([0.5, 1])).critical_values["A"].round(6).tolist()
    [3.099238, 2.140674]
    """
    model = model_of(design)
    looks = check_looks(looks, len(model.tested))
    procedure = procedure_of(criterion, alpha, method, weights)
    counts = None if information is None else check_information(model, information)
    if counts is not None and len(counts) > len(looks.fractions):
        raise InputError(
            f"The information is for {len(counts)} looks, but the plan has "
            f"{len(looks.fractions)}. Give a fraction for every look."
        )
    found = solve(Sequential(model, looks, procedure, draft, progress), counts)
    warn_of_levels(found)
    return found


def procedure_of(
    criterion: str, alpha: float, method: str | None, weights: Mapping[str, float] | None
) -> Procedure:
    """The checked procedure; without a method, weights alone choose the weighted one."""
    method = ("common" if weights is None else "weighted") if method is None else method
    return Procedure(
        errors.choice(criterion, "The criterion", (*CRITERIA, UNADJUSTED)),
        errors.check_alpha(alpha),
        errors.choice(method, "The method", METHODS),
        weights,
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
    if len(looks.fractions) == 1:
        if counts is not None:
            model = model.changed(own_correlation=law.correlation)
        values = sequential.procedure.critical_values(model)[None]
        return Boundaries(fractions, student.to_score(values, model.df), values, sequential, law)
    dfs = look_dfs(model, model.df, fractions)
    scores = sequential.scores(law, None if counts is None else fractions)
    check_scores(model, scores, futility_bounds(looks))
    return Boundaries(fractions, scores, on_t_scale(scores, dfs), sequential, law)


def planned(sequential: Sequential) -> Boundaries:
    """`solve` as planned. The model keeps the latest, since no effect or power moves the bounds."""
    procedure, kept = sequential.procedure, sequential.model.kept(_latest)
    slot = procedure.criterion, procedure.method, sequential.draft
    asked = sequential.looks, procedure.alpha, dict(procedure.weights or {})
    if slot not in kept or kept[slot][0] != asked:
        # All criteria and levels share one law, with what it has worked out.
        schedule = sequential.looks.fractions, sequential.draft
        others = (each for _, each in list(kept.values()))
        laws = (e.law for e in others if (e.looks.fractions, e.sequential.draft) == schedule)
        found = solve(sequential, law=next(laws, None))
        # The progress function belongs to this call, and must not outlive it.
        kept[slot] = asked, replace(found, sequential=replace(sequential, progress=None))
    return kept[slot][1]


def _latest(_: TrialModel) -> dict[object, tuple[object, Boundaries]]:
    return {}


def check_scores(model: TrialModel, scores: Floats, futility: Floats) -> None:
    """Refuse a look that cannot reject, or must, or whose futility bound leaves no way on."""
    for look, (row, lower) in enumerate(zip(scores.tolist(), futility.tolist(), strict=False), 1):
        name = quoted(model.tested[row.index(min(row))])
        if max(row) == np.inf:
            raise InputError(
                f"Look {look} spends next to nothing (under {LEAST_SPENT:g}), so it could never "
                "reject. Move it, drop it, or choose a spending that gives it more."
            )
        if min(row) < -7:
            raise InputError(
                f"These weights cannot use up α: at look {look}, {name} would be rejected "
                "whatever the data. Make the weights more alike."
            )
        if lower >= min(row):
            raise InputError(
                f"The futility bound of look {look} is {lower:g}, and {name} is rejected there "
                f"from z = {np.floor(min(row) * 1e4) / 1e4:.4f}. Give a futility bound under that."
            )


def warn_of_levels(found: Boundaries) -> None:
    """Warn, at the caller's caller, if a population is tested above α."""
    if message := levels_above_alpha(found):
        warnings.warn(message, errors.LevelWarning, stacklevel=3)


def levels_above_alpha(found: Boundaries) -> str | None:
    """A sentence that names the populations tested above α over all looks; only the PWER can."""
    model, procedure = found.sequential.model, found.sequential.procedure
    if procedure.criterion != "PWER" or procedure.weights is None:
        return None
    return above_alpha(model.tested, found.local_levels.to_numpy()[-1], procedure.alpha)
