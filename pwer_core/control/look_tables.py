"""Boundaries as labelled tables, with what they spend and what they cost."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pwer_core import errors
from pwer_core.arrays import Floats, Integers
from pwer_core.control import chains, cost, futility, started
from pwer_core.control.cost import Inflation
from pwer_core.control.criteria import CRITERIA
from pwer_core.control.critical import BONFERRONI
from pwer_core.control.error_control import control_of
from pwer_core.control.rates import ErrorRates
from pwer_core.control.sequential import Sequential, on_own_scale
from pwer_core.errors import InputError, listed
from pwer_core.model.looks import Looks
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics.passage import Goal
from pwer_core.scope import cached

_SPENT_TOLERANCE = 1e-4  # of α
_DRAFT_TOLERANCE = 5e-3  # of α: a draft has two to three digits


@dataclass(frozen=True, eq=False, repr=False)
class Boundaries:
    """The bounds of a trial with looks. Tables have a row a look, numbered from 1.

    `scores` holds the bounds on the z scale and `values` on that of the statistics, as arrays;
    they differ for t statistics alone. What is spent is cumulative, under the global null, and
    ignores the futility bounds. Where α is passed on, the bounds are those of the first step,
    `after` gives the later ones, and what is spent is that of the whole test.
    """

    fractions: Floats
    scores: Floats
    values: Floats
    sequential: Sequential = field(repr=False)
    law: SequentialLaw = field(repr=False)
    steps: Floats | None = field(default=None, repr=False)
    dfs: Any = field(default=None, repr=False)

    def __repr__(self) -> str:
        return repr(self.critical_values)

    @property
    def critical_values(self) -> pd.DataFrame:
        """A population is rejected at the first look at which its statistic reaches this."""
        return by_look(self.sequential.model, self.values)

    def after(self, rejected: Iterable[str], *, levels: bool = False) -> pd.DataFrame:
        """The `critical_values`, or nominal `levels`, of the others once these are rejected."""
        model = self.sequential.model
        names = [rejected] if isinstance(rejected, str) else list(rejected)
        if unknown := [name for name in names if name not in model.tested]:
            raise InputError(f"{listed(unknown)} is not among {listed(model.tested, 12)}.")
        row = sum(1 << model.tested.index(name) for name in set(names)) % len(self.rule)
        found = (self.rule_levels if levels else self.rule_values)[row]
        return by_look(model, found).drop(columns=names)

    @property
    def rule(self) -> Floats:
        """On the z scale, as `decide` takes it."""
        return self.scores[None] if self.steps is None else self.steps

    @cached_property
    def rule_values(self) -> Floats:
        """The same on the scale of the statistics."""
        return self.values[None] if len(self.rule) == 1 else on_own_scale(self.rule, self.dfs)

    @cached_property
    def rule_levels(self) -> Floats:
        """The same as one-sided p-values."""
        return np.asarray(ndtr(-self.rule))

    @cached_property
    def futility(self) -> Floats:
        """Looks x populations, as z. Bounds on the effect take a size, and are left out."""
        looks, held = self.looks, len(self.scores)
        if held < len(looks.fractions) and (looks.futility_scale != "z" or looks.beta):
            return np.full(self.scores.shape, -np.inf)
        return futility.on_z_scale(looks, self.sequential.model.tested, self.rule)[:held]

    @property
    def futility_powers(self) -> Floats:
        """The conditional power on each of `futility`, if the trend holds."""
        return futility.powers_at(self.futility, self.fractions, self.rule)

    @property
    def weights(self) -> pd.Series:
        """The first shares of α."""
        model = self.sequential.model
        return model.by_population(self.sequential.procedure.graph(model).weights, "weight")

    @property
    def exact(self) -> bool:
        """Whether the bounds come from quadrature, and so have six decimals."""
        if len(self.rule) > 2 and self.sequential.procedure.method != BONFERRONI:
            return self.scores.size <= chains.MOST_STATISTICS
        return len(self.rule) > 1 or self.law.exact_up_to(len(self.scores))

    @property
    def nominal_levels(self) -> pd.DataFrame:
        """The same bounds as one-sided p-values."""
        return by_look(self.sequential.model, ndtr(-self.scores))

    @property
    def spent(self) -> pd.DataFrame:
        """The value of each of the four criteria."""
        criteria = control_of(self.sequential.model).criteria
        table = {name: criteria[name].value(self._rates[:, :-1]) for name in CRITERIA[:-1]}
        table["FWER"] = self._rates.max(axis=1)
        return pd.DataFrame(table, index=look_index(len(self.scores)))

    @property
    def spent_by_population(self) -> pd.DataFrame:
        """The PWER inside each population."""
        model = self.sequential.model
        return by_look(model, control_of(model).criteria["PWER-P"].averages(self._rates[:, :-1]))

    @property
    def local_levels(self) -> pd.DataFrame:
        """The chance that each population's own test has rejected, in the first step."""
        above, _ = self.law.exits(self.scores, np.full_like(self.scores, -np.inf))
        return by_look(self.sequential.model, above.cumsum(axis=0))

    def error_rates(self, pulse: Callable[[], None] | None = None) -> ErrorRates:
        """Every error rate, over all the looks. `pulse` is called often, and may raise."""
        if "_rates" not in vars(self):
            vars(self)["_rates"] = self._integrated(pulse)
        model, last = self.sequential.model, self._rates[-1]
        criteria, rates = control_of(model).criteria, last[:-1]
        pwer, pwer_p, pwer_u = (float(criteria[name].value(rates)) for name in CRITERIA[:-1])
        relative = _DRAFT_TOLERANCE if self.sequential.draft else 2 * _SPENT_TOLERANCE
        if self.scores.size <= chains.MOST_STATISTICS or (self.exact and len(self.rule) == 1):
            relative = 1e-6
        elif len(self.rule) > 1:
            relative *= 1 + started.LATER_TOLERANCE
        largest = float(last.max()), float(rates.max())
        error = relative * self.sequential.procedure.alpha
        return ErrorRates(pwer, pwer_p, pwer_u, *largest, error, model, rates, relative)

    def inflation(self, power: float = 0.8) -> pd.DataFrame:
        """Each population's information over that of one unadjusted look with this power.

        The columns are `maximum`, and `expected` and `expected_under_null` until it is decided.
        Where α is passed on, one population's power depends on the others. Then all have the same
        effect, and the sizes are those of the whole trial that gives every one this power.
        """
        return pd.DataFrame(self._costs(power), _populations(self.sequential.model.tested).view())

    def cost(self, power: float) -> Inflation:
        """The `inflation` of the population that has the least information."""
        return self._costs(power)[self.sequential.model.precisions.argmin()]

    def _costs(self, power: float) -> list[Inflation]:
        if self.fractions[-1] < 1:
            raise InputError("The inflation needs the bounds of every look. Leave information out.")
        alpha = self.sequential.procedure.alpha
        target = errors.check_power(power, alpha)
        lower = np.vstack([self.futility[:-1], np.full(self.law.count, -np.inf)])
        each = zip(self.law.links.round(14), self.scores.T, lower.T, strict=True)
        if len(self.rule) > 2:
            sizes = self.sequential.model.precisions, alpha, target, self.sequential.draft
            return cost.of_steps(self.law.correlation, self.rule, lower, *sizes)
        costs = cache(
            lambda links, up, low: cost.inflation(links, up, np.array(low), alpha, target)
        )
        return [costs(*map(tuple, chain)) for chain in each]

    @cached_property
    def _rates(self) -> Floats:
        """Looks x (the strata, then the set of all populations)."""
        return self._integrated(None)

    def _integrated(self, pulse: Callable[[], None] | None) -> Floats:
        model, alpha = self.sequential.model, self.sequential.procedure.alpha
        control = control_of(model)
        masks = np.append(control.masks, control.criteria["FWER"].masks)
        df, stepwise = model.df if len(self.looks.fractions) == 1 else None, len(self.rule) > 1
        if df is not None and not stepwise:
            return model.law.crossing(masks, self.values[0]).rates[None]
        goal = Goal(control.criteria["PWER-P"].value, _SPENT_TOLERANCE * alpha, pulse)
        family = Goal(lambda rates: rates[..., 0], _SPENT_TOLERANCE * alpha, pulse)
        asked = [(masks[:-1], goal), (masks[-1:], family)]
        if self.sequential.draft and control.has_family:
            asked.pop()  # the last stratum is the family
        test = started.Started(self.law, self.rule, df)

        def at_look(sets: Integers, bounds: Floats, aim: Goal | None) -> Floats:
            if stepwise:
                return test.first_rejection(sets, bounds, aim)
            return self.law.first_crossing(sets, bounds, aim).rates

        parts = [
            [at_look(sets, self.scores[: look + 1], aim) for look in range(len(self.scores))]
            for sets, full in asked
            for aim in [None if self.sequential.draft else full]
        ]
        rates = np.hstack(parts).cumsum(axis=0)
        return np.hstack([rates[:, : len(control.masks)], rates[:, -1:]])

    @property
    def looks(self) -> Looks:
        """The plan."""
        return self.sequential.looks


def by_look(model: TrialModel, values: Any) -> pd.DataFrame:
    """Label an array of looks x populations."""
    index, columns = look_index(len(values)), _populations(model.tested).view()
    return pd.DataFrame(np.array(values), index=index, columns=columns, copy=False)


def look_index(count: int) -> pd.Index:
    """The looks, numbered from 1."""
    return pd.RangeIndex.from_range(range(1, count + 1), name="look")


@cached(1)
def _populations(names: tuple[str, ...]) -> pd.Index:
    """Kept, since making it takes a tenth as long as solving two looks."""
    return pd.Index(names, name="population")
