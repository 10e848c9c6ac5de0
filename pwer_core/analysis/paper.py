"""Results as a paper has them: by population and arm, and with no adjustment for multiplicity."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pwer_core import errors
from pwer_core.analysis import survival
from pwer_core.analysis.estimates import Estimates
from pwer_core.analysis.ratios import mantel_haenszel
from pwer_core.analysis.significance.patients import Patients
from pwer_core.analysis.significance.test import Test
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError
from pwer_core.model.design import check_df
from pwer_core.numerics import student

TAIL = 0.025  # on each side of an interval


class Paper:
    """The tables of a trial's publication, each made when it is first asked for.

    Attributes
    ----------
    effects
        By population: the test's estimate (a difference, or the hazard ratio itself), its
        two-sided 95% interval from low to high, the one-sided p_raw, and p_two_sided, which is
        NaN under a margin.
    arms
        By population and arm: patients; then mean and sd, or events and rate, or events, the
        median time from lower to upper, and the median follow_up. NaN is not reached.
    ratios
        For a binary outcome, by population and measure: the risk ratio and the odds ratio.
    """

    def __init__(self, estimates: Estimates) -> None:
        self._estimates, self._test = estimates, estimates.test

    def __repr__(self) -> str:
        tables = self.arms, self.effects, self.ratios
        return "\n\n".join(each.to_string() for each in tables if each is not None)

    @cached_property
    def effects(self) -> pd.DataFrame:
        found, dfs = self._estimates, [each.df for each in self._estimates.designs]
        if found.permuted is None:
            tails = np.array(
                [[*map(student.tail, side * found.statistic, dfs)] for side in (1, -1)]
            )
            values = np.outer([1, -1], [*map(critical_value, dfs)])
        else:
            tails, values = found.permuted.unadjusted(TAIL)
        ends = np.array([found.bounds(each) for each in values])
        ends[1] = np.where(found.sign * found.estimate == np.inf, found.estimate, ends[1])
        blind = np.isnan(found.statistic)
        ends[:, blind] = tails[:, blind] = np.nan
        names = found.designs[0].tested
        return effects(names, found.estimate, ends, tails, found.margin, ratios=found.ratios)

    @cached_property
    def arms(self) -> pd.DataFrame | None:
        if self._test is None:
            return None
        patients = self._test.patients
        if patients.event is not None:
            rows = self.kaplan_meier[1]
            follow_up = [
                survival.median_follow_up(patients.outcome[who], patients.event[who])
                for _, who in _groups(patients)
            ]
            return rows.assign(follow_up=follow_up)
        outcomes = {key: pd.Series(patients.outcome[who]) for key, who in _groups(patients)}
        described = {
            key: {"patients": len(own), "events": int(own.sum()), "rate": own.mean()}
            if patients.binary
            else {"patients": len(own), "mean": own.mean(), "sd": own.std()}
            for key, own in outcomes.items()
        }
        return pd.DataFrame.from_dict(described, "index").rename_axis(["population", "arm"])

    @cached_property
    def ratios(self) -> pd.DataFrame | None:
        if self._test is None or not self._test.patients.binary:
            return None
        return mantel_haenszel(self._test.patients, self._test.estimator == "stratified", TAIL)

    @cached_property
    def kaplan_meier(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The curves and the medians of a time to event."""
        if self._test is None or self._test.patients.event is None:
            raise InputError("Survival needs patients' times to an event. Name the status.")
        return survival.kaplan_meier(self._test.patients)

    def survival_at(self, times: Sequence[float]) -> pd.DataFrame:
        """By population, arm and time: at_risk, and survival from lower to upper.

        Times are in the outcome's own unit. Past an arm's follow-up, survival is NaN.
        """
        asked = np.unique([errors.positive(each, "A time") for each in np.ravel(times).tolist()])
        curves = self.kaplan_meier[0].groupby(level=["population", "arm"], sort=False)
        found = {key: survival.at_times(curve, asked) for key, curve in curves}
        return pd.concat(found, names=["population", "arm"])


def critical_value(df: float | None) -> float:
    """That of the raw test which goes with a two-sided 95% interval."""
    return float(student.from_score(-ndtri(TAIL), df))


def inverted_ends(test: Test) -> Floats:
    """Populations x (low, high) for the first trial's 95% intervals, on the estimate's scale."""
    values = np.array([[critical_value(check_df(df)) for df in test.df[0]]])
    return np.sort([test.bounds(values)[0], test.bounds(-values)[0]], axis=0).T


def effects(
    names: Sequence[str],
    estimate: Floats,
    ends: Floats,
    tails: Floats,
    margin: Floats | float,
    *,
    ratios: bool,
) -> pd.DataFrame:
    """The table `Paper.effects`. `tails` has the p-values for a benefit, and then for harm."""
    with np.errstate(over="ignore"):
        shown = (np.exp if ratios else np.positive)([estimate, *np.sort(ends, axis=0)])
    two_sided = np.where(np.asarray(margin) == 0, np.minimum(2 * tails.min(axis=0), 1), np.nan)
    return pd.DataFrame(
        np.column_stack([*shown, tails[0], two_sided]),
        pd.Index(names, name="population"),
        ["estimate", "low", "high", "p_raw", "p_two_sided"],
    )


def _groups(patients: Patients) -> Iterator[tuple[tuple[str, str], Flags]]:
    for index, name in enumerate(patients.names):
        _, treated, control = patients.inside(index)
        yield (name, patients.arms[0]), control
        yield (name, patients.arms[patients.cells.arm_of[index]]), treated
