"""This installation's checks, and the level study that benchmarks/level_study.py writes."""

from io import StringIO

import pandas as pd

from pwer_ui.content import assets, text
from pwer_ui.content.tables import Format, Table

MOST_ERROR = 0.028  # α = 0.025, and three of the study's standard errors
MOST_POWER_GAP = 0.02  # a smaller miss does not matter to a plan


def checks(data: pd.DataFrame) -> Table:
    """From `validate`, with a column of the versions."""
    formats: dict[str, Format] = {"Difference": "{:.1e}".format, "Tolerance": "{:.0e}".format}
    formats |= {"Source": str, "Result": str}
    return Table("Validation", data, formats, "{:.9g}".format, hidden=("Versions",))


def verdict(data: pd.DataFrame) -> str:
    """How many pass."""
    return f"{(data.Result == 'pass').sum()} of {len(data)} checks are within their tolerance."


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
