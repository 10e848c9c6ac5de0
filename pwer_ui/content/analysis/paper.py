"""Results as a paper has them. Each table comes with the note that names its methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pwer_core.plans import Findings
from pwer_ui.content import text
from pwer_ui.content.analysis import curves, results
from pwer_ui.content.analysis.results import four_digits
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.tables import Format, Table

INTERVAL = "Unadjusted 95% interval"
_FROM_SE = "is the estimate ± its standard error times the normal or t quantile"
_P_VALUES = {"p_raw": "Raw p, one-sided", "p_two_sided": "Raw p, two-sided"}
SIDE_BY_SIDE = 4  # populations, each with an interval
_NONE = "none"


class Noted(NamedTuple):
    """A table and its note. `key` names its download."""

    table: Table
    key: str
    note: str


def effects(found: Findings, criterion: str) -> Noted:
    """The unadjusted estimates of a single analysis, beside its verdict."""
    estimates, shown = found.estimates, results.table(found, criterion)
    verdict = shown.data[["Adjusted p", "Null hypothesis"]]
    table = beside(found.paper.effects, verdict, ratios=found.ratios, limit=found.limit)
    table = replace(table, texts={"Adjusted p": shown.texts["Adjusted p"]})
    how = f"The interval {from_se(found.ratios)}" if found.has_bounds else ""
    if estimates.test is not None:
        name = "score test of Cox's model" if found.ratios else f"{estimates.test.name} test"
        how = f"The interval inverts the {name}, and agrees with the raw p."
    if estimates.permuted is not None:
        how += " Both come from the permutations, and the interval is approximate."
    note = (
        "Raw and unadjusted figures do not allow for the other populations; the adjusted p, which "
        f"is one-sided, and the decision are those of the {criterion}. "
        f"{how} {of_margin(found.has_margin)}"
    )
    return Noted(table, "unadjusted", " ".join(note.split()))


def from_se(ratios: bool) -> str:
    """The rest of a sentence on an interval that inverts no test."""
    return f"{_FROM_SE}{', on the log scale' * ratios}, and may differ a little from a typed one."


def of_margin(has_margin: bool) -> str:
    """What the raw p-value is about, where that is not the usual thing."""
    return "The raw p is for non-inferiority." * has_margin


def beside(rows: pd.DataFrame, verdict: pd.DataFrame, *, ratios: bool, limit: float) -> Table:
    """`Paper.effects`, and then the columns of the `verdict`. What nobody has is left out."""
    estimate = "Hazard ratio" if ratios else "Difference"
    names = {"estimate": estimate, "low": "Low", "high": "High"} | _P_VALUES
    data = rows[list(names)].rename(columns=names)
    data.insert(1, INTERVAL, intervals(rows.low, rows.high, limit))
    data = data.join(verdict).dropna(axis=1, how="all").rename_axis("Population")
    formats: dict[str, Format] = {estimate: four_digits}
    formats |= dict.fromkeys(_P_VALUES.values(), text.p_value)
    hidden = tuple(name for name in ("Low", "High") if name in data)
    title, few = "Unadjusted estimates, beside the verdict", len(data) <= SIDE_BY_SIDE
    return Table(title, data, formats, transposed=few, hidden=hidden)


def intervals(lows: pd.Series, highs: pd.Series, limit: float) -> list[str | None]:
    """Rounded outwards, with the digits that show on which side of `limit` an end is."""
    return [
        None
        if np.isnan(low)
        else f"{text.bound(low, upper=False, limit=limit) if low else 0} to "
        f"{text.bound(high, upper=True, limit=limit)}"
        for low, high in zip(lows, highs, strict=True)
    ]


def of_patients(trial: Trial, times: Sequence[float] = ()) -> list[Noted]:
    """The arms; and survival at these `times`, or the ratios of a binary outcome."""
    if trial.request.status is not None:
        return [_times(trial), _survival(trial, times or usual_times(trial))]
    return [_arms(trial), *([] if trial.paper.ratios is None else [_ratios(trial)])]


def usual_times(trial: Trial) -> list[float]:
    """Round times within the follow-up, for want of the protocol's."""
    return curves.ticks(float(trial.paper.kaplan_meier[0].time.max()))[1:4].tolist()


