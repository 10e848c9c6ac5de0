"""What is done to a table, and said about it, before its rows are taken for patients."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from pwer_core.analysis.data import arms, codes, dates, membership, repeats, variables
from pwer_core.errors import InputError, listed

_SEARCHED = 100  # columns, so that a wide file stays quick


def screened(
    frame: pd.DataFrame,
    populations: Mapping[str, object],
    *,
    measured: list[str],
    arm: str,
    patient: object,
    missing: object,
    notes: list[str],
) -> tuple[pd.DataFrame, Mapping[str, object]]:
    """The frame and the populations without the `missing` codes; likely faults go to `notes`.

    `measured` names the columns that the analysis uses, besides the arm and those of the rules.
    """
    if not isinstance(frame, pd.DataFrame) or not isinstance(populations, Mapping):
        raise InputError("Give the data as a DataFrame and the populations as a mapping by name.")
    repeats.check(frame, patient, notes)
    sources = {name: membership.sources(frame, each) for name, each in populations.items()}
    used = [variables.column(frame, name).name for name in measured]
    used = list(dict.fromkeys(used + [column for each in sources.values() for column in each]))
    arm_column = variables.column(frame, arm).name
    declared = codes.declared(frame, missing, [*used, arm_column])
    clean = codes.blanked(frame, declared, notes)
    arms.check_filled(clean[arm_column])
    for column in used:
        notes += codes.check(clean[column])

    defined = dict(populations)
    for name, each in populations.items():
        if isinstance(each, pd.Series) and sources[name] and _has_rows_of(frame, each):
            # The comparison was made before the codes were known; it still bears its column's name.
            inside = each if each.index.equals(frame.index) else each.reindex(frame.index)
            if pd.api.types.is_bool_dtype(inside):
                notes += dates.compared_as_text(frame[each.name], inside)
            coded = (clean[each.name].isna() & frame[each.name].notna()).to_numpy()
            if coded.any():
                defined[name] = _unknown_where(inside, coded, frame[each.name])
    untraced = [
        name
        for name, each in populations.items()
        if not (sources[name] or isinstance(each, membership.Rule))
    ]
    if declared and untraced:
        notes += _out_of_reach(frame, missing, [*used, arm_column], untraced)
    return clean, defined


def _has_rows_of(frame: pd.DataFrame, values: pd.Series) -> bool:
    if values.index.equals(frame.index):
        return True
    alike = len(values) == len(frame) and values.index.is_unique
    return bool(alike and set(values.index) == set(frame.index))


def _unknown_where(inside: pd.Series, coded: np.ndarray, source: pd.Series) -> pd.Series:
    if inside.dtype != bool:
        return inside.mask(coded)
    # In plain pandas, a comparison with a blank has given False.
    blank = variables.labels(source).isna().to_numpy()
    return inside.astype("boolean").mask(coded | blank)


def _out_of_reach(
    frame: pd.DataFrame, missing: object, used: list[Hashable], untraced: list[str]
) -> list[str]:
    """A note if declared codes stand in columns from which truth values may have been made."""
    single = frame.columns[~frame.columns.duplicated(keep=False)][:_SEARCHED]
    by_column = isinstance(missing, Mapping)
    holding = [
        column
        for column, own in codes.declared(frame, missing, single).items()
        if column not in used
        and codes.where(frame[column], own).any()
        and (by_column or codes.suspects(frame[column]))
    ]
    if not holding:
        return []
    return [
        f"Declared codes stand in {listed(holding)}, but cannot be applied to the truth values "
        f"given for {listed(untraced)}. If those rest on such a column, blank its codes first."
    ]
