"""A monitored trial's futility bounds, on every scale."""

from pwer_core.plans import Aim, futility_at_looks
from pwer_core.plans.monitoring import Target, Verdict, stopped_by
from pwer_ui.content import text
from pwer_ui.content.analysis.paper import Noted
from pwer_ui.content.analysis.results import four_digits
from pwer_ui.content.tables import Format, Table


def tables(verdict: Verdict, target: Target | None) -> list[Noted]:
    """At the information observed; no table for a plan without futility bounds."""
    log, rows = verdict.log, futility_at_looks(verdict, target)
    path, gone = verdict.found.path.loc[rows.index], stopped_by(log, len(log.looks) + 1)
    ahead = ~path.held.astype(bool) & ~rows.index.isin(gone, "population")
    rows = rows.assign(Look=ahead.map({True: "Projected", False: "Held"}))[path.z.notna() | ahead]
    if rows.empty:
        return []
    effect = "Hazard ratio" if Aim(log.plan).timed else "Difference"
    names = {"population": "Population", "Look": "Status", "effect": effect, "beta": "β spent"}
    names["conditional_power"] = "Conditional power"
    data = rows.reset_index("population").rename(columns=names).dropna(axis=1, how="all")
    formats: dict[str, Format] = {"z": "{:.3f}".format, effect: four_digits}
    formats |= dict.fromkeys(("Conditional power", "β spent"), text.percent)
    sentences = [
        "The bound on z is the plan's, and is non-binding. The other scales restate it at the "
        "information observed, so they may differ from the protocol's.",
        f"The {effect.lower()} at the bound is approximate, from the standard error."
        * (effect in data),
        "Conditional power is at the trend.",
        "β spent is the chance of a futility stop by then under the planned effect."
        * ("β spent" in data),
        "Each population is taken at its lowest efficacy bounds, as if all α reached it."
        * log.plan.passing.steps,
    ]
    table = Table("Futility bounds on every scale", data.rename_axis("Look"), formats)
    return [Noted(table, "futility", " ".join(filter(None, sentences)))]
