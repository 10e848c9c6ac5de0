"""The paper's simulation studies: random designs, and estimated prevalences."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pwer_core import errors
from pwer_core.arrays import Flags, Floats
from pwer_core.control import batch
from pwer_core.control.criteria import CRITERIA, Criterion
from pwer_core.control.critical import inflation
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.numerics.unions import FULL, Accuracy
from pwer_core.scope import checkpoint
from pwer_core.studies import draws

CHUNK = 250  # runs solved together: enough to vectorise, and few enough to cancel between
MAX_PATIENTS = 10**9  # above any real trial


def simulate_designs(
    probabilities: ArrayLike,
    treatments: str = "same",
    alpha: float = 0.025,
    power: float = 0.8,
    *,
    estimator: str = "stratified",
    allocation: str = "equal",
) -> pd.DataFrame:
    """Solve one design of independent biomarkers for each row of `probabilities`.

    Returns one row for each run (counted from 0) and criterion, with `critical_value`,
    `inflation`, `max_stratum_fwer`, and `condition_holds` for the condition of Theorem 1.

    Examples
    --------
    >>> simulate_designs([[0.5, 0.5]]).critical_value.round(3).tolist()
    [2.063, 2.106, 2.106, 2.212]
    """
    alpha = errors.check_alpha(alpha)
    power = errors.check_power(power, alpha)
    table = _check_probabilities(probabilities)
    model = model_of(biomarker_template(table.shape[1], treatments, estimator, allocation))

    def rows(runs: range) -> pd.DataFrame:
        return design_rows(model, prevalences(table[runs.start : runs.stop]), runs, alpha, power)

    return in_chunks(rows, range(len(table)))


def simulate_estimation(
    designs: Design | ArrayLike,
    patients: int,
    treatments: str = "same",
    alpha: float = 0.025,
    *,
    runs: int = 10_000,
    seed: int = 1,
    estimator: str = "stratified",
    allocation: str = "equal",
) -> pd.DataFrame:
    """True error rates when critical values come from prevalences estimated in `patients`.

    `designs` is a `Design`, which is sampled `runs` times under its own model, or biomarker
    probabilities with one row for each run. Returns one row for each run (counted from 0) and
    criterion, with `critical_value`, `true_rate` and `empty_populations`. A population that drew
    no patient has no test and counts in no criterion.

    Examples
    --------
    >>> rows = simulate_estimation(Design({"A": 1, "B": 1, "A&B": 1}), 500, runs=200)
    >>> round(float(rows[rows.criterion == "PWER"].true_rate.mean()), 3)
    0.025
    """
    alpha = errors.check_alpha(alpha)
    patients = errors.whole(patients, "The number of patients", 1, MAX_PATIENTS)
    seed = errors.whole(seed, "The seed", 0, 2**53)
    if isinstance(designs, Design):
        model, table = model_of(designs), None
        count = errors.whole(runs, "The number of runs", 1, draws.MAX_RUNS)
    else:
        table = _check_probabilities(designs)
        model = model_of(biomarker_template(table.shape[1], treatments, estimator, allocation))
        count = len(table)

    def rows(part: range) -> pd.DataFrame:
        true = model.prevalence if table is None else prevalences(table[part.start : part.stop])
        return estimation_rows(model, true, part, patients, alpha, seed)

    return in_chunks(rows, range(count))


def in_chunks(rows: Callable[[range], pd.DataFrame], runs: range) -> pd.DataFrame:
    """The rows of all runs, filled in chunk by chunk so that working memory stays the same."""
    columns: dict[str, np.ndarray] = {}
    for chunk in chunks(runs, CHUNK):
        checkpoint()
        part, start = rows(chunk), (chunk.start - runs.start) * len(CRITERIA)
        for name, values in part.assign(criterion=part.criterion.cat.codes).items():
            if name not in columns:
                columns[name] = np.empty(len(runs) * len(CRITERIA), values.dtype)
            columns[name][start : start + len(part)] = values
    criteria = pd.Categorical.from_codes(columns["criterion"], list(CRITERIA))
    return pd.DataFrame(columns | {"criterion": criteria}, copy=False)


def chunks(runs: range, size: int) -> Iterator[range]:
    """Consecutive parts of `runs`."""
    return (runs[start : start + size] for start in range(0, len(runs), size))


def biomarker_template(count: int, treatments: str, estimator: str, allocation: str) -> Design:
    """A design with every stratum, to be solved at other prevalences."""
    halves = {f"P{index + 1}": 0.5 for index in range(count)}
    return Design.from_biomarkers(
        halves, treatments=treatments, estimator=estimator, allocation=allocation
    )


def prevalences(probabilities: Floats) -> Floats:
    """The strata's prevalences among the patients who express some biomarker."""
    shares = strata.biomarker_shares(probabilities)
    return np.asarray(shares / shares.sum(axis=-1, keepdims=True))


