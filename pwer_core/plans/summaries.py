"""From what is known at a look to its record, by the plan's direction and margin."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from msgspec.structs import replace
from scipy.special import ndtri

from pwer_core import errors
from pwer_core.analysis import paper
from pwer_core.analysis.data.choices import Request
from pwer_core.analysis.significance.test import Test
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model import hypothesis, strata
from pwer_core.model.design import model_of
from pwer_core.plans.entry import Size
from pwer_core.plans.intervals import Interval
from pwer_core.plans.plan import Plan
from pwer_core.plans.records import Record, Result


class Aim:
    """What a plan's tests are about. Where `timed`, estimates are log hazard ratios."""

    def __init__(self, plan: Plan) -> None:
        sizing, self.kind = plan.sizing, plan.sizing.endpoint
        self.timed, self.margin = self.kind == "time to event", plan.endpoint.margin
        self.outcomes: str = sizing.direction
        self.estimates: str = sizing.direction
        self.harm = self.margin or 0.0
        if self.timed:
            ways = ("lower", "higher") if sizing.good_event else ("higher", "lower")
            self.outcomes, self.estimates = ways
            self.harm = hypothesis.ratio_margin(self.margin)
        self.sign = hypothesis.sign(self.estimates)

    def of_estimate(self, name: str, estimate: float, se: float, df: float | None) -> Result:
        """From a difference and its standard error, or a hazard ratio and its logarithm's."""
        if self.timed:
            estimate = math.log(errors.positive(estimate, f"The hazard ratio of {quoted(name)}"))
        se = errors.positive(se, f"The standard error of {quoted(name)}")
        statistic = (self.sign * estimate + self.harm) / se
        return Result(name, statistic, estimate, se, df)

    def of_interval(self, name: str, interval: Interval, df: float | None) -> Result:
        """From a difference or a hazard ratio with its confidence interval."""
        interval.check(name)
        found = self.of_estimate(name, interval.estimate, interval.estimate_and_se(df)[1], df)
        return replace(found, typed=interval)


def of_p_value(name: str, p_value: float) -> Result:
    """From a one-sided p-value, whatever the test."""
    level = errors.between(p_value, f"The p-value of {quoted(name)}", 0, 1)
    return Result(name, 0.0 - float(ndtri(level)))


def mismatches(plan: Plan, request: Request, needed: Sequence[str] = ()) -> list[str]:
    """Where the planned bounds would not be about this analysis, of all or those `needed`."""
    pairs, names = _aims(plan, request, ".12g"), needed or plan.design().tested
    given = strata.check_names(request.names)
    if not set(names) <= set(given) <= set(plan.strata.names):
        pairs["the populations are"] = listed(given, 12), listed(names, 12)
    elif len(names) > 1:
        treatments = "distinct" if len(set(request.treatments)) > 1 else "same"
        named = {"same": "the same", "distinct": "distinct"}
        pairs["the treatments are"] = named[treatments], named[plan.model.treatments]
        if treatments == "distinct":  # otherwise the estimators have one correlation
            pairs["the estimator is"] = request.estimator, plan.model.estimator
    return _differing(pairs)


def unlike_sized(plan: Plan, request: Request) -> list[str]:
    """Where the analysis is not the one that the trial was sized for."""
    pairs = _aims(plan, request, "g")
    if request.kind == plan.sizing.endpoint and plan.endpoint.is_time:
        tests = request.variance, plan.endpoint.variance
        pairs["the test is"] = tuple("corrected" if t == "corrected" else "usual" for t in tests)
    pairs["the estimator is"] = request.estimator, plan.model.estimator
    if len(request.names) > 1:
        distinct = len(set(request.treatments)) > 1, plan.model.treatments != "same"
        words = ("distinct treatments" if each else "one treatment" for each in distinct)
        pairs["there is a comparison of"] = tuple(words)
    return _differing(pairs)


def _aims(plan: Plan, request: Request, digits: str) -> dict[str, tuple[str, ...]]:
    """What is tested, here and in the plan."""
    aim = Aim(plan)
    words = {"higher": "longer", "lower": "shorter"} if aim.timed else {}
    pairs: dict[str, tuple[str, ...]] = {"the outcome is": (request.kind, aim.kind)}
    if request.kind == aim.kind:
        pairs["better is"] = tuple(words.get(w, w) for w in (request.direction, aim.outcomes))
        margins = request.margin, aim.margin
        pairs["the margin is"] = tuple(format(m, digits) if m else "none" for m in margins)
    return pairs


def _differing(pairs: dict[str, tuple[str, ...]]) -> list[str]:
    return [f"Here {what} {a}; in the plan, {b}." for what, (a, b) in pairs.items() if a != b]


def check_request(plan: Plan, request: Request, needed: Sequence[str] = ()) -> None:
    """Refuse an analysis that is not the plan's."""
    if found := mismatches(plan, request, needed):
        raise InputError(f"The plan's bounds are not for this analysis. {' '.join(found)}")
    if request.permutations:
        raise InputError("Permutation p-values are for a single look. Leave them out.")


def of_test(plan: Plan, test: Test, stopped: Collection[str], source: str) -> Record:
    """The summaries of one trial's test, without the populations that are `stopped`.

    One without patients or without a statistic gets no result, as does one that the plan lacks.
    """
    patients, model = test.patients, model_of(plan.design())
    if unknown := [name for name in stopped if name not in model.tested]:
        raise InputError(f"{listed(unknown)} is not among {listed(model.tested, 12)}.")
    columns = test.statistic[0], test.estimate[0], test.se[0], test.df[0]
    ends = paper.inverted_ends(test).tolist()
    intervals = {
        n: tuple(each)
        for n, each in zip(patients.names, ends, strict=True)
        if np.isfinite(each).all()
    }
    results = tuple(
        Result(
            name,
            float(statistic),
            _finite(estimate),
            _finite(se) or None,
            _finite(df),
            interval=intervals.get(name),
        )
        for name, statistic, estimate, se, df in zip(patients.names, *columns, strict=True)
        if name in model.tested and name not in stopped and math.isfinite(statistic)
    )
    planned = (strata.members(mask, model.tested) for mask in model.masks.tolist())
    counts = {tuple(sorted(each)): 0.0 for each in planned if not set(each) <= set(stopped)}
    for mask, count in zip(patients.masks.tolist(), patients.information[0].tolist(), strict=True):
        counts[tuple(sorted(strata.members(mask, patients.names)))] = count
    return Record(results, tuple(Size(*pair) for pair in counts.items()), source=source)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
