"""Published and independently computed values, recomputed by this installation."""

from collections.abc import Iterator

import pandas as pd

from pwer_core.control.boundaries import critical_values
from pwer_core.control.criteria import CRITERIA
from pwer_core.control.critical import compare_criteria
from pwer_core.control.rates import error_rates
from pwer_core.model.design import Design
from pwer_core.planning.endpoints.binary import Binary
from pwer_core.planning.endpoints.continuous import Continuous
from pwer_core.planning.endpoints.time_to_event import TimeToEvent
from pwer_core.planning.size import sample_size
from pwer_core.studies import draws, simulate, summary
from pwer_core.studies.scenario import Scenario

# What is checked, the source, our value, the source's value and the tolerance.
Check = tuple[str, str, float, float, float]

_PAPER, _R, _RPACT = "Luschei and Brannath", "R, mvtnorm 1.1-3", "R, rpact 3.3.4"
# From `Rscript benchmarks/mvtnorm_loop.R FILE precise`: biomarker probabilities, critical values.
_MIWA = {
    (0.3, 0.5, 0.7): (2.141011142, 2.244183401, 2.244183401, 2.350201172),
    (0.2, 0.7, 0.9, 0.3, 0.1): (2.220563667, 2.358838405, 2.358838405, 2.523930319),
    (0.2, 0.3, 0.4, 0.5, 0.6, 0.7): (2.312187500, 2.405505167, 2.405505167, 2.579992126),
}
# From pmvt with TVPACK: the FWER's critical value at a correlation of 0.5, by df.
_TVPACK = {5: 3.035842607, 30: 2.320820265}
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


def validate() -> pd.DataFrame:
    """One row for each check."""
    checks = [*_examples(), *_against_r(), *_sample_sizes(), *_tables()]
    table = pd.DataFrame(checks, columns=["Check", "Source", "Ours", "Reference", "Tolerance"])
    table.insert(4, "Difference", table.Ours - table.Reference)
    within = table.Difference.abs() <= table.Tolerance
    return table.assign(Result=within.map({True: "pass", False: "FAIL"})).set_index("Check")


def _examples() -> Iterator[Check]:
    for name, third, value, inside in (
        ("Three equal strata", 0, 2.06, 0.028),
        ("With a disjoint third population", 9, 1.99, 0.033),
    ):
        design = Design({"A": 1, "B": 1, "A&B": 1, "C": third})
        ours = critical_values(design, "PWER")
        yield f"{name}: PWER critical value", _PAPER, ours["A"], value, 5e-3
        rate = error_rates(design, ours).by_population["A"]
        yield f"{name}: PWER in the first population", _PAPER, rate, inside, 5e-4
    rates = error_rates(Design(UNION_EXAMPLE), {"A": 2, "B": 1.8, "C": 2})
    found = rates.pwer, rates.pwer_p, rates.pwer_u
    for criterion, rate, printed in zip(CRITERIA[:3], found, (0.0434, 0.0476, 0.0488), strict=True):
        yield f"Three populations at c = (2, 1.8, 2): {criterion}", _PAPER, rate, printed, 5e-5


def _against_r() -> Iterator[Check]:
    for chances, values in _MIWA.items():
        design = Design.from_biomarkers({f"P{i}": chance for i, chance in enumerate(chances)})
        ours = compare_criteria(design).critical_value
        for criterion, value in zip(CRITERIA, values, strict=True):
            name = f"{len(chances)} biomarkers: {criterion} critical value"
            yield name, _R, ours[criterion], value, 1e-6 if len(chances) <= 5 else 1e-4
    for df, value in _TVPACK.items():
        ours = critical_values(Design({"A": 1, "B": 1, "A&B": 1}, df=df), "FWER")
        yield f"Three equal strata, t with {df} df: FWER critical value", _R, ours["A"], value, 1e-6


def _sample_sizes() -> Iterator[Check]:
    for name, effect, t_test, value in (
        ("0.3 SD, normal", Continuous(0.3), False, 348.8391),
        ("0.3 SD, t test", Continuous(0.3), True, 350.7702),
        ("rates 0.45 and 0.30", Binary(0.45, 0.3), False, 324.6688),
        ("events for a hazard ratio of 0.7", TimeToEvent(0.7), False, 246.7871),
    ):
        ours = sample_size(Design({"A": 1}), effect, t_test=t_test).exact
        yield f"Sample size: {name}", _RPACT, ours, value, 1e-4


def _tables() -> Iterator[Check]:
    probabilities = draws.biomarker_probabilities(range(1, 10_001), 3, 1)
    scenario = Scenario("", simulate.biomarker_template(3, "same", "stratified", "equal"))
    ours = summary.summarise(simulate.simulate_designs(probabilities), "max_stratum_fwer")
    printed = summary.published(scenario, "max_stratum_fwer")
    for criterion in CRITERIA[:2]:
        for statistic in ("Mean", "SD", "Median"):
            pair = ours.loc[criterion, statistic], printed.loc[criterion, statistic]
            yield f"Table 2, m = 3, {criterion}: {statistic.lower()}", _PAPER, *pair, 1e-4
