"""Pinned designs, side by side."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st
from msgspec.structs import replace

from pwer_core import InputError
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.plans import solving
from pwer_core.plans.plan import Plan
from pwer_core.plans.setup import Pinned
from pwer_core.plans.sizes import Sizes, sizes_of
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.design import looks as wording
from pwer_ui.content.endpoints import effect_fields, effect_value
from pwer_ui.content.sizing.results import unit
from pwer_ui.content.tables import Table
from pwer_ui.kit import progress, show
from pwer_ui.session import state

_PRESENT = "(present)"
_WITH_LOOKS = (
    "A criterion's own row is the maximum size. Expected sizes are under the assumed effects."
)
_TOTALS = [UNADJUSTED, *CRITERIA]
_EXPECTED = [f"{name}, expected" for name in _TOTALS]


def compare() -> None:
    """Pin the present plan, and show the pinned ones beside it."""
    pinned = state.setup().pinned
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", key="pin_name", placeholder=_free_name(), width=260, max_chars=80)
        st.button("Pin this design", on_click=_pin)
    if problem := st.session_state.pop("pin_problem", None):
        st.error(text.markdown(problem))
    if not pinned:
        st.caption("Pin a design, change it, and see both here. Pins are saved with the design.")
        return
    with st.container():  # the bars of pins that are solved come and go in here
        shown = table()
    looks = "Looks" in shown.data
    show.table(shown, "pinned", _WITH_LOOKS * looks)
    for index, pin in enumerate(pinned):
        with st.container(horizontal=True, vertical_alignment="center"):
            name = text.markdown(text.shortened(pin.name, 30))
            st.button(f"Open {name}", key=f"open{index}", on_click=state.put_plan, args=(pin.plan,))
            st.button(f"Unpin {name}", key=f"unpin{index}", on_click=_unpin, args=(index,))
    totals = shown.data[_TOTALS].astype(float)
    layout = charts.layout(
        "Design",
        f"{'Maximum' if looks else 'Total'} sample size",
        xaxis=charts.categories(totals.index),
    )
    show.chart(Chart("Sample size by design", charts.bars(totals, ",d"), layout, totals), "pins")


def table() -> Table:
    """One column for each design."""
    plans = [pin.plan for pin in state.setup().pinned]
    rows = [
        state.memo(f"pin{index}", plan, partial(_describe_pinned, plan))
        for index, plan in enumerate(plans)
    ]
    rows.append(_describe(state.plan(), state.sizes))
    names = pd.Index([*(pin.name for pin in state.setup().pinned), _PRESENT], name="Design")
    data, formats = pd.DataFrame(rows, names), dict.fromkeys(_TOTALS + _EXPECTED, "{:,.0f}".format)
    if not any(plan.looks.interim() for plan in (*plans, state.plan())):
        data = data.drop(columns=["Looks", *_EXPECTED])
    return Table("Pinned designs", data, formats, transposed=True)


def _describe_pinned(plan: Plan) -> dict[str, object]:
    with progress.bar() as told:
        return _describe(plan, lambda: sizes_of(plan, plan.design(), progress=told))


def _describe(plan: Plan, solve: Callable[[], Sizes]) -> dict[str, object]:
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
        "Method": solving.method_of(plan, "PWER-P"),
        "Looks": wording.summary(plan.looks),
    }
    try:
        sizes = solve()
    except InputError as error:
        return row | dict.fromkeys(_TOTALS + _EXPECTED) | {"Problem": str(error)}
    totals: dict[str, float] = {
        criterion: result.total for criterion, result in sizes.results.items()
    }
    averages = [sizes.average(criterion)[0] for criterion in sizes.results]
    totals |= dict(zip(_EXPECTED, averages, strict=True))
    return row | {"Counted": unit(sizes)} | totals


def _free_name() -> str:
    taken = {pin.name for pin in state.setup().pinned}
    return next(name for n in range(1, len(taken) + 2) if (name := f"Design {n}") not in taken)


def _pin() -> None:
    setup = state.setup()
    pin = Pinned(st.session_state["pin_name"].strip() or _free_name(), setup.plan)
    wider = replace(setup, pinned=(*setup.pinned, pin))
    try:
        wider.check()
    except InputError as error:
        st.session_state["pin_problem"] = str(error)
        return
    state.put(wider)
    st.session_state["pin_name"] = ""


def _unpin(index: int) -> None:
    setup = state.setup()
    state.put(replace(setup, pinned=setup.pinned[:index] + setup.pinned[index + 1 :]))
