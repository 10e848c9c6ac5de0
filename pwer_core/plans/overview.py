"""All criteria side by side, for a stored plan."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control import critical
from pwer_core.control.boundaries import levels_above_alpha
from pwer_core.control.cost import Inflation
from pwer_core.control.criteria import CRITERIA, STEP_DOWN_FWER, UNADJUSTED
from pwer_core.control.critical import STEP_DOWN
from pwer_core.control.error_control import control_of
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.progress import stepwise
from pwer_core.control.rates import ErrorRates, error_rates, strata_rates
from pwer_core.control.sequential import look_dfs
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.numerics import student
from pwer_core.numerics.unions import DRAFT, FULL
from pwer_core.plans import solving, stepping
from pwer_core.plans.plan import Plan
from pwer_core.studies.curves import Against, Curves, inflation_curves

_CRITERIA = pd.Index(CRITERIA)


@dataclass(frozen=True)
class Overview:
    """`common` has every criterion's bounds with the common method, and `bounds` with the plan's.

    `table` has the last look's common bounds and their maximum inflation. `rates` follow `bounds`,
    and are over all looks. Where the plan passes α on, so do `bounds`; `common` and `table` are
    then those of one step.
    """

    plan: Plan
    design: Design
    common: dict[str, Boundaries]
    bounds: dict[str, Boundaries]
    table: pd.DataFrame
    rates: dict[str, ErrorRates]
    warnings: list[str]
    draft: bool = False

    @property
    def interim(self) -> bool:
        """Whether there are looks before the last."""
        return len(self.plan.looks.fractions) > 1

    @property
    def methods(self) -> dict[str, str]:
        """By criterion, the method that gave `bounds`."""
        return {c: found.sequential.procedure.method for c, found in self.bounds.items()}

    @property
    def steps(self) -> bool:
        """Whether α is passed on."""
        return self.plan.passing.steps

    @cached_property
    def rivals(self) -> dict[str, Boundaries]:
        """The step-down FWER, or beside a plan that passes α on its Bonferroni graph.

        The former is a draft beyond four statistics, and its cost is then good to two decimals.
        """
        found, draft = {}, self.draft or not self.steps
        for name, method in stepping.rivals_of(self.plan, self.design).items():
            with suppress(InputError):  # such as a futility bound above a later step's bound
                found[name] = solving.bounds_of(self.plan, self.design, "FWER", method, draft=draft)
        return found

    @cached_property
    def costs(self) -> dict[str, Inflation]:
        """Of each criterion, with common bounds or the plan's steps, and of the `rivals`.

        With steps all populations have the same effect, and each needs the plan's power.
        """
        names = (
            ("inflation", "expected", "expected_under_null") if self.interim else ("inflation",) * 3
        )
        found = {c: Inflation(*(self.columns[name][c] for name in names)) for c in self.common}
        stepped = (self.bounds if self.steps else {}) | self.rivals
        return found | {name: each.cost(self.plan.power) for name, each in stepped.items()}

    @cached_property
    def values(self) -> pd.DataFrame:
        """Populations x criteria: the last look's `bounds`."""
        lasts = np.column_stack([found.values[-1] for found in self.bounds.values()])
        names = pd.Index(self.design.tested, name="Population")
        return pd.DataFrame(lasts, names, _CRITERIA.view())

    @property
    def exact(self) -> bool:
        """Whether the numbers come from quadrature, and so have six decimals."""
        return self.bounds["FWER"].exact

    @property
    def dfs(self) -> list[float | None]:
        """Each look's degrees of freedom."""
        return look_dfs(model_of(self.design), self.design.df, self.bounds["FWER"].fractions)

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

    def curves(
        self, against: Against, progress: Progress | None = None, *, rival: bool = True
    ) -> Curves:
        """`inflation_curve` through this plan, with what its looks save and its `rival`."""
        plan = self.plan
        like = solving.planned_procedure(plan, "FWER", STEP_DOWN if self.steps else "common")
        settings = like, plan.power, plan.looks.interim(), self.draft, progress
        return inflation_curves(
            self.design, against, *settings, rival=rival and STEP_DOWN_FWER in self.rivals
        )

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
    """Bounds and error rates; a method that fails gives way to the common one.

    Steps that fail are refused. `draft` and `progress` are as in `boundaries`.
    """
    common, bounds, rates = {}, {}, {}
    warnings, interim = solving.set_aside(plan, sized=False), len(plan.looks.fractions) > 1
    if plan.passing.steps:
        solving.check_steps(plan, design)
    for criterion, told in stepwise((UNADJUSTED, *CRITERIA), progress):
        solve = partial(solving.bounds_of, plan, design, criterion, draft=draft, progress=told)
        common[criterion] = found = solve("common")
        if criterion == UNADJUSTED:
            continue
        if (method := solving.unsized_method(plan, criterion)) != "common":
            try:
                found = solve(method)
            except InputError as refusal:
                if method == STEP_DOWN:
                    raise
                instead = "Common bounds are" if interim else "The common value is"
                warnings.append(f"{refusal} {instead} shown for the {criterion}.")
        if message := levels_above_alpha(found):
            warnings.append(f"{criterion}, {method} method. {message}")
        bounds[criterion] = found
        if interim or method == STEP_DOWN:
            rates[criterion] = found.error_rates(partial(told, 1))
        else:  # from the design's own law, which has them at hand and estimates their error
            last = dict(zip(design.tested, found.values[0], strict=True))
            rates[criterion] = error_rates(design, last)
    table = _table(plan, design, common, draft)
    return Overview(plan, design, common, bounds, table, rates, warnings, draft)


def _table(plan: Plan, design: Design, common: dict[str, Boundaries], draft: bool) -> pd.DataFrame:
    if len(plan.looks.fractions) == 1:  # the inflation is then a formula, and needs no search
        return critical.compare_criteria(design, plan.alpha, plan.power)
    rows, error = [], DRAFT.critical_value if draft else 0.0
    for found in common.values():
        last, (most, *expected) = found.values[-1, 0], found.inflation(plan.power).to_numpy()[0]
        rows.append([last, student.tail(last, design.df), most, error, *expected])
    names = ["critical_value", "local_level", "inflation", "numerical_error"]
    index = pd.Index(list(common), name="criterion")
    return pd.DataFrame(rows, index, [*names, "expected", "expected_under_null"], float)
