"""Boundaries, and the error that they spend, as tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pwer_core.control import Boundaries
from pwer_core.plans import Overview
from pwer_ui.content import text
from pwer_ui.content.design import looks
from pwer_ui.content.tables import Format, Table


def labels(found: Boundaries) -> pd.Index:
    """Each look with its fraction."""
    each = enumerate(found.fractions.tolist(), 1)
    return pd.Index([f"Look {look} at {looks.fraction(at)}" for look, at in each], name="Look")


def side_by_side(view: Overview) -> Table:
    """Every criterion's common bounds, each with its nominal p, and what they cost."""
    chosen, common = view.common[view.plan.criterion], view.common.values()
    names = labels(chosen).tolist()
    values = np.array([found.values[:, 0] for found in common])
    levels = np.array([found.nominal_levels.to_numpy()[:, 0] for found in common])
    costs = {"inflation": "Inflation, maximum", "expected": "Inflation, expected"}
    hidden = tuple(f"{look}, nominal p" for look in names)
    data = pd.DataFrame(
        np.hstack([values, levels, view.table[list(costs)]]),
        view.table.index.rename("Criterion"),
        [*names, *hidden, *costs.values()],
    )
    formats: dict[str, Format] = {
        look: {z: f"{looks.bound(chosen, z)} ({text.level(p)})" for z, p in pairs}.__getitem__
        for look, *columns in zip(names, values.T, levels.T, strict=True)
        for pairs in [zip(*columns, strict=True)]
    }
    title = looks.marked(f"Common boundaries: {looks.symbol(chosen)} (nominal p)", view.draft)
    table = Table(title, data, formats, "{:.3f}".format, True, view.plan.criterion, hidden)
    for at in set(range(len(names))) - set(looks.testing(chosen)):
        table = with_gaps(table, [names[at], hidden[at]], [looks.FUTILITY_ONLY] * len(data))
    return table


def with_gaps(table: Table, columns: Sequence[str], why: Sequence[str]) -> Table:
    """In the rows that have a reason `why`, these columns show that and hold no number."""
    if not any(why):
        return table
    data, texts = table.data.copy(), dict(table.texts)
    for name in columns:
        if name not in table.hidden:
            show = table.formats.get(name, table.default)
            texts[name] = [
                words or ("–" if pd.isna(value) else show(value))
                for words, value in zip(why, data[name], strict=True)
            ]
        data[name] = data[name].mask([*map(bool, why)])
    return replace(table, data=data, texts=texts)


def why_none(found: Boundaries) -> list[str]:
    """For each row of `by_look_and_population`, why it has no bound; empty where it has one."""
    held = looks.testing(found)
    return [
        "" if np.isfinite(value) else "no α" if look in held else looks.FUTILITY_ONLY
        for own in found.values.T
        for look, value in enumerate(own)
    ]


def by_look_and_population(found: Boundaries, columns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The bounds and these further tables of looks x populations, with a row for each pair."""
    values = found.critical_values
    parts = {f"Bound ({looks.symbol(found)})": values, "Nominal p": found.nominal_levels}
    index = [f"{name}, look {look}" for name in values.columns for look in values.index]
    data = {name: part.to_numpy().T.ravel() for name, part in (parts | columns).items()}
    return pd.DataFrame(data, pd.Index(index, name="Population and look"))


def bound_formats(found: Boundaries) -> dict[str, Format]:
    """For the first columns of `by_look_and_population`."""
    bound = partial(looks.bound, found)
    return {f"Bound ({looks.symbol(found)})": bound, "Nominal p": text.level}


def by_population(view: Overview) -> Table:
    """The chosen criterion's bounds where they differ between populations."""
    criterion = view.plan.criterion
    found = view.bounds[criterion]
    data = by_look_and_population(found, {"Own test's level so far": found.local_levels})
    title = f"Boundaries by population, under the {criterion} ({view.methods[criterion]} method)"
    table = Table(looks.marked(title, view.draft), data, bound_formats(found), text.rate)
    return with_gaps(table, data.columns.tolist(), why_none(found))


def spent(view: Overview) -> Table:
    """The error spent by each look: inside every population, and by all four criteria."""
    criterion = view.plan.criterion
    found = view.bounds[criterion]
    data = pd.concat([found.spent_by_population.add_prefix("In "), found.spent], axis=1)
    title = f"Error spent by each look, at the {criterion}'s boundaries"
    data = data.set_axis(labels(found))
    first = looks.testing(found)[0]  # before it nothing is spent, exactly
    texts = {name: ["0"] * first for name in data if first}
    title = looks.marked(title, view.draft)
    return Table(title, data, default=text.rate, highlight=criterion, texts=texts)
