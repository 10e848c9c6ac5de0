"""The statistics' joint law from permutations of the arms within strata."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp, stdtr

from pwer_core import errors
from pwer_core.analysis.significance.test import Test
from pwer_core.arrays import Flags, Floats
from pwer_core.control import unequal
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import ErrorControl, control_of
from pwer_core.errors import InputError
from pwer_core.model.design import check_df
from pwer_core.model.strata import membership
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.scope import checkpoint

LEAST, MOST = 99, 100_000  # with fewer, no p-value could reach 0.01
_MOST_WORK = 10**9  # permutations x patients x populations x columns: about a minute
_BATCH = 200_000  # numbers permuted at once, which bounds the memory
_TIE = 1e-9  # levels that differ by rounding alone count as equal


@dataclass(frozen=True, eq=False)
class Permuted:
    """Log p-values, arrangements x populations; the first arrangement is the trial's own.

    `method` says in words how they were made, and when they are exact.
    """

    log_p: Floats
    df: Floats
    method: str

    def tested(self, model: TrialModel, procedure: Procedure, statistic: Floats) -> Floats:
        """Critical values, raw and adjusted p-values."""
        if 1 / len(self.log_p) > procedure.alpha:
            raise InputError(
                f"{len(self.log_p) - 1:,} permutations cannot give a p-value as small as "
                f"α = {procedure.alpha:g}. Take more."
            )
        weights, whole = procedure.weights, control_of(model)
        shift = np.zeros(len(statistic))
        if weights is not None:
            shift = np.log(unequal.level_ratios(model, weights))
        levels, (limit, adjusted) = self.log_p - shift, np.empty((2, len(statistic)))
        everyone = [(np.ones(len(statistic), bool), whole)]
        for chosen, control in whole.blocks() if procedure.method == "blockwise" else everyone:
            limit[chosen], adjusted[chosen] = _in_block(levels[:, chosen], control, procedure)
        scores = -ndtri_exp(np.minimum(limit + shift, -1e-16))
        values = np.array([*map(student.from_score, scores, map(check_df, self.df))])
        # Going from statistic to p-value and back must not turn a decision.
        above = np.nextafter(statistic, np.inf)
        rejected = adjusted <= procedure.alpha * (1 + 1e-12)
        values = np.where(rejected, np.minimum(values, statistic), np.maximum(values, above))
        return np.array([values, (levels <= levels[0] + _TIE).mean(axis=0), adjusted])

    def unadjusted(self, tail: float) -> tuple[Floats, Floats]:
        """Each population alone: p-values, and critical values at `tail`, for benefit and harm."""
        own, ordered, beyond = self.log_p[0], np.sort(self.log_p, 0), int(tail * len(self.log_p))
        tails = np.mean([self.log_p <= own + _TIE, self.log_p >= own - _TIE], axis=1)
        levels = np.array([ordered[beyond] - 2 * _TIE, ordered[-1 - beyond] + 2 * _TIE])
        scores, dfs = -ndtri_exp(np.minimum(levels, -1e-16)), [*map(check_df, self.df)]
        return tails, np.array([[*map(student.from_score, row, dfs)] for row in scores])


def _in_block(levels: Floats, control: ErrorControl, procedure: Procedure) -> tuple[float, Floats]:
    """The level under which a hypothesis falls, and each one's adjusted p-value."""
    criterion = control.criteria[procedure.criterion]
    strata = membership(criterion.masks, control.count)

    def rate(level: float) -> float:
        checkpoint()
        reached: Flags = levels <= level + _TIE
        patterns, counts = np.unique(reached[reached.any(axis=1)], axis=0, return_counts=True)
        return float(criterion.value(counts @ (patterns @ strata.T) / len(levels)))

    steps = np.unique(levels)
    first = bisect_left(steps, True, key=lambda step: rate(step) > procedure.alpha * (1 + 1e-12))
    return float(steps[first]) - 2 * _TIE, np.array([rate(level) for level in levels[0]])


def permute(test: Test, count: object, seed: object) -> Permuted:
    """Recompute the test under `count` random arrangements of the arms."""
    count = errors.whole(count, "The number of permutations", LEAST, MOST)
    random = np.random.default_rng(errors.whole(seed, "The seed", 0, 2**53))
    test = test.exchangeable()
    patients = test.patients
    columns = patients.arm.size * (1 + len(patients.covariate_names))
    most = _MOST_WORK // (columns * len(patients.names))
    if count > most:
        remedy = f"Take at most {most:,}" if most >= LEAST else "Leave them out"
        raise InputError(f"{count:,} permutations are too many for a trial of this size. {remedy}.")

    group = patients.groups()[0]
    order = np.argsort(group, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    found, batch = [_log_p(test)], max(_BATCH // columns, 1)
    for done in range(0, count, batch):
        checkpoint()
        arms = np.repeat(patients.arm, min(batch, count - done), axis=0)
        for run in runs:
            arms[:, run] = random.permuted(arms[:, run], axis=1)
        found.append(_log_p(test.on(patients.with_arms(arms))))
    exact = (
        "With distinct treatments they are exact only if no treatment has any effect."
        if len(patients.arms) > 2
        else "They are exact for the hypothesis of no effect in any of a population's patients."
    )
    note = (
        f"The p-values and critical values come from {count:,} permutations of the arms within "
        f"strata (seed {seed}). {exact} The bounds use those critical values, and are approximate."
    )
    log_p, blind = np.concatenate(found), test.blind[0]
    log_p[1:, blind] = -random.standard_exponential((count, blind.sum()))  # so that it keeps its α
    return Permuted(log_p, test.df[0], note)


def _log_p(test: Test) -> Floats:
    """An arrangement without a statistic rejects nothing."""
    with np.errstate(invalid="ignore"):
        return np.log(np.nan_to_num(stdtr(test.df, -test.statistic), nan=1.0).clip(1e-300))
