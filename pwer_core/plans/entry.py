"""The strata as the user entered them, in one of four conventions."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from msgspec import Struct

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.model.stratum_names import StratumNames

Convention = Literal["shares", "counts", "totals", "biomarkers"]
# Centre, semi-axes and rotation in degrees, in the diagram's own units.
Ellipse = tuple[float, float, float, float, float]

_LARGEST = 1e15  # doubles still count exactly up to here


class Stored(Struct, frozen=True, forbid_unknown_fields=True):
    """A part of the design file. A misspelt field is an error, not a silent default."""


class Size(Stored, frozen=True):
    """One entered number, and the populations that it is about."""

    populations: tuple[str, ...]
    value: float


class StrataEntry(Stored, frozen=True, dict=True):
    """`sizes` are exclusive shares or counts, totals and overlaps, or biomarker probabilities.

    `shapes` keeps a diagram as the user dragged it.
    """

    names: tuple[str, ...]
    convention: Convention
    sizes: tuple[Size, ...]
    shapes: tuple[Ellipse, ...] = ()

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        convention: Convention,
        values: Mapping[int, float],
        shapes: tuple[Ellipse, ...] = (),
    ) -> "StrataEntry":
        """A checked entry from values by mask."""
        names = strata.check_names(names)
        masks = sorted((mask for mask in values if values[mask] != 0), key=strata.reading_order)
        sizes = tuple(Size(strata.members(mask, names), float(values[mask])) for mask in masks)
        entry = cls(names, convention, sizes, shapes)
        entry.check()
        return entry

    def check(self) -> None:
        """Refuse an entry that describes no patients."""
        if strata.check_names(self.names) != self.names:
            raise InputError("A population's name starts or ends with a space. Remove it.")
        if not self.exclusive:
            raise InputError("Every stratum is zero. Give at least one a positive size.")

    @cached_property
    def values(self) -> dict[int, float]:
        """The entered numbers by mask."""
        given = {size.populations: size.value for size in self.sizes}
        if len(given) < len(self.sizes):
            raise InputError("A stratum is given twice. Give each stratum once.")
        if any(value > _LARGEST for value in given.values()):
            raise InputError(f"A size is above {_LARGEST:g}. Give a smaller number.")
        return strata.parse(given, self.names)[1] if given else {}

    @cached_property
    def exclusive(self) -> dict[int, float]:
        """The size of each exclusive stratum that has patients."""
        if self.convention in ("shares", "counts"):
            return {mask: value for mask, value in self.values.items() if value > 0}
        if self.convention == "totals":
            sizes = _from_totals(self.values, self.names)[1:]
        else:
            if any(mask.bit_count() > 1 for mask in self.values):
                raise InputError("A biomarker probability is for one population, not an overlap.")
            chances = [
                strata.check_probability(self.values.get(1 << bit, 0.0), name)
                for bit, name in enumerate(self.names)
            ]
            sizes = strata.biomarker_shares(np.array(chances))
        return {mask: size for mask, size in enumerate(sizes.tolist(), 1) if size > 0}

    @cached_property
    def total(self) -> float:
        """The sum of the exclusive strata."""
        return sum(self.exclusive.values())

    @cached_property
    def shares(self) -> dict[int, float]:
        """The prevalences, which sum to one."""
        return {mask: size / self.total for mask, size in self.exclusive.items()}

    @cached_property
    def stratum_names(self) -> StratumNames:
        """What pages and documents call the strata."""
        return StratumNames(self.names, self.exclusive)

    @property
    def holding_everyone(self) -> list[str]:
        """The populations that have every stratum."""
        return [n for at, n in enumerate(self.names) if all(m >> at & 1 for m in self.exclusive)]

    def by_members(self) -> dict[tuple[str, ...], float]:
        """The exclusive strata as `Design` takes them."""
        return {strata.members(mask, self.names): size for mask, size in self.exclusive.items()}


def superset_sums(values: Mapping[int, float], count: int, sign: int = 1) -> Floats:
    """From exclusive sizes to totals and overlaps, by mask; with sign -1, back again."""
    sums = np.zeros(1 << count)
    sums[list(values)] = list(values.values())
    for bit in range(count):
        halves = sums.reshape(-1, 2, 1 << bit)
        halves[:, 0] += sign * halves[:, 1]
    return sums


def _from_totals(totals: Mapping[int, float], names: Sequence[str]) -> Floats:
    noise = 1e-12 * max(totals.values(), default=0)

    def named(mask: int) -> str:
        kind = "population" if mask.bit_count() == 1 else "overlap"
        return f"{kind} {quoted(strata.label(mask, names))} ({totals.get(mask, 0):g})"

    for mask in sorted(totals, key=strata.reading_order):
        for wider in (mask ^ 1 << bit for bit in range(len(names)) if mask >> bit & 1):
            if wider and totals[mask] > totals.get(wider, 0) + noise:
                raise InputError(
                    f"The {named(mask)} is larger than the {named(wider)}, of which it is a part. "
                    "Correct one of the two."
                )
    sizes = superset_sums(totals, len(names), -1)
    sizes[np.abs(sizes) <= noise * len(names)] = 0
    if sizes[1:].min() < 0:
        mask = int(sizes[1:].argmin()) + 1
        raise InputError(
            f"The overlaps inside the {named(mask)} need {-sizes[mask]:g} more than it has. "
            "Raise it or the overlaps that they share, or lower them."
        )
    return sizes
