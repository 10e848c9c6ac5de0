"""From a simulation's options to the world that its trials are drawn from."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pwer_core import errors
from pwer_core.arrays import Floats
from pwer_core.errors import InputError, listed
from pwer_core.model import strata
from pwer_core.model.design import design_of
from pwer_core.model.looks import Looks
from pwer_core.model.trial import TrialModel
from pwer_core.planning import spreading
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.calendar import Calendar
from pwer_core.planning.effects import Effects, per_stratum
from pwer_core.planning.timetable import Timetable
from pwer_core.studies.trials.world import World


def with_prevalences(model: TrialModel, given: Mapping[Any, float]) -> TrialModel:
    """The model with these true shares."""
    names, sizes = strata.parse(given, model.populations)
    known = {strata.members(mask, model.tested) for mask in model.masks.tolist()}
    filled = (mask for mask, size in sizes.items() if size > 0)
    if new := [strata.label(m, names) for m in filled if strata.members(m, names) not in known]:
        raise InputError(f"The design has no patients in {listed(new)}. Give it a share there.")
    shares = [
        errors.positive(each, "A true prevalence of a planned stratum")
        for each in per_stratum(model, given, "true prevalence")
    ]
    return model.changed(prevalence=np.array(shares) / sum(shares))


def in_time(
    world: World,
    calendar: Calendar,
    effects: Effects,
    looks: Looks | None,
    events: float | None,
    delay: float,
) -> World:
    """The world with a calendar."""
    if not isinstance(calendar, Calendar):
        raise InputError(f"The calendar is a {type(calendar).__name__}. Pass a pwer_core.Calendar.")
    design = design_of(world.model)
    table = calendar.timetable(design, effects, world.total, looks, dropout=world.dropout)
    if not 0 <= errors.number(delay, "The delay") < table.end:
        raise InputError(f"The delay is {delay:g} months. Give 0 or more, and under {table.end:g}.")
    if events is not None:
        table = table.until(errors.positive(events, "The number of events"))
    wanted = float(table.looks.trigger_events.iloc[-1]) if events is None else events
    # With their event probabilities, by which the populations' hazard ratios are averaged.
    seen = spreading.in_strata(world.model, table.with_chances(table.effects.given()))
    return replace(world, effects=seen, timetable=table, events=wanted, delay=delay)


def awaited(table: Timetable, given: object) -> Floats:
    """Each population's events at each look: those given, or else the timetable's."""
    events = table.events if given is None else given
    if not (isinstance(events, pd.DataFrame) and events.shape == table.events.shape):
        raise InputError("The events awaited need a row for each look and a column a population.")
    return np.array(
        [[errors.positive(x, "An event count") for x in row] for row in events.to_numpy()]
    )


def notes(world: World, effects: Effects) -> Iterable[str]:
    """What the simulation assumes, and where its formulas do not follow it."""
    model, alternative = world.model, Alternative(world.model, effects)
    if alternative.by_stratum is None and len(model.masks) > 1:
        yield spreading.RULES[model.treatments]
    if alternative.contradiction:
        yield f"{alternative.contradiction} The trials were drawn with the nearest."
    if model.own_correlation is not None:
        yield "Only the formulas use the design's own correlation; the trials have their patients'."
    if model.allocation == "proportional" and model.treatments == "distinct":
        yield (
            "Proportional allocation enrols the strata out of proportion, and each analysis takes "
            "the enrolled shares for the prevalences."
        )
    if world.delay:
        yield "The formulas know nothing of the delay: they assume the hazard ratio from the start."
    if world.effects.first.counts_events and world.timetable is None:
        yield "The total counts events, so every patient is followed until the event."
