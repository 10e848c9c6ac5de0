"""Keeping users' text as text, and numbers to the digits they have."""

import html
import math
import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes emoji, icons, links and arrows out of text that is already escaped.
_REWRITTEN = re.compile(r":(?=\S)|@|(?<=www)(?=\.)|[<-](?=[->=])|>(?==)", re.IGNORECASE)
_JOINER = "\u2060"
# A level of 0.025 comes back from a root finder as 0.02499999999998, and is still 0.025.
_NOISE = 1e-9
_EXTRA_DIGITS = 5  # beyond these a number is shown as just under or over the other


def markdown(text: object) -> str:
    """Text for anything that Streamlit renders as Markdown."""
    joined = _REWRITTEN.sub(lambda found: found[0] + _JOINER, " ".join(str(text).split()))
    return _PUNCTUATION.sub(lambda found: "\\" + found[0], joined)


def plotly(text: object) -> str:
    """Text for a chart, where some HTML would be obeyed."""
    return html.escape(str(text), quote=False)


def shortened(text: str, most: int) -> str:
    """At most `most` characters."""
    return text if len(text) <= most else text[: most - 1] + "…"


def joined(words: Sequence[str]) -> str:
    """A list in a sentence: A, B and C."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def percent(share: float, decimals: int = 1) -> str:
    """A share, which is never rounded to none or to all."""
    step = 10.0**-decimals
    if 0 < share * 100 < step / 2:
        return f"<{step:g}%"
    if 100 - step / 2 < share * 100 < 100 - 1e-9:
        return f">{100 - step:g}%"
    return f"{share * 100:.{decimals}f}%"


def rate(value: float) -> str:
    """A probability to three significant digits."""
    return "<1e-300" if value < 1e-300 else f"{value:#.3g}"


def degrees(df: float) -> str:
    """Degrees of freedom, which need not be whole."""
    return f"{df:.4g}" if df < 1e3 else f"{df:.0f}"


def to_error(value: float, error: float, most: int = 4) -> str:
    """A number with no more decimals than its numerical error supports."""
    return format(value, _supported(value, error, most))


def critical(value: float, error: float = 0.0, most: int = 4) -> str:
    """A critical value or a bound on z, with the decimals of `to_error`, rounded up.

    >>> critical(2.281149), critical(2.281149, most=3), critical(2.5)
    ('2.2812', '2.282', '2.5000')
    """
    return up(value, _supported(value, error, most))


def level(value: float) -> str:
    """A local level or a threshold for p, to three significant digits, rounded down.

    >>> level(0.011255), level(0.025)
    ('0.0112', '0.0250')
    """
    return rate(value) if value < 1e-300 else down(value, "#.3g")


def p_value(value: float, alpha: float | None = None) -> str:
    """A p-value, rounded up, with the digits that show on which side of `alpha` it is."""
    return rate(value) if value < 1e-300 else up(value, "#.3g", alpha)


def bound(value: float, *, upper: bool, limit: float | None = None) -> str:
    """A confidence bound, rounded outwards, with the digits that show its side of `limit`."""
    return (up if upper else down)(value, "#.4g" if abs(value) < 999 else ",.0f", limit)


def up(value: float, spec: str, beside: float | None = None) -> str:
    """Like `format` with an "f" or "g" `spec`, but never under `value`.

    Digits are added if the result would seem to reach or pass the number `beside` it.
    """
    return _directed(float(value), spec, ROUND_CEILING, beside)


def down(value: float, spec: str, beside: float | None = None) -> str:
    """As `up`, but never over `value`."""
    return _directed(float(value), spec, ROUND_FLOOR, beside)


def agreeing(statistics: Iterable[float], limits: Iterable[float], least: int = 3) -> str:
    """The spec with which statistics, and their critical values rounded `up`, compare as they do.

    >>> agreeing([3.1], [2.2811]), agreeing([2.2813], [2.2811])
    ('.3f', '.4f')
    """
    pairs = [pair for pair in zip(statistics, limits, strict=True) if all(map(math.isfinite, pair))]
    pairs = [(z, c) for z, c in pairs if not math.isclose(z, c, rel_tol=_NOISE)]
    for spec in (f".{least + extra}f" for extra in range(_EXTRA_DIGITS + 1)):
        if all((float(format(z, spec)) >= float(up(c, spec))) == (z >= c) for z, c in pairs):
            break
    return spec


def against(statistics: Iterable[float], limits: Iterable[float]) -> tuple[list[str], list[str]]:
    """Both in `agreeing` digits. A statistic that ties, as in a permutation test, keeps its side.

    >>> against([2.28112, 2.1004], [2.28112, 2.2])
    (['2.282', '2.100'], ['2.282', '2.200'])
    """
    statistics, limits = list(statistics), list(limits)
    spec = agreeing(statistics, limits)
    shown = [
        (up if z >= c else down)(z, spec) if math.isclose(z, c, rel_tol=_NOISE) else format(z, spec)
        for z, c in zip(statistics, limits, strict=True)
    ]
    return [each.replace("nan", "–") for each in shown], [up(limit, spec) for limit in limits]


def _supported(value: float, error: float, most: int) -> str:
    decimals = min(most, math.floor(-math.log10(2 * max(error, 1e-12))))
    return ".3g" if decimals < 0 or abs(value) > 1e6 else f".{decimals}f"


def _directed(value: float, spec: str, rounding: str, beside: float | None) -> str:
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    flags, digits, kind = spec[: spec.index(".")], int(spec[spec.index(".") + 1 : -1]), spec[-1]
    for places in range(digits, digits + _EXTRA_DIGITS + 1):
        shown = float(f"{value:.{places}{kind}}")
        if abs(shown - value) > _NOISE * abs(value):
            last = -places if kind == "f" else Decimal(value).adjusted() + 1 - places
            shown = float(Decimal(value).quantize(Decimal(1).scaleb(last), rounding))
        if beside is None or (shown < beside, shown > beside) == (value < beside, value > beside):
            return f"{shown + 0.0:{flags}.{places}{kind}}"
    assert beside is not None
    return f"{'<' if value < beside else '>' if value > beside else ''}{beside:.10g}"
