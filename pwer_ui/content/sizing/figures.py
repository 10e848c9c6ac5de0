"""The Sample size page's charts."""

from collections.abc import Sequence

import pandas as pd

from pwer_core.control import Progress
from pwer_core.plans import Sizes, Sweep, power_by_effect, power_by_total, under_wrong_share
from pwer_core.studies import share_of
from pwer_ui.content import charts
from pwer_ui.content.charts import Chart
from pwer_ui.content.endpoints import kind_of
from pwer_ui.content.sizing.results import amount, unit

_POWER_AXIS = {"tickformat": ".0%", "range": [0, 1.02]}

_WITHOUT_CALENDAR = (
    "Without the calendar: patients are counted in step with their events, so more will have "
    "entered."
)


def _power_chart(title: str, axis: str, sweep: Sweep, sizes: Sizes, at: float, name: str) -> Chart:
    data = pd.concat([sweep.each.add_prefix("In "), sweep.joint], axis=1).rename_axis(axis)
    layout = charts.layout(axis, "Power", height=320, yaxis=_POWER_AXIS)
    charts.rule(layout, "x", at, name)
    charts.rule(layout, "y", sizes.plan.power, f"{sizes.plan.power:.0%}")
    traces = charts.lines(data, criteria=False, digits=".1%")
    # The joint powers are set apart from the populations' lines.
    for trace, dash in zip(traces[sweep.each.shape[1] :], ("dot", "dash", "dashdot"), strict=False):
        trace["line"] = {"color": charts.NEUTRAL, "dash": dash, "width": 2}
    return Chart(title, traces, layout, data)


def by_total(sizes: Sizes, progress: Progress | None = None) -> Chart:
    """Power against the total."""
    sweep = power_by_total(sizes, 1.6 * max(sizes.total, sizes.chosen.total), progress)
    title = f"Power against the sample size, under the {sizes.plan.criterion}"
    axis = f"{'Maximum' if sizes.courses else 'Total'} {unit(sizes)}"
    return _power_chart(title, axis, sweep, sizes, sizes.total, f"{sizes.total:,}")


def by_effect(sizes: Sizes, progress: Progress | None = None) -> list[Chart]:
    """Power against the size of the effects; and the expected size, if looks can lower it."""
    sweep = power_by_effect(sizes, progress)
    axis = f"True {kind_of(sizes.plan).effect_scale} over the assumed one"
    title = f"Power against the effect, with {amount(sizes, sizes.total)}"
    powers = _power_chart(title, axis, sweep, sizes, 1, "assumed")
    if sweep.expected is None:
        return [powers]
    data = sweep.expected.to_frame(sizes.plan.criterion).rename_axis(axis)
    layout = charts.layout(axis, f"Expected {unit(sizes)}", height=320)
    charts.rule(charts.rule(layout, "x", 1, "assumed"), "y", sizes.total, "maximum")
    lines, caption = (
        charts.lines(data, digits=",.0f"),
        _WITHOUT_CALENDAR * bool(sizes.plan.timing()),
    )
    return [powers, Chart("Expected size against the effect", lines, layout, data, caption)]


def wrong_share(
    sizes: Sizes, stratum: Sequence[str], progress: Progress | None = None
) -> tuple[Chart, Chart]:
    """The true error rate and the power as a stratum's share departs from the plan."""
    plan, share = sizes.plan, share_of(sizes.design, stratum)
    rates, power = under_wrong_share(sizes, stratum, progress)
    name = f"True share of {plan.strata.stratum_names(stratum)}"
    rates = rates.rename_axis(name)
    layout = charts.layout(name, "True error rate", height=320)
    charts.alpha_rule(charts.rule(layout, "x", share, "planned"), plan.alpha)
    caption = "Each criterion's own error rate, at the critical values planned for it."
    if sizes.courses:
        caption = "Each criterion's own error rate over all looks, if its planned bounds are kept."
    errors = Chart("The true error rate", charts.lines(rates, digits=".3g"), layout, rates, caption)
    title = f"The power with {amount(sizes, sizes.chosen.total)}, under the {plan.criterion}"
    powers = _power_chart(title, name, Sweep(power), sizes, share, "planned")
    for chart in (errors, powers):
        chart.layout["xaxis"]["tickformat"] = ".0%"
    return errors, powers
