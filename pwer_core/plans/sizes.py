"""A plan's sample size under every criterion."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control import critical
from pwer_core.control.boundaries import levels_above_alpha
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.critical import STEP_DOWN
from pwer_core.control.progress import stepwise
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model.design import Design, model_of
from pwer_core.numerics import student
from pwer_core.planning import power, size
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.search import SMALLEST
from pwer_core.plans import cautions, solving, stepping
from pwer_core.plans.intended import Intended, at_total
from pwer_core.plans.plan import Plan


@dataclass(frozen=True)
class Sizes:
    """Sample sizes by criterion, the unadjusted one included.

    `baseline` is the chosen criterion's size with a common value, beside the smallest trial.
    `intended` is the trial that every page and document describes. `rivals` are as in `Overview`.
    """

    plan: Plan
    design: Design
    results: dict[str, size.SampleSize]
    methods: dict[str, str]
    baseline: size.SampleSize | None
    intended: Intended
    warnings: list[str]
    draft: bool = False
    rivals: dict[str, size.SampleSize] = field(default_factory=dict)

    @property
    def courses(self) -> dict[str, Course]:
        """How the trial runs under each criterion; empty without interim looks."""
        return {c: result.course for c, result in self.results.items() if result.course}

    @property
    def chosen(self) -> size.SampleSize:
        """The result for the plan's criterion."""
        return self.results[self.plan.criterion]

    @cached_property
    def alternative(self) -> Alternative:
        """The plan's effects in its design."""
        return Alternative(model_of(self.design), self.plan.effects())

    def average(self, criterion: str, *, under_null: bool = False) -> tuple[float, float | None]:
        """The expected total and events of a criterion's trial, at the size that it needs."""
        return self._needed[criterion].average(under_null=under_null)

    def at_the_end(self, criterion: str) -> pd.Series:
        """Each population's patients or events in a criterion's trial, at its last look."""
        return self._needed[criterion].by_population.iloc[-1]

    @cached_property
    def _needed(self) -> dict[str, Intended]:
        every = self.results | self.rivals
        return {c: Intended(self.plan, self.design, result) for c, result in every.items()}

    @cached_property
    def counterpart(self) -> size.SampleSize | None:
        """The plan's criterion in one step if it passes α on, and otherwise stepping down."""
        method = "common" if self.plan.passing.steps else STEP_DOWN
        settings = self.plan.criterion, method, self.chosen, self.draft
        return stepping.size_by(self.plan, self.design, *settings) if self.rivals else None

    def if_alone(self) -> pd.DataFrame:
        """What the steps cost if only one population benefits; see `stepping.if_alone`."""
        return stepping.if_alone(self.plan, self.intended.size)

    @property
    def total_is_set(self) -> bool:
        """Whether the trial has another size than the one that it needs."""
        return self.intended.size is not self.chosen

    @property
    def shown(self) -> dict[str, size.SampleSize]:
        """`results`, with the trial as it is intended under the plan's criterion."""
        return self.results | {self.plan.criterion: self.intended.size}

    @property
    def local_levels(self) -> Floats:
        """The one-sided level of each critical value of the trial as intended."""
        return student.tail(self.intended.size.critical_values.to_numpy(), self.intended.size.df)

    @property
    def total(self) -> int:
        """The total at which power is reported."""
        return self.plan.sizing.total or self.chosen.total

    @property
    def empty_cells(self) -> int:
        """How many of the chosen plan's cells get no patient."""
        return int((self.chosen.cells.to_numpy() == 0)[model_of(self.design).cells.used].sum())

    def powers(self, progress: Progress | None = None) -> dict[str, power.Power]:
        """Every criterion's power at `total`."""
        return {c: self._power(c) for c, _ in stepwise(list(self.results), progress)}

    def _power(self, criterion: str) -> power.Power:
        plan = self.plan
        result = at_total(plan, self.design, criterion, self.results[criterion], self.total)
        if result.stages:
            return power.Power.of(Course(result.stages, self.total))
        options = {name: solving.size_options(plan)[name] for name in ("dropout", "t_test")}
        values = result.critical_values
        return power.power(
            self.design, plan.effects(), self.total, critical_values=values, **options
        )


def sizes_of(
    plan: Plan, design: Design, *, draft: bool = False, progress: Progress | None = None
) -> Sizes:
    """The sample size of the plan under every criterion."""
    warnings = solving.set_aside(plan, sized=True)
    given, design = design, solving.sized_design(plan, design)
    if design is not given:
        warnings.append("The design's t statistics are for continuous endpoints; these are normal.")
    if plan.passing.steps:
        solving.check_steps(plan, design)
    methods, results, rivals = {}, {}, {}
    for criterion, told in stepwise((UNADJUSTED, *CRITERIA), progress):
        method = "common" if criterion == UNADJUSTED else solving.method_of(plan, criterion)
        solve = partial(solving.size_of, plan, design, criterion, draft=draft, progress=told)
        try:
            result = solve(method)
        except InputError as error:
            if method == STEP_DOWN:
                raise
            method, result = "common", solve("common")
            warnings.append(f"{error} The common value is used for the {criterion}.")
        if result.course:
            message = levels_above_alpha(result.course.boundaries)
            for course in (result.course, result.course.under_null):
                told(1)
                _ = course.expected  # slow, so it is found while the progress is told
        else:
            values, tested = result.critical_values.to_numpy(), model_of(design).with_df(result.df)
            message = critical.level_warning(tested, values, plan.alpha)
        if message:
            warnings.append(f"{criterion}, {method} method. {message}")
        methods[criterion], results[criterion] = method, result
    for name, method in stepping.rivals_of(plan, design).items():
        if rival := stepping.size_by(plan, design, "FWER", method, results["FWER"], draft):
            rivals[name] = rival
    if message := plan.contradiction(design):
        warnings.append(message)
    warnings += cautions.of_log_rank(plan, design, results[plan.criterion].total)
    warnings += cautions.of_events_only(plan)
    smallest = solving.method_of(plan, plan.criterion) == SMALLEST
    baseline = solving.size_of(plan, design, plan.criterion, "common") if smallest else None
    try:
        intended = Intended.of(plan, design, results[plan.criterion])
    except InputError as error:  # the page must stay, since the field to correct is on it
        intended = Intended(plan, design, results[plan.criterion])
        warnings.append(f"The total that is set cannot be used. {error}")
    return Sizes(plan, design, results, methods, baseline, intended, warnings, draft, rivals)
