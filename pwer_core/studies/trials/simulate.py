"""`simulate_trials`: from the user's arguments to a simulation that can be run in pieces."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.analysis.significance.catalogue import Choice
from pwer_core.control import boundaries
from pwer_core.control.adaptive import Interim
from pwer_core.control.boundaries import procedure_of
from pwer_core.control.criteria import UNADJUSTED
from pwer_core.control.critical import Procedure
from pwer_core.control.graph import Transitions
from pwer_core.control.sequential import Sequential
from pwer_core.errors import EffectWarning, InputError
from pwer_core.model.adaptation import Adaptation, check_adaptation
from pwer_core.model.design import Design, model_of
from pwer_core.model.hypothesis import sign
from pwer_core.model.information import as_tested
from pwer_core.model.looks import Looks, check_looks
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.planning import enrolment, spreading
from pwer_core.planning.calendar import Calendar
from pwer_core.planning.effects import Effects
from pwer_core.planning.timetable import entered_by_last_interim
from pwer_core.studies.trials import setting, tally
from pwer_core.studies.trials.figures import Figures
from pwer_core.studies.trials.formula import Formula
from pwer_core.studies.trials.protocol import Protocol
from pwer_core.studies.trials.result import SimulatedTrials
from pwer_core.studies.trials.tally import Tally
from pwer_core.studies.trials.world import MAX_PATIENTS, RANDOMISATIONS, World

MAX_RUNS = 10_000_000  # refuses a slip of the finger, which would run for days
MAX_STRATA = 255  # all those of eight populations


@dataclass(frozen=True, eq=False)
class Simulation:
    """Checked arguments. Run `protocol` in `batches` with `tally.run`, and `finish` the tallies."""

    protocol: Protocol
    formula: Formula
    runs: int
    targets: dict[str, float]
    notes: tuple[str, ...]

    @property
    def batches(self) -> range:
        """Their numbers."""
        return range(math.ceil(self.runs / self.protocol.batch))

    def run(self) -> SimulatedTrials:
        """All of it, here and now."""
        return self.finish(tally.run(self.protocol, at, self.runs) for at in self.batches)

    def finish(self, tallies: Iterable[Tally]) -> SimulatedTrials:
        """The result, from a tally for each of `batches` in their order."""
        figures = Figures(self.protocol, tally.joined(tallies), self.formula)
        return SimulatedTrials(self.notes, figures, self.targets)


def simulate_trials(
    design: Design,
    effects: Effects,
    total: float,
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    *,
    runs: int = 10_000,
    seed: int = 1,
    **options: Any,
) -> SimulatedTrials:
    """Draw whole trials patient by patient, and analyse each as `analyze` or `monitor` would.

    The first five arguments, and the options `dropout`, `t_test`, `looks`, `weights`, `method`,
    `transitions` and `critical_values`, are as in `power`. Planned local levels are carried over
    as weights.

    Other Parameters
    ----------------
    randomisation
        ``"blocks"``, permuted within each stratum, or ``"simple"``.
    prevalences
        The true shares by stratum, if not the design's.
    variance
        As in `analyze`; by default, the test that the effects plan for.
    calendar, events, delay
        For a time to event: a `Calendar`; the trigger's events at the last look, if not those that
        it leads one to expect; and the months after which the effect sets in.
    power
        Targets by population, to judge the plan by in place of the formula's power.
    adaptation, estimates
        An `Adaptation` at the last interim look. With it, or as `estimates` says, the figures
        include who goes on, the patients screened, and the bias of the plain estimates.
    awaited
        For a calendar with `relay`: the `events` of the plan's timetable, if not these effects'.

    Examples
    --------
    >>> trials = simulate_trials(Design({"A": 0.5, "B": 0.2, "A&B": 0.3}), 0.3, 786, runs=1000)
    >>> trials.holds, bool(abs(trials.rejected["B"] - 0.8) < 0.04)
    (True, True)
    """
    again = partial(prepare, design, effects, criterion=criterion, alpha=alpha, **options)
    return replace(
        again(total=total, runs=runs, seed=seed).run(),
        _again=None if "events" in options else again,
    )


def prepare(
    design: Design,
    effects: Effects,
    total: float,
    criterion: str = "PWER-P",
    alpha: float = 0.025,
    *,
    runs: int = 10_000,
    seed: int = 1,
    dropout: float = 0.0,
    t_test: bool = False,
    looks: Looks | None = None,
    weights: Mapping[str, float] | None = None,
    method: str | None = None,
    transitions: Transitions | None = None,
    critical_values: float | Mapping[str, float] | None = None,
    randomisation: str = "blocks",
    prevalences: Mapping[Any, float] | None = None,
    variance: str | float | None = None,
    calendar: Calendar | None = None,
    events: float | None = None,
    delay: float = 0.0,
    power: float | Mapping[str, float | None] | None = None,
    adaptation: Adaptation | None = None,
    estimates: bool | None = None,
    awaited: pd.DataFrame | None = None,
) -> Simulation:
    """Check the arguments of `simulate_trials`, before any trial is drawn."""
    planned = model_of(design)
    runs = errors.whole(runs, "The number of runs", 1, MAX_RUNS)
    seed = errors.whole(seed, "The seed", 0, 2**53)
    total = math.ceil(errors.positive(total, "The total sample size"))
    total = errors.whole(total, "The total sample size of a simulation", 4, MAX_PATIENTS)
    if len(planned.masks) > MAX_STRATA:
        raise InputError(
            f"The design has {len(planned.masks):,} strata, and a simulation takes {MAX_STRATA}. "
            "Merge or drop populations."
        )
    fractions = (1.0,) if looks is None else check_looks(looks, len(planned.tested)).fractions
    looks = looks if len(fractions) > 1 else None
    procedure = _carried(
        planned,
        procedure_of(criterion, alpha, method, weights, transitions),
        critical_values,
        looks,
    )

    if adaptation is not None:
        cap = check_adaptation(adaptation, looks, total).cap or total
        errors.whole(math.ceil(cap), "The cap of a simulation", 4, MAX_PATIENTS)
        adaptation = replace(adaptation, cap=adaptation.cap and math.floor(cap))
    model = planned if prevalences is None else setting.with_prevalences(planned, prevalences)
    world = World(
        spreading.in_strata(model, effects),
        total,
        fractions,
        errors.choice(randomisation, "The randomisation", RANDOMISATIONS),
        enrolment.check_share(dropout, "The drop-out"),
    )
    stated = effects
    if calendar is not None:
        world = setting.in_time(world, calendar, effects, looks, events, delay)
        assert world.timetable is not None
        effects = world.timetable.with_chances(stated)
        world = replace(world, awaited=setting.awaited(world.timetable, awaited))
    elif events is not None or delay:
        raise InputError("events= and delay= are for a time to event with a calendar. Give one.")

    first = world.effects.first
    if len({sign(each.direction) for each in world.effects.populations}) > 1:
        raise InputError("The effects differ in which way is better. Give one direction.")
    choice = Choice.checked(variance or first.variance, model.estimator, sign(first.direction))
    way = choice.test(world.draw(np.random.default_rng(0), 1).looks[0]).sign
    # After a delay no one hazard ratio is true, so no bound can cover it.
    benefits = way * np.array([each.averaged[0] for each in world.effects.populations])
    formula = Formula(world, effects, procedure, looks, t_test)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EffectWarning)  # it is among the notes
        _ = formula.power  # what the formulas refuse is refused now
    looks = formula.course.looks if formula.course else None
    # The protocol goes to the workers, so its model is one in which nothing is kept.
    protocol = Protocol(
        world, planned.changed(), choice, procedure, looks, None if delay else benefits, seed
    )
    given = errors.by_name(power, "The power", model.tested, model.populations)
    targets = {
        name: errors.check_power(each, procedure.alpha)
        for name, each in zip(model.tested, given, strict=True)
        if each is not None
    }
    if adaptation is not None:
        protocol = replace(protocol, interims=_interims(protocol, adaptation))
    protocol = replace(protocol, estimates=bool(adaptation if estimates is None else estimates))
    return Simulation(protocol, formula, runs, targets, tuple(setting.notes(world, stated)))


def _interims(protocol: Protocol, adaptation: Adaptation) -> tuple[Interim, Interim]:
    world, timed = protocol.world, protocol.world.effects.first.is_time
    assert protocol.looks is not None
    planned, true = (
        as_tested(each.changed(df=None), timed) for each in (protocol.model, world.model)
    )
    rule = boundaries.solve(Sequential(planned.changed(), protocol.looks, protocol.procedure)).rule
    entered = entered_by_last_interim(world.timetable, world.fractions)
    found = Interim(adaptation, planned, world.fractions[-2], entered, world.total, rule[:, -1])
    return found, replace(found, model=true)


def _carried(
    model: TrialModel, procedure: Procedure, values: object, looks: Looks | None
) -> Procedure:
    """The procedure that an analysis would run."""
    if values is None and (procedure.method != "exhaustive" or looks is not None):
        return procedure
    if values is None:
        found = procedure.critical_values(model)
    elif looks is not None or procedure.method != "common" or procedure.criterion == UNADJUSTED:
        raise InputError(
            "critical_values= goes with a criterion alone: no looks, weights or method."
        )
    else:
        found = errors.numbers_by_name(
            values, "The critical value", model.tested, model.populations
        )
    return procedure.with_levels(model.by_population(student.tail(found, model.df), "level"))
