"""A column as a reader found it, before it has its type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


@dataclass
class Cells:
    """Numbers with NaN where missing, or trimmed text with "" where blank."""

    name: str
    values: np.ndarray | pa.Array
    logical: bool = False
    unknown: np.ndarray | None = None
    """Which rows the file declares missing for a reason."""
    value_labels: Mapping[float, str] = field(default_factory=dict)
    duration: bool = False
    """Whether the numbers are seconds that are to become timedeltas."""

    @property
    def numeric(self) -> bool:
        """Whether the file holds them as numbers."""
        return isinstance(self.values, np.ndarray)

    @property
    def filled(self) -> np.ndarray:
        """Which rows are not blank."""
        return ~np.isnan(self.values) if self.numeric else truths(pc.not_equal(self.values, ""))


def trimmed(texts: Sequence[str | None] | pa.Array | pa.ChunkedArray) -> pa.Array:
    """Texts as `Cells` holds them."""
    if isinstance(texts, pa.ChunkedArray):
        texts = texts.chunk(0) if texts.num_chunks == 1 else texts.combine_chunks()
    text = pa.array(texts, pa.large_string())
    text = text.fill_null("") if text.null_count else text
    # As signed bytes, all that can be white space is at most a blank. Most columns have none.
    letters = np.frombuffer(text.buffers()[2] or b"", np.int8)
    return text if letters.min(initial=127) > ord(" ") else pc.utf8_trim_whitespace(text)


def truths(mask: pa.Array) -> np.ndarray:
    """An Arrow mask for numpy."""
    return mask.to_numpy(zero_copy_only=False)


def nullable(values: np.ndarray) -> pd.Series:
    """Whole numbers as Int64, and others as Float64."""
    missing = np.isnan(values)
    known = np.where(missing, 0, values) if missing.any() else np.require(values, requirements="W")
    if _whole(known[:100]) and _whole(known):
        return pd.Series(pd.arrays.IntegerArray(known.astype(np.int64), missing), copy=False)
    return pd.Series(pd.arrays.FloatingArray(known, missing), copy=False)


def _whole(values: np.ndarray) -> bool:
    return bool((np.abs(values) < 2**53).all() and (values == np.floor(values)).all())
