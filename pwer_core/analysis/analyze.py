"""The analysis of a trial, from one row a patient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from inspect import signature
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.analysis import estimates, inference, permutation, sample
from pwer_core.analysis.covariates import Covariates
from pwer_core.analysis.data import arms, censoring, screening
from pwer_core.analysis.outcomes import Outcome
from pwer_core.analysis.paper import Paper
from pwer_core.analysis.significance.catalogue import Choice
from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Floats
from pwer_core.control.graph import Transitions
from pwer_core.model.design import Design, design_of
from pwer_core.model.hypothesis import difference_margin, ratio_margin, sign
from pwer_core.model.strata import check_names


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The result of `analyze`.

    Attributes
    ----------
    table
        By population: estimate (treatment minus control), se, statistic (large favours the
        treatment), critical_value, p_adjusted, bound, rejected, p_raw and df. For a time to
        event, the estimate and the bound are log hazard ratios.
    account
        What became of every row.
    design
        The observed prevalences, correlation and (smallest) degrees of freedom.
    prediction_interval
        A 95% interval for the true error rate, given that the prevalences were estimated.
    notes
        Warnings and assumptions that go with the result.
    curves, medians
        For a time to event, by population and arm: Kaplan-Meier estimates with the numbers at
        risk, and median times with 95% intervals.
    steps
        Where α is passed on, a row for each rejection: its step and look, whom it came `after`,
        its `share` of α then, the statistic and its look, and the critical value. `table` then
        has the critical value of the step at which a population fell, or of the last one.
    paper
        The results as a paper has them: `arms`, unadjusted `effects`, `ratios` and `survival_at`.
    """

    table: pd.DataFrame
    account: pd.Series
    design: Design
    prediction_interval: tuple[float, float]
    notes: tuple[str, ...]
    curves: pd.DataFrame | None = None
    medians: pd.DataFrame | None = None
    steps: pd.DataFrame | None = None
    paper: Paper = field(kw_only=True)

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(), *self.notes])


def analyze(
    frame: pd.DataFrame,
    outcome: str,
    arm: str,
    control: object,
    treatments: object,
    populations: Mapping[str, object],
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    estimator: str = "stratified",
    direction: str = "higher",
    event: object = None,
    *,
    variance: str | float = "common",
    method: str = "common",
    patient: str | Literal[False] | None = None,
    missing: object = None,
    status: str | None = None,
    start: str | None = None,
    date_order: str | None = None,
    blank: str = "missing",
    follow_up: float | None = None,
    ties: str = "efron",
    covariates: Sequence[str] = (),
    categorical: Sequence[str] = (),
    continuous: Sequence[str] = (),
    margin: float | Mapping[str, float] | None = None,
    weights: Mapping[str, float] | None = None,
    transitions: Transitions | None = None,
    permutations: int | None = None,
    seed: int = 1,
    min_prevalence: float = 0.0,
) -> Analysis:
    """Test each population's treatment against the control.

    Parameters
    ----------
    outcome, arm
        Names of columns.
    control, treatments
        Labels in the `arm` column; `treatments` by population, or one for all.
    populations
        By name: truth values for the rows (missing means unknown), or a flag column's name.
    direction
        Whether ``"higher"`` or ``"lower"`` outcomes are better.
    event
        The value, or the values, that count as an event. It makes the outcome binary, unless it
        is of `status`.
    variance
        ``"robust"``, or for a binary outcome ``"score"``: these keep their level. Otherwise the
        Wald test, for a continuous outcome with a ``"common"``, ``"separate"`` or known variance.
        For a time to event, ``"corrected"`` is the log-rank test for unequal arms.
    method
        ``"common"`` or ``"blockwise"`` critical values, or ``"step-down"`` as in `boundaries`.
    patient
        The column that identifies the patient; a repeat in it is refused. By default the likely
        one is looked for, and its repeats are noted. ``False`` says that there is none.
    missing
        Codes for a missing value: a list for all the columns used, or lists by column.
    status
        The column that says whether the outcome, a time, ended in the `event` or was censored.
    start, date_order
        The column of dates from which the time runs to the date in `outcome`; and ``"dmy"``,
        ``"mdy"`` or ``"ymd"`` where the dates leave that open.
    blank, follow_up
        ``"censored"`` or ``"no event"``, if that is what a blank status or binary outcome means;
        and the time at which those are censored who have no event and a blank time.
    ties
        ``"efron"`` or ``"breslow"``, in Cox's model.
    covariates, categorical, continuous
        Columns to adjust for; those of them that are categories, whatever they look like; and
        those that are measurements. Categories stratify the test of a time to event.
    margin
        For non-inferiority, the harm to rule out: a positive difference, or a hazard ratio over 1.
    weights, transitions
        Local levels stand in this ratio; or a step-down test's graph. Pass those of the plan.
    permutations, seed
        Take p-values and critical values from this many permutations of the arms within strata.
    min_prevalence
        As in `Design`.
    """
    arguments = dict(locals())
    procedure = inference.check_procedure(criterion, alpha, method, weights, transitions)
    selected, found = fit(**arguments)
    design, patients = widest_design(found), selected.patients
    procedure = inference.among(procedure, patients.names, check_names(populations))
    steps = None
    said: list[str] = []
    if procedure.steps:
        table, steps, said, rule = inference.stepped(found, procedure)
        design = design_of(rule.sequential.model)
    else:
        table = inference.infer(found, procedure)
    interval = inference.prediction_interval(design, procedure, patients.stratum.size)
    notes = (*found.notes, *inference.review(table, procedure), *said)
    notes += () if found.permuted is None else (found.permuted.method,)
    paper = Paper(found)
    curves, medians = (None, None) if status is None else paper.kaplan_meier
    return Analysis(
        table, selected.account, design, interval, notes, curves, medians, steps, paper=paper
    )


