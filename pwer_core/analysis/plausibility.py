"""Doubts about results that were typed in: against their counts, the plan and each other.

Most checks go by the *spread*: the SD of one patient's outcome that a standard error implies at
its count. It is near 1 for a log hazard ratio and its events, and at most 1/2 for rates.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from pwer_core.analysis.monitoring.history import HeldLook
from pwer_core.analysis.typed_results import Entered, entered_looks
from pwer_core.arrays import Floats
from pwer_core.errors import listed, quoted
from pwer_core.model.trial import TrialModel

TIMED, RATES = "time to event", "binary"

_ABSURD_Z = 8  # p = 6e-16, where trials are planned for a z near 3
_HARM_Z = -3.5  # once in 4,000 without an effect
_APART = 4  # SDs of a difference that is standard normal: once in 16,000
_BEYOND_PLAN = 3.5  # standard errors; and by a factor of 1.5, which a large trial needs as well
_PLANNED_SPREAD = 2.5  # a planned spread is seldom off by more
_SMALLER_SD = 1.75  # stricter, since too small an SE confirms what is not there
_LARGER_TRIAL = 6  # times the planned size, where that is all that is known
_HAZARD_SPREAD = 0.9, 1.5  # Cox's is at least 1; strata and covariates add to it
_RATE_SPREAD = 0.6  # 1/2, and room for arms that are not as planned
_MOST_DF = 1.1  # for a patient: the robust test's approximate ones can pass 1 by a little
_DRIFT = 1.25  # of the spread from look to look, as the patients change
_NOISE = 0.04, 0.1, 0.2  # in z, from rounding and weighting: in a pair, over time, in a union


class Doubt(str):
    """A note that says why a result can hardly be right."""

    __slots__ = ()


@dataclass(frozen=True)
class Outcome:
    """What is known of the outcome: its kind, and the planned spreads and effects by population.

    `sign` and `margin` are as in `hypothesis`, on the scale of the estimates.
    """

    kind: str | None = None
    sign: int = 1
    margin: float = 0.0
    spreads: Mapping[str, float] = field(default_factory=dict)
    effects: Mapping[str, float] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        """What is counted."""
        return {TIMED: "events", None: "patients or events"}.get(self.kind, "patients")


def of_looks(model: TrialModel, looks: Sequence[HeldLook], outcome: Outcome) -> list[list[Doubt]]:
    """For each look, why its results can hardly be right. The looks have passed their checks."""
    if len(looks) > 1 and looks[-1].alone:  # it has nothing in common with those before it
        ((results, correlation),) = entered_looks(model, looks[-1:])
        own = [
            Doubt(f"In the second stage, {words}")
            for words in _doubts(results, correlation, {}, outcome, True)
        ]
        return [*of_looks(model, looks[:-1], outcome), own]
    found, before = [], dict[str, Entered]()
    for look, (results, correlation) in enumerate(entered_looks(model, looks), 1):
        doubts = _doubts(results, correlation, before, outcome, True)
        found.append([Doubt(f"At look {look}, {words}") for words in doubts])
        before |= {each.name: each for each in results}
    return found


def of_single(model: TrialModel, look: HeldLook, outcome: Outcome, counted: bool) -> list[Doubt]:
    """The same for an only look. Unless `counted`, its counts are merely the planned ones."""
    ((results, _),) = entered_looks(model, [look])
    doubts = _doubts(results, model.law.correlation, {}, outcome, counted)
    return [Doubt(words[0].upper() + words[1:]) for words in doubts]


def _doubts(
    results: list[Entered],
    correlation: Floats,
    before: Mapping[str, Entered],
    outcome: Outcome,
    counted: bool,
) -> list[str]:
    """One doubt for a population at most: what follows from a wrong number adds nothing."""
    found, sound = [], []
    for at, each in enumerate(results):
        own = [
            *(_against_count if counted else _against_planned_count)(each, outcome),
            *_too_large(each, outcome, counted),
            *(_against_last(each, before[each.name], outcome) if each.name in before else ()),
        ]
        found += own[:1]
        sound += [at] * (not own)
    for i, j in combinations(sound, 2):
        if both := next(_against_other(results[i], results[j], correlation[i, j], outcome), None):
            return [*found, both]
    return found or [*_against_all(results, correlation)]


def _against_count(each: Entered, outcome: Outcome) -> Iterator[str]:
    name, held = quoted(each.name), f"{each.count:,.0f} {outcome.unit}"
    said, planned = f"the SE of {name} is {each.se:.3g}", outcome.spreads.get(each.name)
    slack = _slack(each.count)
    if outcome.kind == TIMED:
        least = _HAZARD_SPREAD[0] * each.balanced_se / slack
        # A hazard ratio far from 1 leaves one arm few of the events.
        uneven = math.cosh(min(abs(each.estimate), 20) / 2)
        if each.se < least or each.se > _HAZARD_SPREAD[1] * each.unit_se * uneven * slack:
            yield (
                f"{said}, but with {held} it should be about {each.unit_se:.3g}. Is it a variance, "
                "or the SE of the ratio and not of its logarithm? Are the counts those of events?"
            )
    elif outcome.kind == RATES and each.spread > _RATE_SPREAD * slack:
        yield (
            f"{said}, but with {held} no rates give more than {each.unit_se / 2:.3g}. "
            "Is it a percentage, an SD, or the SE of a ratio?"
        )
    elif planned and outcome.kind == RATES:
        if each.spread < planned / _PLANNED_SPREAD / slack:
            yield (
                f"{said}, but {held} at the planned rates give about "
                f"{planned * each.unit_se:.3g}. Is it a variance, or were other rates planned?"
            )
    elif planned and (
        each.spread > planned * _PLANNED_SPREAD * slack
        or each.spread < planned / _SMALLER_SD / slack
    ):
        yield (
            f"{said}. With {held} that means an SD of {each.spread:.3g}, and the plan has "
            f"{planned:.3g}. Is it a variance or an SD, or is the plan on another scale?"
        )
    if outcome.kind != TIMED and each.df > _MOST_DF * each.total:
        yield f"{name} has {each.df:,g} degrees of freedom from {each.total:,.0f} {outcome.unit}."


def _against_planned_count(each: Entered, outcome: Outcome) -> Iterator[str]:
    said = f"the SE of {quoted(each.name)} is {each.se:.3g}"
    usual = outcome.spreads.get(each.name, math.nan) * each.unit_se
    if each.se < usual / math.sqrt(_LARGER_TRIAL):
        yield (
            f"{said}, where the planned trial would have about {usual:.3g}. Is it a variance? If "
            f"the trial was that much larger, give its {outcome.unit}."
        )
    elif outcome.kind == RATES and each.se > 1 / 2:
        yield f"{said}, which no difference in rates has. Is it a percentage?"


def _too_large(each: Entered, outcome: Outcome, counted: bool) -> Iterator[str]:
    name, planned = quoted(each.name), outcome.effects.get(each.name, 0.0)
    if outcome.kind == RATES and abs(each.estimate) > 1:
        yield f"the difference in rates of {name} is {each.estimate:g}. Is it a percentage?"
    if outcome.kind == TIMED and each.name in outcome.effects:
        beyond = max(each.estimate - max(planned, 0), min(planned, 0) - each.estimate)
        if beyond > max(_BEYOND_PLAN * each.se, math.log(1.5)):
            yield (
                f"the hazard ratio of {name} is {math.exp(min(each.estimate, 700)):.3g}, far from "
                f"both 1 and the planned {math.exp(planned):.3g}. Were the ratio and its "
                "logarithm mixed up, or the arms?"
            )
    expected = abs(planned) / outcome.spreads.get(each.name, 1.0) / each.unit_se
    # Were the arms' outcomes wholly apart, a score test would come to the root of the count.
    most = min(
        max(_ABSURD_Z, expected + _APART), math.sqrt(each.count) + 2 if counted else math.inf
    )
    said = f"the statistic of {name} is {each.statistic:.3g}"
    if abs(each.z) > most:
        cause = "Is it a chi-square?" if math.isnan(each.se) else "Check its estimate and SE."
        yield f"{said}, which hardly any trial of this size gives. {cause}"
    if each.z < _HARM_Z:
        yield f"{said}, which would show clear harm. Is its sign right, and the better direction?"
    wald = abs(outcome.sign * each.estimate + outcome.margin) / each.se
    # Tests differ, but not by 1 and by half as much again.
    if max(wald, abs(each.statistic)) > 1.5 * min(wald, abs(each.statistic)) + 1:
        yield f"{said}, but its estimate and SE give one of size {wald:.3g}. Is the SE a variance?"


def _against_last(each: Entered, last: Entered, outcome: Outcome) -> Iterator[str]:
    name = quoted(each.name)
    counts = f"from {last.count:,.0f} to {each.count:,.0f} {outcome.unit}"
    if _ratio(each.spread, last.spread) > _DRIFT * _sampling(outcome, last, each):
        yield (
            f"the SE of {name} went from {last.se:.3g} to {each.se:.3g}, but going {counts} "
            f"gives about {last.spread * each.unit_se:.3g}. Are both from all the data so far?"
        )
    shared = min(each.unit_se / last.unit_se, 1)
    if abs(last.z - shared * each.z) > _APART * math.hypot(math.sqrt(1 - shared**2), _NOISE[1]):
        yield (
            f"the statistic of {name} went from {last.statistic:.3g} to {each.statistic:.3g}, too "
            f"far for going {counts}. Are the signs right, and both from all the data so far?"
        )


def _against_other(one: Entered, other: Entered, rho: float, outcome: Outcome) -> Iterator[str]:
    names, own = f"{quoted(one.name)} and {quoted(other.name)}", max(1 - rho**2, 0)
    # The less two populations share, the more their SDs may differ: up to 2.5 times.
    if _ratio(one.spread, other.spread) > (1.1 + 1.4 * own) * _sampling(outcome, one, other) ** own:
        yield (
            f"the SEs of {names} are {one.se:.3g} and {other.se:.3g}, but by the populations' "
            f"sizes the second is about {other.unit_se / one.unit_se:.2f} times the first. Are "
            "they swapped, or is one a variance?"
        )
    weak, strong = sorted((one, other), key=lambda each: abs(each.z))
    # The patients whom they share should show in the weaker one. That is less sure if the stronger
    # is the larger, since its effect may lie in the rest.
    lacking = (rho * strong.z - weak.z) * math.copysign(1, strong.z)
    most = _APART + (strong.count > weak.count)
    if rho > 0 and lacking > most * math.hypot(math.sqrt(own), _NOISE[0]):
        yield (
            f"the statistics of {names} are {one.statistic:.3g} and {other.statistic:.3g}, too "
            f"far apart for their correlation of {rho:.2f}. Are both right, with their signs?"
        )


def _against_all(results: list[Entered], correlation: Floats) -> Iterator[str]:
    """Where some statistics all but fix another, as two subgroups do their union's."""
    variances, directions = np.linalg.eigh(correlation)
    fixed = directions[:, variances < _NOISE[2] ** 2]
    off = fixed @ (fixed.T @ [each.z for each in results])
    if np.linalg.norm(off) > _APART * _NOISE[2]:
        names = [each.name for each, part in zip(results, off, strict=True) if abs(part) > 0.1]
        yield (
            f"the statistics of {listed(names, 12)} do not fit together: these populations share "
            "so many patients that the others all but fix each. Are all right, with their signs?"
        )


def _sampling(outcome: Outcome, *results: Entered) -> float:
    """By what factor chance moves a spread. A rare event counts, and not its patients."""
    rates = outcome.kind in (RATES, None)
    return max(_slack(r.count * (min(r.spread, 1) ** 2 if rates else 1)) for r in results) ** 2


def _slack(count: float) -> float:
    return math.exp(1 / math.sqrt(max(count, 1)))


def _ratio(one: float, other: float) -> float:
    """NaN if either is unknown, and so never over a limit."""
    return max(one / other, other / one)
