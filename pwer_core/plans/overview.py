"""All criteria side by side, for a stored plan."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control import critical
from pwer_core.control.boundaries import levels_above_alpha
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.critical import Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.progress import stepwise
from pwer_core.control.rates import ErrorRates, error_rates, strata_rates
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.numerics import student
from pwer_core.numerics.unions import DRAFT, FULL
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan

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


def overview_of(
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
