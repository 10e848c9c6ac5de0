"""This installation's checks, and the level study that benchmarks/level_study.py writes."""

from dataclasses import replace
from io import StringIO
from string import ascii_lowercase

import pandas as pd

from pwer_ui.content import assets, text
from pwer_ui.content.tables import Format, Table

MOST_ERROR = 0.028  # α = 0.025, and three of the study's standard errors
MOST_POWER_GAP = 0.02  # a smaller miss does not matter to a plan

_KINDS = {
    "published": "printed in a publication",
    "software": "from an R package that has the method",
    "independent": "from an independent computation",
}
_SOURCES = (
    "No reference figure comes from the calculator's own code. An independent computation is the "
    "method's definition, written out in R by this project where no package at hand has the "
    "method. It shows that the calculator computes what the definition says, and is no outside "
    "confirmation of the definition. The R scripts, their figures and the synthetic trial are "
    "installed with the calculator, in pwer_core/studies/checks/sources."
)
SCOPE = (
    "A figure passes if it is within its tolerance of the reference. Tests are one-sided at "
    "α = 0.025, and the criterion is the PWER-P unless another is named. The record covers the "
    "computation in these cases. It does not cover the reading of data files or the simulator, "
    "and does not show that a method suits a trial."
)
_PATIENTS = "Population A of a synthetic trial of 300 patients, randomised 2 : 1."
_NOTES = {
    "Published examples": "The tolerance is the rounding of the printed figure; for the paper's "
    "Table 2, one unit of its last digit.",
    "Critical values": "The three populations are those of the published example. Two populations, "
    "here and below, are A only 50%, B only 20% and both 30%.",
    "Bounds at interim looks": "One population has looks at 30%, 70% and 100% of the information, "
    "and two have them at 50% and 100%. Spending is O'Brien-Fleming's unless another is named.",
    "Futility bounds": "Non-binding, as z, with looks at 30%, 70% and 100%; β = 0.2.",
    "Passing alpha on": "The step-down rule under the PWER criteria is this project's own, and no "
    "outside source exists for it. Its references run the test in every region of the statistics "
    "and add up the regions' probabilities, which is not how the calculator computes it.",
    "Adjusted p-values": "At z = 2.4, 1.7 and 2.1. No outside source exists for step-down under "
    "the PWER-P.",
    "Tests of means": _PATIENTS,
    "Tests of rates": _PATIENTS,
    "Tests of times to an event": f"{_PATIENTS} Times are whole months, so many are tied. The "
    "corrected log-rank test is this project's own, and no outside source exists for it.",
    "Permutation tests": "Of the synthetic trial. The reference goes through all 8,000 "
    "arrangements and the calculator draws 50,000, so the tolerance is four standard errors.",
    "Estimates after stopping": "Log-rank statistics after 80, 160 and 240 events.",
    "Adaptive combination test": "The inverse normal combination, with the planned weights.",
    "Sample size and power": "For a power of 0.8, before rounding; two populations have 0.3 SD.",
}


def checks(title: str, data: pd.DataFrame) -> Table:
    """These rows of `validate`."""
    independent = data.kind.map({"independent": "Independent: "}).fillna("")
    columns = {
        "Result": data.passed.map({True: "pass", False: "FAIL"}),
        "Ours": data.ours,
        "Reference": data.reference,
        "Difference": data.difference,
        "Tolerance": data.tolerance,
        "Source": independent + data.source,
    }
    names = pd.Index(data.check + ": " + data.figure, name="Figure")
    formats: dict[str, Format] = {"Result": str, "Source": str, "Tolerance": "{:.1e}".format}
    rows = pd.DataFrame(columns).set_axis(names)
    # With the difference, which the downloads have, a printed row would not hold its source.
    return Table(title, rows, formats, "{:.9g}".format, hidden=("Difference",))


def by_method(data: pd.DataFrame) -> dict[str, tuple[Table, str]]:
    """Each method's figures, and what a reader must know of them."""
    found = {}
    for method, rows in data.groupby("method", sort=False):
        # Written out in every row, the sources would squeeze the figures' names.
        table = checks(method, rows)
        letters = dict(zip(table.data.Source.unique(), ascii_lowercase, strict=False))
        keyed = replace(table, texts={"Source": [letters[each] for each in table.data.Source]})
        key = " ".join(f"({letter}) {source}." for source, letter in letters.items())
        found[method] = keyed, f"{_NOTES[method]} Sources: {key}"
    return found


