"""Error control: from a joint law and a criterion to error rates and critical values."""

from pwer_core.control.boundaries import levels_above_alpha
from pwer_core.control.criteria import CRITERIA, UNADJUSTED
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.sequential import Sequential
from pwer_core.control.spending import Progress
from pwer_core.model.looks import (
    FAMILIES,
    MAX_LOOKS,
    MAX_LOOKS_OF_TWO,
    MAX_STATISTICS,
    WANG_TSIATIS,
    most_looks,
)
from pwer_core.numerics.plackett import MAX_DIMENSION
