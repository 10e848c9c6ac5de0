"""A procedure with interim looks: from a model and a schedule to its bounds, without labels."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from pwer_core.arrays import Floats
from pwer_core.control import step_down, unequal
from pwer_core.control.criteria import UNADJUSTED, Criterion
from pwer_core.control.critical import BONFERRONI, STEPWISE, Procedure
from pwer_core.control.error_control import control_of
from pwer_core.control.spending import Progress, Solved, Spender
from pwer_core.errors import InputError
from pwer_core.model import information
from pwer_core.model.looks import WANG_TSIATIS, Looks, can_reject, spending_fractions, spent_by
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics import student
from pwer_core.numerics.unions import DRAFT, FULL, Accuracy

METHODS = ("common", "blockwise", "weighted", *STEPWISE)


@dataclass(frozen=True, eq=False)
class Sequential:
    """Solves for normal scores, looks x populations; `draft` gives three digits, sooner."""

    model: TrialModel
    looks: Looks
    procedure: Procedure
    draft: bool = False
    progress: Progress | None = None
    _planned_levels: dict[int, list[float]] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.procedure.method not in METHODS and len(self.looks.fractions) > 1:
            raise InputError(
                f"The {self.procedure.method} method is for a single look. With interim looks "
                "use the common, blockwise, weighted or step-down method; weights can favour the "
                "population that drives the size."
            )
        if self.procedure.criterion != UNADJUSTED:
            self.procedure.check()
        if self.procedure.steps:
            step_down.check_size(len(self.model.tested), len(self.looks.fractions))

    def at_level(self, alpha: float) -> "Sequential":
        """The same procedure at another α."""
        return replace(self, procedure=replace(self.procedure, alpha=alpha))

    def law(self, counts: Floats | None = None) -> SequentialLaw:
        """The law under the global null: as planned, or at cumulative counts, looks x strata."""
        if counts is not None:
            return information.observed_law(self.model, counts, self.accuracy)
        first = self.model.with_df(None).law
        return information.planned_law(first, np.array(self.looks.fractions), self.accuracy)

    def rule(self, law: SequentialLaw, fractions: Floats | None = None) -> Floats:
        """As `decide` takes it; the arguments are those of `scores`."""
        if self.procedure.steps:
            return self.stepping(law, fractions).rule()
        return self.scores(law, fractions)[None]

    def stepping(self, law: SequentialLaw, fractions: Floats | None = None) -> step_down.StepDown:
        """The bounds of a procedure that passes α on, each solved when it is asked for."""
        model, procedure, planned = self.model, self.procedure, np.array(self.looks.fractions)
        at = spending_fractions(self.looks) if fractions is None else fractions

        @cache
        def spent(level: float) -> Floats:
            if self.looks.spending != WANG_TSIATIS or len(planned) == 1:
                return spent_by(self.looks, at, level)
            # A shape leaves no room for the caps, so spend what it spends in one population.
            alone = Spender(self.law().part([0]), Criterion("FWER", model.masks, planned, 1))
            rates = alone.by_shape(self._shape, level).rates
            return np.interp(at, [0, *planned], [0, *rates[:-1, 0], level])

        criterion = control_of(model).criteria[procedure.criterion]
        return step_down.StepDown(
            law,
            None if procedure.method == BONFERRONI else criterion,
            procedure.graph(model).shares,
            procedure.alpha,
            spent,
            model.df if len(planned) == 1 else None,
            self.progress,
        )

    def scores(self, law: SequentialLaw, fractions: Floats | None = None) -> Floats:
        """The bounds under the planned `law`, or under another that spends α(`fractions`)."""
        groups = self._groups()
        if len(groups) == 1:
            return self._solve(groups[0], law, fractions).scores
        if self.procedure.criterion == UNADJUSTED and fractions is None:
            return self._solve(groups[0], law, None).scores.repeat(len(groups), axis=1)
        scores = np.hstack([self._solve(group, law, fractions).scores for group in groups])
        return scores[:, np.argsort(np.concatenate(groups))]

    def _groups(self) -> list[list[int]]:
        """The populations that share a bound."""
        count = len(self.model.tested)
        if self.procedure.criterion == UNADJUSTED:
            return [[index] for index in range(count)]
        if self.procedure.method == "blockwise":
            return [np.flatnonzero(each).tolist() for each, _ in control_of(self.model).blocks()]
        return [list(range(count))]

    def _solve(self, group: list[int], law: SequentialLaw, fractions: Floats | None) -> Solved:
        looks, alpha, spender = self.looks, self.procedure.alpha, self._spender(group, law)
        planned = np.array(looks.fractions)
        if looks.spending != WANG_TSIATIS:
            at = spending_fractions(looks) if fractions is None else fractions
            return spender.by_spending(spent_by(looks, at, alpha))
        shape = self._shape
        if fractions is None:
            return spender.by_shape(shape, alpha)
        # Scaling the shape again would move bounds already used, so spend what the plan spends.
        if group[0] not in self._planned_levels:
            rates = self._spender(group, self.law()).by_shape(shape, alpha).rates
            self._planned_levels[group[0]] = [0, *spender.criterion.value(rates)[:-1], alpha]
        levels = self._planned_levels[group[0]]
        return spender.by_spending(np.interp(fractions, [0, *planned], levels))

    def _spender(self, group: list[int], law: SequentialLaw) -> Spender:
        name, weights = self.procedure.criterion, self.procedure.weights
        control = control_of(self.model)
        if name == UNADJUSTED:
            criterion, weights = Criterion("FWER", control.masks, control.weights, 1), None
        elif len(group) < law.count:
            block = next(each for chosen, each in control.blocks() if chosen[group[0]])
            criterion = block.criteria[name]
        else:
            criterion = control.criteria[name]
        ratios = None if weights is None else unequal.level_ratios(self.model, weights)
        return Spender(law.part(group), criterion, ratios, self.progress)

    @property
    def _shape(self) -> Floats:
        """Wang and Tsiatis's."""
        shape = np.array(self.looks.fractions) ** ((self.looks.parameter or 0.0) - 0.5)
        return np.where(can_reject(self.looks), shape, np.inf)

    @property
    def accuracy(self) -> Accuracy:
        """That of its laws."""
        return DRAFT if self.draft else FULL


def look_dfs(model: TrialModel, df: float | None, fractions: Floats) -> list[float | None]:
    """Each look's degrees of freedom, its patients less the cells, if the last look has `df`."""
    if df is None:
        return [None] * len(fractions)
    cells = int(model.cells.used.sum())
    dfs = np.where(fractions == 1, df, (df + cells) * fractions - cells)
    if len(dfs) > 1 and dfs[0] < 1 - 1e-9:
        raise InputError(
            f"With df = {df:g} at the end, look 1 leaves a t test on {cells} cells no degree of "
            "freedom. Hold it later, or give more degrees of freedom."
        )
    return dfs.tolist()


def on_own_scale(scores: Floats, dfs: Any) -> Floats:
    """`on_t_scale` for a rule, with degrees of freedom by look or by look and population."""
    each = np.array(np.nan if dfs is None else dfs, float)
    each = np.broadcast_to(each[:, None] if each.ndim == 1 else each, scores.shape)
    values = scores.copy()
    for df in np.unique(each[np.isfinite(each)]).tolist():
        values[each == df] = student.from_bound(scores[each == df], df)
    return values


def on_t_scale(scores: Floats, dfs: list[float | None]) -> Floats:
    """The bounds that have the same nominal levels."""
    if dfs[0] is None:
        return scores
    return np.array([student.from_bound(row, df) for row, df in zip(scores, dfs, strict=True)])
