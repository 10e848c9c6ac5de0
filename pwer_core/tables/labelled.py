"""Numbers with value labels: categories, a scale with anchors, or measurements with codes."""

import re
from collections.abc import Mapping

import numpy as np

from pwer_core.errors import listed, quoted

_NO_ANSWER = re.compile(
    r"refus|missing|unknown|declin|withdr|skipped|lost to|invalid|prefer not|n[o'’]?t know"
    r"|\b(not?|un) ?(appl|avail|answer|ask|assess|done|data|eval|known|measur|record|report|sure"
    r"|stated|test|collect|determin)|^(n\.?/?[ad]\.?|dk|k\. ?a\.?)$|fehl|unbekannt|verweigert"
    r"|keine angabe|weiß nicht|manquant|inconnu|ne sait|no sabe",
    re.IGNORECASE,
)
_CODE = re.compile(r"9*[6-9]|9+\.9+|66+|77+|88+")


def replacements(
    name: str, values: np.ndarray, labels: Mapping[float, str], notes: list[str]
) -> dict[float, str]:
    """The labels that take their numbers' place. With none, the column stays numeric."""
    present = np.unique(values[~np.isnan(values)]).tolist()
    used = {value: labels[value] for value in present if value in labels}
    bare = [value for value in present if value not in used]
    if not used or not bare:
        return used
    codes = {value: text for value, text in used.items() if _is_code(value, text, bare, labels)}
    anchors = [value for value in labels if value not in codes]
    between = any(min(anchors) < value < max(anchors) for value in bare) if anchors else False
    rare = 10 * np.isin(values, bare).sum() < np.isin(values, list(used)).sum()
    if (rare or not between) and len(bare) <= len(used) - len(codes):
        return used  # categories, and a stray value without a label
    if not codes:
        shown = [f"{value:g} = {text}" for value, text in used.items()]
        notes.append(
            f"{quoted(name)} has labels on only some values ({listed(shown, 3)}), and was read "
            "as numbers."
        )
    # A code such as 99 = "refused" becomes text, so that it cannot pass as a measurement.
    return codes


def _is_code(value: float, label: str, bare: list[float], labels: Mapping[float, str]) -> bool:
    """Whether the label says that there is no value, or the number lies off the scale."""
    if _NO_ANSWER.search(label):
        return True
    low, high = bare[0], bare[-1]
    if value < 0 <= low:
        return -value not in labels  # the two ends of a scale from -3 to 3
    gap = max(value - high, low - value)
    if gap > 1 and _CODE.fullmatch(f"{abs(value):.15g}") and (value > high or value < 0):
        # The 7 of a scale from 1 to 7 lies apart too, if nobody answered 6.
        return not (abs(value) < 10 and gap == 2 and any(other <= low for other in labels))
    return gap > 2 * max(high - low, 2) and not (value == 0 or 0 in labels)
