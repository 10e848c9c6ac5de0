"""Kaplan-Meier curves and median times, by population and arm."""

import warnings

import numpy as np
import pandas as pd

from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Flags, Floats


def kaplan_meier(patients: Patients) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each time at which somebody left the risk set, and a row for each median.

    The intervals are pointwise, at 95%, on the log-log scale.
    """
    assert patients.event is not None
    curves, medians = {}, {}
    for index, name in enumerate(patients.names):
        _, treated, control = patients.inside(index)
        for arm, who in (0, control), (patients.cells.arm_of[index], treated):
            curve = _curve(patients.outcome[who], patients.event[who])
            key = name, patients.arms[arm]
            curves[key] = curve
            medians[key] = {
                "patients": int(who.sum()),
                "events": int(curve.events.sum()),
                "median": _median(curve.survival),
                "lower": _median(curve.lower),
                "upper": _median(curve.upper),
            }
    levels = ["population", "arm"]
    by_arm = pd.DataFrame.from_dict(medians, orient="index").rename_axis(levels)
    return pd.concat(curves, names=levels).reset_index("time"), by_arm


def at_risk(curve: pd.DataFrame, times: Floats) -> list[int]:
    """One curve's numbers at risk at these times."""
    return np.append(curve.at_risk, 0)[np.searchsorted(curve.time, times)].tolist()


def at_times(curve: pd.DataFrame, times: Floats) -> pd.DataFrame:
    """One curve at these times. Past its end it is unknown, unless it has come down to 0."""
    steps = np.vstack([[1, np.nan, np.nan], curve[["survival", "lower", "upper"]]])
    values = steps[np.searchsorted(curve.time, times, "right")]
    values[(times > curve.time.max()) & (values[:, 0] > 0)] = np.nan
    found = pd.DataFrame(values, pd.Index(times, name="time"), ["survival", "lower", "upper"])
    found.insert(0, "at_risk", at_risk(curve, times))
    return found


def median_follow_up(times: Floats, event: Flags) -> float:
    """By the reverse Kaplan-Meier method, in which an event censors the follow-up."""
    return _median(_curve(times, ~event).survival)


def _curve(times: Floats, event: Flags) -> pd.DataFrame:
    from scipy import stats  # slow to import, and only needed here

    estimate = stats.ecdf(stats.CensoredData.right_censored(times, ~event)).sf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # there is no interval at 0 and at 1
        interval = estimate.confidence_interval(method="log-log")
    distinct, place, leaving = np.unique(times, return_inverse=True, return_counts=True)
    events = np.bincount(place, event).astype(int)
    columns = {
        "at_risk": leaving[::-1].cumsum()[::-1],
        "events": events,
        "censored": leaving - events,
        "survival": estimate.probabilities,
        "lower": interval.low.probabilities,
        "upper": interval.high.probabilities,
    }
    return pd.DataFrame(columns, pd.Index(distinct, name="time"))


def _median(curve: pd.Series) -> float:
    """Where the curve comes down to a half; the middle of a step that lies on it. NaN if never."""
    reached, under = curve.index[curve <= 0.5 + 1e-9], curve.index[curve < 0.5 - 1e-9]
    if not len(reached):
        return np.nan
    return float(reached[0] + (under[0] if len(under) else curve.index[-1])) / 2
