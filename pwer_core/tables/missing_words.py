"""Whether "NA" and the like stand for no value in a column, or are real labels."""

import re
from dataclasses import dataclass, field

from pwer_core.errors import listed, quoted
from pwer_core.tables import columns

_MOST_LABELS = 50  # a column with more is free text
_REGIONS = frozenset(
    {"eu", "eur", "europe", "we", "ee", "weu", "eeu", "cee", "emea", "mea", "mena", "af", "afr"}
    | {"africa", "ap", "apac", "as", "asia", "jp", "oc", "anz", "la", "latam", "sa", "sam", "row"}
)
_PLACE = re.compile(r"(?i)region|continent|countr|geo|area|land")
_SEXES = frozenset({"m", "f", "w", "male", "female", "man", "woman"})


@dataclass
class Words:
    """How a file's words for no value are read. `keep` holds folded words."""

    typed: bool
    keep: frozenset[str]
    usual: bool = False
    """Whether the file has "NA" among numbers, so that it is its way to write a gap."""
    _regions: list[str] = field(default_factory=list)
    _dropped: list[tuple[str, str, bool]] = field(default_factory=list)

    def missing(self, name: str, found: list[str], others: list[str]) -> set[str]:
        """Those of the words `found` in a column that stand for no value, beside the `others`."""
        doubtful = [word for word in found if word.lower() in columns.MAYBE_LABELS]
        kept = {word for word in doubtful if word.lower() in self.keep}
        folded = set(map(columns.fold, others))
        if not doubtful or columns.are_answers([*folded, *map(str.lower, doubtful)]):
            return set(found) - kept
        if self.typed:
            return set(found) - set(doubtful)
        regions = sum(label.lower() in _REGIONS for label in others)
        # R writes its own gaps as NA too, so there the reader cannot tell, and says so below.
        if "NA" in set(doubtful) - kept and 2 * regions > len(others) and not self.usual:
            kept.add("NA")
            self._regions.append(name)
        graded = 2 * sum(any(map(str.isdigit, label)) for label in others) > len(others)
        # Among grades, dates or remarks, it will hardly be a label.
        if not (graded or folded <= _SEXES or len(others) > _MOST_LABELS):
            fits = regions or _PLACE.search(name) or all(map(str.isupper, others))
            self._dropped += [(word, name, bool(fits)) for word in doubtful if word not in kept]
        return set(found) - kept

    def notes(self) -> list[str]:
        """One for each word that was taken as missing where it might be a label."""
        dropped: dict[str, list[str]] = {}
        for word, name, fits in self._dropped:
            if fits or not (word == "NA" and self.usual):
                dropped.setdefault(word, []).append(name)
        notes = [
            f"{quoted(word)} was read as missing in {listed(names, 4)}. If it is a real label, "
            f'name it under “Real labels”, or in Python read it with keep="{word}".'
            for word, names in dropped.items()
        ]
        if self._regions:
            notes.append(
                f"In {listed(self._regions, 4)}, “NA” was read as a region. If it stands for no "
                "value, declare it missing."
            )
        return notes
