"""The changes that the editor can make to an entry. Each returns a new, checked one."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import count

import numpy as np

from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.plans import Convention, Ellipse, StrataEntry, superset_sums

_NOMINAL_PATIENTS = 1000  # shares to a tenth of a percent become whole counts
# As shares, so that one slider is the size of the subgroup and it stays nested.
ALL_AND_A_SUBGROUP = StrataEntry.of(("All", "Subgroup"), "shares", {0b01: 0.6, 0b11: 0.4})


def convert(entry: StrataEntry, convention: Convention) -> StrataEntry:
    """The same design in another convention; as biomarkers, the same population sizes."""
    if convention == entry.convention:
        return entry
    if convention == "biomarkers":
        return StrataEntry.of(entry.names, convention, _probabilities(entry))
    in_patients = entry.convention in ("counts", "totals")
    if convention == "shares":
        sizes = entry.shares
    elif in_patients:
        sizes = entry.exclusive
    else:
        sizes = _as_patients(entry.shares)
    return with_exclusive(entry, sizes, convention, entry.shapes)


def with_exclusive(
    entry: StrataEntry,
    sizes: Mapping[int, float],
    convention: Convention,
    shapes: tuple[Ellipse, ...] = (),
) -> StrataEntry:
    """New exclusive sizes, written in `convention`."""
    if convention == "totals":
        sizes = dict(enumerate(superset_sums(sizes, len(entry.names))[1:].tolist(), 1))
    return StrataEntry.of(entry.names, convention, sizes, shapes)


def set_values(entry: StrataEntry, values: Mapping[int, float]) -> StrataEntry:
    """Change entered numbers; the others stay as they are."""
    return StrataEntry.of(entry.names, entry.convention, {**entry.values, **values})


def set_stratum(entry: StrataEntry, mask: int, size: float) -> StrataEntry:
    """Change one exclusive stratum, whatever the convention."""
    if entry.convention == "biomarkers":
        entry = convert(entry, "shares")
    strata.check_size(size, f"The size of stratum {quoted(strata.label(mask, entry.names))}")
    return with_exclusive(entry, {**entry.exclusive, mask: size}, entry.convention)


def slide(entry: StrataEntry, mask: int, value: float) -> StrataEntry:
    """A slider's move. Among shares the other strata make room, so the sum stays one."""
    if entry.convention != "shares":
        return set_values(entry, {mask: value})
    others = {other: share for other, share in entry.shares.items() if other != mask}
    if not others:
        raise InputError("This is the only stratum with patients. Raise another one instead.")
    scale = (1 - value) / sum(others.values())
    scaled = {other: share * scale for other, share in others.items()}
    return StrataEntry.of(entry.names, "shares", {**scaled, mask: value})


def draw(
    entry: StrataEntry, areas: Mapping[int, float], shapes: tuple[Ellipse, ...]
) -> StrataEntry:
    """Take the sizes from dragged shapes, as round numbers."""
    in_patients = entry.convention in ("counts", "totals")
    total = entry.total if in_patients else 1.0
    unit = 1.0 if in_patients and total >= 100 else total / 1000
    exact = np.array(list(areas.values())) / sum(areas.values()) * round(total / unit)
    units = np.diff(np.cumsum(exact).round(), prepend=0)
    sizes = dict(zip(areas, (units * unit).round(12).tolist(), strict=True))
    return with_exclusive(entry, sizes, entry.convention if in_patients else "shares", shapes)


def rename(entry: StrataEntry, index: int, name: str) -> StrataEntry:
    """Rename one population."""
    names = (*entry.names[:index], name, *entry.names[index + 1 :])
    return StrataEntry.of(names, entry.convention, entry.values, entry.shapes)


def add(entry: StrataEntry) -> StrataEntry:
    """A new population: a quarter of every stratum, and some patients of its own."""
    strata.check_count(len(entry.names) + 1)
    letters = (chr(ord("A") + index) for index in count(len(entry.names)))
    names = (*entry.names, next(name for name in letters if name not in entry.names))
    new = 1 << len(entry.names)
    if entry.convention == "biomarkers":
        return StrataEntry.of(names, "biomarkers", {**entry.values, new: 0.25})
    sizes = {new: entry.total / 4}
    for mask, size in entry.exclusive.items():
        # Beyond the Venn diagrams it starts disjoint, or the table would double each time.
        moved = size / 4 if len(names) <= 5 else 0
        moved = round(moved) if size.is_integer() and entry.convention != "shares" else moved
        sizes[mask], sizes[mask | new] = size - moved, moved
    if entry.convention == "shares":
        sizes = {mask: size / 1.25 / entry.total for mask, size in sizes.items()}
    elif entry.total >= 4:
        sizes[new] = round(sizes[new])
    return with_exclusive(StrataEntry.of(names, "counts", sizes), sizes, entry.convention)


def remove(entry: StrataEntry, index: int) -> StrataEntry:
    """Drop a population. Its patients stay in the others that they belong to."""
    names = entry.names[:index] + entry.names[index + 1 :]
    if not names:
        raise InputError("The last population cannot be removed.")
    direct = entry.convention in ("totals", "biomarkers")
    merged: dict[int, float] = defaultdict(float)
    for mask, value in entry.values.items():
        rest = mask & ((1 << index) - 1) | mask >> (index + 1) << index
        if rest and not (direct and mask >> index & 1):
            merged[rest] += value
    if entry.convention == "shares":
        total = sum(merged.values())
        merged = {mask: value / total for mask, value in merged.items()}
    return StrataEntry.of(names, entry.convention, merged)


def _as_patients(shares: Mapping[int, float]) -> dict[int, float]:
    """Counts in exactly these proportions; whole ones if a total near the nominal one allows."""
    values = np.array(list(shares.values()))
    for total in range(_NOMINAL_PATIENTS, 2 * _NOMINAL_PATIENTS):
        if np.abs(values * total - (values * total).round()).max() < 1e-10 < values.min():
            return dict(zip(shares, (values * total).round().tolist(), strict=True))
    return {mask: share * _NOMINAL_PATIENTS for mask, share in shares.items()}


def _probabilities(entry: StrataEntry) -> dict[int, float]:
    """Independent biomarkers whose populations have the entry's shares, as far as they can."""
    bits = 1 << np.arange(len(entry.names))
    sizes = np.minimum(superset_sums(entry.shares, len(bits))[bits], 1)
    eligible = 1.0
    for _ in range(500):
        eligible = max(1 - np.prod(1 - sizes * eligible), 0.1)
    return dict(zip(bits.tolist(), (sizes * eligible).round(6).tolist(), strict=True))
