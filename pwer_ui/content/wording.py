"""Sentences that the reports share."""

from pwer_ui.content import references

CRITERIA = {
    "PWER": f"The population-wise error rate (PWER; {references.PWER}) is controlled {{level}}: "
    "the probability that a randomly chosen patient belongs to a population whose null hypothesis "
    "is falsely rejected is at most {alpha}.",
    "PWER-P": f"The population-wise error rate ({references.PWER}) is controlled {{level}} within "
    f"every population (PWER-P; {references.CRITERIA}): for a patient chosen at random from any "
    "one population, the probability of belonging to a population whose null hypothesis is falsely "
    "rejected is at most {alpha}.",
    "PWER-U": f"The population-wise error rate ({references.PWER}) is controlled {{level}} within "
    f"every union of populations (PWER-U; {references.CRITERIA}): for a patient chosen at random "
    "from any such union, the probability of belonging to a population whose null hypothesis is "
    "falsely rejected is at most {alpha}.",
    "FWER": "The family-wise error rate (FWER) is controlled {level}: the probability of rejecting "
    "any true null hypothesis is at most {alpha}.",
}
METHODS = {
    "common": "All populations are tested at the same local level.",
    "blockwise": "Each group of populations that are connected by overlaps is tested at a local "
    "level of its own.",
    "weighted": "The populations' local levels are in a prespecified ratio.",
    "exhaustive": "The local levels are chosen so that the error rate within each population "
    "equals the level.",
    "smallest": "The local levels are chosen to minimise the sample size.",
    "step-down": "The level of a rejected hypothesis is passed on to the others.",
}
# What every report's numbers rest on, whichever criterion its methods paragraph names.
COMPARED = (
    f"This report compares the PWER ({references.PWER}) and its forms within populations and their "
    f"unions, PWER-P and PWER-U ({references.CRITERIA}), with the FWER. A stratum holds the "
    "patients who belong to exactly the same populations."
)

_COUNTS = (
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
)
# Name, column heading, and what the numbers mean.
CONVENTIONS = {
    "shares": ("Shares by stratum", "Share", "Each patient is in exactly one row."),
    "counts": ("Patient counts by stratum", "Patients", "Each patient is in exactly one row."),
    "totals": (
        "Population totals and overlaps",
        "Total",
        "A total includes its overlaps: 40 nested in 100 is 100 patients.",
    ),
    "biomarkers": (
        "Independent biomarker probabilities",
        "Probability",
        "Overlaps follow from independence. Patients with no biomarker are not in the trial.",
    ),
}


def control(criterion: str, alpha: float, method: str, populations: int | None = None) -> str:
    """What is controlled, and how."""
    level = f"at the one-sided level {alpha:g}"
    if populations == 1:
        return f"The one null hypothesis is tested {level}, with no adjustment for multiplicity."
    return f"{CRITERIA[criterion].format(level=level, alpha=f'{alpha:g}')} {METHODS[method]}"


def minimal_prevalence(least: float) -> str:
    """Nothing, if it is zero."""
    return (
        f"In the error rate, every possible stratum is given a prevalence of at least {least:g} "
        "(Luschei and Brannath 2025)."
    ) * (least > 0)


def aim(endpoint: str, better: str, margin: float | None) -> str:
    """What a test is to show. `better` is "higher", "lower", "longer" or "shorter"."""
    if not margin:
        return "superiority"
    if endpoint == "time to event":
        limit = f"{margin:g}" if better == "longer" else f"1/{margin:g}"
        return f"non-inferiority, with a margin of {limit} for the hazard ratio,"
    measure = "means" if endpoint == "continuous" else "rates"
    return f"non-inferiority, with a margin of {margin:g} for the difference in {measure},"


def count(populations: int) -> str:
    """From two to twelve, in a word."""
    return _COUNTS[populations - 2]


def with_references(paragraph: str) -> str:
    """A paragraph to paste, followed by the sources that it cites."""
    return "\n\n".join([paragraph, *references.cited_in(paragraph)])
