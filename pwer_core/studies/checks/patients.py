"""Our side of sources/patients.R: every test, in population A of the synthetic trial."""

from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from pwer_core.analysis.analyze import Analysis, analyze
from pwer_core.studies.checks.published import Ours

_USUAL = ["estimate", "se", "statistic"]
_RATES: dict[str, Any] = {"outcome": "response", "event": 1}
_TIMES: dict[str, Any] = {"outcome": "months", "status": "died", "event": 1}


def means() -> Ours:
    """The t, Welch and robust tests."""
    table = _analysed(outcome="score", criterion="FWER").table
    yield "t test, stratified", table.loc["A", [*_USUAL, "p_adjusted"]]
    for name, variance in (("t test", "common"), ("Welch's test", "separate")):
        found = _alone(outcome="score", variance=variance, margin=0.2)
        yield f"{name} with a margin of 0.2", found[["statistic", "df", "p_raw", "bound"]]
    yield "Robust test, one stratum", _alone(outcome="score", variance="robust")[["se", "df"]]
    found = _stratified(outcome="score", variance="robust", covariates=["age"])
    yield "Robust test, adjusted for age", found[_USUAL]


def rates() -> Ours:
    """The robust, Wald and score tests."""
    found = _stratified(**_RATES, variance="robust", covariates=["age"])
    yield "Robust logistic test, adjusted for age", found[_USUAL]
    yield "Wald test", _alone(**_RATES)[["estimate", "bound"]]
    score = _RATES | {"variance": "score"}
    yield "Score test, equal arms", _stratified(**score, a_cell=20).statistic ** 2
    yield "Score test at 2 : 1", _stratified(**score)[["statistic", "bound"]]
    yield "Score test with a margin of 0.1", _stratified(**score, margin=0.1).statistic


def times() -> Ours:
    """The log-rank tests and Cox's model."""
    both = _analysed(**_TIMES)
    yield "Log-rank test, stratified", both.table.statistic["A"]
    yield "Log-rank statistics of A and B", np.asarray(both.design.correlation)[0, 1]
    yield "Log-rank test, pooled", _stratified(**_TIMES, estimator="pooled").statistic
    yield "Corrected log-rank test", _stratified(**_TIMES, variance="corrected").statistic
    yield "Cox score test, adjusted for age", _stratified(**_TIMES, covariates=["age"]).statistic
    for ties in ("Efron", "Breslow"):
        for words, covariates in (("", []), (", adjusted for age", ["age"])):
            found = _stratified(**_TIMES, ties=ties.lower(), covariates=covariates, margin=1.2)
            yield f"Cox, {ties}'s ties{words}", found[[*_USUAL, "bound"]]


def permutations() -> Ours:
    """Random arrangements, where the source has gone through them all."""
    table = _analysed(outcome="score", a_cell=3, permutations=50_000).table
    yield "t test of 18 patients", [*table.p_raw, *table.p_adjusted]


def _alone(**options: Any) -> pd.Series:
    return _analysed(populations={"A": "A"}, **options).table.loc["A"]


def _stratified(**options: Any) -> pd.Series:
    """A comes first in a fixed order, so its bound is the unadjusted one that R gives."""
    order: dict[str, Any] = {"weights": {"A": 1, "B": 0}, "transitions": {"A": {"B": 1}}}
    return _analysed(method="step-down", **order, **options).table.loc["A"]


def _analysed(a_cell: float = np.inf, **options: Any) -> Analysis:
    """Of the first `a_cell` patients in each stratum and arm."""
    trial = pd.read_csv(str(files(__package__) / "sources" / "synthetic_trial.csv"))
    options.setdefault("populations", {"A": "A", "B": "B"})
    return analyze(
        trial[trial.place <= a_cell],
        arm="treated",
        control=0,
        treatments=1,
        patient=False,
        **options,
    )
