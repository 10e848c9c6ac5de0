"""A monitored trial over time: its looks, what did not go as planned, and the look to come."""

import pandas as pd

from pwer_core import plans
from pwer_core.plans import NextLook, TrialLog
from pwer_core.plans.monitoring import Target, Verdict
from pwer_ui.content import text
from pwer_ui.content.monitoring.wording import unit
from pwer_ui.content.tables import Table

_KINDS = {
    "departure": "Departure",
    "correction": "Correction",
    "amendment": "Amendment afterwards",
    "removal": "Removal",
}


def looks(verdict: Verdict, target: Target | None) -> Table:
    """A column for each look: its date, its counts beside the planned ones, and its decisions."""
    log, path = verdict.log, verdict.found.path
    observed, planned = plans.observed_counts(log), plans.planned_counts(log, target)
    coming, held = plans.next_look(verdict, target), len(log.looks)
    count = held if verdict.found.finished else len(log.plan.looks.fractions)
    what, rows = unit(log.plan).capitalize(), []
    # The last column is the whole trial's, which a population that holds everyone repeats.
    columns = observed.columns[:-1] if log.plan.strata.holding_everyone else observed.columns
    for look in range(1, count + 1):
        day = "To come"
        if look <= held:
            day = str(log.looks[look - 1].cutoff or "Not given")
        elif coming and coming.day and look == coming.look:
            day = f"About {coming.day:%B %Y}"
        row = {"Cut-off date": day}
        for at, name in enumerate(columns):
            seen = observed.iloc[look - 1, at] if look <= held else None
            cell = "–" if pd.isna(seen) else f"{_about(log, look, name)}{seen:,.0f}"
            if planned is not None:
                cell += f" ({planned.iloc[look - 1, at]:,})"
            row[f"{what} in {'the whole trial' if name is None else name}"] = cell
        for name in verdict.found.table.index if look <= held else ():
            decision, statistic = path.loc[(look, name), ["decision", "statistic"]]
            words = "Not rejected" if decision == "retain" else decision.capitalize()
            absent = decision == "continue" and pd.isna(statistic)
            row[f"Decision in {name}"] = "Not tested" if absent else words
        rows.append(row)
    data = pd.DataFrame(rows, pd.RangeIndex(1, count + 1, name="Look"))
    arms = ", in all arms" * (log.plan.model.treatments == "distinct")
    beside = " (planned)" * (planned is not None)
    return Table(f"Timeline: {unit(log.plan)} observed{beside}{arms}", data, transposed=True)


def _about(log: TrialLog, look: int, name: str | None) -> str:
    """Marks a count that was filled in from the plan, and so not observed."""
    record = log.looks[look - 1]
    typed = {each.populations for each in record.counted}
    if log.plan.model.treatments == "distinct":  # a population's count was of two arms only
        typed &= {()}
    return "about " * (record.filled and (() if name is None else (name,)) not in typed)


def history(verdict: Verdict) -> list[Table]:
    """Every departure, correction and amendment with its reason; no table if there is none."""
    rows = [
        (each.look, _KINDS[each.kind], each.what, each.reason or "None is on record.")
        for each in plans.revisions_of(verdict)
    ]
    data = pd.DataFrame(rows, columns=["Look", "Kind", "What", "Reason"]).set_index("Look")
    return [Table("Departures, corrections and amendments", data)] if rows else []


def next_look(verdict: Verdict, target: Target | None) -> str:
    """When the next look is due, and what that assumes; empty if there is nothing to say."""
    if (coming := plans.next_look(verdict, target)) is None:
        return ""
    what, where = unit(verdict.log.plan), coming.population or "the whole trial"
    due = f"Look {coming.look} is due at {coming.due:,} {what} in {where}"
    if coming.stands_in:
        due = (
            "The count that sets the looks has a part that no longer grows. Look "
            f"{coming.look} was planned for when there are {coming.due:,} {what} in {where}"
        )
    if coming.reached >= coming.due:
        return f"{due}, and there are {coming.reached:,} already."
    return f"{due}: {coming.due - coming.reached:,} more are needed. {_when(coming, what, verdict)}"


def _when(coming: NextLook, what: str, verdict: Verdict) -> str:
    if coming.day is None:
        records = verdict.log.looks
        if not records[-1].cutoff:
            return "With the looks' cut-off dates, its date would be projected."
        if sum(bool(each.cutoff) for each in records) < 2 and not verdict.log.plan.timing():
            return "Its date is projected once two looks have cut-off dates."
        return "The counts so far give no date for that."
    between = f"looks {text.joined([str(look) for look in coming.basis])}"
    assumed = f"{what} keep coming at their rate between {between}"
    if coming.by_calendar:
        assumed = f"{what} follow the planned calendar's curve from the count now reached, at "
        seen = f"{coming.pace:.0%} of its speed, as between {between}"
        assumed += seen if len(coming.basis) > 1 else "its planned speed"
    return (
        f"That may be about {coming.day:%B %Y}, if {assumed}. Chance alone can move this by months."
    )
