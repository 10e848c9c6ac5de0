"""Box plots and tables of a finished study."""

import pandas as pd

from pwer_core.control import MAX_DIMENSION
from pwer_core.studies import MONTE_CARLO_ERROR, OURS, PAPER, Runs, Scenario, run_counts
from pwer_ui.content import charts
from pwer_ui.content.charts import Chart
from pwer_ui.content.tables import Format, Table

MEASURES = {
    "inflation": "Sample size over no adjustment",
    "max_stratum_fwer": "Maximal strata-wise FWER",
    "true_rate": "True error rate",
    "critical_value": "Critical value",
}


def table(data: pd.DataFrame, label: str) -> Table:
    """One scenario's summaries."""
    flat = data.xs(label).reset_index("Source")
    formats: dict[str, Format] = {"Source": str, MONTE_CARLO_ERROR: "{:.1e}".format}
    return Table(f"Summary: {label}", flat, formats, "{:.4f}".format)


def boxes(scenarios: list[Scenario], runs: int, data: pd.DataFrame, measure: str) -> Chart:
    """One box for each scenario and criterion, and the paper's quartiles as marks."""
    labels = [scenario.label for scenario in scenarios]
    criteria = list(data.index.unique("Criterion"))
    width = 0.8 / len(criteria)

    def place(label: str, criterion: str) -> float:
        return labels.index(label) + (criteria.index(criterion) + 0.5) * width - 0.4

    parts = {"lowerfence": "Min", "q1": "Q1", "median": "Median", "q3": "Q3", "upperfence": "Max"}
    traces = []
    for criterion in criteria:
        ours = data.xs((criterion, OURS), level=(1, 2))
        traces.append(
            {
                "type": "box",
                "name": criterion,
                "x": [place(label, criterion) for label in ours.index],
                **{part: ours[column].tolist() for part, column in parts.items()},
                "width": 0.8 * width,
                "marker": {"color": charts.COLOURS[criterion]},
                "hoverinfo": "y+name",
                "yhoverformat": ".4f",
            }
        )
    paper = data[data.index.get_level_values("Source") == PAPER][["Q1", "Median", "Q3"]].stack()
    if len(paper):
        x = [place(label, criterion) for label, criterion, *_ in paper.index]
        marker = {"color": "white", "size": 6, "line": {"color": "black", "width": 1}}
        trace = charts.scatter("markers", "The paper's quartiles", x=x, y=paper.tolist())
        traces.append(trace | {"marker": marker, "hoverinfo": "y+name"})
    layout = charts.layout(
        "Scenario", MEASURES[measure], height=420, xaxis=charts.categories(labels)
    )
    if measure in ("max_stratum_fwer", "true_rate"):
        charts.alpha_rule(layout, scenarios[0].alpha)
    first = scenarios[0]
    caption = f"Whiskers reach the extremes. α = {first.alpha:g}, seed {first.seed}."
    if measure == "inflation":
        caption += f" Power {first.power:g}."
    if any(len(scenario.design.tested) > MAX_DIMENSION for scenario in scenarios):
        caption += " From six populations each run's critical value is within about 0.002."
    return Chart(f"{MEASURES[measure]} in {runs:,} runs", traces, layout, data, caption)


def counts(runs: Runs) -> Table:
    """How often the criteria differ, and the like."""
    data = pd.DataFrame({s.label: run_counts(s, rows) for s, rows in runs}).T
    return Table("Counts of runs", data.rename_axis("Scenario"), default="{:,}".format)


def every_run(runs: Runs) -> pd.DataFrame:
    """All rows, for download."""
    labels, rows = zip(*((scenario.label, own) for scenario, own in runs), strict=True)
    return pd.concat(rows, keys=labels, names=["scenario", None]).droplevel(1)
