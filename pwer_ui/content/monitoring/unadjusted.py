"""A monitored trial's results as a paper has them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pwer_core.plans import Aim, effects_at_looks
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import references, text
from pwer_ui.content.analysis import paper
from pwer_ui.content.analysis.paper import Noted
from pwer_ui.content.analysis.results import four_digits
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.monitoring import results
from pwer_ui.content.tables import Format, Table


def tables(verdict: Verdict, trial: Trial | None, times: Sequence[float] = ()) -> list[Noted]:
    """All that there is; `trial` is the last look's data, if they are at hand."""
    by_arm = paper.of_patients(trial, times) if trial else []
    said = f"These are the data of look {len(verdict.log.looks)}"
    said += ", for the second stage's patients alone" * verdict.log.looks[-1].alone
    by_arm = [each._replace(note=f"{said}. {each.note}") for each in by_arm]
    return [effects(verdict), *stopped(verdict), *by_arm]


def missing(verdict: Verdict, trial: Trial | None) -> str:
    """What cannot be shown without the last look's patients."""
    if trial is not None:
        return ""
    log = verdict.log
    what = "Patients and outcomes by arm"
    if Aim(log.plan).timed:
        what = "Events by arm, medians, follow-up and Kaplan-Meier curves"
    if log.looks[-1].source is None:
        return f"{what} need patient data, and look {len(log.looks)} was typed in."
    return (
        f"{what} need the data of look {len(log.looks)}, which the design file does not keep. "
        "Enter that look again with its file to have them."
    )


def effects(verdict: Verdict) -> Noted:
    """Each population at the look that its decision rests on."""
    plan, rows, found = verdict.log.plan, effects_at_looks(verdict), verdict.found
    aim, adjusted = Aim(plan), "Sequential adjusted p"
    decided = pd.DataFrame(
        {adjusted: found.table.p_adjusted, "Decision": results.decisions(found.table)}
    )
    table = paper.beside(rows, decided, ratios=aim.timed, limit=_limit(aim))
    table.data.insert(0, "At look", rows.look)
    formats: dict[str, Format] = {
        **table.formats,
        adjusted: partial(text.p_value, alpha=plan.alpha),
    }
    inverted = rows.low.notna() & ~rows.from_se
    test = "score test of Cox's model" if aim.timed else "look's test"
    sentences = [
        "Raw and unadjusted figures allow neither for the looks nor for the other populations; the "
        f"adjusted p, which is one-sided, and the decision are those of the {plan.criterion}.",
        f"{_interval(inverted)} inverts the {test}, and agrees with the raw p."
        * bool(inverted.any()),
        f"{_interval(rows.from_se)} {paper.from_se(aim.timed)}" * bool(rows.from_se.any()),
        "At the final look the raw p is that of the two stages combined, and no interval goes with "
        "it." * bool(found.adapted and found.adapted.stages is not None),
        paper.of_margin(bool(aim.harm)),
    ]
    return Noted(replace(table, formats=formats), "unadjusted", " ".join(filter(None, sentences)))


def stopped(verdict: Verdict) -> list[Noted]:
    """Stage-wise estimates beside the plain ones; no table until one with an estimate stops."""
    rows, aim = verdict.found.stopped.dropna(subset="median_unbiased"), Aim(verdict.log.plan)
    if rows.empty:
        return []
    plain, limit = effects_at_looks(verdict), _limit(aim)
    scaled = rows.drop(columns=["look", "p_stagewise"]).astype(float)
    scaled = np.exp(scaled) if aim.timed else scaled
    # The plain interval is the one that the other tables have.
    scaled.update(plain.loc[plain.look == rows.look.reindex(plain.index), ["low", "high"]])
    estimate, unbiased = "Hazard ratio" if aim.timed else "Difference", "Median-unbiased"
    columns = {
        "At look": rows.look,
        estimate: scaled.estimate,
        paper.INTERVAL: paper.intervals(scaled.low, scaled.high, limit),
        unbiased: scaled.median_unbiased,
        "Stage-wise 95% interval": paper.intervals(
            scaled.stagewise_low, scaled.stagewise_high, limit
        ),
        "Stage-wise p, one-sided": rows.p_stagewise,
    }
    formats = {
        estimate: four_digits,
        unbiased: four_digits,
        "Stage-wise p, one-sided": text.p_value,
    }
    data = pd.DataFrame(columns).rename_axis("Population")
    note = (
        f"By the stage-wise ordering ({references.STAGE_WISE}), from the estimate and its "
        "standard error. It allows for a population's own looks, and not for the other "
        "populations. At the first look that can reject there is nothing to allow for."
    )
    if (verdict.found.table.decision[rows.index] == "futile").any():
        note += " A futile population is taken to stop, as advised."
    few = len(data) <= paper.SIDE_BY_SIDE
    return [
        Noted(Table("Estimates after stopping", data, formats, transposed=few), "stopped", note)
    ]


def _interval(where: pd.Series) -> str:
    return "The interval" + f" in {text.joined(list(where.index[where]))}" * (not where.all())


def _limit(aim: Aim) -> float:
    null = 0.0 - aim.sign * aim.harm
    return float(np.exp(null)) if aim.timed else null
