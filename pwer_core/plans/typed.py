"""What is to be said of results that were typed from a table, beside their verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pwer_core.analysis import inference
from pwer_core.analysis.estimates import Estimates
from pwer_core.analysis.monitoring.monitor import Monitoring
from pwer_core.control.rule import decide
from pwer_core.model import information
from pwer_core.model.cells import to_correlation
from pwer_core.model.design import Design, design_of, model_of
from pwer_core.plans import counting, intervals, solving
from pwer_core.plans.entry import Size
from pwer_core.plans.intervals import Interval
from pwer_core.plans.plan import Plan
from pwer_core.plans.setup import TrialLog
from pwer_core.plans.summaries import Aim


def notes_on_looks(log: TrialLog, found: Monitoring, unit: str) -> list[str]:
    """On counts that were filled in, and on statistics that come from intervals."""
    notes = []
    if filled := [str(look) for look, each in enumerate(log.looks, 1) if each.filled]:
        looks = f" at look{'s' * (len(filled) > 1)} {', '.join(filled)}"
        notes.append(counting.filled_note(unit, looks))
    if any(each.typed for record in log.looks for each in record.results):
        notes += intervals.rounding_note(_hanging(log, found))
        notes += [intervals.FROM_INTERVAL] * (Aim(log.plan).kind != "continuous")
    return notes


def _hanging(log: TrialLog, found: Monitoring) -> list[str]:
    """Those whose rejection, or whose futility at the last look, turns on digits not typed."""
    aim, names, held = Aim(log.plan), found.table.index, len(log.looks)
    scores, futility = (found.path[c].unstack()[names].to_numpy(float) for c in ("z", "futility"))
    ends = np.array([scores[:held]] * 2)
    for look, record in enumerate(log.looks):
        for each in record.results:
            if each.typed:
                reach = each.typed.statistics(aim.sign, aim.harm, each.df)
                ends[:, look, names.get_loc(each.population)] += np.array(reach) - each.statistic
    least, most = (decide(each, found.boundaries.rule).rejected[-1] for each in ends)
    futile = ends[:, -1] < futility[held - 1]
    return names[(least != most) | (futile[0] != futile[1])].tolist()


def rounding_of_single(
    estimates: Estimates, typed: Mapping[str, Interval], plan: Plan, design: Design, method: str
) -> list[str]:
    """The note, if an only look's verdict turns on digits that were not typed."""
    plan, used = plan.with_one_look(), estimates.designs[0]
    procedure = solving.procedure_of(plan, design, plan.criterion, method, used.tested)
    against = estimates.sign, float(estimates.margin), used.df
    verdicts = []
    for end in np.transpose([typed[name].statistics(*against) for name in used.tested]):
        moved = replace(estimates, statistic=end)
        if procedure.steps:
            verdicts.append(inference.stepped(moved, procedure).table.rejected)
        else:
            verdicts.append(inference.infer(moved, procedure).rejected)
    return intervals.rounding_note(verdicts[0].index[verdicts[0] != verdicts[1]].tolist())


def design_at(design: Design, sizes: Sequence[Size], log_rank: bool) -> Design:
    """The design with the correlation of these counts by stratum; its prevalences stay."""
    model = information.as_tested(model_of(design), log_rank)
    counts = information.check_information(
        model, [{each.populations: each.value for each in sizes}]
    )
    correlation = to_correlation(information.covariances(model, counts)[0])
    return design_of(model_of(design).changed(own_correlation=correlation))
