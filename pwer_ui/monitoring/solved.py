"""The verdicts of this visitor's log, computed once and with progress shown."""

from msgspec.structs import replace

from pwer_core.analysis import Test
from pwer_core.plans import Plan, TrialLog, monitoring
from pwer_core.plans.monitoring import Target, Verdict
from pwer_ui.kit import progress
from pwer_ui.session import state


def target(plan: Plan) -> Target | None:
    """What the plan expects at its last look."""
    with progress.bar() as report:
        return state.memo("looks_target", plan, lambda: monitoring.target_of(plan, report))


def recorded(log: TrialLog) -> Verdict:
    """After the looks that are recorded."""
    return _verdict("looks_recorded", replace(log, in_link=False), None)


def entered(log: TrialLog, test: Test | None) -> Verdict:
    """After a look that is not yet. Its slot is emptied with the data file."""
    return _verdict("trial_look", log, test)


def by_bonferroni(log: TrialLog) -> list[str]:
    """What Bonferroni's levels reject on the plan's graph."""
    return state.memo("trial_rival", log, lambda: monitoring.rejected_by_bonferroni(log))


def keep(verdict: Verdict) -> None:
    """Spare `recorded` the work that has been done."""
    state.memo("looks_recorded", (replace(verdict.log, in_link=False), None), lambda: verdict)


def _verdict(slot: str, log: TrialLog, test: Test | None) -> Verdict:
    aimed = target(log.plan)
    with progress.bar() as report:
        return state.memo(slot, (log, test), lambda: monitoring.verdict(log, aimed, report, test))
