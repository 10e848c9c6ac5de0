"""The words that say which design this is."""

import pwer_core as pw
from pwer_core.model import strata
from pwer_core.plans import Plan
from pwer_core.studies import saving
from pwer_ui.content import text
from pwer_ui.content.examples.presets import PRESETS
from pwer_ui.content.examples.trials import TRIALS, Trial

_MOST_STRATA = 7  # all those of three populations; more make no sentence


def title_of(plan: Plan) -> str | None:
    same = (n for n, p in PRESETS.items() if (p.strata, p.model) == (plan.strata, plan.model))
    return next(same, None)


def _trial(plan: Plan) -> Trial | None:
    title = title_of(plan)
    return next((trial for trial in TRIALS if trial.title == title), None)


def comparison(plan: Plan, design: pw.Design) -> list[str]:
    """For a real trial, what the PWER-P would change against the FWER and against Bonferroni."""
    if (trial := _trial(plan)) is None:
        return []
    table = pw.compare_criteria(design, plan.alpha, plan.power)
    ours, family = table.loc["PWER-P"], table.loc["FWER"]

    def against(name: str, level: float) -> str:
        saved = text.percent(saving(ours.inflation, level, plan.alpha, plan.power))
        return f"{saved} fewer patients than {name} (p ≤ {text.level(level)})"

    split = against("an equal Bonferroni split", plan.alpha / len(design.tested))
    if ours.critical_value > family.critical_value - 1e-6:
        change = f"just as the FWER does, and needs {split}"
    else:
        change = f"and needs {against('the FWER', family.local_level)} and {split}"
    return [
        f"With {trial.name}'s populations and a single look, PWER-P tests each at "
        f"p ≤ {text.level(ours.local_level)}, {change}. This is no re-analysis of the trial."
    ]


def source(plan: Plan) -> str:
    """For a real trial, what was published, and where."""
    if (trial := _trial(plan)) is None:
        return ""
    return (
        f"{trial.name}: {trial.published} Only the populations are taken over here. "
        f"Source: {trial.source}"
    )


def strata_in_words(plan: Plan) -> str:
    """The strata and their shares, for a page that has no editor."""
    entry, trial = plan.strata, _trial(plan)
    largest = sorted(entry.shares, key=lambda mask: -entry.shares[mask])[:_MOST_STRATA]
    parts = [
        f"{text.stratum(strata.members(mask, entry.names), entry.names)} "
        f"({text.percent(entry.shares[mask])})"
        for mask in sorted(largest, key=strata.reading_order)
    ]
    if more := len(entry.shares) - len(largest):
        parts.append(f"{more:,} more")
    whose = f"{trial.name}, from the Design page" if trial else "the Design page"
    return f"Sizing the strata of {whose}: {text.joined(parts)}."
