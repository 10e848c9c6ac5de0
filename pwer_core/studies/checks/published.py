"""Our side of the figures that papers print."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from pwer_core.control.boundaries import boundaries, critical_values
from pwer_core.control.rates import error_rates
from pwer_core.model.design import Design
from pwer_core.model.looks import Looks
from pwer_core.studies import draws, simulate, summary

# Each check's name, with its figures in the order of the references.
Ours = Iterator[tuple[str, ArrayLike]]

# The paper's design in which the PWER-U exceeds the PWER-P.
UNION_EXAMPLE = {
    "A": 0.01,
    "B": 0.42,
    "C": 0.01,
    "A&B": 0.22,
    "A&C": 0.22,
    "B&C": 0.11,
    "A&B&C": 0.01,
}


def examples() -> Ours:
    """The paper's examples and its Table 2, and the example of the R package wpgsd."""
    for name, third in (("Three equal strata", 0), ("With a disjoint third population", 9)):
        design = Design({"A": 1, "B": 1, "A&B": 1, "C": third})
        values = critical_values(design, "PWER")
        yield name, [values["A"], error_rates(design, values).by_population["A"]]
    rates = error_rates(Design(UNION_EXAMPLE), {"A": 2, "B": 1.8, "C": 2})
    yield "Three populations at c = (2, 1.8, 2)", [rates.pwer, rates.pwer_p, rates.pwer_u]

    runs = simulate.simulate_designs(draws.biomarker_probabilities(range(1, 10_001), 3, 1))
    table = summary.summarise(runs, "max_stratum_fwer")
    for criterion in ("PWER", "PWER-P"):
        yield f"Table 2, m = 3, {criterion}", table.loc[criterion, ["Mean", "SD", "Median"]]

    design = Design({"A&C": 20, "B&C": 30, "A&B&C": 80, "C": 95})
    looks, weights = Looks([0.5, 1], "hwang-shih-decani", -4), {"A": 0.3, "B": 0.3, "C": 0.4}
    found = boundaries(design, looks, "FWER", weights=weights)
    yield "Weighted FWER bounds at two looks", found.critical_values[["A", "C"]]
