"""A batch of simulated trials from start to end, with what their interim decisions set off."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pwer_core.analysis.significance.test import Test
from pwer_core.arrays import Flags, Floats, Integers
from pwer_core.control import adaptive
from pwer_core.model.adaptation import selected
from pwer_core.model.cells import divide
from pwer_core.studies.trials import enriching
from pwer_core.studies.trials.follow_up import Followed
from pwer_core.studies.trials.protocol import Judged, Protocol, causes_of, scores_of
from pwer_core.studies.trials.world import Cohort


class Conducted(NamedTuple):
    """`going` is who went on after the last interim look, and `totals` the size then decided.

    `estimates` are the plain ones of the benefit, at the look that decided each population.
    """

    cohort: Cohort
    judged: Judged
    going: Flags
    totals: Floats
    estimates: Floats | None


def conducted(protocol: Protocol, number: int) -> Conducted:
    """The batch of this number, whoever asks and whatever came before."""
    cohort, adapts = protocol.cohort(number), protocol.interims is not None
    tests = protocol.tests(cohort)
    judged = None if adapts else protocol.judged(tests)
    if (table := protocol.world.timetable) is not None and table.relay:
        for look in range(1, len(tests) - adapts):
            judged = judged or protocol.judged(tests)
            cohort, tests, judged = _relayed(protocol, cohort, tests, judged, look)
    if adapts:
        return _adapted(
            protocol, cohort, tests[:-1], np.random.default_rng([protocol.seed, number, 1])
        )
    assert judged is not None
    going, totals = judged.look == len(tests) - 1, np.full(len(judged.look), protocol.world.total)
    return Conducted(cohort, judged, going, totals, _estimates(protocol, tests, judged))


def _relayed(
    protocol: Protocol, cohort: Cohort, tests: list[Test], judged: Judged, look: int
) -> tuple[Cohort, list[Test], Judged]:
    """With the looks from this one (from 0) on timed anew, where they wait for other events."""
    world, table = protocol.world, protocol.world.timetable
    assert table is not None
    assert cohort.followed is not None
    assert cohort.months is not None
    waits, before = (table.waits_for(judged.look >= each) for each in (look, look - 1))
    if not len(trials := np.flatnonzero((waits != before) & (waits >= 0))):
        return cohort, tests, judged
    followed, months = (
        Followed._make(each[trials] for each in cohort.followed),
        cohort.months.copy(),
    )
    cells, events = world.model.cells.served[waits[trials]], world.awaited.T[waits[trials], look:]
    months[trials, look:] = np.maximum(
        followed.months(cells, events), months[trials, look - 1 : look]
    )
    again = protocol.judged(protocol.tests(world.timed(followed, months[trials])))
    judged = Judged._make(each.copy() for each in judged)
    for whole, part in zip(judged, again, strict=True):
        whole[trials] = part
    cohort = world.timed(cohort.followed, months)
    return cohort, [*tests[:look], *protocol.tests(cohort)[look:]], judged


def _adapted(
    protocol: Protocol, cohort: Cohort, tests: list[Test], random: np.random.Generator
) -> Conducted:
    assert protocol.interims is not None
    (planned, true), last = protocol.interims, len(tests)
    rule, fraction, first = planned.adaptation, planned.fraction, tests[-1]
    cases, blind = protocol.cases([*tests, first])
    early = [scores_of(test, test.statistic, ~blind) for test in tests]
    so_far = protocol.verdicts(cases, [*early, np.nan * early[-1]])
    values = early[-1] if rule.scale == "z" else first.sign * first.estimate + 0 * early[-1]
    going = selected(rule, protocol.model.tested, values, ~so_far.left[-1].T)
    totals = planned.totals(early[-1], going, so_far.rejected[-1].T)
    cohort = enriching.second_stage(protocol.world, true, random, cohort, going, totals)
    final = protocol.test(cohort.looks[-1])
    second, se, cause = _second(protocol, cohort, going, early[-1], first, final)
    both = adaptive.combined(early[-1], np.where(going, second, np.nan), fraction)
    found = protocol.verdicts(cases, [*early, both])
    rejected = found.rejected[-1].T
    look = np.where(going, found.look.T, found.look.T.clip(max=last - 1))
    missed = rejected & False
    if protocol.benefits is not None:
        at_truth = [scores_of(test, protocol.at_truth(test), ~blind) for test in tests]
        beyond = protocol.benefits + protocol.margins
        scale = adaptive.combined_se(first.se, se(), fraction) if beyond.round(12).any() else np.inf
        at_truth.append(both - divide(beyond, np.asarray(scale)))
        missed = protocol.verdicts(cases, at_truth, bounds=True).rejected[-1].T
    causes = np.column_stack([*map(causes_of, tests), cause])
    judged = Judged.of(rejected, look, missed, causes, blind)
    return Conducted(cohort, judged, going, totals, _estimates(protocol, [*tests, final], judged))


def _second(
    protocol: Protocol, cohort: Cohort, going: Flags, scores: Floats, first: Test, final: Test
) -> tuple[Floats, Callable[[], Floats], Integers]:
    """The second stage's own z, its standard errors, which are slow, and why a trial has none."""
    everyone = np.ones(len(going), bool)
    if cohort.alone is None:
        counts = np.array([test.patients.information for test in (first, final)])
        share = adaptive.first_share(protocol.model, counts, lambda: np.array([first.se, final.se]))
        second, wider = adaptive.increment(
            scores, scores_of(final, final.statistic, everyone), share
        )
        return second, lambda: final.se * wider, causes_of(final)
    if protocol.model.treatments == "same":
        test = protocol.test(cohort.alone)
        return scores_of(test, test.statistic, everyone), lambda: test.se, causes_of(test)
    second, se = np.full((2, *going.shape), np.nan)
    causes = np.full(len(going), -1)
    # A dropped population, whose arm has closed, is no part of this analysis.
    for kept, trials in enriching.by_set(going):
        test = protocol.test(cohort.alone.among(kept, trials), kept)
        second[np.ix_(trials, kept)] = scores_of(test, test.statistic, everyone[trials])
        se[np.ix_(trials, kept)], causes[trials] = test.se, causes_of(test)
    return second, lambda: se, causes


def _estimates(protocol: Protocol, tests: list[Test], judged: Judged) -> Floats | None:
    if not protocol.estimates:
        return None
    return np.choose(judged.look, [test.sign * test.estimate for test in tests])
