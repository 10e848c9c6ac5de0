"""The look that may change a monitored trial, and the second stage that follows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pwer_core.plans import Aim, Plan, awaited_after_change, monitoring
from pwer_core.plans.monitoring import Target, Verdict
from pwer_ui.content import text
from pwer_ui.content.adapting import rule
from pwer_ui.content.tables import Format, Table

MAY_NOT_USE = (
    "The decision may use the first stage's log-rank statistics and nothing else: no response, "
    "progression or other data of patients who are still at risk (Bauer and Posch 2004)."
)
ASSUMPTIONS = (
    "The statistics' correlation is that of the planned design at the first stage's counts, and "
    "the strata are weighted by their planned prevalences. The error rate holds if the times of "
    "the interim looks do not depend on the results, and the second stage enrols the strata of the "
    "populations that go on in their natural proportions."
)
_FREE = "The committee may decide otherwise: the test keeps its error rate."


def advice(verdict: Verdict) -> str:
    """What the rule recommends, and what was decided; empty before that look."""
    plan, adapted = verdict.log.plan, verdict.found.adapted
    if adapted is None:
        return ""
    advised, taken = adapted.recommended, adapted.decided
    words = f"The rule's advice is {course(plan, advised.going, advised.total)}."
    if taken is None:
        return f"{words} {_FREE}"
    # The verdict's notes say what a departure means.
    followed = "against the rule's advice" if adapted.departs else "as the rule advised"
    return f"It was decided {course(plan, taken.going, taken.total)}, {followed}."


def course(plan: Plan, going: Sequence[str], total: int) -> str:
    """A decision, to follow a verb."""
    if not going:
        return "to end the trial"
    return f"to go on with {text.joined(going)}, to {total:,} {rule.unit(plan)} in all"


def choices(verdict: Verdict) -> list[tuple[Table, str]]:
    """Each way to go on with its conditional powers, and a note; none if there is no way."""
    plan, adapted = verdict.log.plan, verdict.found.adapted
    if adapted is None or not adapted.choices:
        return []
    ways = {
        each[:2]: each
        for each in (*adapted.choices, adapted.recommended, adapted.decided)
        if each and each.going
    }
    marks = {"recommended": adapted.recommended, "decided": adapted.decided}
    rows, labels, total = [], [], f"Total {rule.unit(plan)}"
    for key, way in ways.items():
        said = ", ".join(mark for mark, each in marks.items() if each and each[:2] == key)
        labels.append(text.joined(way.going) + f" ({said})" * bool(said))
        powers = {f"{name}, at the trend": x for name, x in way.power.items()}
        powers |= {f"{name}, as planned": x for name, x in way.planned_power.items()}
        rows.append({total: way.total, "Screening": way.screening, **powers})
    data = pd.DataFrame(rows, pd.Index(labels, name="Going on")).dropna(axis=1, how="all")
    formats: dict[str, Format] = {total: "{:,.0f}".format, "Screening": "{:.2f}×".format}
    note = (
        "Each population's chance to be rejected at the final look, if its effect is the one seen "
        "so far or the planned one. The totals follow the rule, unless decided. Screening is for "
        "each further patient, over the first stage's."
    )
    table = Table(
        "Conditional power of each choice", data, formats, text.percent, transposed=len(data) <= 4
    )
    return [(table, f"{note} {MAY_NOT_USE}" if Aim(plan).timed else note)]


def stages(verdict: Verdict) -> list[tuple[Table, str]]:
    """After the final look, the two stages' statistics and their combination, with a note."""
    adapted, fractions = verdict.found.adapted, verdict.log.plan.looks.fractions
    if adapted is None or adapted.stages is None:
        return []
    names = {"first": "z of the first stage", "second": "z of the second", "combined": "Combined"}
    data = adapted.stages[list(names)].dropna(subset="combined").rename(columns=names)
    note = (
        f"The final statistic is {_combination(fractions[-2])}, with the planned weights. The "
        "plain estimate is from both stages, and the selection biases it."
    )
    return [
        (Table("The two stages", data.rename_axis("Population"), default="{:.3f}".format), note)
    ]


def second_stage(verdict: Verdict, target: Target | None) -> str:
    """When the final look is due after the decision, and what to enter for it."""
    log, adapted = verdict.log, verdict.found.adapted
    if adapted is None or adapted.decided is None or target is None:
        return ""
    taken, count = adapted.decided, awaited_after_change(verdict, target)
    where = text.joined(taken.going)
    if monitoring.takes_second_stage(log, len(log.plan.looks.fractions)):
        return (
            f"It is due when about {count:,} further patients in {where} have their outcome. Give "
            "the second stage's patients alone, and nobody who was in the interim look."
        )
    return (
        f"It is due at {count:,} events in {where}, from the start and each counted once. Give "
        "cumulative data: the second stage's part is taken from them."
    )


def methods(plan: Plan) -> str:
    """Sentences for the methods paragraph of a plan that adapts."""
    second = (
        "the increment of the log-rank score"
        if Aim(plan).timed
        else "from the second stage's patients alone"
    )
    return (
        f"{rule.summary(plan, None)} The committee may decide otherwise. The final statistic is "
        f"{_combination(plan.looks.fractions[-2])}, where Z₂ is {second} (Lehmacher and Wassmer "
        "1999), and the first stage's correlation stands for both. This adaptive form of the "
        "criteria is the calculator's own, and has not been peer-reviewed."
    ) + f" {MAY_NOT_USE}" * Aim(plan).timed


def _combination(fraction: float) -> str:
    first, second = np.sqrt([fraction, 1 - fraction])
    return f"{first:.4f} Z₁ + {second:.4f} Z₂"
