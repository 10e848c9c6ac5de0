"""Simulated trials, analysed by the very tests and bounds that a real one would get."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple
from uuid import uuid4

import numpy as np
from scipy.special import ndtri, stdtr

from pwer_core.analysis.significance.catalogue import Choice
from pwer_core.analysis.significance.patients import Patients
from pwer_core.analysis.significance.test import Test
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.control.adaptive import Interim
from pwer_core.control.critical import Procedure
from pwer_core.control.rule import Decisions
from pwer_core.control.sequential import Sequential
from pwer_core.control.single_look import SingleLook
from pwer_core.control.verdicts import Judge, JudgeOfSteps
from pwer_core.model.information import as_tested
from pwer_core.model.looks import Looks
from pwer_core.model.trial import TrialModel
from pwer_core.scope import cached, checkpoint
from pwer_core.studies.trials.world import Cohort, World

# Patients that are drawn and tested together: enough to spread the overhead, few enough to cache.
_BATCH = 80_000
_PILOT_TRIALS = 400  # enough to show how the counts vary between trials
_FAR = 50.0  # an infinite z of one stage would cancel that of the other to NaN
CAUSES = ("a cell has no patient", "a population has no events or no variance")


class Judged(NamedTuple):
    """Trials x populations: the verdict, the look (from 0) that gave it, and whether a confidence
    bound missed the truth. By trial, `cause` indexes `CAUSES`, and is -1 if it was analysed."""

    rejected: Flags
    look: Integers
    missed: Flags
    cause: Integers

    @classmethod
    def of(
        cls, rejected: Flags, look: Integers, missed: Flags, causes: Integers, blind: Flags
    ) -> "Judged":
        """From each look's `causes`, of which those count that were held."""
        held = np.arange(causes.shape[1]) <= look.max(axis=1, keepdims=True)
        cause = np.where(held, causes, -1).max(axis=1)
        return cls(rejected, look, missed, np.where(blind & (causes.shape[1] > 1), 1, cause))


