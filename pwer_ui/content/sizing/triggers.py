"""What each population has at the looks, and what those wait for once a stratum has closed."""

import pandas as pd

from pwer_core.plans import Intended, Plan
from pwer_ui.content import text

PROJECTED = (
    "Once a stratum has closed, each later look is held when the planned events would have been "
    "reached had nothing closed, which a real trial can only project."
)
_ROUGH = (
    "The total of events is rough, since it gives each stratum the mean of its populations' event "
    "probabilities; the power rests on each population's own events."
)


def counted(plan: Plan) -> str:
    """What `Intended.by_population` counts."""
    if plan.endpoint.is_time:
        return "events"
    return "analysed patients" if plan.sizing.dropout else "patients"


def expected(trial: Intended) -> str:
    """Each population's count at every look; nothing if there is only one population."""
    own = trial.by_population
    if len(own.columns) == 1:
        return ""
    arms = ", counting its own arm and the control" * (trial.design.treatments == "distinct")
    when = "At the looks in turn" if len(own) > 1 else "By then"
    return f"{when}, each population expects these {counted(trial.plan)}{arms}: {_listed(own)}."


def rough_total(plan: Plan) -> str:
    """Event probabilities by population do not tell a stratum's, and so not the total either."""
    strata = [set(members) for members in plan.strata.by_members()]
    # A population that holds everyone has the trial's events.
    overlap = any(len(each) > 1 for each in strata) and not set.intersection(*strata)
    by_population = not (plan.endpoint.counts_events or plan.timing() or plan.sizing.by_stratum)
    differ = len({each.event_probability for each in plan.populations}) > 1
    return _ROUGH * (plan.endpoint.is_time and overlap and by_population and differ)


def after_closing(trial: Intended) -> str:
    """What sets the later looks. An adaptation has its own rule for the last."""
    plan = trial.plan
    later = trial.by_population.iloc[1 : -1 if plan.adapts else None]
    if len(later.columns) == 1 or later.empty:
        return ""
    looks = f"look{'s' * (len(later) > 1)} {text.joined([*map(str, later.index)])}"
    part = "a stratum" + " or an arm" * (trial.design.treatments == "distinct")
    if trial.timetable is None:
        return (
            f"Once {part} has closed, its places go to nobody else, and the totals are no longer "
            f"reached. The populations that are still open are then analysed at their own planned "
            f"{counted(plan)}, which for {looks} are about {_listed(later)}."
        )
    if not (awaited := trial.awaited):
        return "The events that set the looks keep coming for as long as any population is open."
    if not plan.calendar.relay:
        return PROJECTED
    whose = "the first of these populations that is" if awaited[1:] else "the population that is"
    return (
        f"Once {part} whose events count towards a look has closed, {looks} "
        f"{'wait' if len(later) > 1 else 'waits'} instead for the events of {whose} still open: "
        f"{_listed(later[awaited])}."
    )


def _listed(counts: pd.DataFrame) -> str:
    return "; ".join(
        f"{text.joined([f'{count:,}' for count in own])} in {name}" for name, own in counts.items()
    )
