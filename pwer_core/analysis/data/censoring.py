"""Noticing that an outcome is a censored time."""

import re

import pandas as pd

from pwer_core.analysis.data import headings, variables
from pwer_core.errors import listed, quoted
from pwer_core.tables.columns import NO, YES

_ENDPOINT = "os|pfs|dfs|efs|rfs|dss|dmfs|ttp|tte|ttf|dor|surv|survival|fu|followup"
_UNIT = "days?|weeks?|wks|months?|mos?|years?|yrs?|hours?|tage|wochen|monate|jahre"
_TIME_WORD = re.compile(
    rf"({_ENDPOINT})?({_UNIT})|{_ENDPOINT}|.*(time|zeit).*|duration|dur|follow|lenfol|t2.*|tt"
)
_NO_TIME = re.compile("age|alter|pack|education|educ|school|baseline|visit|times")
_CENSOR = re.compile(r".*(cnsr|censor(ed|ing)?|zensiert)(fl|flag|ind|indicator|status|[0-9]+)?")
_STATUS_WORD = "status|stat|event|evt|death|dead|died|delta|relapse|recurrence|progression|failure"
_STATUS = re.compile(
    rf"({_ENDPOINT}|vital|f|is)?({_STATUS_WORD}|ereignis|tod)+(fl|flag|ind|indicator|observed)?"
    rf"({_ENDPOINT})?|{_ENDPOINT}"
)
_STATE = re.compile("cens|alive|living|dead|died|death|deceased|event|relaps|recur|progress")
_MOST_STATES = 6  # a column with more values is no status


def check(frame: pd.DataFrame, outcome: str) -> list[str]:
    """A note if `outcome`, taken as a plain number, seems to be a time that a column censors."""
    times = variables.column(frame, outcome)
    own = set(headings.words(times.name))
    marks = []
    for at, name in enumerate(frame.columns):
        words = headings.words(name)
        explicit = bool(_CENSOR.fullmatch("".join(words))) or "cens" in words
        # As in "stroke_days" and "stroke_event".
        paired = bool(own & set(words)) and _STATUS.fullmatch("".join(set(words) - own))
        if name != times.name and (explicit or paired or _STATUS.fullmatch("".join(words))):
            marks.append((-len(own & set(words)), not explicit, at))
    if not marks or (variables.numbers(times) < 0).any():
        return []
    for _, vague, at in sorted(marks):
        if _is_time(times.name) or (not vague and _stands_for_time(frame, times.name)):
            status = frame.iloc[:, at].reset_index(drop=True)[variables.labels(times).notna()]
            if found := _censors(status, explicit=not vague):
                return [
                    f"{quoted(times.name)} seems to be a censored time: {found}. It was analysed "
                    "as a plain number, as if every time ended in an event, which can bias the "
                    "results. Analyse it as a time to event, with its status."
                ]
    return []


def _is_time(name: object) -> bool:
    words = headings.words(name)
    timed = words == ["t"] or any(map(_TIME_WORD.fullmatch, words))
    return timed and not any(map(_NO_TIME.fullmatch, words))


def _stands_for_time(frame: pd.DataFrame, name: object) -> bool:
    """ADaM's AVAL does; so may any outcome if nothing else is there to be censored."""
    words = headings.words(name)
    if words == ["aval"]:
        return True
    others = (values for column, values in frame.items() if _is_time(column))
    timed = any(pd.api.types.is_numeric_dtype(v) and v.nunique() > 2 for v in others)
    named = any(headings.squeezed(column) == "aval" for column in frame.columns)
    return not (timed or named or any(map(_NO_TIME.fullmatch, words)))


def _censors(status: pd.Series, *, explicit: bool) -> str | None:
    """What the column says, in words, if it is a status that some rows have and others lack."""
    if status.nunique() > 2 * _MOST_STATES:
        return None
    counts = variables.labels(status).value_counts()
    states = set(counts.index)
    if headings.squeezed(status.name) == "cnsr" and states <= set(map(str, range(100))):
        censored = counts.drop("0", errors="ignore").sum()
        said = f"{quoted(status.name)} marks {censored:,} of {counts.sum():,} rows as censored"
        return said if censored else None
    if states and states <= YES and len(status) > counts.sum():
        states.add("")
    known = states <= YES | NO | {"2", "3"} or any(map(_STATE.search, states))
    if not 2 <= len(states) <= _MOST_STATES or not (explicit or known):
        return None
    # Whether 1 is the event or its absence differs from file to file.
    shown = listed([state or "blank" for state in sorted(states)])
    return f"{quoted(status.name)} holds {shown}, as a mark of event or censoring would"
