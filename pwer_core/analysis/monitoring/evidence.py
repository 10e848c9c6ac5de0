"""Repeated confidence bounds."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pwer_core import errors
from pwer_core.analysis.monitoring.history import HeldLook, History
from pwer_core.arrays import Floats
from pwer_core.errors import quoted

# From the look (from 1), the population and the critical value; None if the data are not at hand.
BoundAt = Callable[[int, str, float], float | None]


def repeated_bounds(
    history: History,
    names: tuple[str, ...],
    values: Floats,
    sign: int,
    bound_at: BoundAt | None,
    notes: list[str],
) -> tuple[Floats, tuple[HeldLook, ...]]:
    """Looks x populations at the critical `values`, and the looks with what was inverted."""
    bounds, kept = history.estimates - sign * values * history.ses, []
    bounds[np.isnan(history.statistics)] = np.nan
    for look, held in enumerate(history.looks):
        inverted = {name: (value, bound) for name, value, bound in held.inverted}
        for name, _ in held.statistics:
            index = names.index(name)
            value = float(values[look, index])
            if (
                bound_at
                and value < np.inf
                and (found := bound_at(look + 1, name, value)) is not None
            ):
                what = f"The bound of {quoted(name)} at look {look + 1}"
                inverted[name] = value, errors.number(found, what, infinite=True)
            if name in inverted and abs(inverted[name][0] - value) < 2e-4:
                bounds[look, index] = inverted[name][1]
            elif name in inverted:
                notes.append(
                    f"The test of {quoted(name)} at look {look + 1} was inverted at another "
                    "critical value. Without that look's data, its bound is from the estimate "
                    "and its standard error."
                )
        finite = [(name, *pair) for name, pair in inverted.items() if np.isfinite(pair[1])]
        kept.append(replace(held, inverted=tuple(finite)))
    return bounds, tuple(kept)
