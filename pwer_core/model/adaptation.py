"""How a trial means to change course at its last interim look."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from pwer_core import errors
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, listed, quoted
from pwer_core.model.looks import Looks, as_list

SELECTIONS = ("all", "best", "within", "above")


@dataclass(frozen=True)
class Adaptation:
    """Which populations go on after the last interim look, and with how many patients.

    The test is valid whatever is decided there. The rule is for simulating, and for advice.

    Parameters
    ----------
    select
        Of the undecided populations ``"all"``, the ``"best"``, those ``"within"`` `cutoff` of the
        best, or those ``"above"`` it. Or a function from their statistics by name to names.
    scale
        ``"z"``, or ``"effect"``: the estimated benefit, as a difference or a log hazard ratio
        that is positive where the treatment is better.
    power, cap, promising
        Raise the total, up to `cap` patients, until the best population that goes on has this
        conditional power; but only if at the planned total that is in the `promising` range.
    factor
        In place of `power`: a function from the statistics of those that go on to the second
        stage's size over the planned one.

    Examples
    --------
    >>> Adaptation("within", 0.5, power=0.8, cap=900).promising
    (0.3, 0.8)
    """

    select: str | Callable[[dict[str, float]], Iterable[str]] = "all"
    cutoff: float | None = None
    _: KW_ONLY
    scale: str = "z"
    power: float | None = None
    cap: float | None = None
    promising: tuple[float, float] | None = None
    factor: Callable[[dict[str, float]], float] | None = None

    def __post_init__(self) -> None:
        found: dict[str, Any] = {"scale": errors.choice(self.scale, "The scale", ("z", "effect"))}
        if not callable(self.select):
            found["select"] = errors.choice(self.select, "The selection", SELECTIONS)
        if found.get("select") in ("within", "above"):
            found["cutoff"] = _check_cutoff(self.cutoff, found["select"])
        if self.factor is not None and (self.power is not None or not callable(self.factor)):
            raise InputError("The factor is a function of the statistics, and replaces the power.")
        if (self.cap is None) != (self.power is None and self.factor is None):
            raise InputError("A new size needs both a conditional power and a cap on the total.")
        if self.cap is not None:
            found["cap"] = errors.positive(self.cap, "The cap")
        if self.power is not None:
            found["power"] = errors.between(self.power, "The conditional power", 0, 1)
            found["promising"] = _check_range(self.promising, found["power"])
        vars(self).update(found)


def check_adaptation(adaptation: object, looks: Looks | None, total: float | None) -> Adaptation:
    """One that a trial with these looks, and of this planned total if known, can carry out."""
    if not isinstance(adaptation, Adaptation):
        kind = type(adaptation).__name__
        raise InputError(f"The adaptation is a {kind}. Pass a pwer_core.Adaptation.")
    if looks is None or len(looks.fractions) == 1:
        raise InputError("An adaptation needs an interim look at which to change course. Add one.")
    if adaptation.cap is not None and total is not None and adaptation.cap < total - 1e-9:
        raise InputError(
            f"The cap of {adaptation.cap:,.0f} patients is under the planned size of "
            f"{total:,.0f}. The cap is on the whole trial: give at least that."
        )
    return adaptation


def selected(
    adaptation: Adaptation, names: tuple[str, ...], values: Floats, undecided: Flags
) -> Flags:
    """Trials x populations: who goes on, from `values` on the adaptation's scale."""
    select, undecided = adaptation.select, undecided & ~np.isnan(values)
    if callable(select):
        kept = [_kept(select, each, names) for each in by_name(names, values, undecided)]
        return undecided & np.array(kept, bool)
    ranked, cutoff = np.where(undecided, values, -np.inf), adaptation.cutoff or 0.0
    if select == "best":
        return undecided & (ranked.argmax(axis=1)[:, None] == np.arange(len(names)))
    least = {"all": -np.inf, "above": cutoff}.get(
        select, ranked.max(axis=1, keepdims=True) - cutoff
    )
    return undecided & (ranked >= least)


def by_name(names: tuple[str, ...], values: Floats, among: Flags) -> list[dict[str, float]]:
    """For a user's function: each trial's values of the populations `among`."""
    return [
        {name: value for name, value, kept in zip(names, *row, strict=True) if kept}
        for row in zip(values.tolist(), among.tolist(), strict=True)
    ]


def flags_of(kept: Iterable[str], names: tuple[str, ...], who: str) -> Flags:
    """The populations that `who` keeps."""
    kept = [kept] if isinstance(kept, str) else list(kept)
    if unknown := [name for name in kept if name not in names]:
        raise InputError(
            f"{who} keeps {listed(unknown)}, but the populations are {listed(names, 12)}."
        )
    return np.array([name in kept for name in names])


def _kept(select: Callable[..., Any], values: dict[str, float], names: tuple[str, ...]) -> Flags:
    if not np.iterable(kept := select(values) if values else ()):
        raise InputError(f"The rule gave {quoted(kept)}. It must give the names that go on.")
    return flags_of(kept, names, "The rule")


def _check_cutoff(cutoff: object, select: str) -> float:
    if cutoff is None:
        raise InputError(f"The selection {quoted(select)} needs a cut-off, such as 0.5.")
    if (value := errors.number(cutoff, "The cut-off")) < 0 and select == "within":
        raise InputError(f"The cut-off is {value:g}. A distance from the best is 0 or more.")
    return value


def _check_range(promising: object, power: float) -> tuple[float, float]:
    if promising is None:
        return min(0.3, power / 2), power
    ends = [
        errors.number(x, "An end of the promising range")
        for x in as_list(promising, "The promising powers", "(0.3, 0.8)")
    ]
    if len(ends) != 2 or not 0 <= ends[0] < min(ends[1], power) or ends[1] > 1:
        raise InputError(
            f"The promising range is {quoted(promising)}. Give two conditional powers in rising "
            f"order, the first under the {power:g} that is aimed at."
        )
    return ends[0], ends[1]
