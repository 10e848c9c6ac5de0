"""Adjusted p-values: the least α at which a procedure would have rejected by now."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pwer_core.arrays import Flags, Floats
from pwer_core.control import chains
from pwer_core.control.boundaries import planned
from pwer_core.control.criteria import check_criterion
from pwer_core.control.critical import STEPWISE, Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.graph import Transitions
from pwer_core.control.rule import decide
from pwer_core.control.sequential import Sequential
from pwer_core.errors import choice, numbers_by_name
from pwer_core.model.design import Design, model_of
from pwer_core.model.looks import Looks
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.numerics import student
from pwer_core.numerics.roots import falling_root

_LEAST_SCORE = -3.0  # beyond it a p-value is given as one
_FAR = 40.0
_WORTH_REFINING = 0.2
_ANY_ALPHA = 0.025  # the search starts from its bounds


def adjusted_p_values(
    design: Design,
    statistics: Mapping[str, float],
    criterion: str = "PWER-P",
    *,
    method: str = "common",
    weights: Mapping[str, float] | None = None,
    transitions: Transitions | None = None,
) -> pd.Series:
    """The smallest alpha at which each hypothesis falls, with a common critical value.

    With ``method="step-down"`` it is that of the test in `boundaries`.

    Examples
    --------
    >>> design = Design({"A": 1, "B": 1, "A&B": 1})
    >>> adjusted_p_values(design, {"A": 2.3, "B": 1.1}, "PWER-P").round(4).tolist()
    [0.0154, 0.1785]
    """
    model = model_of(design)
    criterion = check_criterion(criterion)
    values = numbers_by_name(statistics, "The statistic", design.tested, design.populations)
    method = choice(method, "The method", ("common", *STEPWISE))
    procedure = Procedure(criterion, _ANY_ALPHA, method, weights, transitions)
    procedure.check()
    if procedure.steps:
        found = planned(sequential := Sequential(model, Looks([1]), procedure))
        scores = student.to_score(values, design.df)[None]
        stepwise = adjusted(sequential, Sequential.law, found.fractions, scores, found.rule)
        return model.by_population(stepwise, "p_adjusted")
    rates = [
        control_of(model).common_rate(criterion, score)
        for score in student.to_score(values, design.df).tolist()
    ]
    raw = student.tail(values, design.df)
    return model.by_population(np.maximum(rates, raw), "p_adjusted")


def adjusted(
    sequential: Sequential,
    law_of: Callable[[Sequential], SequentialLaw],
    fractions: Floats,
    scores: Floats,
    rule: Floats,
) -> Floats:
    """From the z `scores` of the looks held, at these `fractions`; `rule` is that of α itself."""
    held, count = scores.shape
    alpha, rule = sequential.procedure.alpha, rule[:, :held]
    solvers = {False: sequential, True: replace(sequential, draft=True)}
    laws = {quick: law_of(each) for quick, each in solvers.items()}
    exact = laws[True].exact_up_to(held)
    if len(rule) > 1:
        exact = count == 1 or scores.size <= chains.MOST_STATISTICS
    path = scores.clip(-_FAR, _FAR - 1)

    @cache
    def steps_at(score: float, quick: bool) -> Callable[[int], Floats]:
        solver = solvers[quick].at_level(float(ndtr(-max(score, _LEAST_SCORE))))
        if len(rule) > 1:
            return solver.stepping(laws[quick], fractions).after
        return [solver.scores(laws[quick], fractions)].__getitem__

    def least(row: int, among: Flags) -> tuple[float, int]:
        """The score of the α at which the first of these falls in this row, and which does."""

        def beyond(bounds: Floats) -> Floats:
            return np.where(among, np.fmax.reduce(path - bounds.clip(max=_FAR), initial=-99), -99)

        def ahead(score: float, quick: bool) -> float:
            return float(beyond(steps_at(score, quick)(row) + min(score - _LEAST_SCORE, 0)).max())

        guess = beyond(rule[row]).max() * fractions[-1] ** 0.5 - ndtri(alpha)
        score, last, slope = falling_root(
            lambda score: ahead(score, not exact),
            float(np.clip(guess, _LEAST_SCORE, 30)),
            1e-7 if exact else 2e-3,
        )
        first = int(beyond(steps_at(last, not exact)(row)).argmax())
        if not (exact or sequential.draft) and 1e-12 < ndtr(-score) < _WORTH_REFINING:
            score -= ahead(score, False) / min(slope, -0.5)
        return score, first

    found, waiting = np.full(count, -np.inf), np.asarray(~np.isnan(scores).all(axis=0))
    if len(rule) == 1:
        for index in np.flatnonzero(waiting):
            found[index] = least(0, np.arange(count) == index)[0]
    else:
        # As α grows the populations fall one by one, and each needs only the rows after its own.
        row, score = 0, np.inf
        while score >= _LEAST_SCORE and (live := waiting & np.isfinite(rule[row]).any(0)).any():
            own, first = least(row, live)
            found[first] = score = min(score, own)
            waiting[first], row = False, row | 1 << first
    values = np.where(found < _LEAST_SCORE, 1.0, ndtr(-found))
    # Within rounding of a bound, the p-value follows the decision.
    rejected = decide(scores, rule).rejected[-1]
    return np.where(rejected, values.clip(max=alpha), values.clip(np.nextafter(alpha, 1)))
