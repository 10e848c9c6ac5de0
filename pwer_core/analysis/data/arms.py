"""What can be wrong with the column of arms: it is empty, or an arm is misspelt."""

from collections.abc import Mapping

import pandas as pd

from pwer_core.analysis.data import misspellings, variables
from pwer_core.errors import InputError, quoted


def check_filled(values: pd.Series) -> None:
    """Refuse a column without any arm."""
    if not (values.astype("string").str.strip().fillna("") != "").any():
        raise InputError(
            f"The column {quoted(values.name)} is empty, so no patient has an arm. Is the file "
            "still blinded? Choose the column that holds the arms, or fill this one in."
        )


def near_misses(frame: pd.DataFrame, column: str, control: object, treatments: object) -> list[str]:
    """A note for each chosen arm of which other labels seem to be misspellings."""
    by_name = isinstance(treatments, Mapping | pd.Series)
    chosen = [control, *(dict(treatments.items()).values() if by_name else [treatments])]  # type: ignore[attr-defined]
    fate = "counted as another arm and went unanalysed"
    return misspellings.beside(variables.column(frame, column), chosen, fate)
