"""What speaks against a plan's test, while it can still be changed."""

import numpy as np

from pwer_core.analysis.significance import level
from pwer_core.errors import listed
from pwer_core.model.design import Design, model_of
from pwer_core.model.hypothesis import sign
from pwer_core.plans.plan import Plan


def of_log_rank(plan: Plan, design: Design, total: float) -> list[str]:
    """A warning if unequal arms make the usual log-rank test liberal in a trial of this size."""
    endpoint, model, ratio = plan.endpoint, model_of(design), design.control_ratio
    if not endpoint.is_time or endpoint.variance == "corrected":
        return []
    settings = plan.by_name()
    chances = [plan.sizing.effect(settings[name]).events_per_patient for name in model.tested]
    shares = (model.cells.served * model.cell_shares).sum(axis=(1, 2))
    events = total * (1 - plan.sizing.dropout) * shares * np.array(chances)
    liberal = level.too_unequal(ratio, events, sign(endpoint.direction))
    if not liberal.any():
        return []
    remedy = "Plan for the corrected log-rank test."
    if endpoint.harm:
        remedy = "The corrected test takes no margin: simulate the trial, or use equal arms."
    arms = f"{1 / ratio:.3g}:1" if ratio < 1 else f"1:{ratio:.3g}"
    return [
        f"With treatment and control at {arms}, the usual log-rank test rejects more often than α "
        f"allows in {listed(np.array(model.tested)[liberal].tolist())}. {remedy}"
    ]


def of_events_only(plan: Plan) -> list[str]:
    """Without event probabilities there is only Schoenfeld's formula, which nobody has chosen."""
    words = (
        "Counting events only takes Schoenfeld's formula, which can miss the power by a few points "
        "with unequal arms. Give event probabilities, or simulate the trial."
    )
    return [words] * (plan.endpoint.counts_events and plan.model.control_ratio != 1)
