"""What a reader calls a stratum. A program's label for it is `strata.label`."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_

from pwer_core.model import strata

_MOST_COMPARED = 256  # strata; each is compared with every other


def in_full(members: Sequence[str], count: int) -> str:
    """Among `count` populations. "Only" sets it apart from an overlap, which has more patients.

    >>> [in_full(members, 3) for members in ("A", "AB", "ABC")]
    ['A only', 'A & B only', 'A & B & C']
    """
    return _listed(members, " & ") + " only" * (len(members) < count)


class StratumNames:
    """For a design in which the strata with these `masks` have patients.

    If a population lies inside another, what that implies is left out.

    >>> nested = StratumNames("ABC", [0b001, 0b011, 0b111])
    >>> nested("A"), nested("AB"), nested("ABC")
    ('A without B', 'B without C', 'C')
    """

    def __init__(self, names: Sequence[str], masks: Iterable[int]) -> None:
        self._names, self._masks = tuple(names), frozenset(masks)
        self._tested = reduce(or_, self._masks, 0)
        bits = [bit for at in range(len(names)) if (bit := 1 << at) & self._tested]
        around = {bit: reduce(and_, (mask for mask in self._masks if mask & bit)) for bit in bits}
        # For each population, those that hold it and more.
        self._wider = {b: sum(o for o in bits if around[b] & o and not around[o] & b) for b in bits}
        self._shortens = any(self._wider.values()) and len(self._masks) <= _MOST_COMPARED

    @classmethod
    def among(cls, names: Sequence[str], labels: Iterable[str]) -> "StratumNames":
        """For the strata that have these labels."""
        return cls(names, (_mask_of(label, names) for label in labels))

    def __call__(self, members: Iterable[str]) -> str:
        """The name of the stratum of exactly these populations."""
        return self.of_mask(sum(1 << self._names.index(name) for name in members))

    def of_label(self, label: str) -> str:
        """The same from its label."""
        return self.of_mask(_mask_of(label, self._names))

    def of_mask(self, mask: int) -> str:
        """The same from its mask. An empty stratum has its name in full."""
        names, wider = self._names, self._wider
        if not self._shortens or mask not in self._masks:
            return in_full(strata.members(mask, names), (self._tested | mask).bit_count())
        has = mask & ~reduce(or_, (wider[bit] for bit in wider if mask & bit))
        others = reduce(or_, (each for each in self._masks if each & mask == mask)) & ~mask
        lacks = sum(bit for bit in wider if others & bit and not wider[bit] & others)
        without = f" without {_listed(strata.members(lacks, names), ' or ')}" * bool(lacks)
        return _listed(strata.members(has, names), " & ") + without


def _listed(members: Sequence[str], joint: str) -> str:
    return joint.join(strata.label(1, [name]) for name in members)


def _mask_of(label: str, names: Sequence[str]) -> int:
    mask, rest = 0, f"{label}&"
    for bit, name in enumerate(names):
        if rest.startswith(own := f"{strata.label(1, [name])}&"):
            mask |= 1 << bit
            rest = rest.removeprefix(own)
    return mask
