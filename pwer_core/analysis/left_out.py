"""What has to be said of the patients who are not analysed."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pwer_core.analysis.outcomes import Outcome, Values
from pwer_core.arrays import Flags, Integers
from pwer_core.errors import listed, quoted

NOTABLE = 0.05  # a loss under this is commonly taken to do little harm
_UNEVEN = 0.05  # the p-value under which the arms' losses differ
_UNEVEN_BY_DESIGN = 0.001  # every trial with a subgroup is put to this test


def review(
    outcome: Outcome,
    values: Values,
    rows: Mapping[str, Flags],
    inside: pd.DataFrame,
    arm: Integers,
    arms: Sequence[str],
) -> list[str]:
    """`rows` is the account, `inside` each population's members, and `arm` indexes `arms`."""
    notes, analysed, lost = [], rows["analysed"], rows["outcome missing"]
    due, unknown = analysed | lost, rows["membership unknown"]
    all_ended = values.event is not None and bool(analysed.any() and values.event[analysed].all())
    members = inside.fillna(False).to_numpy(dtype=bool) & due[:, None]
    shares = members[lost].sum(axis=0) / members.sum(axis=0).clip(1)
    uneven = _uneven(lost, due, arm, arms, _UNEVEN)
    notable = shares.max() >= NOTABLE or lost.sum() >= NOTABLE * due.sum()
    if lost.any() and (notable or uneven or all_ended):
        worst = f", and {shares.max():.0%} in {quoted(inside.columns[shares.argmax()])}"
        notes.append(
            f"{_part(lost, due, worst * bool(shares.max() > 1.5 * lost.sum() / due.sum()))} have "
            f"no outcome and are left out.{uneven} {_cause(outcome, values, lost, all_ended)}"
        )
    elif all_ended:
        notes.append(
            f"All {analysed.sum():,} analysed patients have the event. If some did not, check "
            "which value is the event, and whether their rows are in the file."
        )
    uneven = _uneven(unknown, arm >= 0, arm, arms, _UNEVEN)
    if unknown.sum() >= NOTABLE * (due | unknown).sum() or uneven:
        notes.append(
            f"{_part(unknown, due | unknown)} are left out, since it is unknown whether they are "
            f"in {listed(inside.columns[inside.isna().any()])}: a value that decides it is "
            f"missing.{uneven}"
        )
    # With a treatment for each population, the arms are meant to differ in this.
    outside = _uneven(rows["in no population"], arm >= 0, arm, arms, _UNEVEN_BY_DESIGN)
    if outside and len(arms) == 2:
        notes.append(
            f"{_part(rows['in no population'] & (arm >= 0), arm >= 0)} are in no population."
            f"{outside} Define the populations by what was known before randomisation."
        )
    return notes


def _part(some: Flags, of: Flags, more: str = "") -> str:
    return f"{some.sum():,} of {of.sum():,} patients ({some.sum() / of.sum():.0%}{more})"


def _uneven(lost: Flags, among: Flags, arm: Integers, arms: Sequence[str], level: float) -> str:
    """A sentence if Pearson's test finds more of them in one arm than chance would put there."""
    gone, sizes = (np.bincount(arm[among & each], minlength=len(arms)) for each in (lost, among))
    share, filled = gone.sum() / max(sizes.sum(), 1), sizes > 0
    if not 0 < share < 1 or filled.sum() < 2:
        return ""
    gaps = (np.abs(gone - share * sizes) - 0.5).clip(0)  # Yates's, as the counts may be small
    spread = (gaps[filled] ** 2 / sizes[filled]).sum() / (share * (1 - share))
    if chdtrc(filled.sum() - 1, spread) >= level:
        return ""
    each = zip(arms, gone, sizes, strict=True)
    counts = ", ".join(f"{k:,} of {n:,} in {quoted(name)}" for name, k, n in each if n)
    return f" The arms differ in this, which can bias the comparison: {counts}."


def _cause(outcome: Outcome, values: Values, lost: Flags, all_ended: bool) -> str:
    number, marks = quoted(outcome.outcome), quoted(outcome.status or outcome.outcome)
    assumed = "The results hold only if the patients left out are like the others."
    if values.event is None:
        return f"{number} is blank or coded as missing for them. {assumed}"
    unmarked, causes = int(np.isnan(values.event[lost]).sum()), []
    if unmarked:
        meaning = "no event" if values.number is None else "censored"
        causes.append(f"{marks} is blank or coded as missing for {unmarked:,}.")
        if all_ended:
            causes.append(
                f"Every analysed patient has the event, so a blank most likely means {meaning}, "
                f"and these results are wrong. If so, say that it does (blank='{meaning}')."
            )
    if values.number is not None and (untimed := lost & np.isnan(values.number)).any():
        survivors = int((values.event[untimed] == 0).sum())
        causes.append(f"The time in {number} is missing for {untimed.sum():,}.")
        if all_ended or 2 * survivors > lost.sum():
            return " ".join(causes) + (
                " It seems to be given only after an event, and leaving out censored patients "
                "biases the results. Give them the time of their last contact, or censor them at "
                "the end of follow-up (follow_up=)."
            )
    return " ".join(causes if all_ended else [*causes, assumed])
