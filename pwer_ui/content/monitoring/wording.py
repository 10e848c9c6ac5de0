"""A monitored trial in words."""

import math
from collections.abc import Sequence

from pwer_core.plans import Aim, NextLook, Plan, TrialLog, monitoring
from pwer_core.plans.monitoring import Target, Verdict
from pwer_ui.content import text
from pwer_ui.content.adapting.rule import summary as rule_in_words
from pwer_ui.content.analysis import steps
from pwer_ui.content.design import futility, looks
from pwer_ui.content.design import steps as rule
from pwer_ui.content.endpoints import better
from pwer_ui.content.monitoring import adapting
from pwer_ui.content.wording import control

_ESTIMATES = (
    "The repeated bound and the sequential p-value allow for the looks and the other populations; "
    "the estimate does not, and overstates an effect that stopped early."
)
_CONDITIONAL_POWER = (
    "Conditional power is the chance to reject at a later look, with futility bounds overruled. It "
    "takes the later looks at their planned sizes, with the strata in the proportions seen so far; "
    "if the plan gives no size, it takes this look to hold its planned fraction."
)
_ASSUMPTIONS = (
    "The statistics' correlation is that of the planned design at the counts observed, and the "
    "strata are weighted by their planned prevalences. The error rate holds if the times of the "
    "looks do not depend on the results, a stratum enrols until all its populations are decided, "
    "and the places of a stopped arm go to nobody else."
)
TYPED = (
    "A typed statistic must have the normal or t distribution under its null hypothesis, and come "
    "from all the data so far."
)


def assumptions(chosen: Plan) -> str:
    """What the error rate rests on."""
    return adapting.ASSUMPTIONS if chosen.adapts else _ASSUMPTIONS


def unit(plan: Plan) -> str:
    """What carries the information."""
    return "events" if Aim(plan).timed else "patients"


def plan(chosen: Plan) -> str:
    """The plan in one line."""
    weighted = {"weighted": ", with weights", "blockwise": ", blockwise"}
    return (
        f"Planned looks: {looks.summary(chosen.looks)}. {chosen.criterion} at the one-sided "
        f"level {chosen.alpha:g}{weighted.get(monitoring.method_of(chosen), '')}. {_aim(chosen)} "
        f"{steps.planned(chosen)} {rule_in_words(chosen, None) if chosen.adapts else ''}"
    ).rstrip()


def _aim(chosen: Plan) -> str:
    aim = Aim(chosen)
    goal = f"non-inferiority at the margin {aim.margin:g}" if aim.harm else "superiority"
    outcome = "a time to event" if aim.timed else aim.kind
    return f"The outcome is {outcome}, {better(chosen)} is better, and the aim is {goal}."


def spending(log: TrialLog) -> str:
    """What sets the α of a look."""
    if log.planned_total is None:
        return "A look spends α by its planned fraction."
    total = f"{log.planned_total:,.0f} {unit(log.plan)}"
    return f"A look spends α by its share of the planned {total}."


def look(log: TrialLog, number: int, target: Target | None, coming: NextLook | None = None) -> str:
    """When a look is due. `coming` knows what it waits for once a population is decided."""
    fractions, due = log.plan.looks.fractions, monitoring.due_of(log, target)
    fraction = fractions[number - 1]
    about = ""
    if due is not None:
        about = f", about {due.information[number]:,} {unit(log.plan)}"
        if coming and coming.population:
            waits = f": it is due at {coming.due:,} {unit(log.plan)} in {coming.population}"
            about += waits * (not coming.stands_in)
        elif "trigger" in due and (trigger := log.plan.calendar.trigger):
            about += f": it is due at {due.trigger[number]:,} events in {trigger}"
    last = " As the last look, it spends all the α that is left." * (number == len(fractions))
    if not (*(log.plan.looks.efficacy or ()), *[True] * number)[number - 1]:
        last = " It is for futility only: it spends no α, and nothing can be rejected."
    other = " If the protocol has another size, set the total on Sample size." * (
        due is not None and not (log.looks or log.planned_total)
    )
    return f"Planned at {looks.fraction(fraction)} of the information{about}.{last}{other}"


