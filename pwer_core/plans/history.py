"""What did not go as planned in a monitored trial, and the reasons that were given."""

from collections.abc import Sequence
from typing import Literal

from msgspec.structs import replace

from pwer_core.errors import InputError, listed, quoted
from pwer_core.plans import amending, departures
from pwer_core.plans.monitoring import Target, Verdict
from pwer_core.plans.plan import Plan
from pwer_core.plans.records import Record, Revision
from pwer_core.plans.setup import TrialLog


def departures_at(verdict: Verdict, look: int) -> list[str]:
    """How a look, counted from 1, is not what the plan and the looks before it call for."""
    log, found = verdict.log, []
    record, names = log.looks[look - 1], log.plan.design().tested
    if parts := departures.parts_of(log, record):
        found.append(f"It departs from the fixed set-up in: {'; '.join(parts)}.")
    if record.final and look < len(log.plan.looks.fractions):
        found.append("It was made the final look, earlier than planned.")
    before = dict.fromkeys(names, "continue")
    if look > 1:
        before = verdict.found.path.decision.loc[look - 1].to_dict()
    absent = record.left_out(names)
    going = log.looks[look - 2].going if look > 1 else None
    open_ = [name for name in absent if before[name] == "continue" and name in (going or names)]
    if open_:
        found.append(f"It leaves out {listed(open_)}, which had no verdict.")
    if futile := [name for name in names if before[name] == "futile" and name not in absent]:
        found.append(f"It overrules the futility bound in {listed(futile)}.")
    return found


def of_trial(verdict: Verdict) -> list[Revision]:
    """Every departure, correction and amendment, in the order of the looks."""
    log = verdict.log
    departed = [
        Revision(look, "departure", " ".join(found), record.reason)
        for look, record in enumerate(log.looks, 1)
        if (found := departures_at(verdict, look))
    ]
    return sorted([*departed, *log.revisions], key=lambda each: each.look)


def with_correction(log: TrialLog, before: Record, reason: str) -> TrialLog:
    """The log whose last look has taken the place of `before`, with what that changed."""
    now = log.looks[-1]
    old, new = ({each.population: each.statistic for each in r.results} for r in (before, now))
    pairs = {
        f"the statistic of {quoted(name)}": [
            f"{each[name]:.3f}" if name in each else "none" for each in (old, new)
        ]
        for name in old | new
    }
    pairs["the count in all"] = [
        f"{sum(size.value for size in each.information):,.0f}" for each in (before, now)
    ]
    pairs["the cut-off date"] = [str(each.cutoff or "none") for each in (before, now)]
    pairs["the look"] = ["final" if each.final else "interim" for each in (before, now)]
    what = _changed(pairs) or "no statistic changed"
    return _with(log, Revision(len(log.looks), "correction", f"Entered again: {what}.", reason))


def with_amendment(log: TrialLog, plan: Plan, reason: str) -> TrialLog:
    """`amending.amended`, with what that changed."""
    plans = log.plan, plan
    pairs = {
        "the fractions": [", ".join(f"{f:.4g}" for f in each.looks.fractions) for each in plans],
        "the total": [str(each.sizing.total or "as needed") for each in plans],
    }
    what = f"Changed: {'; '.join(amending.changes(log, plan))}"
    what += f" ({details})." if (details := _changed(pairs)) else "."
    return _with(amending.amended(log, plan), Revision(len(log.looks), "amendment", what, reason))


def with_decision(
    verdict: Verdict, target: Target | None, going: Sequence[str], total: int, reason: str
) -> TrialLog:
    """With who goes on after the last look, and to how many patients.

    It takes a `reason` to depart from the rule, or to change what was recorded.
    """
    log, adapted, look = verdict.log, verdict.found.adapted, len(verdict.log.looks)
    if adapted is None or adapted.stages is not None or target is None:
        raise InputError("A decision is recorded at the last interim look, before the final one.")
    if going and total < (entered := target.due.patients[look]):
        raise InputError(
            f"The total is {total:,}, and {entered:,} were to have entered by this look. Give the "
            "patients of both stages together."
        )
    names = tuple(name for name in log.plan.design().tested if name in going)
    last = replace(log.looks[-1], going=names, total=total if names else None)
    log = replace(log, looks=(*log.looks[:-1], last))
    ways = (names, total), (adapted.decided or adapted.recommended)[:2]
    now, before = (f"{listed(who, 12)} to {n:,} in all" if who else "nobody" for who, n in ways)
    if now == before:
        return log
    what = f"Going on: {now}, where the {'record had' if adapted.decided else 'rule had'} {before}."
    kind: Literal["correction", "departure"] = "correction" if adapted.decided else "departure"
    return _with(log, Revision(look, kind, what, reason))


def without_last(log: TrialLog, reason: str) -> TrialLog | None:
    """The log without its last look, but with a trace of it. Without any look there is no log."""
    if len(log.looks) == 1:
        return None
    statistics = (f"{r.statistic:.3f} in {quoted(r.population)}" for r in log.looks[-1].results)
    what = f"An entry was removed. Its statistics were {', '.join(statistics)}."
    return _with(
        replace(log, looks=log.looks[:-1]), Revision(len(log.looks), "removal", what, reason)
    )


def with_reason(log: TrialLog, reason: str) -> TrialLog:
    """With the reason for which the last look departs."""
    last = replace(log.looks[-1], reason=_given(reason, "departure"))
    return replace(log, looks=(*log.looks[:-1], last))


def _with(log: TrialLog, revision: Revision) -> TrialLog:
    revision = replace(revision, reason=_given(revision.reason, revision.kind))
    return replace(log, revisions=(*log.revisions, revision))


def _given(reason: str, kind: str) -> str:
    if not reason.strip():
        raise InputError(f"Give the reason for this {kind}. It goes into the timeline.")
    return " ".join(reason.split())


def _changed(pairs: dict[str, list[str]]) -> str:
    return "; ".join(f"{what} from {a} to {b}" for what, (a, b) in pairs.items() if a != b)
