"""Which column identifies the patient, by its name or by its content."""

import re
from collections.abc import Hashable
from functools import cache

import numpy as np
import pandas as pd

from pwer_core.analysis.data import dates, headings
from pwer_core.arrays import Integers

_NUMBER = "(id|ident|identifier|no|nr|num|number|nummer|numero|code|key)"
_PERSON = (
    "(patient(en)?|pat|pt|subject|subj|sub|participant|person|individual|proband(en)?|teilnehmer"
    "|paciente|paziente|sujet|volunteer)"
)
_PATIENT = re.compile(
    rf"(unique|study|trial)?({_PERSON}{_NUMBER}|{_NUMBER}(de|du)?{_PERSON}|pid{_NUMBER}?)"
    r"|(?!(pt|sub|pat)$)" + _PERSON + "|r?subjid|mrn"
)
# These may as well number the rows.
_RECORD = re.compile(
    rf"id{_NUMBER}?|identifier|(record|case|screening|rand|randomi[sz]ation|enroll?ment){_NUMBER}"
)
_CENTRE = re.compile("site|cent(er|re|ro)|zentrum|hospital|clinic|klinik")
_GROUP = re.compile(
    rf"{_CENTRE.pattern}|country|region|cluster|ward|school|village|practice|investigator|invid"
    "|block|strat|batch|pair|family|household|visit|param"
)
_CODE = re.compile(r"[^\W\d].*0.*|0[-_].*0")
_SEARCHED = 40  # columns whose content is looked at; an identifier stands near the front
_FEWEST_PATIENTS = 10  # fewer groups of rows are more likely sites or arms
_BEYOND_CHANCE = 6  # where so many changes are expected, none is no accident


def numbered(values: pd.Series) -> Integers:
    """A number from 0 for each distinct value, and -1 where there is none."""
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(values.astype("string"))
    if not pd.api.types.is_string_dtype(distinct.dtype):
        return codes
    text = pd.Series(distinct).astype("string").str.strip()
    return np.append(pd.factorize(text.mask(text == ""))[0], -1)[codes]


def likely(frame: pd.DataFrame) -> Hashable | None:
    """The column that most likely identifies the patient, whether it repeats or not."""
    single = frame.columns[~frame.columns.duplicated(keep=False)]
    names = {column: headings.squeezed(column) for column in single}
    table = _Table(frame, names)

    def named(pattern: str | re.Pattern[str]) -> list[Hashable]:
        found = [column for column, name in names.items() if re.fullmatch(pattern, name)]
        return [column for column in found[:_SEARCHED] if table.could_identify(column)]

    # SUBJID may start afresh in each centre, and then USUBJID has more values.
    if patients := named("usubjid|uniquesubjectid(entifier)?") or named(_PATIENT):
        return max(patients, key=table.distinct)
    # A study's number is the patient's in REDCap, and the trial's in CDISC.
    studies = [c for c in named(f"(study|trial){_NUMBER}") if table.distinct(c) > len(frame) / 10]
    if records := named(_RECORD) + studies:
        best = max(records, key=lambda column: (table.repeats(column), table.distinct(column)))
        if table.repeats(best) and all(map(table.repeats, records)):
            return best
    others = [c for c in table.searched if not _GROUP.search(names[c]) and table.could_identify(c)]
    if grouping := [column for column in others if table.groups_patients(column)]:
        return max(grouping, key=table.distinct)
    coded = [c for c in others if table.looks_coded(c) and table.distinct(c) > 0.8 * len(frame)]
    return min(records + coded, key=table.repeats, default=None)


class _Table:
    """Questions about a frame's columns, each of which is numbered once at most."""

    def __init__(self, frame: pd.DataFrame, names: dict[Hashable, str]) -> None:
        self.frame, self.names = frame, names
        self.searched = list(names)[:_SEARCHED]
        self.codes = cache(lambda column: numbered(frame[column]))

    def distinct(self, column: Hashable) -> int:
        return int(self.codes(column).max(initial=-1)) + 1

    def repeats(self, column: Hashable) -> bool:
        return self.distinct(column) < int((self.codes(column) >= 0).sum())

    def could_identify(self, column: Hashable) -> bool:
        values = self.frame[column]
        if values.dtype.kind in "bmMc" or (values.dtype.kind == "f" and not _whole(values)):
            return False
        return self.distinct(column) > 2 and not self._counts_within_centres(column)

    def looks_coded(self, column: Hashable) -> bool:
        """Whether the name ends in ID, or the values have one shape, as P017 or 01-701-1015 do."""
        if headings.words(column)[-1:] == ["id"]:
            return True
        values = self.frame[column]
        if pd.api.types.is_numeric_dtype(values):
            return False
        shapes = {re.sub("[0-9]+", "0", str(value)) for value in values.iloc[:200].dropna()}
        return (
            len(shapes) == 1 and bool(_CODE.fullmatch(shapes.pop())) and not dates.are_dates(values)
        )

    def groups_patients(self, column: Hashable) -> bool:
        """Whether it makes many small groups of like size, in which other columns stay fixed."""
        codes = self.codes(column)
        sizes = np.bincount(codes[codes >= 0])
        if not (
            len(sizes) >= max(_FEWEST_PATIENTS, sizes.max())
            and sizes.sum() >= max(1.2 * len(sizes), 0.9 * len(codes))
            and sizes.max() <= 3 * np.median(sizes) + 1
            and not dates.are_dates(self.frame[column])
        ):
            return False
        hinted = sizes.min() == sizes.max() or self.looks_coded(column)
        return self._fixed_columns(column) >= (1 if hinted else 2)

    def _fixed_columns(self, column: Hashable) -> int:
        """How many columns have one value a group, but not by chance or by derivation."""
        codes = self.codes(column)
        rows = np.flatnonzero(codes >= 0)
        one_row = np.zeros(self.distinct(column), dtype=int)
        one_row[codes[rows]] = rows
        partner, found = one_row[codes[rows]], 0
        for other in self.searched:
            if other == column or not np.array_equal(
                self.codes(other)[rows], self.codes(other)[partner]
            ):
                continue
            fixed = self.codes(other)[one_row]
            shares = np.bincount(fixed + 1) / len(fixed)
            expected_changes = (len(rows) - len(fixed)) * (1 - shares @ shares)
            if expected_changes >= _BEYOND_CHANCE:
                found += not _classes_of(self.frame[column].iloc[one_row], fixed)
        return found

    def _counts_within_centres(self, column: Hashable) -> bool:
        """Whether it repeats only because each centre has its own patient 1."""
        if not self.repeats(column):
            return False
        for centre in (c for c in self.searched if c != column and _CENTRE.search(self.names[c])):
            pairs = self.codes(column) * (self.distinct(centre) + 1) + self.codes(centre) + 1
            many = self.distinct(column) < 0.8 * len(pairs)
            # A "site" may be one of several on a patient's body; then age and sex stay fixed.
            if many and pd.Index(pairs).is_unique and not self._fixed_columns(column):
                return True
        return False


def _whole(values: pd.Series) -> bool:
    numbers = values.to_numpy(dtype=float, na_value=0)
    return bool((numbers == np.floor(numbers)).all())


def _classes_of(values: pd.Series, fixed: Integers) -> bool:
    """Whether `fixed` only renames the values or cuts them into ranges, as age groups do."""
    levels = len(np.unique(fixed))
    if levels == len(fixed) or not pd.api.types.is_numeric_dtype(values):
        return levels == len(fixed)
    ordered = fixed[np.argsort(values.to_numpy(dtype=float))]
    return int((np.diff(ordered) != 0).sum()) < levels
