"""Our side of sources/trials.R: running trials, and sizes."""

from dataclasses import replace
from typing import Any

import numpy as np

from pwer_core.analysis.monitoring.history import HeldLook
from pwer_core.analysis.monitoring.monitor import monitor
from pwer_core.control.criteria import CRITERIA
from pwer_core.model.adaptation import Adaptation
from pwer_core.model.design import Design
from pwer_core.model.looks import Looks
from pwer_core.planning.calendar import Calendar
from pwer_core.planning.endpoints.binary import Binary
from pwer_core.planning.endpoints.time_to_event import TimeToEvent
from pwer_core.planning.power import power
from pwer_core.planning.size import sample_size
from pwer_core.studies.checks.bounds import ONE, TIMES, TWO
from pwer_core.studies.checks.published import Ours


def stopped() -> Ours:
    """Hazard ratios by the stage-wise ordering, and repeated inference."""
    for path in ((1.6, 2.8), (1.1, 1.9, 2.3)):
        held = [_log_rank(z, 80 * look) for look, z in enumerate(path, 1)]
        found = monitor(Design(ONE), Looks([1 / 3, 2 / 3, 1]), held, direction="lower")
        final = found.stopped.loc["A"]
        logs = final.median_unbiased, final.stagewise_low, final.stagewise_high
        yield f"Stopped at look {len(path)} of 3", [final.p_stagewise, *np.exp(logs)]
    table = monitor(Design(ONE), Looks([0.5, 1]), [_log_rank(3.1, 80)], direction="lower").table
    yield "Stopped at look 1 of 2", [table.p_adjusted["A"], np.exp(table.bound["A"])]


def adaptive() -> Ours:
    """A trial that grows, and one that drops a population."""
    figures = ["statistic", "critical_value", "p_adjusted", "bound"]
    means = _t_test(0.25, 1, 80), replace(_t_test(0.3, 1.2, 220), alone=True), "higher"
    times = _log_rank(1.2, 80), _log_rank(2.4, 300), "lower"
    stages = {
        "t test, 200 patients raised to 300": means,
        "Log-rank, 200 events raised to 300": times,
    }
    plan: dict[str, Any] = {"adaptation": Adaptation("all"), "planned_total": 200}
    for name, (first, second, direction) in stages.items():
        held = [replace(first, going=("A",), total=300), second]
        found = monitor(Design(ONE), Looks([0.4, 1]), held, direction=direction, **plan)
        yield name, found.table.loc["A", figures]
    held = [
        HeldLook({"A": 0.3, "B": 1.4}, {"A": 50, "B": 20, "A&B": 30}, going=["B"], total=300),
        HeldLook({"B": 1.7}, {"B": 80, "A&B": 120}, alone=True),
    ]
    found = monitor(Design(TWO), Looks([0.5, 1]), held, **plan)
    yield "A is dropped, and B goes on", found.table.loc["B", figures[:2]]


def sizes() -> Ours:
    """For a power of 0.8."""
    one, two = Design(ONE), Design(TWO)
    yield "0.3 SD, normal", sample_size(one, 0.3).exact
    yield "0.3 SD, t test", sample_size(one, 0.3, t_test=True).exact
    yield "Rates 0.45 and 0.30", sample_size(one, Binary(0.45, 0.3)).exact
    yield "Rates 0.8, margin 0.1", sample_size(one, Binary(0.8, 0.8, margin=0.1)).exact
    yield "Hazard ratio 0.7", sample_size(one, TimeToEvent(0.7)).exact
    effects = Calendar(12, 24, 12, lost=0.05).effects(one, TimeToEvent(0.7))
    yield "Hazard ratio 0.7, with a calendar", sample_size(one, effects).exact
    size = sample_size(one, 0.3, looks=Looks(TIMES, futility=[0, 0.5]))
    figures = [size.exact, size.expected, size.expected_under_null]
    yield "0.3 SD, three looks with futility bounds", figures
    yield "Two populations", [sample_size(two, 0.3, criterion).exact for criterion in CRITERIA]
    yield "Two populations, the smallest trial", sample_size(two, 0.3, method="smallest").exact
    yield "Step-down power of 600 patients", power(two, 0.3, 600, method="step-down").marginal


def _log_rank(z: float, events: int) -> HeldLook:
    se = 2 / events**0.5
    return HeldLook({"A": z}, {"A": events}, estimates={"A": -z * se}, ses={"A": se})


def _t_test(gap: float, sd: float, patients: int) -> HeldLook:
    se, df = 2 * sd / patients**0.5, {"A": patients - 2}
    return HeldLook({"A": gap / se}, {"A": patients}, estimates={"A": gap}, ses={"A": se}, df=df)
