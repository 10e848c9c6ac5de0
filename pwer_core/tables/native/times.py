"""Dates and times of day as ISO text, and durations as numbers with their unit."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta, tzinfo

from pwer_core.tables.native.extract import Column

Writer = Callable[[float], str] | str
"""Makes text of a date. For a duration, it is the unit that the numbers keep, or TIMEDELTA."""

TIMEDELTA = "seconds, to become timedeltas"
_LONGEST = 9e12  # seconds that a timedelta holds
DAY = 86_400
UNIX = datetime(1970, 1, 1)
_SAS, _SPSS = datetime(1960, 1, 1), datetime(1582, 10, 14)


def day(origin: datetime, unit: float = DAY) -> Writer:
    """For dates that count units of so many seconds from the origin."""
    return lambda value: (origin + timedelta(seconds=value * unit)).date().isoformat()


def moment(origin: datetime, unit: float = 1, zone: tzinfo | None = None) -> Writer:
    """As `day`, with the time of day; with a zone, the origin is UTC and the result is local."""

    def write(value: float) -> str:
        time = origin + timedelta(seconds=round(value * unit, 3))
        if zone:
            time = time.replace(tzinfo=UTC).astimezone(zone).replace(tzinfo=None)
        return time.isoformat(" ")

    return write


def clock(seconds: float) -> str:
    """A duration, whose hours go on past 24.

    >>> clock(91_800), clock(-0.5)
    ('25:30:00', '-00:00:00.500000')
    """
    whole, fraction = divmod(round(abs(seconds) * 1e6), 10**6)
    text = f"{'-' * (seconds < 0)}{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return f"{text}.{fraction:06}" if fraction else text


def _part_of_year(count: int, pattern: str) -> Writer:
    """Stata counts weeks, months, quarters and half-years from 1960."""
    return lambda value: pattern.format(1960 + int(value // count), int(value % count) + 1)


# A display format's name, without its width, tells what the numbers are.
SAS = {
    r"DATETIME|DATEAMPM|MDYAMPM|[BE]8601D[TNZX]|IS8601D[TNZ]|NLDATM\w*"
    r"|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|EURDFDT": moment(_SAS),
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ)[BCDNPS]?|[BE]8601DA|IS8601DA|MONYY|YYMON"
    r"|(WEEK|WORD)DAT[EX]|NLDATE\w*|EURDF(D[DEN]|DWN|MN|MY|WDX|WKX)|JUL(IAN|DAY)|YEAR|QTRR?"
    r"|MON(TH|NAME)|DAY|DOWNAME|WEEK(DAY|[UVW])|YYQR[CDNPS]?|YYWEEK[UVW]|MINGUO|NENGO": day(_SAS),
    r"TIME|HHMM": TIMEDELTA,
    r"MMSS|HOUR": "seconds",
    r"TIMEAMPM|[BE]8601(TM|TZ|LZ)|IS8601(TM|TZ|LZ)|NLTIM(E|AP)": clock,
    r"TOD": lambda value: clock(value % DAY),
}
SPSS = {
    r"DATETIME|YMDHMS": moment(_SPSS),
    r"[AEJS]?DATE|MOYR|QYR|WKYR": day(_SPSS, 1),
    r"D?TIME": TIMEDELTA,
    r"MTIME": "seconds",
}
STATA = {
    r"%-?t[cC]H[Hh]:MM(:SS)?": lambda value: clock(value / 1000 % DAY),
    r"%-?t[cC].*": moment(_SAS, 0.001),
    r"%-?t?d.*": day(_SAS),
    r"%-?tw.*": _part_of_year(52, "{}w{:02}"),
    r"%-?tm.*": _part_of_year(12, "{}-{:02}"),
    r"%-?tq.*": _part_of_year(4, "{}Q{}"),
    r"%-?th.*": _part_of_year(2, "{}H{}"),
}


def writer(display: object, known: dict[str, Writer]) -> Writer | None:
    """How to write numbers that have this display format, if they are dates or times."""
    flags = re.NOFLAG if known is STATA else re.IGNORECASE
    for pattern, write in known.items():
        if re.fullmatch(rf"(?:{pattern})\d*\.?\d*", str(display), flags):
            return write
    return None


def column(name: str, values: Iterable[float], write: Writer) -> Column:
    """Durations, or dates as text. A date outside the calendar is missing, and is counted."""
    if isinstance(write, str):
        result = Column.of_numbers(name, values)
        if write != TIMEDELTA:
            result.unit = write
        elif any(abs(value) > _LONGEST for value in result.numbers or ()):
            result.unit = "seconds"
        else:
            result.duration = True
        return result
    texts: dict[float, str | None] = {}
    bad = 0

    def text(value: float) -> str | None:
        nonlocal bad
        if math.isnan(value):
            return None
        if value not in texts:
            try:
                texts[value] = write(value)
            except (OverflowError, ValueError):
                texts[value] = None
        bad += texts[value] is None
        return texts[value]

    result = Column.of_texts(name, map(text, values))
    result.bad_dates = bad
    return result
