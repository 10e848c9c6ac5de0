"""The Sample size page's charts."""

from collections.abc import Sequence

import pandas as pd

from pwer_core.control.criteria import CRITERIA
from pwer_core.control.spending import Progress
from pwer_core.plans import sweeps
from pwer_core.plans.sizes import Sizes
from pwer_core.studies.shares import share_of
from pwer_ui.content import charts, text
from pwer_ui.content.charts import Chart, Spec
from pwer_ui.content.design import look_sweeps
from pwer_ui.content.endpoints import kind_of
from pwer_ui.content.sizing.results import amount, unit

_POWER_AXIS = {"tickformat": ".0%", "range": [0, 1.02]}

_WITHOUT_CALENDAR = (
    "Without the calendar: patients are counted in step with their events, so more will have "
    "entered."
)


def _power_chart(title: str, data: pd.DataFrame, sizes: Sizes, at: float, name: str) -> Chart:
    layout: Spec = charts.layout(data.index.name, "Power", height=320, yaxis=_POWER_AXIS)
    charts.rule(layout, "x", at, name)
    charts.rule(layout, "y", sizes.plan.power, f"{sizes.plan.power:.0%}")
    return Chart(title, charts.lines(data, criteria=False, digits=".1%"), layout, data)


def _joined(each: pd.DataFrame, joint: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([each.add_prefix("In "), joint], axis=1)


def _with_joint(chart: Chart) -> Chart:
    """Set the joint powers apart from the populations' lines."""
    styles = zip(chart.traces[-3:], ("dot", "dash", "dashdot"), strict=True)
    for trace, dash in styles:
        trace["line"] = {"color": charts.NEUTRAL, "dash": dash, "width": 2}
    return chart


def by_total(sizes: Sizes, progress: Progress | None = None) -> Chart:
    """Power against the total."""
    largest = 1.6 * max(sizes.total, sizes.chosen.total)
    title = f"Power against the sample size, under the {sizes.plan.criterion}"
    if sizes.courses:
        data = look_sweeps.power_by_total(sizes, largest, progress).add_prefix("In ")
        data.index.name = f"Maximum {unit(sizes)}"
        return _power_chart(title, data, sizes, sizes.total, f"{sizes.total:,}")
    data = _joined(
        *sweeps.power_by_total(sizes.alternative, sizes.chosen, largest, sizes.plan.sizing.dropout)
    )
    data.index.name = f"Total {unit(sizes)}"
    return _with_joint(_power_chart(title, data, sizes, sizes.total, f"{sizes.total:,}"))


def by_effect(sizes: Sizes) -> Chart:
    """Power against the size of the effects."""
    analysed = sizes.total * (1 - sizes.plan.sizing.dropout)
    data = _joined(*sweeps.power_by_effect(sizes.alternative, sizes.chosen, analysed))
    return _with_joint(_effect_chart(data, sizes))


def by_effect_with_looks(sizes: Sizes, progress: Progress | None = None) -> tuple[Chart, Chart]:
    """Power, and the expected size, against the size of the effects."""
    each, expected = look_sweeps.by_effect(sizes, progress)
    powers = _effect_chart(each.add_prefix("In "), sizes)
    name = powers.data.index.name
    layout = charts.layout(name, f"Expected {unit(sizes)}", height=320)
    charts.rule(charts.rule(layout, "x", 1, "assumed"), "y", sizes.total, "maximum")
    lines = charts.lines(expected, digits=",.0f")
    title = "Expected size against the effect"
    caption = _WITHOUT_CALENDAR * bool(sizes.plan.timing())
    return powers, Chart(title, lines, layout, expected.rename_axis(name), caption)


def _effect_chart(data: pd.DataFrame, sizes: Sizes) -> Chart:
    data.index.name = f"True {kind_of(sizes.plan).effect_scale} over the assumed one"
    title = f"Power against the effect, with {amount(sizes, sizes.total)}"
    return _power_chart(title, data, sizes, 1, "assumed")


def wrong_share(
    sizes: Sizes, stratum: Sequence[str], progress: Progress | None = None
) -> tuple[Chart, Chart]:
    """The true error rate and the power as a stratum's share departs from the plan."""
    plan, share = sizes.plan, share_of(sizes.design, stratum)
    if sizes.courses:
        shares = sweeps.shares_around(share, 6)
        rates, power = look_sweeps.under_wrong_share(sizes, stratum, shares, progress)
    else:
        planned = {criterion: sizes.results[criterion] for criterion in CRITERIA}
        rates, power = sweeps.under_wrong_share(
            sizes.alternative, planned, plan.criterion, stratum, plan.sizing.dropout
        )
    name = f"True share of {text.stratum(stratum, sizes.design.tested)}"
    rates, power = rates.rename_axis(name), power.add_prefix("In ").rename_axis(name)
    layout = charts.layout(name, "True error rate", height=320)
    charts.alpha_rule(charts.rule(layout, "x", share, "planned"), plan.alpha)
    caption = "Each criterion's own error rate, at the critical values planned for it."
    if sizes.courses:
        caption = "Each criterion's own error rate over all looks, if its planned bounds are kept."
    errors = Chart("The true error rate", charts.lines(rates, digits=".3g"), layout, rates, caption)
    title = f"The power with {amount(sizes, sizes.chosen.total)}, under the {plan.criterion}"
    powers = _power_chart(title, power, sizes, share, "planned")
    for chart in (errors, powers):
        chart.layout["xaxis"]["tickformat"] = ".0%"
    return errors, powers
