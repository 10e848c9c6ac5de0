"""From one row a patient to the patients that a test gets, with an account of every row."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwer_core.analysis import left_out
from pwer_core.analysis.covariates import Covariates
from pwer_core.analysis.data import membership, variables
from pwer_core.analysis.outcomes import Outcome
from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Integers
from pwer_core.errors import InputError, by_name, listed, quoted
from pwer_core.model import strata
from pwer_core.model.cells import Cells
from pwer_core.tables.columns import fold


@dataclass(frozen=True)
class Sample:
    """The patients who are in some population, what became of every row, and notes on that."""

    patients: Patients
    account: pd.Series
    losses: list[str]


def select(
    frame: pd.DataFrame,
    given: pd.DataFrame,
    *,
    outcome: Outcome,
    arm: str,
    control: object,
    treatments: object,
    populations: Mapping[str, object],
    notes: list[str],
    covariates: Covariates,
) -> Sample:
    """Sort the rows into cells. `given` is the frame before its missing codes were blanked."""
    known_names = strata.check_names(populations)
    flags = pd.DataFrame(
        {
            name: membership.resolve(frame, name, definition, notes)
            for name, definition in zip(known_names, populations.values(), strict=True)
        }
    )
    unknown = flags.isna().any(axis=1).to_numpy()
    inside = flags.fillna(False).to_numpy(dtype=bool) & ~unknown[:, None]
    names = tuple(flags.columns[inside.any(axis=0)])
    if not names:
        raise InputError("No patient is known to be in any population. Check their definitions.")
    if empty := [name for name in known_names if name not in names]:
        notes.append(f"No patient is in {listed(empty)}, so there is no test for it.")
    mask_of = inside[:, inside.any(axis=0)] @ (1 << np.arange(len(names)))
    counted = mask_of > 0
    masks = np.unique(mask_of[counted])
    stratum = np.searchsorted(masks, mask_of)

    arm_column = variables.column(frame, arm)
    chosen = by_name(treatments, "The treatment", names, known_names)
    arms, arm_of, arm_index = _arms(arm_column, control, chosen, names)
    cells = Cells(strata.membership(masks, len(names)), arm_of)
    in_cell = counted & (arm_index >= 0) & cells.used[stratum, arm_index]
    no_arm = counted & variables.labels(arm_column).isna().to_numpy()
    read = outcome.read(frame, given, notes)
    values, seen = read.outcome, read.ended
    analysed = in_cell & ~np.isnan(values)
    if no_arm.any():
        notes.append(f"{int(no_arm.sum())} patients have no arm, and count as in another arm.")

    rows = {
        "analysed": analysed,
        "in no population": ~counted & ~unknown,
        "in another arm": counted & ~in_cell,
        "outcome missing": in_cell & ~analysed,
        "membership unknown": unknown,
    }
    notes += (losses := left_out.review(outcome, read, rows, flags, arm_index, arms))
    account = pd.Series({reason: int(where.sum()) for reason, where in rows.items()}, name="rows")
    patients = Patients(
        names,
        tuple(arms),
        masks,
        cells,
        stratum[None, counted],
        np.where(analysed, arm_index, -1)[None, counted],
        np.where(analysed, values, 0.0)[None, counted],
        binary=read.number is None,
        event=None if seen is None else seen[None, counted],
    )
    return Sample(covariates.added(patients, frame, given, counted, notes), account, losses)


def _arms(
    column: pd.Series, control: object, treatments: list[object], names: tuple[str, ...]
) -> tuple[list[str], Integers, Integers]:
    """The arms' labels, control first; each population's arm; each row's arm, or -1."""
    for name, treatment in zip(names, treatments, strict=True):
        if fold(treatment) == fold(control):
            raise InputError(f"The treatment of {quoted(name)} is the control. Choose another arm.")
    arms = {fold(label): label for label in [control, *treatments]}
    index = np.full(len(column), -1)
    for position, label in enumerate(arms.values()):
        found = variables.equals(column, label, "The treatment" if position else "The control")
        index[found.to_numpy(dtype=bool, na_value=False)] = position
    arm_of = np.array([list(arms).index(fold(label)) for label in treatments])
    return [str(label) for label in arms.values()], arm_of, index
