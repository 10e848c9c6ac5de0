"""Our side of sources/bounds.R: critical values, bounds and adjusted p-values."""

from typing import Any

from pwer_core.control.boundaries import boundaries, critical_values
from pwer_core.control.criteria import CRITERIA
from pwer_core.control.p_values import adjusted_p_values
from pwer_core.model.design import Design
from pwer_core.model.looks import Looks
from pwer_core.studies.checks.published import UNION_EXAMPLE, Ours

ONE, TWO = {"A": 1.0}, {"A": 0.5, "B": 0.2, "A&B": 0.3}
TIMES = (0.3, 0.7, 1)
_GRAPH: dict[str, Any] = {
    "weights": {"A": 0.5, "B": 0.3, "C": 0.2},
    "transitions": {"A": {"B": 0.25, "C": 0.75}, "B": {"A": 1}, "C": {"A": 0.5, "B": 0.5}},
}


def single_look() -> Ours:
    """Every criterion and method."""
    for name, design in (
        ("Three populations", Design(UNION_EXAMPLE)),
        ("Three populations, t with 12 df", Design(UNION_EXAMPLE, df=12)),
        ("Distinct treatments", Design(TWO, treatments="distinct")),
    ):
        yield name, [critical_values(design, criterion)["A"] for criterion in CRITERIA]
    two, apart = Design(TWO), Design(TWO | {"C": 1})
    weights = {"A": 1, "B": 3}
    yield "Weighted 1 : 3, PWER-P", critical_values(two, method="weighted", weights=weights)
    yield "Blockwise PWER-P, with C apart", critical_values(apart, method="blockwise")[["A", "C"]]
    yield "Exhaustive PWER-P", critical_values(two, method="exhaustive")
    # Beyond three populations other integrators are at work.
    for count in (5, 6):
        design = Design.from_biomarkers({f"P{at}": (at + 2) / 10 for at in range(count)})
        values = [critical_values(design, criterion)["P0"] for criterion in ("PWER-P", "FWER")]
        yield f"{count} biomarkers", values


def interim() -> Ours:
    """Every family, as planned and at the information observed."""
    one, two, halves = Design(ONE), Design(TWO), Looks([0.5, 1])
    for name, looks in (
        ("O'Brien-Fleming spending", Looks(TIMES)),
        ("Pocock spending", Looks(TIMES, "pocock")),
        ("Hwang-Shih-DeCani, gamma -4", Looks(TIMES, "hwang-shih-decani", -4)),
        ("Kim-DeMets, rho 2", Looks(TIMES, "kim-demets", 2)),
        ("Wang-Tsiatis, delta 0.25", Looks(TIMES, "wang-tsiatis", 0.25)),
    ):
        yield name, boundaries(one, looks).critical_values
    found = boundaries(one, Looks(TIMES, efficacy=[False, True]))
    yield "First look for futility only", found.critical_values.iloc[1:]
    found = boundaries(one, Looks(TIMES), information=[{"A": n} for n in (70, 230, 290)])
    yield "Observed 70, 230 and 290 events", found.critical_values
    for criterion in CRITERIA:
        yield f"Two populations, {criterion}", boundaries(two, halves, criterion).critical_values.A
    events = [{"A": 55, "B": 31, "A&B": 76}, {"A": 170, "B": 68, "A&B": 122}]
    found = boundaries(two, halves, information=events)
    yield "Two populations, observed events by stratum", found.critical_values.A


def futility() -> Ours:
    """As z, from the scales that need solving."""
    for name, looks in (
        ("O'Brien-Fleming spending of beta", Looks(TIMES, beta=0.2)),
        (
            "Kim-DeMets spending of beta",
            Looks(TIMES, beta=0.2, beta_spending="kim-demets", beta_parameter=2),
        ),
        (
            "At a conditional power of 0.2",
            Looks(TIMES, futility=[0.2, 0.2], futility_scale="conditional power"),
        ),
    ):
        yield name, boundaries(Design(ONE), looks).futility[:-1]


def passing() -> Ours:
    """Step-down, a fixed order and Bonferroni's graph."""
    two, three, once = Design(TWO), Design(UNION_EXAMPLE), Looks([1])
    for criterion in ("PWER", "PWER-U"):
        yield f"Step-down, {criterion}", critical_values(two, criterion, method="step-down")["A"]
    for name, method in (
        ("Step-down PWER-P with a graph", "step-down"),
        ("Bonferroni graph", "bonferroni"),
    ):
        found = boundaries(three, once, method=method, **_GRAPH)
        yield name, [*found.critical_values.iloc[0], *found.after(["A"]).iloc[0]]
    found = boundaries(two, Looks([0.5, 1]), method="step-down")
    yield "Step-down PWER-P, two looks", [*found.critical_values.A, *found.after(["A"]).B]
    found = boundaries(two, Looks(TIMES), weights={"A": 1, "B": 0}, transitions={"A": {"B": 1}})
    yield "Fixed order, B after A", found.after(["A"]).B
    found = boundaries(two, Looks(TIMES), weights={"A": 1, "B": 3}, method="bonferroni")
    yield "Bonferroni graph, a quarter of alpha", found.critical_values.A


def p_values() -> Ours:
    """In one step, and where α is passed on."""
    three, z = Design(UNION_EXAMPLE), {"A": 2.4, "B": 1.7, "C": 2.1}
    for criterion in CRITERIA:
        yield f"One step, {criterion}", adjusted_p_values(three, z, criterion)
    yield "Step-down, FWER", adjusted_p_values(three, z, "FWER", method="step-down")
    yield "Holm", adjusted_p_values(three, z, method="bonferroni")
    first, order = {"A": 1, "B": 0, "C": 0}, {"A": {"B": 1}, "B": {"C": 1}}
    found = adjusted_p_values(three, z, method="step-down", weights=first, transitions=order)
    yield "Fixed order", found
    found = adjusted_p_values(Design(TWO), {"A": 2.4, "B": 1.7}, method="step-down")
    yield "Step-down, PWER-P", found
