"""The first shares of α that make a step-down trial smallest."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from pwer_core.control.critical import Procedure
from pwer_core.control.spending import Progress
from pwer_core.errors import InputError
from pwer_core.model.looks import Looks
from pwer_core.planning.stages import Stages
from pwer_core.planning.targets import Targets

_WHOLE = 100  # shares are whole percentages, which a protocol can print
_MOVES = (16, 8, 4, 2, 1)
_WORTH_A_MOVE = 1e-4  # of the size: less is a draft's noise
MAX_STATISTICS = 9  # each trial of a share is a size of its own, and there are hundreds
MAX_POPULATIONS = 4


def smallest(
    targets: Targets, looks: Looks, procedure: Procedure, progress: Progress | None = None
) -> Procedure:
    """From equal shares, move some from one population to another for as long as that helps."""
    names = targets.alternative.model.tested
    if not procedure.steps:
        raise InputError("The first shares are searched for a test that passes α on. Choose one.")
    if len(names) > MAX_POPULATIONS or len(names) * len(looks.fractions) > MAX_STATISTICS:
        raise InputError(
            f"The first shares are searched for up to {MAX_POPULATIONS} populations and "
            f"{MAX_STATISTICS} statistics (populations × looks). Set them yourself."
        )

    def with_parts(parts: tuple[int, ...]) -> Procedure:
        return replace(
            procedure, weights={n: x / _WHOLE for n, x in zip(names, parts, strict=True)}
        )

    @cache
    def size(parts: tuple[int, ...]) -> float:
        try:
            stages = Stages.solved(targets.alternative, looks, with_parts(parts), 1, False, True)
            return stages.total(targets.powers)[0]
        except InputError:  # such as a population that no α can reach
            return np.inf

    best = tuple(len(each) for each in np.array_split(range(_WHOLE), len(names)))
    for done, move in enumerate(_MOVES):
        while True:
            if progress:
                progress(done / len(_MOVES))
            near = []
            for giver, taker in permutations(range(len(names)), 2):
                parts, moved = list(best), min(move, best[giver])
                parts[giver], parts[taker] = parts[giver] - moved, parts[taker] + moved
                near.append(tuple(parts))
            found = min(near, key=size, default=best)
            if not size(found) < size(best) * (1 - _WORTH_A_MOVE):
                break
            best = found
    return with_parts(best)
