"""The words that say which design this is."""

from msgspec.structs import replace

from pwer_core.control import BONFERRONI_GRAPH, STEP_DOWN_FWER
from pwer_core.model import strata
from pwer_core.plans import Plan, sizes_of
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


def comparison(plan: Plan) -> list[str]:
    """For a real trial, the patients under the PWER-P and under the FWER, like with like.

    A plan that passes α on keeps its steps. The effects are the default ones, whatever the plan's.
    """
    if (trial := _trial(plan)) is None:
        return []
    usual = replace(PRESETS[trial.title], alpha=plan.alpha, power=plan.power, passing=plan.passing)
    sizes, effect = sizes_of(usual, usual.design()), usual.populations[0].difference
    ours, family = (sizes.results[criterion].total for criterion in ("PWER-P", "FWER"))
    if plan.passing.steps:
        words = f"With these steps the PWER-P needs {_against(ours, family)}."
        words += f" The Bonferroni graph needs {sizes.rivals[BONFERRONI_GRAPH].total:,}."
    else:
        assert sizes.counterpart is not None
        down = _against(sizes.counterpart.total, sizes.rivals[STEP_DOWN_FWER].total)
        words = (
            f"In one step the PWER-P needs {_against(ours, family)}. Stepping down it needs {down}."
        )
    return [
        f"Take {trial.name}'s populations, a single look, and an effect of {effect:g} standard "
        f"deviations in each. {words} This is no re-analysis of the trial."
    ]


def _against(ours: int, family: int) -> str:
    if ours == family:
        return f"{ours:,} patients, just as the FWER does"
    gap = f"{abs(family - ours):,} {'fewer' if ours < family else 'more'}"
    return f"{ours:,} patients, {gap} than the FWER's {family:,}"


def source(plan: Plan) -> str:
    """For a real trial, what was published, and where."""
    if (trial := _trial(plan)) is None:
        return ""
    taken, names = trial.taken, plan.strata.names
    if trial.passing.steps and not (
        plan.passing.steps and plan.passing.graph(names) == trial.passing.graph(names)
    ):
        taken = "The populations are the trial's, but the way that α is shared here is your own."
    return f"{trial.name}: {trial.published} {taken} Source: {trial.source}"


def strata_in_words(plan: Plan) -> str:
    """The strata and their shares, for a page that has no editor."""
    entry, trial = plan.strata, _trial(plan)
    largest = sorted(entry.shares, key=lambda mask: -entry.shares[mask])[:_MOST_STRATA]
    parts = [
        f"{entry.stratum_names.of_mask(mask)} ({text.percent(entry.shares[mask])})"
        for mask in sorted(largest, key=strata.reading_order)
    ]
    if more := len(entry.shares) - len(largest):
        parts.append(f"{more:,} more")
    whose = f"{trial.name}, from the Design page" if trial else "the Design page"
    return f"Sizing the strata of {whose}: {text.joined(parts)}."
