"""The final look of a trial that changed course: its second stage, joined to the first."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import chdtrc

from pwer_core.analysis.monitoring import counts as counting
from pwer_core.analysis.monitoring.evidence import BoundAt
from pwer_core.analysis.monitoring.history import History
from pwer_core.analysis.monitoring.schedule import Schedule
from pwer_core.arrays import Flags, Floats
from pwer_core.control import adaptive
from pwer_core.errors import InputError, listed
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student

# A stratum's share is far off if it is so by this much, and would be by chance this seldom.
_FAR, _SELDOM = 0.1, 1e-3


class Joined(NamedTuple):
    """The looks and the schedule with the combined statistics, and the `stages` behind those."""

    history: History
    schedule: Schedule
    stages: pd.DataFrame
    bound_at: BoundAt | None


def joined(
    model: TrialModel,
    past: History,
    plan: Schedule,
    going: Flags,
    fraction: float,
    sign: int,
    null: float,
) -> Joined:
    """`plan` is of the looks before the last of `past`, and these populations were to go on."""
    last, given = past.looks[-1], ~np.isnan(past.statistics[-1])
    strata_model, counts = counting.of_stages(model, past)
    dfs = [None if np.isnan(df) else df for df in past.dfs[-1]]
    first, scores = plan.scores[-1], np.array([*map(student.to_score, past.statistics[-1], dfs)])
    second, se, plain = scores, past.ses[-1], past.estimates[-1]
    if last.alone:
        before, added = counts @ strata_model.cells.membership
        plain = (before * past.estimates[-2] + added * plain) / np.maximum(before + added, 1e-300)
    else:
        share = adaptive.first_share(strata_model, counts, lambda: past.ses[-2:])
        if np.isnan(share[given & going & ~np.isnan(first)]).any():
            raise InputError(
                "With distinct treatments, the second stage follows from cumulative results only "
                "with standard errors at both looks. Give those, or the second stage alone."
            )
        second, wider = adaptive.increment(first, scores, share)
        se = se * wider
        counts[1] -= counts[0]
    second = np.where(going, second, np.nan)
    both, scale = (
        adaptive.combined(first, second, fraction),
        adaptive.combined_se(past.ses[-2], se, fraction),
    )
    # This estimate and its error give bounds that cannot contradict the test.
    rows = both, sign * (null + both * scale), scale, np.full(len(both), np.nan)
    tested = tuple((name, z) for name, z in zip(model.tested, both.tolist(), strict=True) if z == z)
    looks = [*past.looks[:-1], replace(last, statistics=tested, inverted=())]
    history = History(
        looks, *(np.vstack([own[:-1], row]) for own, row in zip(past[1:], rows, strict=True))
    )
    names, notes = np.array(model.tested), list(plan.notes)
    for untested, why in (
        (given & ~going, "was dropped at the interim look, and is not tested on later data"),
        (given & going & np.isnan(both), "lacks a statistic, or new information, in one stage"),
    ):
        notes += [f"{listed(names[untested].tolist(), 12)} {why}."] * bool(untested.any())
    notes += _strata_notes(strata_model, counts, going, last.alone)
    schedule = plan._replace(
        scores=np.vstack([plan.scores, both]), dfs=np.vstack([plan.dfs, rows[-1]]), notes=notes
    )
    columns = {
        "first": first,
        "second": second,
        "combined": both,
        "plain_estimate": np.where(going, plain, np.nan),
    }
    stages = pd.DataFrame(columns, pd.Index(model.tested, name="population"))
    bound_at = _inverting(model.tested, past, fraction, sign) if last.alone else None
    return Joined(history, schedule, stages, bound_at)


def _inverting(names: tuple[str, ...], past: History, fraction: float, sign: int) -> BoundAt:
    """For stages with t statistics: their z is no straight line in the effect that is tested."""

    def bound_at(look: int, name: str, value: float) -> float | None:
        at = names.index(name)
        benefits, ses, dfs = (each[-2:, at] for each in (past.estimates, past.ses, past.dfs))
        benefits = sign * benefits
        known = np.isfinite([benefits, ses]).all() and np.isfinite(dfs).any()
        if look < len(past.looks) or not known:
            return None
        own = [float(df) if np.isfinite(df) else None for df in dfs]

        def excess(benefit: float) -> float:
            first, second = map(student.to_score, (benefits - benefit) / ses, own)
            return float(adaptive.combined(first, second, fraction)) - value

        # At these ends both stages' z lie beyond the value, on the one side and on the other.
        reach = ses * [student.from_score(abs(value) + 0.1, df) for df in own]
        ends = (benefits - reach).min(), (benefits + reach).max()
        return sign * float(brentq(excess, *ends, xtol=1e-10 * ses.min()))

    return bound_at


def _strata_notes(model: TrialModel, counts: Floats, going: Flags, alone: bool) -> list[str]:
    """`counts` has a row for each stage by itself."""
    is_open, notes = model.cells.membership @ going, []
    labels = np.array([model.stratum_names.of_mask(mask) for mask in model.masks.tolist()])
    if (closed := ~is_open & (counts[1] > 0)).any():
        more = "" if alone else " Events of patients who had entered before are expected there."
        notes.append(
            f"The second stage counts {counts[1, closed].sum():g} patients or events in "
            f"{listed(labels[closed].tolist())}, which closed at the interim look. They are in no "
            f"test.{more}"
        )
    for at in np.flatnonzero(going).tolist():
        inside = model.cells.membership[:, at] & (counts.clip(0).sum(axis=0) > 0)
        if model.treatments == "distinct" and alone:
            # An analysis without the closed arms cannot tell their strata from the others.
            seen = model.cells.membership[:, going] @ (1 << np.arange(going.sum()))
            same = seen[:, None] == seen
            inside &= ~np.tril(same, -1).any(axis=1)
            table = (counts.clip(0) @ same)[:, inside]
        else:
            table = counts[:, inside].clip(0)
        if inside.sum() < 2 or not table.sum(axis=1).all():
            continue
        shares = table / table.sum(axis=1, keepdims=True)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        chance = chdtrc(inside.sum() - 1, ((table - expected) ** 2 / expected).sum())
        if chance < _SELDOM and abs(gaps := shares[1] - shares[0]).max() > _FAR:
            worst = gaps.argmax()
            notes.append(
                f"In {listed([model.tested[at]])} the second stage is far from the natural "
                f"proportions: {listed([labels[inside][worst]])} has {shares[1, worst]:.0%} of it, "
                f"and had {shares[0, worst]:.0%} of the first. The test then weights the strata "
                "otherwise than its hypothesis does, and the error rate may not hold."
            )
    return notes
