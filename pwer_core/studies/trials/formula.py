"""What the planning formulas say of the trial that is simulated, and what is true in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pwer_core.arrays import Floats, Integers
from pwer_core.control.critical import Procedure
from pwer_core.model.design import design_of
from pwer_core.model.law import JointLaw
from pwer_core.model.looks import Looks
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.numerics.unions import DRAFT
from pwer_core.planning import enrolment, power
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.effects import Effects
from pwer_core.studies.trials.world import World

_NO_BENEFIT = 1e-9  # in SDs


@dataclass(frozen=True, eq=False)
class Formula:
    """`effects` are those that the formulas get, which may be by population."""

    world: World
    effects: Effects
    procedure: Procedure
    looks: Looks | None
    t_test: bool

    @cached_property
    def power(self) -> power.Power:
        """As `pw.power` has it."""
        procedure = self.procedure
        return power.power(
            design_of(self._model),
            self.effects,
            self.world.total,
            procedure.criterion,
            procedure.alpha,
            dropout=self.world.dropout,
            t_test=self.t_test,
            looks=self.looks,
            weights=procedure.weights,
            method=procedure.method,
            transitions=procedure.transitions,
        )

    @property
    def course(self) -> Course | None:
        """With interim looks, the trial look by look."""
        return self.power.course

    @cached_property
    def true(self) -> int:
        """The populations whose null hypothesis holds, as a mask."""
        benefits = np.array(
            [e.linear.moments("", 0.5).benefit for e in self.world.effects.populations]
        )
        return int((benefits <= _NO_BENEFIT) @ (1 << np.arange(len(benefits))))

    @cached_property
    def useless(self) -> Integers:
        """For each stratum, the populations whose treatment does not help in it, as a mask."""
        benefit, _, sd, _ = self.world.effects.moments(self._alternative.treated_shares)
        inside = self._model.cells.membership
        return (inside & (benefit <= _NO_BENEFIT * sd)) @ (1 << np.arange(inside.shape[1]))

    def some(self, masks: Integers) -> Floats:
        """For each set of populations, the chance that one of them is rejected."""
        if (whole := self.power.whole) is not None:
            return whole.some_rejected(masks).clip(0)
        alternative, sets = self._alternative, np.unique(masks[masks > 0])
        if not len(sets):
            return np.zeros(len(masks))
        law = JointLaw(alternative.correlation, self._df, accuracy=DRAFT)
        shift = alternative.shifts(self._analysed, self._values, self._df)
        rates = law.crossing(sets, self._values * alternative.stretch, shift).rates
        return np.where(masks > 0, rates[np.searchsorted(sets, masks)], 0.0)

    @cached_property
    def local_levels(self) -> Floats:
        """The chance that a population's confidence bound misses."""
        if (whole := self.power.whole) is not None:
            return whole.boundaries.local_levels.to_numpy()[-1]
        return student.tail(self._values, self._df)

    @cached_property
    def sizes(self) -> dict[str, float | None]:
        """The average patients, events and months, where they apply."""
        table, course = self.world.timetable, self.course
        if table is not None:
            return {**table.expected(course)}
        if course is not None:
            return {"patients": course.expected, "events": course.expected_events}
        chances, shares = (
            enrolment.event_chances(self._alternative),
            self._model.cell_shares.sum(axis=1),
        )
        expected = None if chances is None else float(self._analysed * shares @ chances)
        return {"patients": self.world.total, "events": expected}

    @cached_property
    def _model(self) -> TrialModel:
        """A copy, so that what is computed for it does not travel with the world to a worker."""
        return self.world.model.changed()

    @cached_property
    def _alternative(self) -> Alternative:
        return Alternative(self._model, self.effects)

    @property
    def _analysed(self) -> float:
        return self.world.total * (1 - self.world.dropout)

    @property
    def _df(self) -> float | None:
        return power.df_at(self._alternative, self._analysed) if self.t_test else self._model.df

    @cached_property
    def _values(self) -> Floats:
        return self.procedure.critical_values(self._alternative.model.with_df(self._df))
