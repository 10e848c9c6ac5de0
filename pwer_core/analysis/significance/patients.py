"""The patients of one trial, or of many at once, as every test gets them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.errors import quoted
from pwer_core.model import strata
from pwer_core.model.cells import Cells, divide


@dataclass(frozen=True, eq=False)
class Patients:
    """Arrays are trials x patients; those over cells are trials x strata x arms.

    `stratum` indexes `masks`, and is -1 for a place that nobody fills. `arm` indexes `arms`, the
    control first, and is -1 for a patient who counts in the prevalences but is not analysed.
    `event` says which times were not censored. `covariates` has the columns on a third axis, each
    named in `covariate_names`; `block` numbers further strata.
    """

    names: tuple[str, ...]
    arms: tuple[str, ...]
    masks: Integers
    cells: Cells
    stratum: Integers
    arm: Integers
    outcome: Floats
    binary: bool = False
    event: Flags | None = None
    covariates: Floats | None = None
    covariate_names: tuple[str, ...] = ()
    block: Integers | None = None

    def inside(self, population: int) -> tuple[Flags, Flags, Flags]:
        """Who is in the population; and of those, who is analysed as treated and as control."""
        inside = np.append(self.cells.membership[:, population], False)[self.stratum]
        return (
            inside,
            inside & (self.arm == self.cells.arm_of[population]),
            inside & (self.arm == 0),
        )

    def groups(self, by_stratum: bool = True) -> Integers:
        """The analysed patients' blocks, within the strata or across them; -1 for the others."""
        group = self.stratum if by_stratum else np.zeros_like(self.stratum)
        if self.block is not None:
            group = group * (int(self.block.max()) + 1) + self.block
        return np.where(self.arm >= 0, group, -1)

    def with_arms(self, arm: Integers) -> "Patients":
        """The patients of one trial as many trials, with these arms."""
        copies: dict[str, Any] = {
            name: np.broadcast_to(values, (len(arm), *values.shape[1:]))
            for name in ("stratum", "outcome", "event", "covariates", "block")
            if (values := getattr(self, name)) is not None
        }
        return replace(self, arm=arm, **copies)

    def among(self, kept: Flags, trials: Integers) -> "Patients":
        """These trials, as if there were only the populations `kept`, so that some strata merge."""
        names = tuple(name for name, keeps in zip(self.names, kept, strict=True) if keeps)
        merged = self.cells.membership[:, kept] @ (1 << np.arange(len(names)))
        masks = np.unique(merged[merged > 0])
        stratum = np.append(np.where(merged > 0, masks.searchsorted(merged), -1), -1)[
            self.stratum[trials]
        ]
        own: dict[str, Any] = {
            name: values[trials]
            for name in ("outcome", "event", "covariates", "block")
            if (values := getattr(self, name)) is not None
        }
        arms = np.unique([0, *self.cells.arm_of[kept]])
        arm = np.where(
            np.isin(self.arm[trials], arms) & (stratum >= 0),
            arms.searchsorted(self.arm[trials]),
            -1,
        )
        cells = Cells(
            strata.membership(masks, len(names)), arms.searchsorted(self.cells.arm_of[kept])
        )
        labels = tuple(self.arms[each] for each in arms)
        return replace(
            self,
            names=names,
            arms=labels,
            masks=masks,
            cells=cells,
            stratum=stratum,
            arm=arm,
            **own,
        )

    def condensed(self) -> tuple["Patients", Floats]:
        """A few stand-ins, and how many patients each stands for.

        Two in each cell have its size, mean and variance; one in each stratum is not analysed.
        """
        trials, strata, arms = self.sizes.shape
        sd = np.sqrt(divide(self.squares, self.sizes))
        others = self.stratum_sizes[..., None] - self.sizes.sum(axis=2, keepdims=True)
        counts = np.concatenate([self.sizes / 2, self.sizes / 2, others], axis=2)
        outcome = np.concatenate([self.means - sd, self.means + sd, 0 * others], axis=2)
        stratum, arm = np.meshgrid(range(strata), [*range(arms), *range(arms), -1], indexing="ij")
        stratum, arm = (np.tile(each.ravel(), (trials, 1)) for each in (stratum, arm))
        few = replace(self, stratum=stratum, arm=arm, outcome=outcome.reshape(trials, -1))
        return few, counts.reshape(trials, -1)

    @cached_property
    def stratum_sizes(self) -> Floats:
        """Trials x strata, whatever the arm and the outcome."""
        return totals(self.stratum, len(self.masks))

    @cached_property
    def tested(self) -> Flags:
        """Trials x populations: which have a patient, and so a test."""
        return self.stratum_sizes @ self.cells.membership > 0

    @cached_property
    def sizes(self) -> Floats:
        """The analysed patients of each cell."""
        return self.by_cell(None)

    @property
    def information(self) -> Floats:
        """Trials x strata: the analysed patients, or their events."""
        return self.by_cell(None if self.event is None else self.event.astype(float)).sum(axis=2)

    @cached_property
    def means(self) -> Floats:
        """Each cell's mean outcome; zero where it is empty."""
        return divide(self.by_cell(self.outcome), self.sizes)

    @cached_property
    def squares(self) -> Floats:
        """Each cell's sum of squares about its mean."""
        squares = self.by_cell((self.outcome - spread(self.means, self._cell)) ** 2)
        squares[squares <= 1e-24 * self.sizes * self.means**2] = 0  # constant, but for rounding
        return squares

    @cached_property
    def empty_cells(self) -> Flags:
        """The cells that a stratified estimate needs and does not have."""
        return self.cells.used & (self.stratum_sizes > 0)[..., None] & (self.sizes == 0)

    def by_cell(self, terms: Floats | None) -> Floats:
        """Sums over the analysed patients of each cell."""
        shape = len(self.masks), len(self.arms)
        return totals(self._cell, shape[0] * shape[1], terms).reshape(-1, *shape)

    def by_arm(self, cell_values: Floats) -> tuple[Floats, Floats]:
        """Trials x strata x populations: the values of the treated and of the control cells."""
        membership = self.cells.membership
        return cell_values[..., self.cells.arm_of] * membership, cell_values[..., :1] * membership

    def named_cells(self, where: Flags) -> str:
        """The first few of these cells, strata x arms, in words."""
        found = np.argwhere(where)
        names = (
            f"stratum {quoted(strata.label(int(self.masks[row]), self.names))}, "
            f"arm {quoted(self.arms[arm])}"
            for row, arm in found[:3]
        )
        return "; ".join(names) + (f"; and {len(found) - 3} more" if len(found) > 3 else "")

    @cached_property
    def _cell(self) -> Integers:
        return np.where(self.arm >= 0, self.stratum * len(self.arms) + self.arm, -1)


def totals(group: Integers, count: int, terms: Floats | Flags | None = None) -> Floats:
    """Trials x groups: sums of `terms`, or counts. A patient of the group -1 is left out."""
    bins = group + (1 + (count + 1) * np.arange(len(group)))[:, None]
    sums = np.bincount(
        bins.ravel(), None if terms is None else terms.ravel(), len(group) * (count + 1)
    )
    return sums.reshape(len(group), count + 1)[:, 1:].astype(float)


def spread(values: Floats, group: Integers) -> Floats:
    """Each patient's group's value, and zero for the group -1. Further axes are flattened."""
    padded = np.column_stack([np.zeros(len(group)), values.reshape(len(group), -1)])
    return padded.ravel()[group + (1 + padded.shape[1] * np.arange(len(group)))[:, None]]