def unit(trial: Trial) -> str:
    """That of the times, as far as it is known."""
    return "days" if trial.request.start else f"the unit of the column “{trial.request.outcome}”"


def _by_arm(rows: pd.DataFrame | None, names: Mapping[str, str]) -> pd.DataFrame:
    assert rows is not None
    data = rows.reset_index("arm").rename(columns=lambda name: names.get(name, name.capitalize()))
    return data.rename_axis("Population")


def _arms(trial: Trial) -> Noted:
    data = _by_arm(trial.paper.arms, {"sd": "SD"})
    formats: dict[str, Format] = {"Arm": str, "Rate": text.percent}
    formats |= dict.fromkeys(("Mean", "SD"), four_digits)
    note = f"{'Rates' if 'Rate' in data else 'Means'} are as observed."
    if trial.request.estimator == "stratified" or trial.request.covariates:
        note += " Their difference need not be the estimate, which is stratified or adjusted."
    return Noted(Table("Patients and outcomes by arm", data, formats, "{:,}".format), "arms", note)


def _times(trial: Trial) -> Noted:
    by_arm = trial.paper.arms
    assert by_arm is not None
    medians, name = curves.medians(by_arm.drop(columns="follow_up")), "Median follow-up"
    data = medians.data.assign(**{name: by_arm.follow_up.to_numpy()})
    texts = {name: [*map(curves.time, by_arm.follow_up)]}
    note = (
        f"Times are in {unit(trial)}. Medians are product-limit estimates (Kaplan and Meier 1958), "
        "not stratified, with intervals from pointwise log-log bounds. The median follow-up is the "
        "reverse Kaplan-Meier estimate."
    )
    return Noted(replace(medians, data=data, texts=texts), "arms", note)


def _survival(trial: Trial, times: Sequence[float]) -> Noted:
    data = _by_arm(trial.paper.survival_at(times).reset_index("time"), {"at_risk": "At risk"})
    data = data.rename(columns={"Survival": "Without the event"})

    def share(rounded: Callable[[float, str], str], value: float) -> str:
        return f"{rounded(100 * value, '.1f')}%"

    shares = data["Without the event"]
    data["95% interval"] = [
        None if np.isnan(low) else f"{share(text.down, low)} to {share(text.up, high)}"
        for low, high in zip(data.Lower, data.Upper, strict=True)
    ]
    texts = {
        shares.name: ["past the follow-up" if np.isnan(s) else text.percent(s) for s in shares]
    }
    formats: dict[str, Format] = {"Time": "{:,.10g}".format, "At risk": "{:,}".format}
    note = f"Times are in {unit(trial)}. Kaplan-Meier estimates, with pointwise log-log intervals."
    note += " There is no interval at 0% or 100%." * bool(shares.isin([0, 1]).any())
    table = Table("Survival at chosen times", data, formats, hidden=("Lower", "Upper"), texts=texts)
    return Noted(table, "survival", note)


def _ratios(trial: Trial) -> Noted:
    assert trial.paper.ratios is not None
    rows = trial.paper.ratios.reset_index("measure")
    data = rows.rename(columns=str.capitalize).rename_axis("Population")
    data[INTERVAL] = [each or _NONE for each in intervals(rows.low, rows.high, 1)]
    shown = [
        "not estimable" if np.isnan(x) else four_digits(x) if x else "0" for x in rows.estimate
    ]
    stratified = trial.request.estimator == "stratified"
    sentences = [
        "Treatment over control, "
        + ("by Mantel and Haenszel's method over the strata" if stratified else "not stratified")
        + ", and not adjusted for the covariates" * bool(trial.request.covariates)
        + ". The intervals are normal on the log scale",
        ", with the variances of Greenland and Robins (risk) and of Robins, Breslow and Greenland "
        "(odds)" * stratified,
        ". The test is of the difference, so near the limit they may disagree with it.",
        " Where all or none of an arm had the event, a ratio may have no interval."
        * bool(rows.low.isna().any()),
    ]
    table = Table(
        "Risk ratio and odds ratio",
        data,
        {"Measure": str.capitalize},
        hidden=("Low", "High"),
        texts={"Estimate": shown},
    )
    return Noted(table, "ratios", "".join(sentences))
