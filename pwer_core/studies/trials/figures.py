"""From counts of simulated trials to figures with intervals, each beside the formula's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pwer_core.arrays import Floats, Integers
from pwer_core.control.criteria import CRITERIA, Criterion
from pwer_core.model import strata
from pwer_core.studies.trials.formula import Formula
from pwer_core.studies.trials.protocol import Protocol
from pwer_core.studies.trials.tally import SIZES, Tally, bins

Z = float(ndtri(0.975))
COLUMNS = ["simulated", "low", "high", "formula"]
Row = tuple[str, str, float, float, float, float]


@dataclass(frozen=True, eq=False)
class Figures:
    """A figure is the mean over the trials of a value that the rejected set decides."""

    protocol: Protocol
    tally: Tally
    formula: Formula

    @cached_property
    def table(self) -> pd.DataFrame:
        """By group and figure: the simulated value, its 95% interval, and the formula's value."""
        parts = self._rejections, self._errors, self._powers, self._exposure, self._coverage
        rows = [row for part in (*parts, self._sizes, self._course) for row in part()]
        table = pd.DataFrame(rows, columns=["group", "figure", *COLUMNS])
        return self._without_formulas(table.set_index(["group", "figure"]))

    @cached_property
    def distribution(self) -> pd.DataFrame:
        """The quantiles of the trials' patients and, with a calendar, their months."""
        index, found = pd.Index(np.arange(1, 101) / 100, name="quantile"), {}
        for name, edges, counts in zip(
            ("patients", "months"), bins(self.protocol), self.tally.spread, strict=True
        ):
            if edges.any():
                found[name] = edges[counts.cumsum().searchsorted(index * self.runs - 1e-9)]
        return pd.DataFrame(found, index)

    def _without_formulas(self, table: pd.DataFrame) -> pd.DataFrame:
        """They know nothing of an adaptation."""
        unknown = [name for name in table if "formula" in name and self.protocol.interims]
        return table.assign(**dict.fromkeys(unknown, np.nan))

    @cached_property
    def by_look(self) -> pd.DataFrame:
        """By look and population, the chance to be rejected there, and to stop for futility."""
        course, names = self.formula.course, self.protocol.model.tested
        rejected, futile = self.tally.by_look / self.runs
        planned = self.formula.power.marginal if course is None else course.rejection
        columns = [rejected, *_wilson(rejected, self.runs), planned.to_numpy()]
        columns += [futile, 0 * futile if course is None else course.futility.to_numpy()]
        index = pd.MultiIndex.from_product([range(1, len(rejected) + 1), names])
        labels = [*COLUMNS, "futile", "futile_formula"]
        table = pd.DataFrame(dict(zip(labels, map(np.ravel, columns), strict=True)), index)
        return self._without_formulas(table.rename_axis(["look", "population"]))

    @property
    def runs(self) -> int:
        """All trials, those that could not be analysed too."""
        return int(self.tally.rejected.sum())

    def error(self, name: str, z: float = Z) -> tuple[float, float, float, float]:
        """A criterion over the true hypotheses, in the collection where it is largest."""
        criterion, true = self._criterion(name), self.formula.true
        planned = criterion.value(self.formula.some(criterion.masks & true))
        return *self._largest(criterion, self.tally.rejected, true, z), float(planned)

    def _rejections(self) -> Iterator[Row]:
        for index, (name, planned) in enumerate(self.formula.power.marginal.items()):
            yield "rejected", name, *self._mean(lambda s, i=index: s >> i & 1), planned

    def _errors(self) -> Iterator[Row]:
        for name in CRITERIA:
            yield "error rate", name, *self.error(name)

    def _powers(self) -> Iterator[Row]:
        model, power = self.protocol.world.model, self.formula.power
        if false := (1 << len(model.tested)) - 1 - self.formula.true:
            yield "power", "at least one", *self._mean(lambda s: s & false > 0), power.at_least_one
            yield "power", "all", *self._mean(lambda s: s & false == false), power.all
            by_patient = self._mean(
                lambda s: (s[:, None] & model.masks & false > 0) @ model.prevalence
            )
            yield "power", "population-wise", *by_patient, power.population_wise

    def _exposure(self) -> Iterator[Row]:
        model, useless = self.protocol.world.model, self.formula.useless
        rows = zip(model.masks.tolist(), useless.tolist(), self.formula.some(useless), strict=True)
        for mask, tests, planned in rows:
            found = self._mean(lambda s, tests=tests: s & tests > 0)
            yield "approved but no help", strata.label(mask, model.tested), *found, planned

    def _coverage(self) -> Iterator[Row]:
        if self.protocol.benefits is None:
            return
        names, missed, name = (
            self.protocol.model.tested,
            self.tally.missed,
            self.protocol.procedure.criterion,
        )
        for index, population in enumerate(names):
            found = self._mean(lambda s, i=index: 1 - (s >> i & 1), missed)
            yield "coverage", population, *found, 1 - self.formula.local_levels[index]
        if name in CRITERIA:
            value, low, high = self._largest(self._criterion(name), missed, -1, Z)
            level = 1 - self.protocol.procedure.alpha
            yield "simultaneous coverage", name, 1 - value, 1 - high, 1 - low, level

    def _sizes(self) -> Iterator[Row]:
        mean, square = self.tally.sums / self.runs
        half = Z * np.sqrt((square - mean**2).clip(0) / max(self.runs - 1, 1))
        for at, name in enumerate(SIZES):
            asked = np.nan if name == "screened" and self.protocol.estimates else None
            if (planned := self.formula.sizes.get(name, asked)) is not None:
                yield "average", name, mean[at], mean[at] - half[at], mean[at] + half[at], planned
        if (course := self.formula.course) is not None:
            ended = self.tally.ended / self.runs
            columns = ended, *_wilson(ended, self.runs), course.table.stopping
            for look, (value, low, high, planned) in enumerate(zip(*columns, strict=True), 1):
                yield "trial ends", f"look {look}", value, low, high, planned

    def _course(self) -> Iterator[Row]:
        """What tells an adaptive trial from the same one without changes."""
        if not self.protocol.estimates:
            return
        names, going = self.protocol.model.tested, self.tally.going
        for mask in sorted(np.flatnonzero(going).tolist(), key=strata.reading_order):
            label = ", ".join(strata.members(mask, names)) or "none"
            yield "goes on", label, *self._mean(lambda s, m=mask: s == m, going), np.nan
        for group, (count, total, squares) in zip(
            ("bias", "bias if it goes on"), self.tally.errors, strict=True
        ):
            for at in np.flatnonzero(count > 1).tolist():
                mean = total[at] / count[at]
                half = Z * np.sqrt(max(squares[at] / count[at] - mean**2, 0) / (count[at] - 1))
                yield group, names[at], mean, mean - half, mean + half, np.nan

    def _criterion(self, name: str) -> Criterion:
        model = self.protocol.world.model
        return Criterion(name, model.masks, model.prevalence, len(model.tested))

    def _largest(
        self, criterion: Criterion, counts: Integers, tests: int, z: float
    ) -> tuple[float, float, float]:
        seen = np.flatnonzero(counts)
        affected = (seen[:, None] & criterion.masks & tests > 0).astype(float)
        worst = criterion.collections[criterion.averages(counts[seen] @ affected).argmax()]
        weights = criterion.weights * (criterion.masks & worst > 0)
        return self._mean(lambda _: affected @ weights / weights.sum(), counts, z)

    def _mean(
        self, value: Callable[..., np.ndarray], counts: Integers | None = None, z: float = Z
    ) -> tuple[float, float, float]:
        """Wilson's interval, for the number of yes-or-no trials that would vary as much."""
        counts = self.tally.rejected if counts is None else counts
        seen = np.flatnonzero(counts)
        values = value(seen).astype(float)
        mean = min(float(counts[seen] @ values / self.runs), 1.0)
        variance = float(counts[seen] @ (values - mean) ** 2 / self.runs)
        worth = self.runs * mean * (1 - mean) / variance if variance > 1e-15 else self.runs
        low, high = _wilson(np.asarray(mean), worth, z)
        return mean, float(low), float(high)


def _wilson(share: Floats, count: float, z: float = Z) -> tuple[Floats, Floats]:
    centre, scale = share + z**2 / (2 * count), 1 + z**2 / count
    half = z * np.sqrt(share * (1 - share) / count + z**2 / (4 * count**2))
    return ((centre - half) / scale).clip(0, share), ((centre + half) / scale).clip(share, 1)
