"""Boundaries under the assumed effects: each population's power at any total."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.control import cost, futility
from pwer_core.control.boundaries import check_futility, planned
from pwer_core.control.critical import Procedure
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.patterns import Patterns, is_exact, tables
from pwer_core.control.sequential import Sequential, look_dfs, on_t_scale
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError, quoted
from pwer_core.model.information import planned_law
from pwer_core.model.law import JointLaw
from pwer_core.model.looks import EFFECT, Looks, futility_values
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.numerics import chain, student
from pwer_core.numerics.unions import marginal
from pwer_core.planning.alternative import Alternative
from pwer_core.planning.crossing_effect import unit_statistics

_KEPT = 16  # tables: a search for a size comes back to its last few


@dataclass(frozen=True, eq=False)
class Stages:
    """`normal` holds the z bounds, which no total moves. Totals include the drop-outs."""

    alternative: Alternative
    normal: Boundaries
    kept: float
    t_test: bool
    _patterns: dict[object, Patterns] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def solved(
        cls,
        alternative: Alternative,
        looks: Looks,
        procedure: Procedure,
        kept: float,
        t_test: bool,
        draft: bool = False,
        progress: Progress | None = None,
        df: float | None = None,
    ) -> "Stages":
        """With the procedure's planned boundaries. A single look has its `df` in them."""
        model = alternative.model.with_df(df if len(looks.fractions) == 1 else None)
        normal = planned(Sequential(model, looks, procedure, draft, progress))
        return cls(alternative, normal, kept, t_test)

    @property
    def stepwise(self) -> bool:
        """Whether one population's power depends on the others' rejections."""
        return len(self.normal.rule) > 2

    def boundaries(self, total: float) -> Boundaries:
        """On the scale of the statistics."""
        dfs = self.dfs(total)
        return replace(self.normal, values=on_t_scale(self.normal.scores, dfs), dfs=dfs)

    def dfs(self, total: float) -> list[float | None]:
        """Each look's degrees of freedom."""
        model, fractions = self.alternative.model, self.normal.fractions
        if not self.t_test:
            return look_dfs(model, model.df, fractions)
        if total < self._least * (1 - 1e-12):
            raise self._too_few(total)
        return (total * self.kept * fractions - self.alternative.estimated_cells).tolist()

    def means(self, total: float) -> Floats:
        """Looks x populations: the statistics' noncentralities."""
        df = 1.0 if self.t_test else self.alternative.model.df  # any df says that nothing is lost
        last = self.alternative.shifts(total * self.kept, self.normal.rule.min(axis=0)[-1], df)
        return np.outer(np.sqrt(self.normal.fractions), last)

    def lower(self, total: float) -> Floats:
        """Looks x populations: the futility bounds as z."""
        if self.normal.looks.futility_scale != EFFECT:
            return self.normal.futility
        values = self._unit_futility * np.sqrt(total * self.kept * self.normal.fractions)[:, None]
        scores = np.array([*map(student.to_score, values, self.dfs(total))])
        return np.where(np.isnan(values), -np.inf, scores)

    def looks(self, total: float) -> Looks:
        """With the futility bounds as z, which must leave a way on."""
        model, lower = self.alternative.model, self.lower(total)
        check_futility(model, self.normal.rule, lower)
        return futility.with_bounds(self.normal.looks, model.tested, lower)

    @cached_property
    def _unit_futility(self) -> Floats:
        effects = futility_values(self.normal.looks, self.alternative.model.tested)
        return unit_statistics(self.alternative, effects)

    def limits(self, total: float) -> tuple[Floats, Floats]:
        """The rule, and the lower bounds by look and population, for standardised statistics."""
        rule, stretch = self.normal.rule, self.alternative.stretch
        lower, means, dfs = self.lower(total), self.means(total), self.dfs(total)
        if dfs[0] is None:
            return rule * stretch - means, lower * stretch - means

        def centred(bounds: Floats) -> Floats:
            """Each look keeps its t test's exact power; the looks are tied as normal ones are."""
            values = on_t_scale(bounds.clip(-8, 36), dfs).clip(max=student.LARGEST / 100) * stretch
            chances = [marginal(*look) for look in zip(values, means, dfs, strict=True)]
            return np.where(np.isinf(bounds), bounds, -ndtri(np.clip(chances, 1e-300, 1 - 1e-16)))

        return np.array([*map(centred, rule)]), centred(lower)

    def patterns(self, total: float, *, null: bool = False, quick: bool = False) -> Patterns:
        """The joint law of the decisions, under the effects or the global `null`."""
        draft = quick or self.normal.sequential.draft
        if (key := (total, null, draft)) not in self._patterns:
            law = self.normal.law if null else self._law
            rule, lower = self._limits(total, null)
            exits = None if self.stepwise else law.exits(rule[0], lower)
            if len(self._patterns) > _KEPT:
                self._patterns.clear()
            self._patterns[key] = tables(law.correlation, rule, lower, exits, draft=draft)
        return self._patterns[key]

    def exits(self, total: float, *, null: bool = False) -> Floats:
        """(Rejected, futile) x looks x populations: the chance of each at each look."""
        if self.stepwise:
            return self.patterns(total, null=null).exits
        rule, lower = self._limits(total, null)
        return self.normal.law.exits(rule[0], lower)

    def powers(self, total: float) -> Floats:
        """Each population's chance to be rejected at some look."""
        return self.exits(total)[0].sum(axis=0).clip(max=1)

    def total(self, targets: Floats) -> tuple[float, int]:
        """The least total that meets every target that is not NaN, and who needs it."""
        least = self._least if self.t_test else 0.0
        drifts, bounds = self.alternative.drift * np.sqrt(self.kept), self.normal.scores[-1]
        aimed = np.flatnonzero(~np.isnan(targets))
        if (drifts[aimed] < 1e-100).any():
            return np.inf, int(aimed[drifts[aimed].argmin()])
        if self.stepwise:
            return self._total_of_steps(targets, aimed, least)
        # With the likely driver first, the others seldom need a search of their own.
        rough = (bounds * self.alternative.stretch + ndtri(targets))[aimed] / drifts[aimed]
        order = aimed[np.argsort(-rough.round(9), kind="stable")].tolist()
        total, driver = least, order[0]
        for index in order:
            drift, power = drifts[index], partial(self._power, index, drifts[index])
            mean = cost.mean_for(power, targets[index], bounds[index], drift * total**0.5)
            if (need := float(mean / drift) ** 2) > total * (1 + 1e-9):
                total, driver = need, index
        if self.t_test and total == least:
            raise self._too_few(None)
        return total, driver

    def _total_of_steps(self, targets: Floats, aimed: Integers, least: float) -> tuple[float, int]:
        """One search for all, on the mean of the statistic that would need most by itself."""
        drifts, normal = self.alternative.drift * np.sqrt(self.kept), self.normal
        means = normal.rule.min(axis=0)[-1] * self.alternative.stretch + ndtri(targets)
        neediest = int(aimed[(means / drifts)[aimed].argmax()])
        # Whoever has no share at first waits for the others, and can need no less than they do.
        waits = aimed[np.isinf(normal.scores[-1, aimed])].size
        drift = drifts[drifts > 0].min() if waits else drifts[neediest]

        def total(mean: float) -> float:
            return max(float(max(mean, 0) / drift) ** 2, least)

        def gaps(mean: float, quick: bool) -> Floats:
            powers = self.patterns(total(mean), quick=quick).exits[0].sum(axis=0)
            return cost.shortfall(powers, targets)[aimed]

        scale = drift / drifts[neediest]
        exact = is_exact(normal.rule, self.lower(max(least, 1)))
        guess = min(means[neediest] + 0.1, 30) * scale
        mean = cost.mean_of_steps(
            lambda at, quick: float(gaps(at, quick).max()),
            guess,
            exact,
            normal.sequential.draft,
        )
        driver = int(aimed[gaps(min(mean, 36), True).round(6).argmax()])
        if np.isinf(mean):
            raise InputError(
                f"No size gives {quoted(self.alternative.model.tested[driver])} its power: its α "
                "comes from a population that has too little effect to be rejected. Give it a "
                "first share, or change the order."
            )
        if self.t_test and total(mean) == least:
            raise self._too_few(None)
        return total(mean), driver

    @cached_property
    def _law(self) -> SequentialLaw:
        return planned_law(JointLaw(self.alternative.correlation), self.normal.fractions)

    def _limits(self, total: float, null: bool) -> tuple[Floats, Floats]:
        return (self.normal.rule, self.lower(total)) if null else self.limits(total)

    def _power(self, index: int, drift: float, mean: float) -> float:
        upper, lower = self.limits((mean / drift) ** 2)
        links = self.normal.law.links[index].tolist()
        return float(chain.exits(links, upper[0, :, index], lower[:, index])[0].sum())

    @property
    def _least(self) -> float:
        return (self.alternative.estimated_cells + 1) / self.normal.fractions[0] / self.kept

    def _too_few(self, total: float | None) -> InputError:
        size = "the size that has the power" if total is None else f"a total of {total:g}"
        return InputError(
            f"At {size}, look 1 leaves a t test on {self.alternative.estimated_cells} cells no "
            f"degree of freedom. Hold it later, or enrol at least {np.ceil(self._least):g}."
        )
