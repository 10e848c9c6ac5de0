"""How a trial's patients come about: their strata, arms and outcomes, and who is seen when."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pwer_core.analysis.significance.patients import Patients
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.model.trial import TrialModel
from pwer_core.planning.effects import StratumEffects
from pwer_core.planning.timetable import Timetable
from pwer_core.studies.trials.follow_up import Followed

MAX_PATIENTS = 100_000  # every one is drawn, so this bounds a batch's memory
RANDOMISATIONS = ("blocks", "simple")


class Cohort(NamedTuple):
    """Trials x patients, in order of entry. `stage` is the first look that includes a patient.

    `arm` is as randomised, drop-out or not. `months` is trials x looks, with a calendar.
    A second stage adds its patients `alone`, and the `screening` that each of them takes.
    """

    looks: list[Patients]
    stratum: Integers
    arm: Integers
    stage: Integers
    months: Floats | None = None
    followed: Followed | None = None
    alone: Patients | None = None
    screening: Floats | float = 1.0


@dataclass(frozen=True, eq=False)
class World:
    """`effects` holds the model with the true prevalences.

    With a `timetable`, the last look is at `events` of its trigger's, and the effect sets in
    after `delay` months. Without one, a look has its fraction of the patients, fully followed.
    `awaited` has the events planned by look and population, for a look that waits for those.
    """

    effects: StratumEffects
    total: int
    fractions: tuple[float, ...] = (1.0,)
    randomisation: str = "blocks"
    dropout: float = 0.0
    timetable: Timetable | None = None
    events: float = 0.0
    delay: float = 0.0
    awaited: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    @property
    def model(self) -> TrialModel:
        """The design, with the true prevalences."""
        return self.effects.model

    @property
    def arms(self) -> tuple[str, ...]:
        """The labels, the control's first."""
        own = [f"treatment for {name}" for name in self.model.tested]
        return "control", *(["treatment"] if self.model.treatments == "same" else own)

    def draw(self, random: np.random.Generator, trials: int) -> Cohort:
        """So many trials, as if none stopped early."""
        stratum, arm = self.places(random, self.model.cell_shares, (trials, self.total))
        analysed, shape = self.analysed(random, arm), arm.shape
        if (table := self.timetable) is not None:
            entry = table.accrual.entries(np.sort(random.random(shape), axis=1))
            followed = Followed.drawn(random, table, self.delay, (stratum, arm, analysed), entry)
            events = np.array(self.fractions) * self.events
            return self.timed(followed, followed.months(table.triggering, events))
        outcome, event = self.outcomes(random, stratum, arm)
        sizes = np.ceil(np.array(self.fractions) * self.total - 1e-9).astype(int)
        looks = [
            self.patients(
                stratum[:, :n],
                analysed[:, :n],
                outcome[:, :n],
                None if event is None else event[:, :n],
            )
            for n in sizes
        ]
        stage = np.searchsorted(sizes, np.arange(self.total), side="right")
        return Cohort(looks, stratum, arm, np.broadcast_to(stage, shape))

    def timed(self, followed: Followed, months: Floats) -> Cohort:
        """With the looks in these months."""
        looks = [self.patients(*followed.at(month)) for month in months.T]
        stage = (followed.entry > months.T[..., None]).sum(axis=0)
        return Cohort(looks, followed.stratum, followed.arm, stage, months, followed)

    def places(
        self, random: np.random.Generator, shares: Floats, shape: tuple[int, int]
    ) -> tuple[Integers, Integers]:
        """The strata and arms of patients who fill cells that have these shares."""
        if self.randomisation == "simple":
            return np.divmod(_choose(random, shares.ravel(), shape), len(self.arms))
        stratum = _choose(random, shares.sum(axis=1), shape)
        return stratum, self._in_blocks(random, stratum, shares > 0)

    def analysed(self, random: np.random.Generator, arm: Integers) -> Integers:
        """The arms, with -1 for those who drop out."""
        return np.where(random.random(arm.shape) < self.dropout, -1, arm) if self.dropout else arm

    def _in_blocks(self, random: np.random.Generator, stratum: Integers, cells: Flags) -> Integers:
        """Permuted blocks in each stratum, each with the smallest whole allocation twice over."""
        ratio = Fraction(self.model.control_ratio).limit_denominator(100)
        arm = np.zeros(stratum.shape, np.int64)
        for row, used in enumerate(cells):
            parts = used * ratio.denominator
            parts[0] = ratio.numerator
            block, here = np.repeat(np.arange(len(used), dtype=np.int8), 2 * parts), stratum == row
            counts = here.sum(axis=1)
            blocks = np.tile(block, (len(stratum), counts.max() // len(block) + 1, 1))
            lists = random.permuted(blocks, axis=2).reshape(len(stratum), -1)
            arm[here] = lists[np.arange(lists.shape[1]) < counts[:, None]]
        return arm

    def outcomes(
        self, random: np.random.Generator, stratum: Integers, arm: Integers
    ) -> tuple[Floats, Flags | None]:
        """Of patients who are followed to the end; for times, with their events."""
        cell, arm_of = stratum * len(self.arms) + arm, self.model.arm_of
        outcome, event = np.zeros(cell.size), np.zeros(cell.size, bool)
        order = np.argsort(cell.ravel().astype(np.int16), kind="stable")
        places = np.split(
            order, np.bincount(cell.ravel(), minlength=self.model.cell_shares.size).cumsum()
        )
        share = 1 / (1 + self.model.control_ratio)
        for row, own in enumerate(self.effects.table):
            arms = {0: self.effects.of_stratum(row)} | {arm_of[at]: e for at, e in own.items()}
            for index, endpoint in arms.items():
                here = places[row * len(self.arms) + index]
                drawn = endpoint.draw(random, len(here), bool(index), share)
                outcome[here] = drawn.values
                if drawn.event is not None:
                    event[here] = drawn.event
        timed = self.effects.first.is_time
        return outcome.reshape(cell.shape), event.reshape(cell.shape) if timed else None

    def patients(
        self, stratum: Integers, arm: Integers, outcome: Floats, event: Flags | None
    ) -> Patients:
        """As the tests take them."""
        model, binary = self.model, self.effects.first.is_binary
        layout = model.tested, self.arms, model.masks, model.cells
        return Patients(*layout, stratum, arm, outcome, binary, event)


def _choose(random: np.random.Generator, shares: Floats, shape: tuple[int, int]) -> Integers:
    return random.choice(len(shares), shape, p=shares / shares.sum())
