"""Populations and strata. Inside the package a stratum is a bit mask of its populations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.errors import InputError, listed, number, quoted

MAX_POPULATIONS = 12  # 4,095 strata and as many unions; each population doubles them
MAX_NAME_LENGTH = 80  # a name has to fit tables, legends and links


def check_count(count: int) -> None:
    """Refuse too many populations; call it before anything of size 2^m is built."""
    if count > MAX_POPULATIONS:
        raise InputError(
            f"There are more than {MAX_POPULATIONS} populations, which is the limit. "
            "Merge or drop some."
        )


def check_name(name: object) -> str:
    """A population's name, without the spaces around it."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{quoted(name)} cannot name a population. Give some text.")
    if len(name.strip()) > MAX_NAME_LENGTH:
        raise InputError(
            f"The name {quoted(name)} is too long. Use at most {MAX_NAME_LENGTH} characters."
        )
    if any(c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in name.strip()):
        raise InputError(f"The name {name!a} holds a control character. Remove it.")
    return name.strip()


def check_names(names: Iterable[object]) -> tuple[str, ...]:
    """Distinct names of one to twelve populations."""
    checked: list[str] = []
    for name in map(check_name, names):
        if name in checked:
            raise InputError(f"Two populations are named {quoted(name)}. Rename one.")
        checked.append(name)
        check_count(len(checked))
    if not checked:
        raise InputError("There is no population. Give at least one.")
    return tuple(checked)


def parse(strata: Any, order: Sequence[str] | None) -> tuple[tuple[str, ...], dict[int, float]]:
    """Names in order of first mention (or in `order`), and each stratum's size by mask."""
    if not isinstance(strata, Mapping | pd.Series) or len(strata) == 0:
        raise InputError("Give the strata as a mapping, such as {'A': 0.3, 'B': 0.3, 'A&B': 0.4}.")
    names = [] if order is None else list(check_names(order))
    sizes: dict[int, float] = {}
    for key, value in strata.items():
        mask = 0
        for name in _members(key):
            if name not in names:
                if order is not None:
                    raise InputError(f"{quoted(name)} is not among {listed(names, 12)}.")
                names.append(name)
                check_count(len(names))
            if mask >> names.index(name) & 1:
                raise InputError(f"The stratum {quoted(key)} names {quoted(name)} twice.")
            mask |= 1 << names.index(name)
        what = f"stratum {quoted(label(mask, names))}"
        if mask in sizes:
            raise InputError(f"The {what} is given twice. Give each stratum once.")
        sizes[mask] = check_size(value, f"The size of {what}")
    return tuple(names), sizes


def check_size(value: object, what: str) -> float:
    """A share or a count."""
    size = number(value, what)
    if size < 0:
        raise InputError(f"{what} is {size:g}. It cannot be negative.")
    return size


def _members(key: object) -> list[str]:
    parts = key.split("&") if isinstance(key, str) else key
    if not isinstance(parts, list | tuple) or not parts or any(not str(p).strip() for p in parts):
        raise InputError(
            f"{quoted(key)} is no stratum. Write 'A&B' or ('A', 'B'); "
            "leave out the patients who are in no population."
        )
    return [check_name(part) for part in parts]


def members(mask: int, names: Sequence[str]) -> tuple[str, ...]:
    """The names of a stratum's populations."""
    return tuple(name for bit, name in enumerate(names) if mask >> bit & 1)


def label(mask: int, names: Sequence[str], joint: str = "&") -> str:
    """'A&B'. A name that holds the joint is bracketed, so that labels stay distinct."""
    sign = joint.strip()
    return joint.join(f"[{name}]" if sign in name else name for name in members(mask, names))


def membership(masks: Integers, count: int) -> Flags:
    """Strata x populations."""
    return (masks[:, None] >> np.arange(count) & 1).astype(bool)


def all_masks(count: int) -> Integers:
    """Every possible stratum of `count` populations."""
    return np.arange(1, 1 << count)


def reading_order(mask: int) -> tuple[int, list[int]]:
    """A sort key: A, B, C, A&B, A&C, and so on."""
    return mask.bit_count(), [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def biomarker_shares(probabilities: Floats) -> Floats:
    """Shares of `all_masks` among all people, for independent biomarkers on the last axis."""
    shares = np.ones((*probabilities.shape[:-1], 1))
    for k in range(probabilities.shape[-1]):
        expressed = probabilities[..., k, None]
        shares = np.concatenate([shares * (1 - expressed), shares * expressed], axis=-1)
    return shares[..., 1:]


def check_probability(value: object, name: str) -> float:
    """The chance that a biomarker is expressed."""
    probability = number(value, f"The probability of {quoted(name)}")
    if not 0 <= probability <= 1:
        raise InputError(f"The probability of {quoted(name)} is {value}. Give one from 0 to 1.")
    return probability
