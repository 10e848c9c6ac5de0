"""Numbers as people type them."""

import math
import re

from pwer_core.errors import InputError, quoted

_DECIMAL = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?"
_TYPED = re.compile(rf"({_DECIMAL})\s*(?:(%)|/\s*({_DECIMAL}))?", re.ASCII)


def parse_number(text: str, what: str, *, counts: bool = False) -> float:
    """Read 0.25, 0,25, 25% or 1/3. Among `counts`, 1,000 is ambiguous and is refused."""
    text = _tidy(text)
    match = _TYPED.fullmatch(text) if len(text) < 100 else None
    if match is None:
        raise InputError(f"{what} is {quoted(text)}. Type a number such as 0.25, 0,25, 25% or 1/3.")
    if counts and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise InputError(
            f"{what} is {quoted(text)}, which could have a thousands mark or a decimal mark. "
            "Type it without a thousands mark."
        )
    numerator, denominator = (float(p.replace(",", ".")) for p in (match[1], match[3] or "1"))
    if denominator == 0:
        raise InputError(f"{what} is {quoted(text)}, which divides by zero.")
    value = numerator / denominator / (100 if match[2] else 1)
    if not math.isfinite(value):
        raise InputError(f"{what} is {quoted(text)}, which is too large.")
    return value


def last_digit(text: str) -> float:
    """The unit of a typed number's last digit: 0.01 for 0.70 and for 15%; 0 for a fraction."""
    match = _TYPED.fullmatch(_tidy(text))
    if match is None or match[3]:
        return 0.0
    digits, _, exponent = match[1].lower().replace(",", ".").partition("e")
    places = len(digits.partition(".")[2]) + 2 * bool(match[2])
    return 10.0 ** min(int(exponent or 0) - places, 300)


def _tidy(text: str) -> str:
    return text.strip().replace("−", "-").replace("\u00a0", " ")
