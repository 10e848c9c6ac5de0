"""An analysis under every criterion, as tables and sentences."""

import re

import numpy as np
import pandas as pd

from pwer_core.control import BONFERRONI_GRAPH, CRITERIA
from pwer_core.plans import Findings
from pwer_ui.content import text
from pwer_ui.content.analysis import steps
from pwer_ui.content.tables import Format, Table

_ARGUMENT = re.compile(r" \([a-z_]+=('[\w ]+')?\)")
ONE_STEP = "Every criterion is tested in one step; by stepping down, the FWER too can reject more."


def for_visitors(notes: list[str]) -> list[str]:
    """The core's messages name the arguments too, which a visitor has no use for."""
    return list(dict.fromkeys(_ARGUMENT.sub("", note) for note in notes))


def table(found: Findings, criterion: str | None = None) -> Table:
    """One criterion's results by population, or those of all criteria."""
    every = {c: found.shown(c) for c in found.stepped or CRITERIA}
    rows = pd.concat(every, names=["Criterion"]).reset_index("Criterion")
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
    title += ", passing α on" * bool(found.stepped)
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
        if found.stepped:  # a later step may reject what the first step's bound does not
            decisions = [end <= limit if upper else end >= limit for end in data[column]]
        texts[column] = [
            text.bound((min if upper == rejected else max)(end, limit), upper=upper, limit=limit)
            for end, rejected in zip(data[column], decisions, strict=True)
        ]
    if found.stepped:
        texts["Critical value"] = steps.or_no_alpha(limits, data["Critical value"])
        if column in data:
            first = first_step(found, "FWER")[data.index]  # all criteria have the same graph
            texts[column] = steps.or_no_alpha(texts[column], first, steps.NONE_AT_FIRST)
    return texts


def first_step(found: Findings, criterion: str) -> pd.Series:
    """The critical values that the confidence bounds go with."""
    if found.stepped:
        return found.stepped[criterion].boundaries.critical_values.iloc[0]
    return found.tables[criterion].critical_value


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


def steps_taken(found: Findings, criterion: str) -> str:
    """The steps in words, and the Bonferroni graph's verdict; nothing for one step."""
    if not found.stepped:
        return ""
    ours, theirs = found.stepped[criterion], found.stepped[BONFERRONI_GRAPH]
    rival = steps.beside_bonferroni(list(ours.steps.index), list(theirs.steps.index))
    return f"{steps.taken(ours.steps, ours.boundaries)} {rival}"


def compared(found: Findings) -> str:
    """What to know when reading the criteria side by side."""
    if found.stepped:
        return " ".join([steps.IN_FORCE, *[steps.FIRST_STEP] * found.has_bounds])
    if len(found.estimates.designs) == 1:
        return ""
    if (rejected := found.step_down_fwer) is None:
        return ONE_STEP
    names = text.joined(list(rejected.index[rejected])) or "nothing"
    return f"{ONE_STEP} Had that been planned, the FWER would reject {names} here."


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
