"""Error control: from a joint law and a criterion to error rates and critical values."""

from pwer_core.control.boundaries import levels_above_alpha
from pwer_core.control.criteria import BONFERRONI_GRAPH, CRITERIA, STEP_DOWN_FWER, UNADJUSTED
from pwer_core.control.critical import STEP_DOWN
from pwer_core.control.graph import Graph
from pwer_core.control.look_tables import Boundaries
from pwer_core.control.rule import decide
from pwer_core.control.sequential import Sequential
from pwer_core.control.spending import Progress
from pwer_core.control.step_down import within_limits as steps_are_served
from pwer_core.model.looks import (
    CONDITIONAL_POWER,
    EFFECT,
    FAMILIES,
    FUTILITY_SCALES,
    MAX_LOOKS,
    MAX_LOOKS_OF_TWO,
    MAX_STATISTICS,
    WANG_TSIATIS,
    can_reject,
    most_looks,
)
from pwer_core.numerics.plackett import MAX_DIMENSION