@dataclass(frozen=True)
class Protocol:
    """`model` is the design as planned. `benefits` are the true ones, if a bound can cover them.

    With an adaptation, `interims` has its look as planned and under the true prevalences.
    `estimates` asks for the plain ones, which take time.
    """

    world: World = field(compare=False)
    model: TrialModel = field(compare=False)
    choice: Choice = field(compare=False)
    procedure: Procedure = field(compare=False)
    looks: Looks | None = field(compare=False)
    benefits: Floats | None = field(compare=False)
    seed: int = field(compare=False)
    interims: tuple[Interim, Interim] | None = field(default=None, compare=False)
    estimates: bool = field(default=False, compare=False)
    # By this a worker knows a protocol again, and keeps what it has learnt of its bounds.
    token: str = field(default_factory=lambda: uuid4().hex)

    @property
    def batch(self) -> int:
        """The trials that are drawn together. It is part of what a seed means."""
        return min(max(_BATCH // self.largest, 1), 500)

    @property
    def largest(self) -> int:
        """The most patients that a trial can have."""
        return int((self.interims and self.interims[0].adaptation.cap) or self.world.total)

    def cohort(self, number: int) -> Cohort:
        """The batch of this number, whoever asks and whatever came before."""
        checkpoint()
        return self.world.draw(np.random.default_rng([self.seed, number]), self.batch)

    def tests(self, cohort: Cohort) -> list[Test]:
        """One for each look."""
        return [*map(self.test, cohort.looks)]

    def test(self, patients: Patients, kept: Flags | slice = slice(None)) -> Test:
        """Of patients who have only the populations `kept`."""
        return self.choice.test(patients, self.margins[kept])

    def verdicts(self, cases: Floats, scores: list[Floats], *, bounds: bool = False) -> Decisions:
        """From each look's z, trials x populations; the rest is as in `Judge.verdicts`."""
        return _judge_of(self).verdicts(cases, np.stack(scores, axis=1), bounds=bounds)

    def judged(self, tests: list[Test]) -> Judged:
        """A look that `analyze` would refuse decides nothing, and the trial goes on to the next."""
        cases, blind = self.cases(tests)

        def decisions(statistics: list[Floats], *, bounds: bool = False) -> Decisions:
            if self.looks is None and not self.procedure.steps:
                observed = tests[0].patients.stratum_sizes, tests[0].correlation
                single = SingleLook(self.model, self.procedure)
                known = np.where((tests[0].analysable & ~blind)[:, None], statistics[0], np.nan)
                return single.verdicts(*observed, known, tests[0].df)
            scores = [scores_of(*pair, ~blind) for pair in zip(tests, statistics, strict=True)]
            # A population without patients hands its share on, as if it had been rejected.
            empty = ~tests[0].patients.tested & (self.looks is None)
            scores = [np.where(empty & (not bounds), np.inf, each) for each in scores]
            found = self.verdicts(cases, scores, bounds=bounds)
            return found._replace(rejected=found.rejected & ~empty.T)

        found = decisions([test.statistic for test in tests])
        rejected, look = found.rejected[-1].T, found.look.T
        missed = rejected & False
        if self.benefits is not None:
            missed = decisions([*map(self.at_truth, tests)], bounds=True).rejected[-1].T
        return Judged.of(rejected, look, missed, np.column_stack([*map(causes_of, tests)]), blind)

    def cases(self, tests: list[Test]) -> tuple[Floats, Flags]:
        """What each trial's bounds depend on, and the trials whose first look has no event."""
        counts = np.stack([test.patients.information for test in tests], axis=1)
        blind = counts[:, 0].sum(axis=1) == 0
        counts[blind] = np.outer(self.world.fractions, self.model.prevalence)
        if self.interims is not None:  # the first stage's correlation stands for both
            counts[:, -1] = counts[:, -2] / self.interims[0].fraction
        if self.looks is None and self.procedure.steps:
            (test,) = tests
            usable = test.analysable[:, None]
            planned = self.model.correlation_at(self.model.prevalence)
            correlation = np.where(usable[..., None], test.correlation, planned)
            observed = test.patients.stratum_sizes, correlation, np.where(usable, test.df, np.inf)
            return JudgeOfSteps.cases(*observed), blind
        return counts, blind

    def at_truth(self, test: Test) -> Floats:
        """The statistics for the true benefits, which cross where a confidence bound misses."""
        assert self.benefits is not None
        on_null = np.isclose(self.benefits, -self.margins, rtol=0, atol=1e-12)
        if on_null.all():
            return test.statistic
        return np.where(on_null, test.statistic, test.statistic_at(self.benefits))

    @cached_property
    def margins(self) -> Floats:
        """By population, on the scale of the estimate."""
        return np.array([each.harm for each in self.world.effects.populations])


@cached(4)
def _judge_of(protocol: Protocol) -> Judge:
    """It learns from the same pilot everywhere, so that no verdict depends on the worker."""
    model = as_tested(protocol.model.changed(df=None), protocol.world.effects.first.is_time)
    sequential = Sequential(model, protocol.looks or Looks([1]), protocol.procedure)
    judge = Judge(sequential) if protocol.looks else JudgeOfSteps(sequential)
    batches = range(min(-(-_PILOT_TRIALS // protocol.batch), 40))
    pilots = (protocol.cases(protocol.tests(protocol.cohort(number))) for number in batches)
    if len(cases := np.concatenate([each[~blind] for each, blind in pilots])):
        judge.learn(cases)
    return judge


def scores_of(test: Test, statistics: Floats, wanted: Flags) -> Floats:
    """As z, in the trials that are `wanted` and can be analysed; NaN in the others."""
    known = np.where((test.analysable & wanted)[:, None], statistics, np.nan)
    with np.errstate(invalid="ignore"):
        return np.asarray(-ndtri(stdtr(test.df, -known))).clip(-_FAR, _FAR)


def causes_of(test: Test) -> Integers:
    """For each trial, as in `Judged`."""
    needed = test.needs_every_cell and test.estimator == "stratified"
    whole = test.analysable & ~(test.blind & test.patients.tested).any(axis=1)
    return np.where(whole, -1, ~(test.patients.empty_cells.any(axis=(1, 2)) & needed))