def futility_only(verdict: Verdict) -> list[int]:
    """The looks, held or to come, at which nothing can be rejected."""
    bounds = verdict.found.boundaries.scores
    return [look for look, row in enumerate(bounds, 1) if all(map(math.isinf, row))]


def sentence(verdict: Verdict) -> str:
    """The decisions in plain words."""
    log, table = verdict.log, verdict.found.table
    now, claim = len(log.looks), "non-inferiority" if Aim(log.plan).harm else "a benefit"
    names = [
        name if row.look == now else f"{name} (at look {row.look})"
        for name, row in table.iterrows()
    ]
    clauses = {
        "reject": f"{claim} is confirmed in {{}}",
        "continue": "the trial continues in {}",
        "waiting": "there is no test yet in {}",
        "futile": "the futility bound advises stopping in {}",
        "ended": "the trial was stopped for futility in {}",
        "retain": f"{claim} is not confirmed in {{}}",
        "stopped": "the trial was stopped without a verdict in {}",
        "dropped": "the second stage drops {}",
        "untested": "there was no test, and nothing is confirmed, in {}",
    }
    # Only a statistic at this look leaves the advice open.
    decisions = table.decision.mask((table.decision == "futile") & (table.look < now), "ended")
    never = table.statistic.isna()
    decisions = decisions.mask(never, "untested" if log.looks[-1].final else "waiting")
    parts = [
        clause.format(text.joined(those))
        for decision, clause in clauses.items()
        if (those := [n for n, d in zip(names, decisions, strict=True) if d == decision])
    ]
    when = f"At look {now}" + (", the final one" if log.looks[-1].final else "")
    when += ", which is for futility only" * (now in futility_only(verdict))
    level = f"under the {log.plan.criterion} at the one-sided level {log.plan.alpha:g}"
    return f"{when}, {level}, {'; '.join(parts)}."


def steps_taken(verdict: Verdict, by_bonferroni: Sequence[str]) -> str:
    """The steps so far, beside what Bonferroni's levels have rejected."""
    found = verdict.found
    ours = list(found.steps.index)
    said = [
        steps.taken(found.steps, found.boundaries),
        steps.beside_bonferroni(ours, by_bonferroni),
    ]
    later = found.path.statistic.loc[len(verdict.log.looks)]
    if cut := [name for name in ours if name not in by_bonferroni and math.isnan(later[name])]:
        said.append(f"It might have rejected {text.joined(cut)} on later data, which are not here.")
    if set(ours) != set(by_bonferroni):
        said.append(
            "It applies the spending function to each population's own level, which may alone "
            "explain a difference at an early look."
        )
    return " ".join(said)


def reading(chosen: Plan) -> str:
    """How to read the results."""
    return f"{estimates(chosen)} {conditional_power(chosen)}"


def conditional_power(chosen: Plan) -> str:
    """What it assumes."""
    changed = " After the look that may change the trial, it is that of the decision or the advice."
    return _CONDITIONAL_POWER + changed * chosen.adapts


def estimates(chosen: Plan) -> str:
    """What the estimates, the bounds and the p-values allow for."""
    return _ESTIMATES + f" {steps.FIRST_STEP}" * chosen.passing.steps


def methods(log: TrialLog) -> str:
    """Sentences for a methods paragraph."""
    chosen = log.plan
    sentences = [
        control(
            chosen.criterion, chosen.alpha, monitoring.method_of(chosen), len(chosen.strata.names)
        ),
        f"{steps.planned(chosen)} {rule.EARLIER_LOOKS}" * chosen.passing.steps,
        f"{_aim(chosen)} {looks.timing(chosen.looks)} {spending(log)}",
        f"Each look's bounds follow from the {unit(chosen)} observed by stratum, with the earlier "
        "bounds held fixed, and the final look spends what is left.",
        f"The rule for {stop} is non-binding." if (stop := futility.summary(chosen.looks)) else "",
        adapting.methods(chosen) if chosen.adapts else "",
        "Sequential adjusted p-values and repeated confidence bounds follow from the same bounds.",
        "The confidence bounds are those of the first step." * chosen.passing.steps,
    ]
    return " ".join(filter(None, sentences))
