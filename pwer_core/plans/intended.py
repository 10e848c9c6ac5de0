"""The trial that a plan intends: its size, and the whole numbers at which its looks are due.

Every page, report and simulation takes these from here, so that each has one value.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control.criteria import UNADJUSTED
from pwer_core.model.design import Design, model_of
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.planning import enrolment, power
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.search import SMALLEST
from pwer_core.planning.size import SampleSize
from pwer_core.planning.stages import Stages
from pwer_core.planning.timetable import Timetable
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan


@dataclass(frozen=True, eq=False)
class Intended:
    """A trial of this `size`; `design` is the plan's `sized_design`."""

    plan: Plan
    design: Design
    size: SampleSize

    @classmethod
    def of(cls, plan: Plan, design: Design, needed: SampleSize) -> "Intended":
        """Of the total that the plan sets, or else of the one that is `needed`."""
        total = plan.sizing.total
        same = total is None or total == needed.total
        size = needed if same else at_total(plan, design, plan.criterion, needed, total or 0)
        return cls(plan, design, size)

    @cached_property
    def timetable(self) -> Timetable | None:
        """None without a calendar."""
        return solving.timetable_of(self.plan, self.design, self.size.total)

    @cached_property
    def due(self) -> pd.DataFrame:
        """By look: the `patients` enrolled, and the `information`, those analysed or their events.

        With a calendar there is also the `month`, and the `trigger`'s events, which set it.
        """
        if self.timetable is not None:
            looks = self.timetable.looks
            counts = {
                "patients": looks.patients,
                "information": looks.events,
                "trigger": looks.trigger_events,
            }
            return enrolment.rounded_up(pd.DataFrame(counts)).assign(month=looks.month)
        return enrolment.rounded_up(self._without_calendar)

    @cached_property
    def by_population(self) -> pd.DataFrame:
        """Looks x populations: the `information` in each one's two arms, if nothing has closed."""
        if self.timetable is not None:
            return enrolment.rounded_up(self.timetable.events)
        totals, shares = self._without_calendar.information, enrolment.own_shares(self._alternative)
        own = pd.DataFrame(np.outer(totals, shares), totals.index, shares.index)
        return enrolment.rounded_up(own)

    @property
    def by_cell(self) -> Floats:
        """Strata x arms: the `information` at the last look, unrounded."""
        if self.timetable is not None:
            return self.timetable.by_cell(self.timetable.end)
        chances = enrolment.event_chances(self._alternative)
        shares = self._alternative.cell_shares * (1 if chances is None else chances[:, None])
        return np.asarray(self._without_calendar.information.iloc[-1] * shares / shares.sum())

    @property
    def awaited(self) -> list[str]:
        """Those whose events a look may wait for under `relay`, which takes the first open one."""
        if (table := self.timetable) is None:
            return []
        alone = np.eye(len(self.design.tested), dtype=bool)
        last = table.events.iloc[-1][replace(table, relay=True).waits_for(alone) >= 0]
        return list(last.round(9).sort_values(ascending=False, kind="stable").index)

    @cached_property
    def course(self) -> Course | None:
        """In whole patients, as the power is wherever it is shown."""
        return self.size.course and replace(self.size.course, total=self.size.total)

    @cached_property
    def _alternative(self) -> Alternative:
        return Alternative(model_of(self.design), self.plan.effects())

    @cached_property
    def _without_calendar(self) -> pd.DataFrame:
        fractions, size = np.array(self.plan.looks.fractions), self.size
        patients, kept = fractions * size.total, 1 - self.plan.sizing.dropout
        information = patients * kept
        if size.events is not None and not totals_are_events(self.plan):
            events = enrolment.expected_events(self._alternative, size.exact * kept)
            information = fractions * events
        index = pd.RangeIndex(1, len(fractions) + 1, name="look")
        return pd.DataFrame({"patients": patients, "information": information}, index)

    def average(self, *, under_null: bool = False) -> tuple[float, float | None]:
        """The expected total and events. A calendar counts all who have entered by a look."""
        if (course := self.size.course) is None:
            return self.size.total, self.size.events
        course = course.under_null if under_null else course
        if (table := self.timetable) is None:
            return course.expected, course.expected_events
        average = (table.without_effect() if under_null else table).expected(course)
        return average["patients"], average["events"]


def totals_are_events(plan: Plan) -> bool:
    """With drop-out, a total of patients who are all followed to their event exceeds the events."""
    return plan.endpoint.counts_events and not plan.sizing.dropout


def at_total(
    plan: Plan, design: Design, criterion: str, needed: SampleSize, total: int
) -> SampleSize:
    """The trial that was sized as `needed`, under this criterion, at another total."""
    options, alternative = solving.size_options(plan), Alternative(model_of(design), plan.effects())
    analysed, course = total * (1 - options["dropout"]), None
    values, df = needed.critical_values, needed.df
    if (stages := needed.stages) is not None:
        if stages.t_test and not needed.course and total != needed.total:
            # The steps of a single look rest on the degrees of freedom, as its analysis will.
            used, df = stages.normal.sequential, stages.dfs(total)[-1]
            settings = used.procedure, stages.kept, True, used.draft, None, df
            stages = Stages.solved(stages.alternative, used.looks, *settings)
        course = needed.course and Course(stages, total)
        values, df = stages.boundaries(total).critical_values, stages.dfs(total)[-1]
        values = values if course else values.iloc[0].rename("critical_value")
        powers = stages.powers(total)
    else:
        if options["t_test"]:
            # The levels carry over to this total's degrees of freedom, unless too small to hold.
            scores, df = student.to_score(values, df), power.df_at(alternative, analysed)
            values = values.mask(scores < 30, student.from_score(scores, df))
            if plan.sizing.total and criterion != UNADJUSTED:
                values = _exhausting(plan, criterion, alternative.model.with_df(df), values)
        powers = alternative.marginal_powers(values.to_numpy(), analysed, df)
    found = replace(
        needed,
        total=total,
        exact=total,
        critical_values=values,
        power=alternative.model.by_population(powers, "power"),
        events=enrolment.events(alternative, analysed),
        screened=enrolment.screened(alternative, total, options["outside"]),
        df=df,
        course=course,
        stages=stages,
    )
    return solving.with_calendar(plan, design, found)


def _exhausting(plan: Plan, criterion: str, model: TrialModel, carried: pd.Series) -> pd.Series:
    """t statistics are less dependent with more df, so levels that carry over would miss α."""
    method = solving.method_of(plan, criterion)
    procedure = solving.planned_procedure(plan, criterion, method)
    if method == SMALLEST:  # as in the analysis, its levels keep their ratio
        procedure = procedure.with_levels(model.by_population(student.tail(carried, model.df), ""))
    return model.by_population(procedure.critical_values(model), "critical_value")
