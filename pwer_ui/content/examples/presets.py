"""Worked examples."""

from typing import Any

from msgspec.structs import replace

from pwer_core.model import strata
from pwer_core.plans import Convention, Model, Passing, Plan, StrataEntry
from pwer_core.studies import UNION_EXAMPLE
from pwer_ui.content.examples.trials import TRIALS


def plan_of(sizes: dict[str, float], convention: Convention = "shares", **model: Any) -> Plan:
    """A plan from strata written as in `Design`."""
    names, values = strata.parse(sizes, None)
    return Plan.of(StrataEntry.of(names, convention, values), model=Model(**model))


def loaded(preset: Plan, into: Plan) -> Plan:
    """`into` with an example's populations. Its order and graph go with the names they were for."""
    passing = preset.passing
    if into.passing.kind == "step down" and not passing.steps:
        passing = Passing("step down")
    parts = {name: getattr(preset, name) for name in ("strata", "populations", "model")}
    return replace(into, passing=passing, **parts)


TWO_OVERLAPPING = plan_of({"A": 1 / 3, "B": 1 / 3, "A&B": 1 / 3})
UNION_BINDS = plan_of(UNION_EXAMPLE)

PRESETS = {
    "Two overlapping populations (paper)": TWO_OVERLAPPING,
    **{t.title: replace(plan_of(t.patients, "counts"), passing=t.passing) for t in TRIALS},
    "Two disjoint populations (paper)": plan_of({"A": 0.5, "B": 0.5}),
    "A disjoint third population (paper)": plan_of(
        {"A": 1 / 12, "B": 1 / 12, "A&B": 1 / 12, "C": 0.75}
    ),
    "Three nested populations (paper)": plan_of({"A": 0.45, "A&B": 0.3, "A&B&C": 0.25}),
    "PWER-U above PWER-P (paper)": UNION_BINDS,
    "Three independent biomarkers (paper)": plan_of({"A": 0.3, "B": 0.5, "C": 0.7}, "biomarkers"),
    "The paper's sepsis model, with synthetic shares": plan_of(
        {"Lactate > 2": 0.24, "CRP > 128": 0.29, "Lactate > 2&CRP > 128": 0.47},
        treatments="distinct",
        estimator="pooled",
    ),
    "Umbrella trial, four biomarkers and drugs": plan_of(
        {"EGFR": 0.15, "KRAS": 0.25, "MET": 0.1, "PD-L1": 0.3}, "biomarkers", treatments="distinct"
    ),
    "Basket trial, three cancers and one drug": plan_of(
        {"Lung": 120, "Colon": 80, "Thyroid": 40}, "counts"
    ),
    "Enrichment trial, a subgroup of all comers": plan_of(
        {"All comers": 100, "Marker positive": 40, "All comers&Marker positive": 40}, "totals"
    ),
}
