"""All criteria side by side, for a plan as the app holds it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TypeVar

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control import critical
from pwer_core.control.boundaries import levels_above_alpha
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rates import ErrorRates, error_rates, strata_rates
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.numerics import student
from pwer_core.numerics.unions import DRAFT, FULL
from pwer_core.planning import power, size
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.course import Course
from pwer_core.planning.search import SMALLEST
from pwer_core.plans import cautions, solving
from pwer_core.plans.intended import Intended, at_total
from pwer_core.plans.plan import Plan

T = TypeVar("T")

_CRITERIA = pd.Index(CRITERIA)


@dataclass(frozen=True)
class Overview:
    """`table` has the common values. `values` and `rates` follow the plan's method.

    With interim looks, `table` and `values` have the last look's bounds, the inflation is the
    maximum, and `rates` are over all looks. `common` and `bounds` then have every look's, with the
    common method and with the plan's; otherwise they are empty.
    """

    plan: Plan
    design: Design
    table: pd.DataFrame
    methods: dict[str, str]
    values: pd.DataFrame
    rates: dict[str, ErrorRates]
    warnings: list[str]
    common: dict[str, Boundaries] = field(default_factory=dict)
    bounds: dict[str, Boundaries] = field(default_factory=dict)
    draft: bool = False

    @property
    def exact(self) -> bool:
        """Whether the numbers come from quadrature, and so have six decimals."""
        if self.bounds:
            return self.bounds["FWER"].law.exact_up_to(len(self.plan.looks.fractions))
        return model_of(self.design).law.exact

    @cached_property
    def columns(self) -> dict[str, dict[str, float]]:
        """`table` by column and criterion. Through pandas, a page's look-ups take milliseconds."""
        rows, columns = self.table.index.tolist(), self.table.to_numpy().T.tolist()
        named = zip(self.table.columns.tolist(), columns, strict=True)
        return {name: dict(zip(rows, column, strict=True)) for name, column in named}

    @cached_property
    def error(self) -> float:
        """A bound on the numerical error of the critical values."""
        estimate = max(self.columns["numerical_error"].values())
        return max(estimate, 1e-6 if self.exact else FULL.critical_value)

    @property
    def local_levels(self) -> pd.DataFrame:
        """The one-sided level of each of `values`."""
        levels = student.tail(self.values.to_numpy(), self.design.df)
        return pd.DataFrame(levels, self.values.index, self.values.columns)

    def by_population(self) -> Floats:
        """Populations x criteria: the PWER inside each."""
        populations = control_of(model_of(self.design)).criteria["PWER-P"]
        return populations.averages(np.array([strata_rates(self.rates[c]) for c in CRITERIA])).T

    def inside(self, union: tuple[str, ...]) -> dict[str, float]:
        """The PWER inside a union of populations, by criterion."""
        unions = control_of(model_of(self.design)).criteria["PWER-U"]
        at = sum(1 << self.design.tested.index(name) for name in union) - 1
        return {c: float(unions.averages(strata_rates(each))[at]) for c, each in self.rates.items()}

    def rates_by_mask(self, criterion: str) -> dict[int, float]:
        """Strata-wise error rates, by masks over all of the plan's populations."""
        design = self.design
        bits = [1 << design.populations.index(name) for name in design.tested]
        masks = strata.membership(control_of(model_of(design)).masks, len(bits)) @ bits
        return dict(zip(masks.tolist(), strata_rates(self.rates[criterion]).tolist(), strict=True))


def overview(
    plan: Plan, design: Design, *, draft: bool = False, progress: Progress | None = None
) -> Overview:
    """Critical values and error rates; a method that fails gives way to the common value.

    `draft` and `progress` are as in `boundaries`, and matter with interim looks only.
    """
    if plan.looks.interim():
        return _with_looks(plan, design, draft, progress)
    model, methods, values, warnings = model_of(design), {}, {}, []
    for criterion in CRITERIA:
        try:
            methods[criterion] = method = critical.method_for(plan.method, criterion)
            solved = Procedure(
                criterion, plan.alpha, method, solving.weights_for(plan, method)
            ).critical_values(model)
        except InputError as error:
            methods[criterion] = "common"
            solved = Procedure(criterion, plan.alpha).critical_values(model)
            warnings.append(f"{error} The common value is shown for the {criterion}.")
        if message := critical.level_warning(model, solved, plan.alpha):
            warnings.append(f"{criterion}, {methods[criterion]} method. {message}")
        values[criterion] = solved
    frame = _by_population(design, values)
    rates = {
        c: error_rates(design, dict(zip(design.tested, values[c], strict=True))) for c in values
    }
    table = critical.compare_criteria(design, plan.alpha, plan.power)
    return Overview(plan, design, table, methods, frame, rates, warnings)


