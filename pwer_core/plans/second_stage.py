"""What a second stage takes, in screening and in months, for each way that it may go on."""

import math

import numpy as np
import pandas as pd

from pwer_core.control.adaptive import Interim
from pwer_core.model.design import model_of
from pwer_core.model.information import as_tested
from pwer_core.planning import enrolment
from pwer_core.planning.timetable import entered_by_last_interim
from pwer_core.plans.sizes import Sizes


def second_stages(sizes: Sizes) -> pd.DataFrame:
    """A row for all populations going on (`alone` is empty) and for each alone, at the planned
    `total` and at any cap. It has the second stage's `patients`, those `screened` for them, and
    with a calendar the `month` in which enrolment ends at the planned pace of screening.

    If the share in no population is unknown, only eligible patients count as screened.
    """
    plan, planned, table = sizes.plan, sizes.total, sizes.intended.timetable
    rule, fraction = plan.adaptation(planned), plan.looks.fractions[-2]
    assert rule is not None
    model = as_tested(model_of(sizes.design).changed(df=None), plan.endpoint.is_time)
    entered = entered_by_last_interim(table, plan.looks.fractions)
    interim = Interim(rule, model, fraction, entered, planned, np.empty(0))
    usual = (enrolment.screened(sizes.alternative, 10**9, plan.outside or 0.0) or 0) / 10**9
    choices = {"": np.ones(len(model.tested), bool)}
    if rule.select != "all" and len(model.tested) > 1:
        choices |= dict(zip(model.tested, np.eye(len(model.tested), dtype=bool), strict=True))
    first, rows = int(sizes.intended.due.patients.iloc[-2]), []
    for total in sorted({planned, int(rule.cap or planned)}):
        for name, going in choices.items():
            patients = max(total - first, 0)
            slower = interim.screening(going)
            screened = math.ceil(round(patients * slower * usual, 4))
            rows.append({"alone": name, "total": total, "patients": patients, "screened": screened})
            if table is not None:
                share = entered + max(total / planned - entered, 0) * slower
                waited = max(table.months[-2] - table.accrual.months, 0) * (patients > 0)
                rows[-1]["month"] = float(table.accrual.entries(np.asarray(share))) + waited
    return pd.DataFrame(rows)
