"""A rule that passes α on, in a protocol's words and as a table."""

import numpy as np
import pandas as pd

from pwer_core.control import Boundaries
from pwer_core.model import strata
from pwer_ui.content import text
from pwer_ui.content.design import bounds, looks
from pwer_ui.content.tables import Table

KINDS = {
    "one step": "In one step",
    "step down": "Step down",
    "fixed order": "In a fixed order",
    "graph": "By a graph",
}
SAME_EFFECT = "if the treatment works equally well in every population"
NO_RIVAL = "The step-down FWER is not computed here, and would need fewer than the FWER."
ONE_STEP = "This is for a test in one step, for comparison. It does not follow the plan's steps."
EARLIER_LOOKS = "A statistic of an earlier look counts again when its bound falls."


def sentence(found: Boundaries) -> str:
    """Such as "Reject at z ≥ 2.138; once one is rejected, the other at 1.960."."""
    rows, symbol = _shown(found), looks.symbol(found)
    first, held, turn = rows[()], [look + 1 for look in looks.testing(found)], ""
    if len(found.scores) > 1:
        which = "the looks" if len(held) == len(found.scores) else looks.numbered(held)
        turn = f" at {which}" + " in turn" * (len(held) > 1)
    ending = f" {EARLIER_LOOKS}" * (len(held) > 1 and len(rows) > 1)
    names, every = (
        list(found.critical_values.columns),
        {x for r in rows.values() for x in r.values()},
    )
    if len(names) > 1 and len(every) == 1 and all(len(row) == 1 for row in rows.values()):
        order = text.joined([name for row in rows.values() for name in row])
        return (
            f"Test {order} in this order, each at {symbol} ≥ {every.pop()}{turn}, and each only "
            f"once those before it are rejected.{ending}"
        )
    if len(first) == len(names) and len(set(first.values())) == 1:
        opening = f"Reject at {symbol} ≥ {first[names[0]]}{turn}"
    else:
        each = [f"{name} at {symbol} ≥ {bound}" for name, bound in first.items()]
        opening = f"Reject {', and '.join(each)}{turn}"
    return "; ".join([opening, *_later(rows, names)]) + f".{ending}"


def table(found: Boundaries, criterion: str, most_rows: int | None = None) -> Table:
    """The bounds and nominal levels after each set of rejections that can come about.

    With `most_rows` it ends with the largest number of rejections whose sets all fit.
    """
    sets = list(_shown(found))
    room = len(sets) if most_rows is None else max(most_rows // len(found.scores), 1)
    shown = [each for each in sets if room >= len(sets) or len(each) < len(sets[room])]
    names, cells, values = found.critical_values.columns, {}, {}
    for rejected in shown:
        row = sum(1 << names.get_loc(name) for name in rejected)
        each = zip(found.rule_values[row], found.rule_levels[row], strict=True)
        for look, (limits, levels) in enumerate(each, 1):
            label = f"After {text.joined(rejected)}" if rejected else "At first"
            label += f", look {look}" * (len(found.scores) > 1)
            gone = np.tile([name in rejected for name in names], 2)
            values[label] = np.where(gone, np.nan, [*limits, *levels])
            for z, p in zip(limits.tolist(), levels.tolist(), strict=True):
                cells[z] = f"{looks.bound(found, z)} ({text.level(p)})"
    hidden = tuple(f"{name}, nominal p" for name in names)
    data = pd.DataFrame.from_dict(values, "index", columns=[*names, *hidden]).rename_axis(
        "Rejected"
    )
    which = "Bounds after each set of rejections" if shown == sets else "The first steps' bounds"
    title = f"{which}, under the {criterion}: {looks.symbol(found)}"
    title = looks.marked(f"{title} (nominal p)", found.sequential.draft)
    table = Table(title, data, default=lambda z: cells.get(z, "–"), hidden=hidden)
    tests = np.isin(np.arange(len(data)) % len(found.scores), looks.testing(found))
    for name, own in zip(names, hidden, strict=True):
        why = np.where(np.isinf(data[name]), np.where(tests, "no α", looks.FUTILITY_ONLY), "")
        table = bounds.with_gaps(table, [name, own], why.tolist())
    return table


def reached(found: Boundaries) -> dict[int, list[int]]:
    """By each set of rejections that the test can come to, the fewest first: who then has α."""
    has_alpha, rows, sets = np.isfinite(found.rule.min(axis=1)), {}, [0]
    for row in sets:
        if live := np.flatnonzero(has_alpha[row]).tolist():
            rows[row] = live
        sets += [row | 1 << at for at in live if row | 1 << at not in sets]
    return rows


def error(found: Boundaries) -> float:
    """The numerical error of the bounds."""
    return 1e-5 if found.exact else 5e-3 if found.sequential.draft else 3e-4


def _shown(found: Boundaries) -> dict[tuple[str, ...], dict[str, str]]:
    """`reached` by name, with the bounds."""
    names, held = list(found.critical_values.columns), looks.testing(found)
    return {
        strata.members(row, names): {
            names[at]: text.joined([_bound(found, z) for z in found.rule_values[row, held, at]])
            for at in live
        }
        for row, live in reached(found).items()
    }


def _bound(found: Boundaries, value: float) -> str:
    return text.critical(value, most=2 if found.sequential.draft and not found.exact else 3)


def _later(rows: dict[tuple[str, ...], dict[str, str]], names: list[str]) -> list[str]:
    last = {
        bound
        for gone, row in rows.items()
        if len(gone) == len(names) - 1 > 0
        for bound in row.values()
    }
    if len(names) > 1 and all(
        bound == rows[()].get(name) for row in rows.values() for name, bound in row.items()
    ):
        return ["no rejection lowers another's bound"]
    if len(names) > 2:
        falls = "each rejection passes α on, and the others' bounds fall as in the table"
        return [falls + (f", to {last.pop()} for the last" if len(last) == 1 else "")]
    if len(rows) == 3 and len(last) == 1:
        return [f"once one is rejected, the other at {last.pop()}"]
    return [
        f"once {gone[0]} is rejected, {name} at {bound}"
        for gone, row in rows.items()
        for name, bound in row.items()
        if gone and bound != rows[()].get(name)
    ]
