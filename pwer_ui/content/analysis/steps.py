"""The steps that a test took, in words and on the graph, at one look or at several."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from pwer_core.control import Boundaries
from pwer_core.plans import Plan
from pwer_ui.content import text
from pwer_ui.content.design import steps as rule
from pwer_ui.content.diagram import graph

NO_ALPHA = "no α"
NONE_AT_FIRST = "none: no α at first"
FIRST_STEP = (
    "Confidence bounds are those of the first step, so a population that is rejected in a later "
    "step may have a bound that does not clear the null hypothesis."
)
IN_FORCE = (
    "A critical value is the one in force when the population was rejected, or else when the test "
    "stopped."
)


def or_no_alpha(shown: Iterable[str], values: Iterable[float], words: str = NO_ALPHA) -> list[str]:
    """The cells, with `words` where the critical value beside one is infinite."""
    return [words if np.isposinf(z) else cell for cell, z in zip(shown, values, strict=True)]


def taken(steps: pd.DataFrame, found: Boundaries) -> str:
    """Each step with its statistics and bounds, and where the test stands."""
    several, names = len(found.scores) > 1, found.critical_values.columns
    if steps.empty:
        return "No statistic has reached its bound, so no α has been passed on."
    statistics, limits = text.against(steps.statistic, steps.critical_value)
    crossed = {
        name: f"{name} ({z} ≥ {c}{f', at look {own}' * (own < look)})"
        for name, z, c, own, look in zip(
            steps.index, statistics, limits, steps.statistic_of_look, steps.look, strict=True
        )
    }
    said = [
        f"Step {step}{f', at look {rows.look.iloc[0]},' * several} rejects "
        f"{text.joined([crossed[name] for name in rows.index])}."
        for step, rows in steps.groupby("step")
    ]
    if len(steps) < len(names):
        said.append("No other statistic has reached its bound.")
    return " ".join(said)


def picture(plan: Plan, steps: pd.DataFrame, found: Boundaries) -> tuple[str, str]:
    """The planned graph, with the step at which each population fell."""
    marks = {str(name): f"step {step}" for name, step in steps.step.items()}
    # Stepping down needs no names, so a file's populations need not be the plan's.
    names = None if plan.passing.kind != "step down" else list(found.critical_values.columns)
    return graph.picture(plan, marks, names)


def procedure(plan: Plan, found: Boundaries) -> str:
    """For a methods paragraph: the planned graph, and the rule at the data observed."""
    return f"{planned(plan)} At the data observed, the rule is this. {rule.sentence(found)}"


def planned(plan: Plan) -> str:
    """How the plan passes α on; nothing in one step."""
    passing, names = plan.passing, plan.strata.names
    if passing.kind == "fixed order":
        return f"The populations are tested in the order {', '.join(passing.ordered(names))}."
    if passing.kind != "graph":
        return "The test steps down from equal shares of α." * passing.steps
    weights, edges = passing.graph(names)
    total = sum(weights.values()) or 1
    shares = [f"{graph.number(x / total)} for {name}" for name, x in weights.items() if x]
    passed = [
        f"; {source} passes {text.joined([f'{graph.number(x)} to {b}' for b, x in own.items()])}"
        for source, own in edges.items()
        if own
    ]
    return f"By the graph, the first shares of α are {text.joined(shares)}{''.join(passed)}."


def beside_bonferroni(ours: Sequence[str], theirs: Sequence[str]) -> str:
    """What the graph rejects as such graphs are usually run."""
    rejects = f"rejects {text.joined(theirs) or 'nothing'}"
    return (
        "With Bonferroni's levels, which ignore the correlation and control the FWER, the same "
        f"graph {'gives the same verdict' if set(ours) == set(theirs) else rejects}."
    )
