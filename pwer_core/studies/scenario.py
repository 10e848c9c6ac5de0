"""One line of a simulation study, in a form that a worker process can run in parts."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwer_core.arrays import Floats
from pwer_core.control.batch import vectorised
from pwer_core.model.design import Design, design_of, model_of
from pwer_core.numerics.unions import DRAFT
from pwer_core.studies import draws, simulate


@dataclass(frozen=True)
class Scenario:
    """With `random`, each run draws biomarker probabilities, and `design` gives only the model.

    `variant` is "complete", "absent" (each overlap is empty with probability one half) or
    "disjoint" (the last population overlaps no other).

    With `patients`, each run estimates the prevalences from a sample of that size.
    """

    label: str
    design: Design
    random: bool = True
    variant: str = "complete"
    patients: int | None = None
    alpha: float = 0.025
    power: float = 0.8
    seed: int = 1

    def __post_init__(self) -> None:
        # What has been computed for the design need not travel to the workers.
        object.__setattr__(self, "design", design_of(model_of(self.design).changed()))

    @property
    def batch(self) -> int:
        """How many runs are computed together."""
        return simulate.CHUNK if vectorised(model_of(self.design)) else 1

    @property
    def shape(self) -> tuple[object, ...]:
        """What the cost depends on. It varies a hundredfold with df and α alone."""
        design, model = self.design, model_of(self.design)
        return (
            len(design.tested),
            len(model.masks).bit_length(),
            design.treatments,
            model.own_correlation is None,
            model.min_prevalence > 0,
            None if design.df is None else round(2 * math.log(min(design.df, 1e6))),
            round(math.log(self.alpha)),
            self.variant if self.random else round(math.log10(self.patients or 1)),
            self.patients is None,
        )

    def run(self, runs: range) -> pd.DataFrame:
        """The rows of these runs."""
        return simulate.in_chunks(self._rows, runs)

    def _rows(self, runs: range) -> pd.DataFrame:
        model, true = model_of(self.design), self._prevalences(runs)
        if self.patients is None:
            return simulate.design_rows(model, true, runs, self.alpha, self.power, DRAFT)
        return simulate.estimation_rows(
            model, true, runs, self.patients, self.alpha, self.seed, DRAFT
        )

    def _prevalences(self, runs: range) -> Floats:
        if not self.random:
            return model_of(self.design).prevalence
        count, masks = len(self.design.tested), model_of(self.design).masks
        shares = simulate.prevalences(draws.biomarker_probabilities(runs, count, self.seed))
        overlaps = masks & (masks - 1) > 0
        if self.variant == "absent":
            coins = np.array([draws.stream(self.seed, run).random(len(masks)) for run in runs])
            shares[overlaps & (coins < 0.5)] = 0
        elif self.variant == "disjoint":
            shares[:, overlaps & (masks >> (count - 1) > 0)] = 0
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))
