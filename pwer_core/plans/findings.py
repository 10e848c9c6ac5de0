"""An analysis under every criterion, by a plan's procedures."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pwer_core.analysis import inference
from pwer_core.analysis.analyze import widest_design
from pwer_core.analysis.estimates import Estimates
from pwer_core.analysis.paper import Paper
from pwer_core.control.criteria import BONFERRONI_GRAPH, CRITERIA
from pwer_core.control.critical import BONFERRONI, STEP_DOWN, Procedure
from pwer_core.control.step_down import within_limits
from pwer_core.model.design import Design, check_df, design_of, model_of
from pwer_core.numerics import student
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan


@dataclass(frozen=True, eq=False)
class Findings:
    """The results by criterion. `unplanned` is a single look where the plan has several.

    Where α is passed on, `stepped` has each criterion's steps, and those of the Bonferroni graph.
    """

    estimates: Estimates
    alpha: float
    procedures: dict[str, Procedure]
    tables: dict[str, pd.DataFrame]
    unplanned: bool = False
    stepped: dict[str, inference.Stepped] = field(default_factory=dict)

    @property
    def has_bounds(self) -> bool:
        """Whether estimates, and not only statistics, are known."""
        return bool(self.tables["PWER"].bound.notna().all())

    @property
    def ratios(self) -> bool:
        """Whether the estimates are log hazard ratios."""
        return self.estimates.ratios

    @property
    def limit(self) -> float:
        """The effect under the null hypothesis, as estimates are shown."""
        null = 0.0 - self.estimates.sign * float(np.max(self.estimates.margin))
        return float(np.exp(null)) if self.ratios else null

    @property
    def has_margin(self) -> bool:
        """Whether the aim is non-inferiority."""
        return bool(np.any(self.estimates.margin))

    def shown(self, criterion: str) -> pd.DataFrame:
        """A criterion's table, with hazard ratios in place of their logarithms."""
        rows = self.stepped[criterion].table if self.stepped else self.tables[criterion]
        if not self.ratios:
            return rows
        return rows.assign(estimate=np.exp(rows.estimate), bound=np.exp(rows.bound), se=np.nan)

    @cached_property
    def paper(self) -> Paper:
        """The unadjusted results."""
        return Paper(self.estimates)

    @cached_property
    def step_down_fwer(self) -> pd.Series | None:
        """Beside a test in one step: what the FWER rejects by stepping down, if that is served."""
        if self.estimates.permuted or not within_limits(len(self.estimates.designs), 1):
            return None
        procedure = replace(self.procedures["FWER"], method=STEP_DOWN)
        return inference.stepped(self.estimates, procedure).table.rejected

    @property
    def design(self) -> Design:
        """That of the strata as they were observed."""
        return widest_design(self.estimates)

    def notes(self, criterion: str) -> list[str]:
        """The warnings on the estimates, and on this criterion's results."""
        own = inference.review(self.tables[criterion], self.procedures[criterion])
        return [
            *self.estimates.notes,
            *own,
            *(self.stepped[criterion].notes if self.stepped else ()),
        ]

    def prediction(self, criterion: str) -> tuple[float, float] | None:
        """An interval for the true error rate, if that rests on estimated prevalences."""
        if (patients := self.estimates.patients) is None or criterion == "FWER":
            return None
        return inference.prediction_interval(self.design, self.procedures[criterion], patients)

    def beside(self, plan: Plan, design: Design) -> list[pd.Series]:
        """Each population's share, local level and critical value, each as planned and as used."""
        used = self.tables[plan.criterion]
        _, values, levels = solving.levels_of(plan, design, plan.criterion)
        if self.stepped:  # the plan's are those of the first step
            used = used.assign(critical_value=self.stepped[plan.criterion].boundaries.values[0])
        own = [student.tail(row.critical_value, check_df(row.df)) for row in used.itertuples()]
        shares = _shares(design), _shares(self.design)
        return [*shares, levels, pd.Series(own, used.index, float), values, used.critical_value]

    @property
    def side(self) -> str:
        """Which confidence bound is given."""
        return "Lower" if self.estimates.sign > 0 else "Upper"


def findings_of(
    estimates: Estimates, plan: Plan, design: Design, method: str, unplanned: bool = False
) -> Findings:
    """Infer under every criterion; `method` is that of a `SavedAnalysis`."""
    names, plan = estimates.designs[0].tested, plan.with_one_look()
    procedures = {c: solving.procedure_of(plan, design, c, method, names) for c in CRITERIA}
    if not procedures["FWER"].steps:
        tables = {c: inference.infer(estimates, procedures[c]) for c in CRITERIA}
        return Findings(estimates, plan.alpha, procedures, tables, unplanned)
    every = procedures | {BONFERRONI_GRAPH: replace(procedures["FWER"], method=BONFERRONI)}
    stepped = {name: inference.stepped(estimates, each) for name, each in every.items()}
    tables = {c: stepped[c].table for c in CRITERIA}
    return Findings(estimates, plan.alpha, procedures, tables, unplanned, stepped)


def _shares(design: Design) -> pd.Series:
    model = model_of(design)
    return model.by_population(model.prevalence @ model.cells.membership, "share")


def typed_estimates(
    design: Design,
    kind: str,
    columns: list[dict[str, float]],
    direction: str,
    margin: float | None,
    patients: float | None,
) -> Estimates:
    """`kind` says what the `columns` hold: "estimates" and their SEs, "z", "t" or "p"."""
    if kind == "estimates":
        found = inference.from_estimates(design, columns[0], columns[1], direction, margin)
    elif kind == "p":
        found = inference.from_p_values(design, columns[0])
    else:
        tested = design_of(model_of(design).with_df(None)) if kind == "z" else design
        found = inference.from_statistics(tested, columns[0], direction)
    return inference.with_patients(found, patients)
