"""The adaptive plan beside the same plan without changes, as tables and a chart."""

import pandas as pd

from pwer_core.plans import Comparison, Plan
from pwer_core.studies import SimulatedTrials, Worth, average_size
from pwer_ui.content import charts, text
from pwer_ui.content.adapting import rule, verdict
from pwer_ui.content.charts import Chart
from pwer_ui.content.simulation import trials
from pwer_ui.content.tables import Table

ADAPTIVE, PLAIN, SAME_SIZE = "With the rule", "Without changes", "Without, same average size"
MATCHED = (
    "More patients buy power under any plan. So the rule's gain is taken against the trial without "
    "changes, resized to enrol as many on average; that trial's simulated power is moved to the "
    "new size by formula. Gains are in percentage points, ± the 95% Monte Carlo error."
)
_QUANTILES = {"10%": 9, "median": 49, "90%": 89}  # rows of a distribution in whole percent
_ORDER = "rejected", "power", "error rate", "goes on", "average", "spread"
_ORDER_AFTER = "bias", "bias if it goes on", "coverage", "simultaneous coverage"
_MOST_SETS = 8  # all those of three populations; the rarer ones are under "Every figure"
_MOST_LINES = 3  # populations, each of which has two


def gains(compared: Comparison) -> Table:
    """For each scenario, what the rule buys and what it takes."""
    columns = {name: _gains(each, compared.plan) for name, each in compared.scenarios.items()}
    rows = dict.fromkeys(row for each in sorted(columns.values(), key=len)[::-1] for row in each)
    return Table("Does adapting pay?", pd.DataFrame(columns).reindex([*rows]).rename_axis("Figure"))


def _gains(worth: Worth, plan: Plan) -> dict[str, str]:
    found = {"Worth it?": verdict.ANSWERS[worth.verdict]}
    if worth.same_patients:
        found |= {
            "Power for any, with the rule": text.percent(worth.adaptive.power_of()),
            "Without changes": text.percent(worth.plain.power_of()),
            SAME_SIZE: text.percent(worth.same_patients[None]),
            "Without, same screening": text.percent(worth.same_screening[None]),
            "The rule's gain for any": verdict.points(worth.gain()),
        }
        names = [name for name in worth.same_patients if name and len(plan.strata.names) > 1]
        found |= {f"Its gain in {name}": verdict.points(worth.gain(name)) for name in names}
    sizes = {"patients": rule.unit(plan), "screened": "eligible screened", "months": "months"}
    for size, label in sizes.items():
        own, other = (average_size(each, size) for each in (worth.adaptive, worth.plain))
        if pd.notna(own):
            digits = int(size == "months")
            more = f"{round(own - other, digits) + 0.0:+,.{digits}f}"
            found[f"Change in average {label}"] = more.replace("-", "−")
    return found


def beside(compared: Comparison, name: str) -> Table:
    """One scenario's figures under both plans."""
    worth, criterion = compared.scenarios[name], compared.plan.criterion
    both = {ADAPTIVE: _cells(worth.adaptive, criterion), PLAIN: _cells(worth.plain, criterion)}
    often = worth.adaptive.figures.simulated.xs("goes on").nlargest(_MOST_SETS).index
    names, order = trials.stratum_names(worth.adaptive), (*_ORDER, *_ORDER_AFTER)
    usual = {trials.label("goes on", each, names) for each in often}
    usual.add(trials.label("goes on", worth.plain.figures.simulated.xs("goes on").idxmax(), names))
    keys = [k for k in both[ADAPTIVE] | both[PLAIN] if k[0] != "goes on" or k[1] in usual]
    rows = {
        label: [
            own.get((group, label), text.percent(0) if group == "goes on" else None)
            for own in both.values()
        ]
        for group, label in sorted(keys, key=lambda key: order.index(key[0]))
    }
    data = pd.DataFrame.from_dict(rows, orient="index", columns=[*both])
    return Table(f"{name}: with the rule and without", data.rename_axis("Simulated"))


def _cells(found: SimulatedTrials, criterion: str) -> dict[tuple[str, str], str]:
    words, names, cells = trials.in_words(found), trials.stratum_names(found), {}
    for group, figure in found.figures.index:
        label = trials.label(group, figure, names)
        only = {"error rate": (criterion, "FWER"), "power": ("at least one",)}.get(group, (figure,))
        if group in (*_ORDER, *_ORDER_AFTER) and figure in only and label in words.index:
            row = words.loc[label]
            doubtful = group in ("error rate", "bias", "bias if it goes on")
            cells[group, label] = row.Simulated + f" ({row['95% interval']})" * doubtful
    for size, values in found.distribution.items():
        shown = [
            format(values.iloc[at], ",.1f" if size == "months" else ",.0f")
            for at in _QUANTILES.values()
        ]
        cells["spread", f"{size.capitalize()}: {', '.join(_QUANTILES)}"] = " / ".join(shown)
    return cells


def notes(plan: Plan) -> str:
    """How to read the tables."""
    scale = "log hazard ratio" if plan.endpoint.is_time else "difference"
    return (
        "Brackets hold 95% Monte Carlo intervals. Error rates are over the hypotheses that are "
        f"true. Bias is that of the plain estimate of the {scale}, and is positive where it "
        "flatters the treatment. Screening counts eligible patients only."
        + f" {trials.passing(plan)}"
        * plan.passing.steps
    )


def chart(compared: Comparison) -> Chart:
    """Power against the effect outside the overlap or subgroup."""
    curve, core = compared.curve, compared.core
    first = next(iter(curve.values()))
    names = [*first.adaptive.rejected.index]
    shared = [name for name in names if all(name in each for each in core)]
    where = "the overlap" if all(len(each) > 1 for each in core) else text.shortened(shared[0], 30)
    traces, columns = [], {}
    for at, name in enumerate([None, *names[: _MOST_LINES * (len(names) <= _MOST_LINES)]]):
        whom = text.shortened(name, 16) if name else "Any"
        for plan, dash in (ADAPTIVE, "solid"), (PLAIN, "6px,5px"):
            both = (each.adaptive if plan == ADAPTIVE else each.plain for each in curve.values())
            values = [each.rejected[name] if name else each.power_of() for each in both]
            columns[f"{name or 'Any'}, {plan.lower()}"] = values
            line = {"color": charts.OTHER_COLOURS[at], "dash": dash, "width": 2 if name else 4}
            label = text.plotly(f"{whom}, {plan.lower()}")
            traces.append(charts.scatter("lines", label, x=[*curve], y=values, line=line))
    label, values = f"Any, {SAME_SIZE.lower()}", [w.same_patients[None] for w in curve.values()]
    columns[label], marker = values, {"color": charts.NEUTRAL, "size": 10, "symbol": "diamond"}
    traces.append(charts.scatter("markers", label, x=[*curve], y=values, marker=marker))
    axis = f"Effect outside {where}, as a share of that inside"
    percent = {"tickformat": ".0%", "hoverformat": ".1%"}
    layout = charts.layout(
        axis,
        "Trials that reject",
        height=440,
        xaxis=percent | {"tickvals": [*curve], "ticktext": [f"{each:.0%}" for each in curve]},
        yaxis=percent | {"range": [0, 1.02]},
    )
    caption = (
        f"Inside {where} the effects are as planned. A point has {first.adaptive.runs:,} trials; "
        f"a gap for any of under {100 * max(each.gain().half for each in curve.values()):.1f} "
        "points may be chance. “Any” counts only populations that have a benefit."
    )
    data = pd.DataFrame(columns, pd.Index([*curve], name=axis))
    return Chart(f"Power against the effect outside {where}", traces, layout, data, caption)