def _with_looks(plan: Plan, design: Design, draft: bool, progress: Progress | None) -> Overview:
    common, bounds, methods, rates, rows = {}, {}, {}, {}, []
    warnings = solving.set_aside(plan, sized=False)
    for criterion, told in stepwise((UNADJUSTED, *CRITERIA), progress):
        solve = partial(solving.bounds_of, plan, design, criterion, draft=draft, progress=told)
        common[criterion] = found = solve("common")
        error = DRAFT.critical_value if draft else 0.0
        last, costs = found.values[-1, 0], found.inflation(plan.power).to_numpy()[0]
        rows.append([last, student.tail(last, design.df), costs[0], error, *costs[1:]])
        if criterion == UNADJUSTED:
            continue
        method = solving.unsized_method(plan, criterion)
        try:
            found = solve(method)
        except InputError as refusal:
            method = "common"
            warnings.append(f"{refusal} Common bounds are shown for the {criterion}.")
        if message := levels_above_alpha(found):
            warnings.append(f"{criterion}, {method} method. {message}")
        methods[criterion], bounds[criterion] = method, found
        rates[criterion] = found.error_rates(partial(told, 1))
    names = ["critical_value", "local_level", "inflation", "numerical_error"]
    index = pd.Index(list(common), name="criterion")
    table = pd.DataFrame(rows, index, [*names, "expected", "expected_under_null"], float)
    lasts = {criterion: found.values[-1] for criterion, found in bounds.items()}
    values = _by_population(design, lasts)
    return Overview(plan, design, table, methods, values, rates, warnings, common, bounds, draft)


def _by_population(design: Design, values: dict[str, Floats]) -> pd.DataFrame:
    names = pd.Index(design.tested, name="Population")
    return pd.DataFrame(np.column_stack([values[c] for c in CRITERIA]), names, _CRITERIA.view())


def stepwise(steps: Sequence[T], progress: Progress | None) -> Iterator[tuple[T, Progress]]:
    """Each step, with a function that reports its own share as a share of the whole."""

    def tell(done: int, share: float) -> None:
        if progress:
            progress((done + share) / len(steps))

    for done, step in enumerate(steps):
        tell(done, 0)
        yield step, partial(tell, done)


@dataclass(frozen=True)
class Sizes:
    """Sample sizes by criterion, the unadjusted one included.

    `baseline` is the chosen criterion's size with a common value, beside the smallest trial.
    `intended` is the trial that every page and document describes.
    """

    plan: Plan
    design: Design
    results: dict[str, size.SampleSize]
    methods: dict[str, str]
    baseline: size.SampleSize | None
    intended: Intended
    warnings: list[str]
    draft: bool = False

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

    @cached_property
    def _needed(self) -> dict[str, Intended]:
        return {c: Intended(self.plan, self.design, result) for c, result in self.results.items()}

    @property
    def total_is_set(self) -> bool:
        """Whether the trial has another size than the one that it needs."""
        return self.intended.size is not self.chosen

    @property
    def shown(self) -> dict[str, size.SampleSize]:
        """`results`, with the trial as it is intended under the plan's criterion."""
        return self.results | {self.plan.criterion: self.intended.size}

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
        plan, result = (
            self.plan,
            at_total(self.plan, self.design, self.results[criterion], self.total),
        )
        if result.course:
            return power.Power(result.power, *result.course.joint_powers, result.course)
        options = {name: solving.size_options(plan)[name] for name in ("dropout", "t_test")}
        values = result.critical_values
        return power.power(
            self.design, plan.effects(), self.total, critical_values=values, **options
        )


def sizes(
    plan: Plan, design: Design, *, draft: bool = False, progress: Progress | None = None
) -> Sizes:
    """The sample size of the plan under every criterion."""
    warnings = solving.set_aside(plan, sized=True)
    given, design = design, solving.sized_design(plan, design)
    if design is not given:
        warnings.append("The design's t statistics are for continuous endpoints; these are normal.")
    methods, results = {}, {}
    for criterion, told in stepwise((UNADJUSTED, *CRITERIA), progress):
        method = "common" if criterion == UNADJUSTED else solving.method_of(plan, criterion)
        solve = partial(solving.size_of, plan, design, criterion, draft=draft, progress=told)
        try:
            result = solve(method)
        except InputError as error:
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
    if message := plan.contradiction(design):
        warnings.append(message)
    warnings += cautions.of_log_rank(plan, design, results[plan.criterion].total)
    smallest = solving.method_of(plan, plan.criterion) == SMALLEST
    baseline = solving.size_of(plan, design, plan.criterion, "common") if smallest else None
    try:
        intended = Intended.of(plan, design, results[plan.criterion])
    except InputError as error:  # the page must stay, since the field to correct is on it
        intended = Intended(plan, design, results[plan.criterion])
        warnings.append(f"The total that is set cannot be used. {error}")
    return Sizes(plan, design, results, methods, baseline, intended, warnings, draft)
