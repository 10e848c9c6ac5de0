"""Simulated trials as tables, a chart and sentences."""

from collections.abc import Callable

import pandas as pd

from pwer_core.plans import Plan, Results, StratumNames
from pwer_core.studies import SimulatedTrials
from pwer_ui.content import charts, text
from pwer_ui.content.analysis import steps
from pwer_ui.content.charts import Chart
from pwer_ui.content.tables import Table

NO_HELP = (
    "“Approved but no help” is the chance that a patient of that stratum ends up with an approved "
    "treatment that has no benefit in their stratum. No error rate bounds it where a population "
    "benefits on average. Error rates are over the hypotheses that are true."
)
_IN_FULL = {("average", "screened"): "eligible screened", ("power", "all"): "every population"}
_LABELS = {
    "rejected": "Rejected in {}",
    "error rate": "{}",
    "power": "Power: {}",
    "approved but no help": "Approved but no help: {}",
    "coverage": "Coverage of the bound in {}",
    "simultaneous coverage": "Coverage in the sense of the {}",
    "average": "Average {}",
    "trial ends": "The trial ends at {}",
    "goes on": "Going on to the last look: {}",
    "bias": "Bias in {}",
    "bias if it goes on": "Bias in {}, where it goes on",
}


def stratum_names(trials: SimulatedTrials) -> StratumNames:
    """Of the design that was simulated."""
    effects = trials.effects
    return StratumNames.among(list(effects.columns), effects.index)


def label(group: str, figure: str, named: StratumNames) -> str:
    """A figure's name."""
    own = named.of_label(figure) if group == "approved but no help" else figure
    return _LABELS[group].format(_IN_FULL.get((group, own), own))


def format_of(group: str) -> Callable[[float], str]:
    """How a group's figures are shown."""
    if group == "average":
        return "{:,.1f}".format
    if group.startswith("bias"):
        return "{:+.4f}".format
    return "{:.4f}".format if group == "error rate" else text.percent


def in_words(trials: SimulatedTrials) -> pd.DataFrame:
    """The numbers, and each as text, under their labels."""
    rows, named = {}, stratum_names(trials)
    for (group, figure), row in trials.figures.iterrows():
        if group != "error rate" or trials.true_hypotheses:
            show = format_of(group)
            # An exact zero comes with integration error.
            formula = "–" if pd.isna(row.formula) else show(round(row.formula, 6))
            words = show(row.simulated), f"{show(row.low)} to {show(row.high)}", formula
            rows[label(group, figure, named)] = *words, *row
    columns = ["Simulated", "95% interval", "Formula", *trials.figures.columns]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Figure")


def figures(name: str, trials: SimulatedTrials) -> Table:
    """Every figure of one scenario."""
    hidden = *trials.figures.columns, *["Formula"] * (not _has_formulas(trials))
    return Table(f"{name}: every figure", in_words(trials), hidden=hidden)


def _has_formulas(trials: SimulatedTrials) -> bool:
    """A trial that changes course has none."""
    return bool(trials.figures.formula.notna().any())


def side_by_side(results: Results, criterion: str) -> Table:
    """The main figures of every scenario."""
    columns, order = {}, dict[str, int]()
    for name, trials in results.items():
        table, names = in_words(trials), trials.rejected.index
        wanted = [(g, f) for g, f in trials.figures.index if _is_main(g, f, criterion, len(names))]
        named = stratum_names(trials)
        order |= {label(g, f, named): list(_LABELS).index(g) for g, f in wanted}
        shown = table.Simulated + " (" + table.Formula + ")"
        columns[name] = {**shown, "Not analysed": f"{trials.not_analysed.sum():,} runs"}
    rows = [*sorted(order, key=order.__getitem__), "Not analysed"]
    data = pd.DataFrame(columns).reindex(rows).dropna(how="all").rename_axis("Simulated (formula)")
    return Table("The scenarios side by side", data)


def _is_main(group: str, figure: str, criterion: str, populations: int) -> bool:
    if group == "error rate":
        return figure in (criterion, "FWER")
    if group == "power":
        return populations > 1 and figure == "at least one"
    return group in ("rejected", "average") or (group == "approved but no help" and populations < 4)


