"""An analysis under every criterion, as tables and sentences."""

import re

import numpy as np
import pandas as pd

from pwer_core.control import CRITERIA
from pwer_core.plans import Findings
from pwer_ui.content import text
from pwer_ui.content.tables import Format, Table

_ARGUMENT = re.compile(r" \([a-z_]+=('[\w ]+')?\)")


def for_visitors(notes: list[str]) -> list[str]:
    """The core's messages name the arguments too, which a visitor has no use for."""
    return list(dict.fromkeys(_ARGUMENT.sub("", note) for note in notes))


def table(found: Findings, criterion: str | None = None) -> Table:
    """One criterion's results by population, or those of all criteria."""
    rows = pd.concat({c: found.shown(c) for c in CRITERIA}, names=["Criterion"]).reset_index(
        "Criterion"
    )
    rows["rejected"] = rows.rejected.map({True: "Rejected", False: "Not rejected"})
    names = {
        "Criterion": "Criterion",
        "estimate": "Hazard ratio" if found.ratios else "Estimate",
        "se": "SE",
        "statistic": "Statistic",
        "critical_value": "Critical value",
        "p_adjusted": "Adjusted p",
        "bound": f"{found.side} bound",
        "rejected": "Null hypothesis",
    }
    data = (
        rows[list(names)].rename(columns=names).dropna(axis=1, how="all").rename_axis("Population")
    )
    if criterion is not None:
        data = data[data.pop("Criterion") == criterion]
    formats: dict[str, Format] = {"Criterion": str, "Null hypothesis": str}
    texts = _as_decided(found, data)
    title = f"Results under the {criterion}" if criterion else "Results under every criterion"
    if found.procedures["PWER-P"].method == "blockwise":
        title += " (blockwise for PWER-P and PWER-U only)"
    return Table(title, data, formats, four_digits, texts=texts)


def _as_decided(found: Findings, data: pd.DataFrame) -> dict[str, list[str]]:
    """The columns that are compared with something, in digits that agree with the decisions."""
    decisions = (data["Null hypothesis"] == "Rejected").tolist()
    statistics, limits = text.against(data["Statistic"], data["Critical value"])
    texts = {"Statistic": statistics, "Critical value": limits}
    # With permutations, a p-value or a bound can be on its threshold but for the last bit.
    texts["Adjusted p"] = [
        text.p_value(min(p, found.alpha) if rejected else p, found.alpha)
        for p, rejected in zip(data["Adjusted p"], decisions, strict=True)
    ]
    if (column := f"{found.side} bound") in data:
        upper, limit = found.side == "Upper", found.limit
        texts[column] = [
            text.bound((min if upper == rejected else max)(end, limit), upper=upper, limit=limit)
            for end, rejected in zip(data[column], decisions, strict=True)
        ]
    return texts


def four_digits(value: float) -> str:
    """An estimate."""
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:#.4g}" if abs(value) < 1000 else f"{value:,.0f}"


def sentence(found: Findings, criterion: str) -> str:
    """The decisions in plain words."""
    rejected = found.tables[criterion].rejected
    yes, no = (text.joined(list(rejected.index[rejected == side])) for side in (True, False))
    verdict = f"a benefit is confirmed in {yes}" if yes else "no benefit is confirmed"
    if found.has_margin:
        verdict = f"non-inferiority is confirmed in {yes or 'no population'}"
    rest = f", but not in {no}" if yes and no else ""
    under = "As a single look, not as planned, under" if found.unplanned else "Under"
    return f"{under} the {criterion} at the one-sided level {found.alpha:g}, {verdict}{rest}."


def distribution(found: Findings) -> str:
    """The statistics' sign and degrees of freedom."""
    estimates = found.estimates
    subject = "The statistics are" if len(estimates.designs) > 1 else "The statistic is"
    signed = f"{subject} signed so that large values favour the treatment"
    if estimates.permuted:
        return f"{signed}. {estimates.permuted.method}"
    dfs = [text.degrees(each.df) for each in estimates.designs if each.df]
    law = (
        f"the t distribution with {dfs[0]} degrees of freedom" if dfs else "the normal distribution"
    )
    if len(set(dfs)) > 1:
        law = f"t distributions with {text.joined(dfs)} degrees of freedom respectively"
    return f"{signed}, and referred to {law}."


def prediction(found: Findings, criterion: str) -> str:
    """How far estimated prevalences may move the true error rate."""
    low, high = found.prediction(criterion) or (0, 0)
    patients = found.estimates.patients
    if text.rate(low) == text.rate(high):
        return ""
    return (
        f"The prevalences are estimated from {patients:,} patients, so the true {criterion} is "
        f"uncertain: its 95% prediction interval is {text.level(low) if low else 0} to "
        f"{text.up(high, '#.3g')}."
    )


def analysed(rows: pd.Series) -> str:
    """The account in a sentence; nothing if every row is analysed."""
    rest = [f"{reason}: {count:,}" for reason, count in rows.drop("analysed").items() if count]
    said = f"{rows['analysed']:,} of {rows.sum():,} rows are analysed ({'; '.join(rest)})."
    return said * bool(rest)


def account(rows: pd.Series, title: str = "Account of every row") -> Table:
    """What became of every row."""
    counts = pd.concat([rows.rename(str.capitalize), pd.Series({"All rows": rows.sum()})])
    data = counts.rename_axis("What became of them").to_frame("Rows")
    return Table(title, data, default="{:,}".format)
