"""Pinned designs, side by side."""

from collections.abc import Callable

import pandas as pd

from pwer_core import InputError
from pwer_core.control import BONFERRONI_GRAPH, CRITERIA, STEP_DOWN_FWER, UNADJUSTED
from pwer_core.plans import Plan, Setup, Sizes, method_of
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import looks
from pwer_ui.content.design.steps import KINDS
from pwer_ui.content.endpoints import effect_fields, effect_value
from pwer_ui.content.sizing.results import unit
from pwer_ui.content.tables import Table

_PRESENT = "(present)"
WITH_LOOKS = (
    "A criterion's own row is the maximum size. Expected sizes are under the assumed effects."
)
_TOTALS = [UNADJUSTED, *CRITERIA]
_RIVALS = [STEP_DOWN_FWER, BONFERRONI_GRAPH]
_EXPECTED = [f"{name}, expected" for name in _TOTALS]


def chart(shown: Table) -> Chart:
    """The totals of a `side_by_side` table."""
    totals, interim = shown.data.filter(_TOTALS + _RIVALS).astype(float), "Looks" in shown.data
    layout = charts.layout(
        "Design",
        f"{'Maximum' if interim else 'Total'} sample size",
        xaxis=charts.categories(totals.index),
    )
    return Chart("Sample size by design", charts.bars(totals, ",d"), layout, totals)


def side_by_side(setup: Setup, rows: list[dict[str, object]]) -> Table:
    """One column for each pinned design and for the present one, from what `describe` gives."""
    names = pd.Index([*(pin.name for pin in setup.pinned), _PRESENT], name="Design")
    data, formats = (
        pd.DataFrame(rows, names),
        dict.fromkeys(_TOTALS + _RIVALS + _EXPECTED, "{:,.0f}".format),
    )
    data = data.drop(columns=[name for name in _RIVALS if data[name].isna().all()])
    if not any(plan.looks.interim() for plan in (setup.plan, *(p.plan for p in setup.pinned))):
        data = data.drop(columns=["Looks", *_EXPECTED])
    return Table("Pinned designs", data, formats, transposed=True)


def describe(plan: Plan, solve: Callable[[], Sizes]) -> dict[str, object]:
    """A design in short, with its sizes or with why `solve` gives none."""
    effects = [
        "/".join(f"{effect_value(each, field):g}" for field in effect_fields(plan))
        for each in plan.by_name().values()
    ]
    shares = [
        sum(s for m, s in plan.strata.shares.items() if m >> bit & 1) for bit in range(len(effects))
    ]
    row: dict[str, object] = {
        "Populations": ", ".join(
            f"{name} {text.percent(share, 0)}"
            for name, share in zip(plan.strata.names, shares, strict=True)
        ),
        "Treatments": plan.model.treatments,
        "α, power": f"{plan.alpha:g}, {plan.power:g}",
        "Effects": f"{plan.sizing.endpoint}: {', '.join(effects)}",
        "Margin": plan.endpoint.margin or "none",
        "Method": _steps(plan) if plan.passing.steps else method_of(plan, "PWER-P"),
        "Looks": looks.summary(plan.looks),
    }
    try:
        sizes = solve()
    except InputError as error:
        return row | dict.fromkeys(_TOTALS + _RIVALS + _EXPECTED) | {"Problem": str(error)}
    totals: dict[str, float | None] = {
        criterion: result.total for criterion, result in sizes.results.items()
    }
    totals |= dict.fromkeys(_RIVALS) | {name: size.total for name, size in sizes.rivals.items()}
    averages = [sizes.average(criterion)[0] for criterion in sizes.results]
    totals |= dict(zip(_EXPECTED, averages, strict=True))
    return row | {"Counted": unit(sizes)} | totals


def _steps(plan: Plan) -> str:
    passing, names = plan.passing, plan.strata.names
    kind = KINDS[passing.kind].lower()
    if passing.kind == "graph":
        return f"{kind}, from {' : '.join(f'{x:.3g}' for x in passing.graph(names)[0].values())}"
    return kind + f": {', '.join(passing.ordered(names))}" * (passing.kind == "fixed order")