def by_look(name: str, trials: SimulatedTrials) -> Table:
    """Rejections and stops for futility."""
    rows = trials.by_look
    data = pd.DataFrame(
        {
            "Rejected": rows.simulated,
            "95% interval": rows.low.map(text.percent) + " to " + rows.high.map(text.percent),
            "Formula": rows.formula,
            "Futile": rows.futile,
            "Futile, formula": rows.futile_formula,
        }
    )
    futility = rows.futile_formula.any()
    if not _has_formulas(trials):
        futility = rows.futile.any()
        data = data.rename(columns={"Futile": "Futile or dropped"})
    data = (data if futility else data.iloc[:, :3]).dropna(axis=1, how="all")
    data.index = pd.Index([f"Look {look}: {each}" for look, each in rows.index], name="Look")
    return Table(f"{name}: by look", data, {"95% interval": str}, text.percent)


def rejections(results: Results) -> Chart:
    """Each population's share of rejections by scenario, with the formula's as a mark."""
    rows = pd.concat({name: each.figures.xs("rejected") for name, each in results.items()})
    names, traces = rows.index.unique(1), []
    places = {}
    for at, name in enumerate(names):
        own, width = rows.xs(name, level=1), 0.7 / len(names)
        places[name] = [place + width * (at + 0.5) - 0.35 for place in range(len(own))]
        errors = {"array": [*own.high - own.simulated], "arrayminus": [*own.simulated - own.low]}
        marker = {"size": 11, "color": charts.OTHER_COLOURS[at % len(charts.OTHER_COLOURS)]}
        legend = text.plotly(text.shortened(name, 30))
        trace = charts.scatter("markers", legend, x=places[name], y=[*own.simulated])
        style = {"error_y": {"type": "data", **errors}, "marker": marker}
        traces.append(trace | style | {"hovertemplate": "%{y:.1%}"})
    formula = {
        "x": [place for name in names for place in places[name]],
        "y": [value for name in names for value in rows.formula.xs(name, level=1)],
        "marker": {"symbol": "line-ew", "size": 24, "line": {"color": charts.NEUTRAL, "width": 2}},
    }
    marks = charts.scatter("markers", "Formula", hovertemplate="%{y:.1%}")
    layout = charts.layout(
        "Scenario",
        "Trials that reject",
        xaxis=charts.categories(list(results)) | {"range": [-0.5, len(results) - 0.5]},
        yaxis={"range": [-0.03, 1.03], "tickformat": ".0%"},
    )
    data = rows.rename_axis(["Scenario", "Population"]).reset_index("Population")
    caption = "The bars are 95% Monte Carlo intervals."
    return Chart("Rejections by population", [marks | formula, *traces], layout, data, caption)


def failures(trials: SimulatedTrials) -> list[str]:
    """A sentence on the trials that could not be analysed, if there are any."""
    counts = trials.not_analysed
    if not counts.any():
        return []
    causes = "; ".join(f"in {count:,}, {cause}" for cause, count in counts.items() if count)
    first = ", ".join(str(run + 1) for run in trials.failed_runs[:5])
    return [
        f"{counts.sum():,} of {trials.runs:,} trials had an analysis that could not be run as "
        f"planned ({causes}). Such an analysis counts as rejecting nothing. Among them: {first}."
    ]


def passing(plan: Plan) -> str:
    """What steps mean for the figures."""
    return (
        f"{steps.planned(plan)} Rejections, error rates and their formula count every step. "
        "Coverage is that of the first step's confidence bounds, and so 100% for a population "
        "with no α at first."
    )


def method(plan: Plan, total: int) -> str:
    """How the trials came about."""
    settings = plan.simulation
    how = {"blocks": "in permuted blocks within strata", "simple": "by simple randomisation"}
    delay = f" The effect set in after {settings.delay:g} months."
    shares = " The true prevalences differed from the planned ones."
    size = "synthetic patients were"
    size = f"{total:,} planned {size}" if plan.adapts else f"up to {total:,} {size}"
    return (
        f"In each scenario {settings.runs:,} trials of {size} "
        f"drawn (seed {settings.seed}), with strata at random and arms "
        f"{how[settings.randomisation]}. Each was analysed as planned, with its own prevalences "
        "and correlation."
        + f" {passing(plan)}" * plan.passing.steps
        + delay * bool(settings.delay and plan.timing())
        + shares * any(each.true_share for each in plan.each_stratum().values())
    )


def effects(name: str, trials: SimulatedTrials, plan: Plan) -> Table:
    """What was drawn from."""
    data = trials.effects
    data.index = data.index.map(plan.strata.stratum_names.of_label).rename("Stratum")
    measure = "hazard ratio" if plan.endpoint.is_time else "difference"
    if plan.model.treatments == "same":
        data = data.max(axis=1).to_frame(measure.capitalize())
    return Table(f"{name}: the {measure} by stratum", data.round(12) + 0.0, default="{:.3g}".format)