def design_rows(
    model: TrialModel,
    prevalence: Floats,
    runs: range,
    alpha: float,
    power: float,
    accuracy: Accuracy = FULL,
) -> pd.DataFrame:
    """The rows of `simulate_designs` for these prevalences."""
    solved = batch.solve(model, prevalence, alpha, accuracy)
    present = (prevalence > 0)[:, None]
    return _tidy(
        runs,
        critical_value=solved.scores,
        inflation=inflation(solved.scores, alpha, power),
        max_stratum_fwer=np.where(present, solved.rates, 0).max(axis=2),
        condition_holds=_condition_holds(model, solved.rates, present),
    )


def estimation_rows(
    model: TrialModel,
    true: Floats,
    runs: range,
    patients: int,
    alpha: float,
    seed: int,
    accuracy: Accuracy = FULL,
) -> pd.DataFrame:
    """The rows of `simulate_estimation`; `true` is one set of prevalences, or one a run."""
    true = np.broadcast_to(true, (len(runs), len(model.masks)))
    pairs = zip(runs, true, strict=True)
    counts = np.array([draws.stream(seed, run).multinomial(patients, p) for run, p in pairs])
    solved = batch.solve(model, counts / patients, alpha, accuracy)
    tested, count = solved.tested[:, None], len(model.tested)
    weights = np.where(model.masks & tested > 0, true, 0)
    weights /= weights.sum(axis=1, keepdims=True)
    rates = solved.rates[..., np.searchsorted(solved.masks, model.masks)]
    true_rates = np.full(solved.scores.shape, alpha)  # the FWER uses no prevalence
    for index, criterion in enumerate(CRITERIA[:-1]):
        truth = Criterion(criterion, model.masks, weights, count)
        averages = truth.averages(rates[:, index])
        if criterion != "PWER":
            averages = averages * (truth.collections & ~tested == 0)
        true_rates[:, index] = averages.max(axis=1)
    empty = count - strata.membership(solved.tested, count).sum(axis=1, keepdims=True)
    return _tidy(
        runs,
        critical_value=student.from_score(solved.scores, model.df),
        true_rate=true_rates,
        empty_populations=np.broadcast_to(empty, solved.scores.shape),
    )


def _condition_holds(model: TrialModel, rates: Floats, present: Flags) -> Flags:
    """Whether no stratum has a larger error rate than one that is in more populations."""
    sizes = model.cells.membership.sum(axis=1)
    holds = np.ones(rates.shape[:2], dtype=bool)
    for size in range(2, len(model.tested)):
        smaller = np.where(present & (sizes <= size), rates, 0).max(axis=2)
        larger = np.where(present & (sizes > size), rates, 1).min(axis=2)
        holds &= smaller <= larger * (1 + 1e-9)
    return holds


def _tidy(runs: range, **columns: np.ndarray) -> pd.DataFrame:
    criteria = np.tile(np.arange(len(CRITERIA)), len(runs))
    return pd.DataFrame(
        {
            "run": np.repeat(np.array(runs), len(CRITERIA)),
            "criterion": pd.Categorical.from_codes(criteria, list(CRITERIA)),
            **{name: values.ravel() for name, values in columns.items()},
        }
    )


def _check_probabilities(probabilities: ArrayLike) -> Floats:
    try:
        table = np.asarray(probabilities, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The probabilities must be a table of numbers.") from None
    if table.ndim != 2 or table.size == 0:
        raise InputError(
            f"The probabilities have the shape {table.shape}. "
            "Give one row for each run and one column for each biomarker."
        )
    strata.check_count(table.shape[1])
    bad = ~((table >= 0) & (table <= 1)).all(axis=1) | (table.max(axis=1) == 0)
    if bad.any():
        run = int(bad.argmax())
        raise InputError(
            f"Run {run} has the probabilities {table[run].tolist()}. "
            "Each must be from 0 to 1, and at least one above 0."
        )
    return table