def fit(*arguments: Any, **keywords: Any) -> tuple[sample.Sample, estimates.Estimates]:
    """The part of `analyze` that all criteria share. It takes the same arguments."""
    bound = signature(analyze).bind(*arguments, **keywords)
    bound.apply_defaults()
    asked = SimpleNamespace(**bound.arguments)
    choice = Choice.checked(asked.variance, asked.estimator, sign(asked.direction), asked.ties)
    adjusted_for = Covariates.checked(asked.covariates, asked.categorical, asked.continuous)
    outcome = Outcome(*(bound.arguments[each.name] for each in fields(Outcome)))
    notes: list[str] = []
    frame, populations = screening.screened(
        asked.frame,
        asked.populations,
        measured=[*outcome.columns, *adjusted_for.names],
        arm=asked.arm,
        patient=asked.patient,
        missing=asked.missing,
        notes=notes,
    )
    adjusted_for.check_apart(frame, [*outcome.columns, asked.arm])
    selected = sample.select(
        frame,
        asked.frame,
        outcome=outcome,
        arm=asked.arm,
        control=asked.control,
        treatments=asked.treatments,
        populations=populations,
        covariates=adjusted_for,
        notes=notes,
    )
    notes += arms.near_misses(frame, asked.arm, asked.control, asked.treatments)
    if outcome.event is None and outcome.status is None:
        notes += censoring.check(frame, outcome.outcome)
    patients = selected.patients
    test = choice.test(patients, _margins(asked.margin, patients, check_names(populations)))
    try:
        notes += test.review()
    except errors.InputError as refusal:  # the patients who were left out may be its cause
        raise type(refusal)(" ".join([str(refusal), *selected.losses])) from None
    count = asked.permutations
    permuted = None if count is None else permutation.permute(test, count, asked.seed)
    notes += test.review_level() if permuted is None else []
    return selected, estimates.from_test(test, notes, permuted, asked.min_prevalence)


def _margins(margin: object, patients: Patients, known: Sequence[str]) -> Floats:
    """By population, on the scale of the estimate."""
    given = errors.by_name(margin, "The margin", patients.names, known)
    if patients.event is not None:
        return np.array([ratio_margin(each) for each in given])
    return np.array([difference_margin(each, of_rates=patients.binary) for each in given])


def widest_design(found: estimates.Estimates) -> Design:
    """The design with the fewest degrees of freedom."""
    return min(found.designs, key=lambda design: design.df or 0)
