"""Typed results, checked against a stored plan."""

import math
from collections.abc import Sequence

from msgspec.structs import replace
from scipy.special import ndtri

from pwer_core import errors
from pwer_core.analysis import plausibility
from pwer_core.analysis.estimates import Estimates
from pwer_core.analysis.monitoring.history import HeldLook
from pwer_core.analysis.plausibility import RATES, TIMED, Doubt, Outcome
from pwer_core.arrays import Floats
from pwer_core.model import hypothesis, strata
from pwer_core.model.design import model_of
from pwer_core.model.information import as_tested
from pwer_core.plans.entry import Size
from pwer_core.plans.plan import Plan
from pwer_core.plans.setup import TrialLog
from pwer_core.plans.summaries import Aim

_EFFECTS = 0.1, 2  # in SDs: a plan outside these says nothing of the trial's size


def of_looks(log: TrialLog) -> list[list[Doubt]]:
    """For each look; none for a test of patient data, where nothing was typed."""
    log.check()
    plan, aim = log.plan, Aim(log.plan)
    model = as_tested(model_of(plan.design()), aim.timed)
    outcome = _outcome(plan, hypothesis.sign(aim.estimates), aim.harm)
    found = plausibility.of_looks(model, [record.held() for record in log.looks], outcome)
    for record, own in zip(log.looks, found, strict=True):
        typed = ((each.population, each.typed) for each in record.results if each.typed)
        own += [Doubt(words) for name, interval in typed for words in interval.doubts(name)]
    return [[] if each.source else own for each, own in zip(log.looks, found, strict=True)]


def with_doubts(log: TrialLog) -> TrialLog:
    """With the last look's doubts, which whoever records it must have confirmed.

    They are stored, so that no amendment of the plan makes them go away.
    """
    last = replace(log.looks[-1], doubts=tuple(map(str, of_looks(log)[-1])))
    return replace(log, looks=(*log.looks[:-1], last))


def notes(log: TrialLog, others: Sequence[str] = ()) -> list[str]:
    """The looks' doubts, then the `others`, less what `monitor` doubted without the plan."""
    own = [
        note
        for record, found in zip(log.looks, of_looks(log), strict=True)
        for note in confirmed(record.doubts) or map(str, found)
    ]
    return [*own, *(note for note in others if not isinstance(note, Doubt))]


def confirmed(doubts: Sequence[str]) -> list[str]:
    """The note on doubts that did not keep somebody from going on."""
    words = " ".join(["Typed values were in doubt, and were confirmed as they are.", *doubts])
    return [words] * bool(doubts)


def of_single(
    plan: Plan, kind: str, found: Estimates, total: float | None, sizes: Sequence[Size] = ()
) -> list[Doubt]:
    """For an only look at this kind of outcome, with its total or its strata's counts if known."""
    plan = replace(plan, sizing=replace(plan.sizing, endpoint=kind))
    model, outcome = model_of(found.designs[0]), _outcome(plan, found.sign, float(found.margin))
    if total is not None:
        total = errors.whole(total, f"The number of {outcome.unit}", 1, 10**9)
    size = total or _rough_size(plan, outcome, model.prevalence @ model.cells.membership)
    keys = [strata.members(mask, model.tested) for mask in model.masks.tolist()]
    statistics, estimates, ses = (
        {
            name: x
            for name, x in zip(model.tested, values.tolist(), strict=True)
            if not math.isnan(x)
        }
        for values in (found.statistic, found.estimate, found.se)
    )
    counts = dict(zip(keys, size * model.cell_shares.sum(axis=1), strict=True))
    counts |= {each.populations: each.value for each in sizes}
    look = HeldLook(statistics, counts, estimates, ses, model.df)
    return plausibility.of_single(model, look, outcome, total is not None or bool(sizes))


def _rough_size(plan: Plan, outcome: Outcome, shares: Floats) -> float:
    """Unadjusted, which is near enough and takes no time."""
    reach, harm = float(ndtri(plan.power) - ndtri(plan.alpha)), Aim(plan).harm
    effects = (
        (abs(outcome.effects[name]) + harm) / outcome.spreads[name] for name in plan.design().tested
    )
    return plan.sizing.total or max(
        (2 * reach / min(max(effect, _EFFECTS[0]), _EFFECTS[1])) ** 2 / share
        for effect, share in zip(effects, shares, strict=True)
    )


def _outcome(plan: Plan, sign: int, margin: float) -> Outcome:
    kind, spreads, effects = plan.sizing.endpoint, {}, {}
    for name, each in plan.by_name().items():
        if kind == TIMED:
            sds, effects[name] = [1.0, 1.0], math.log(each.hazard_ratio)
        elif kind == RATES:
            sds = [math.sqrt(rate * (1 - rate)) for rate in (each.treated_rate, each.control_rate)]
            effects[name] = each.treated_rate - each.control_rate
        else:
            sds = [each.treated_sd or each.sd, each.sd]
            effects[name] = each.difference
        spreads[name] = math.hypot(*sds) / math.sqrt(2)
    return Outcome(kind, sign, margin, spreads, effects)