def overview(data: pd.DataFrame) -> Table:
    """A row for each method, with its figures counted by the kind of their source."""
    passed = data.groupby("method", sort=False).passed
    kinds = pd.crosstab(data.method, data.kind).reindex(passed.all().index, columns=list(_KINDS))
    columns = {
        "Result": passed.all().map({True: "pass", False: "FAIL"}),
        "Passed": passed.sum().astype(str) + " of " + passed.size().astype(str),
        "Published": kinds.published,
        "R package": kinds.software,
        "Independent": kinds.independent,
    }
    rows = pd.DataFrame(columns).rename_axis("Method")
    return Table("Results by method, and the sources of their figures", rows)


def failures(data: pd.DataFrame) -> Table | None:
    """The figures that failed, if any did."""
    failed = data[~data.passed]
    named = failed.assign(check=failed.method + ". " + failed.check)
    return checks("Figures that FAILED", named) if len(failed) else None


def verdict(data: pd.DataFrame) -> str:
    """Passed or failed, and where."""
    failed = data[~data.passed]
    if failed.empty:
        return f"PASSED. All {len(data)} figures are within their tolerance."
    stopped = failed[failed.error != ""].drop_duplicates("method")
    return (
        f"FAILED. {len(failed)} of {len(data)} figures did not pass, in: "
        f"{'; '.join(failed.method.unique())}. Do not rely on this installation."
    ) + "".join(f" {row.method} stopped with “{row.error}”." for row in stopped.itertuples())


def sources(data: pd.DataFrame) -> str:
    """Where the references come from."""
    counts = [f"{(data.kind == kind).sum()} are {words}" for kind, words in _KINDS.items()]
    return f"Of the reference figures, {counts[0]}, {counts[1]}, and {counts[2]}. {_SOURCES}"


def study() -> pd.DataFrame:
    """A row for each setting, with whether the app warns in it and what it misses."""
    rows = pd.read_csv(StringIO(assets.read("level_study.csv")), dtype={"populations": str})
    rows["warns"] = rows.warned > 0.5
    rows["liberal"] = rows.pwer_p > MOST_ERROR
    rows["off_power"] = (rows.delivered_power - rows.planned_power).abs() > MOST_POWER_GAP
    return rows


def summary(rows: pd.DataFrame) -> str:
    """The study in three sentences."""
    quiet = rows[~rows.warns]
    return (
        f"The app shows no warning in {len(quiet)} of {len(rows)} settings. There the PWER-P is "
        f"{quiet.pwer_p.min():.4f} to {quiet.pwer_p.max():.4f} at α = 0.025, and over "
        f"{MOST_ERROR} in {quiet.liberal.sum() or 'none'}; with a warning it is up to "
        f"{rows.pwer_p[rows.warns].max():.4f}. The power is within {MOST_POWER_GAP} of the plan's "
        f"in {(~rows.off_power).sum()} of the {len(rows)}."
    )


def table(rows: pd.DataFrame) -> Table:
    """Every setting, the misses too."""
    misses = [
        " and ".join(["level"] * row.liberal + ["power"] * row.off_power) or "–"
        for row in rows.itertuples()
    ]
    columns = {
        "Test": rows.test,
        "Patients": rows.patients,
        "Treated : control": rows.arms,
        "Populations": rows.populations
        + rows.treatments.map({"same": "", "distinct": ", distinct"}),
        "Looks": rows.looks,
        "PWER-P": rows.pwer_p,
        "Trials with a warning": rows.warned,
        "Power, planned": rows.planned_power,
        "Power, delivered": rows.delivered_power,
        "Misses": misses,
    }
    formats: dict[str, Format] = {
        "PWER-P": "{:.4f}".format,
        "Trials with a warning": lambda share: text.percent(share, 0),
        **dict.fromkeys(("Power, planned", "Power, delivered"), "{:.3f}".format),
    }
    data = pd.DataFrame(columns).set_axis(pd.Index(rows.outcome, name="Outcome"))
    return Table("The tests in synthetic trials", data, formats)
