"""Baseline columns as a test takes them: a matrix to adjust for, or further strata."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pwer_core.analysis.data import headings, misspellings, times, variables
from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Flags, Floats
from pwer_core.errors import InputError, listed, quoted

MAX_COLUMNS = 100  # a model with more is a mistake, such as an identifier as a category
_MAX_NUMBERS = 20_000_000  # patients × columns: 160 MB of doubles
_MOST_NUMERIC_CATEGORIES = 12  # a grade or a stage has fewer values, and a measurement more
_PLACE = re.compile(
    r"(study|trial|pooled)?(site|cent(er|re|ro)|zentrum|hospital|clinic|klinik|inst(itution)?"
    r"|country|region|cluster|ward|practice|investigator|strat(um|a)?)(id|no|nr|num|n|code|gr)?"
    r"|invid"
)


@dataclass(frozen=True)
class Covariates:
    """The columns' names, and those of them that are said to be categories or measurements."""

    names: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    continuous: tuple[str, ...] = ()

    @classmethod
    def checked(cls, names: object, categorical: object, continuous: object) -> "Covariates":
        """From what a user gave: a list, one name, or None."""
        found = cls(_names(names), _names(categorical), _names(continuous))
        for kind, given in ("categorical", found.categorical), ("continuous", found.continuous):
            if stray := [name for name in given if name not in found.names]:
                raise InputError(f"{listed(stray)} is named as {kind}. Add it to the covariates.")
        if both := set(found.categorical) & set(found.continuous):
            raise InputError(f"{listed(both)} is named as categorical and continuous. Choose one.")
        return found

    def check_apart(self, frame: pd.DataFrame, taken: Sequence[str]) -> None:
        """Refuse a covariate that is the outcome or the arm."""
        used = {variables.column(frame, name).name for name in taken}
        for name in self.names:
            if variables.column(frame, name).name in used:
                raise InputError(
                    f"{quoted(name)} is the outcome or the arm, and cannot be a covariate too. "
                    "Adjust only for what was known before randomisation."
                )

    def added(
        self,
        patients: Patients,
        frame: pd.DataFrame,
        given: pd.DataFrame,
        rows: Flags,
        notes: list[str],
    ) -> Patients:
        """The patients, who are these `rows` of the frame, with their covariates."""
        timed = patients.event is not None
        by_name = {
            name: self._values(frame, given, name, rows if timed else None, notes)[rows]
            for name in self.names
        }
        for name, each in by_name.items():
            if absent := int(pd.isna(each).sum()):
                notes.append(
                    f"{quoted(name)} is missing for {absent:,} of the patients. They are kept, as "
                    "a category of their own."
                )
        if timed and (strata := [n for n in by_name if isinstance(by_name[n], pd.Categorical)]):
            codes = [pd.factorize(by_name.pop(name))[0] for name in strata]
            blocks = pd.MultiIndex.from_arrays(codes).factorize()[0]
            patients = replace(patients, block=blocks[None])
        if not by_name:
            return patients
        widths = {name: _width(each) for name, each in by_name.items()}
        most = min(MAX_COLUMNS, _MAX_NUMBERS // int(rows.sum()))
        if sum(widths.values()) > most:
            widest = max(widths, key=widths.__getitem__)
            raise InputError(
                f"The covariates make {sum(widths.values()):,} columns, {widths[widest]:,} of them "
                f"for {quoted(widest)}; the limit is {most}. Merge categories, use fewer "
                "covariates, or say that it is a measurement (continuous=)."
            )
        columns = [(name, column) for name, each in by_name.items() for column in _columns(each)]
        matrix = np.stack([column for _, column in columns]).T[None]
        return replace(patients, covariates=matrix, covariate_names=tuple(n for n, _ in columns))

    def _values(
        self,
        frame: pd.DataFrame,
        given: pd.DataFrame,
        name: str,
        timed: Flags | None,
        notes: list[str],
    ) -> Floats | pd.Categorical:
        column, said = variables.column(frame, name), name in (*self.categorical, *self.continuous)
        if column.dtype.kind == "m" and name not in self.categorical:
            return times.measured(column, notes)
        if column.dtype.kind == "M":
            raise InputError(f"The covariate {quoted(name)} holds dates. Make it a number first.")
        if name in self.categorical or not (
            said or is_measurement(column, variables.column(given, name), timed)
        ):
            labels = variables.labels(column)
            notes += misspellings.among(column, "counted as a category of its own")
            guessed = not (said or _named_for_a_place(name))
            if guessed and labels.nunique() > _MOST_NUMERIC_CATEGORIES and _whole(labels):
                notes.append(
                    f"{quoted(name)} holds digits as text, so its {labels.nunique():,} values "
                    "count as categories. If it is a measurement, say so (continuous=)."
                )
            return pd.Categorical(labels)
        if _named_for_a_place(name) and column.nunique() > 2 and _whole(variables.labels(column)):
            notes.append(
                f"{quoted(name)} was adjusted for as a straight line, but is named like a site and "
                f"holds {column.nunique():,} whole numbers. If they are codes, the results are "
                "wrong: take them as categories (categorical=)."
            )
        return variables.numbers(column)


def is_measurement(column: pd.Series, given: pd.Series, timed: Flags | None) -> bool:
    """What a covariate is unless the user says. `given` still has its missing codes.

    For a time to event, `timed` marks the patients; a few numbers among them make strata.
    """
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind == "m":
        return column.dtype.kind == "m"
    numeric = pd.api.types.is_numeric_dtype(column)
    if not numeric or column.name in column.attrs.get("text_columns", ()):
        if _named_for_a_place(column.name) or _whole(variables.labels(given)):
            return False
        # A measurement with a few entries such as "<5" must not pass for a hundred categories.
        labels = pd.Series(variables.labels(column).dropna().unique())
        numerals = pd.to_numeric(labels, errors="coerce").notna().sum()
        if not numeric and (numerals <= _MOST_NUMERIC_CATEGORIES or labels.str.match(r"0\d").any()):
            return False
    if timed is None:
        return True
    # Labelling every measurement would take most of a large analysis's time.
    if numeric and variables.labels(column[timed].head(200)).nunique() > _MOST_NUMERIC_CATEGORIES:
        return True
    return variables.labels(column)[timed].nunique() > _MOST_NUMERIC_CATEGORIES


def _named_for_a_place(name: object) -> bool:
    return any(map(_PLACE.fullmatch, headings.words(name)))


def _whole(labels: pd.Series) -> bool:
    return all(map(str.isdecimal, labels.dropna().unique()))


def _names(given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    many = isinstance(given, Iterable) and not isinstance(given, str)
    try:
        return tuple(dict.fromkeys(given if many else [given]))
    except TypeError:
        raise InputError("Give the covariates as a list of column names.") from None


def _width(values: Floats | pd.Categorical) -> int:
    if isinstance(values, pd.Categorical):
        return max(len(np.unique(values.codes)) - 1, 1)
    return 1 + int(np.isnan(values).any())


def _columns(values: Floats | pd.Categorical) -> list[Floats]:
    if isinstance(values, pd.Categorical):
        codes = np.unique(values.codes)
        return [(values.codes == code).astype(float) for code in codes[len(codes) > 1 :]]
    absent = np.isnan(values)
    known = values[~absent]
    if not len(known) or known.min() == known.max():
        return [absent.astype(float)]
    # The scale is free, and this one keeps the fit's thresholds meaningful.
    scaled = np.where(absent, 0.0, (values - known.mean()) / known.std())
    return [scaled, absent.astype(float)] if absent.any() else [scaled]
