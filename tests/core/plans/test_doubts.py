"""Typed results that cannot be are doubted, and honest ones are not."""

import math

import pytest
from msgspec.structs import replace

import pwer_core as pw
from benchmarks import doubts as study
from pwer_core.analysis import inference, plausibility
from pwer_core.model.design import model_of
from pwer_core.plans import doubts, formats, summaries
from pwer_core.plans.entry import Size
from pwer_core.plans.plan import Model
from pwer_core.plans.records import Record, Result
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup, TrialLog
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of

MEANS, RATES, TIMED = "continuous", "binary", "time to event"
COUNTS = {"A": 150, "B": 60, "A&B": 90}  # 240 in A, and 150 in B
NESTED, SAME, UNION = {"A": 60, "A&B": 180}, {"A&B": 240}, {"A&B": 120, "A&C": 120}


def log_of(kind, *looks, counts=COUNTS, **parts):
    """A result is a z, or an estimate with its SE and any df. Counts double from look to look."""
    plan = replace(plan_of(counts, "counts"), looks=Schedule((0.3, 0.6, 1.0)), sizing=Sizing(kind))
    plan, records = replace(plan, **parts), []
    for at, look in enumerate(looks):
        results = tuple(
            summaries.Aim(plan).of_estimate(name, *(*given, None)[:3])
            if isinstance(given, tuple)
            else Result(name, given)
            for name, given in zip("ABC", look, strict=False)
        )
        sizes = tuple(Size(tuple(key.split("&")), n * 2**at) for key, n in counts.items())
        records.append(Record(results, sizes))
    return TrialLog(plan, tuple(records))


@pytest.mark.parametrize(
    ("kind", "right", "wrong", "words"),
    [
        # 2 / sqrt(240) = 0.129
        (
            TIMED,
            (0.837, 0.13),
            (0.837, 0.0168),
            "with 240 events it should be about 0.129",
        ),
        (TIMED, (0.7, 0.13), (0.7, 0.091), "the SE of the ratio"),
        (TIMED, (0.7, 0.13), (0.7, 0.255), "about 0.129"),
        (TIMED, (1.35, 0.13), (0.3, 0.15), "its logarithm mixed up"),
        (RATES, (0.12, 0.06), (12, 6), "more than 0.0645"),
        (RATES, (0.12, 0.06), (12, 0.06), "is 12. Is it a percentage?"),
        (RATES, (0.01, 0.03), (0.01, 0.0036), "at the planned rates give about 0.0617"),
        (RATES, (0.12, 0.06), (0.12, 0.46), "an SD"),
        (MEANS, (0.05, 0.13), (0.05, 0.0169), "an SD of 0.131, and the plan has 1"),
        (MEANS, (0.3, 0.13), (0.3, 1.0), "an SD of 7.75"),
        (MEANS, (0.3, 0.13, 294), (0.3, 0.13, 2940), "2,940 degrees of freedom from 300 patients"),
        (MEANS, 3.3, 10.9, "chi-square"),
        (MEANS, -1.0, -3.8, "clear harm"),
    ],
)
def test_a_result_is_checked_against_its_count_and_the_plan(kind, right, wrong, words):
    assert doubts.of_looks(log_of(kind, [right, 0.5])) == [[]]
    ((doubt,),) = doubts.of_looks(log_of(kind, [wrong, 0.5]))
    assert words in doubt
    assert "“A”" in doubt


@pytest.mark.parametrize(
    ("counts", "right", "wrong", "words"),
    [
        (SAME, [2.31, 2.3], [2.6, 2.3], "correlation of 1.00"),
        (NESTED, [2.0, 3.0], [0.3, 3.0], "correlation of 0.87"),
        (NESTED, [2.5, 1.5], [2.5, -1.5], "correlation of 0.87"),
        (UNION, [2.1, 2.0, 1.0], [3.4, 2.0, 1.0], "“A”, “B”, “C” do not fit together"),
        (
            {"A": 150, "A&B": 90},
            [(0.3, 0.13), (0.3, 0.21)],
            [(0.3, 0.21), (0.3, 0.13)],
            "the second is about 1.63 times the first",
        ),
        ({"A": 6, "B": 200}, [2.5, 1.0], [6.0, 1.0], "hardly any trial of this size"),
    ],
)
def test_populations_are_checked_against_each_other(counts, right, wrong, words):
    assert doubts.of_looks(log_of(MEANS, right, counts=counts)) == [[]]
    ((doubt,),) = doubts.of_looks(log_of(MEANS, wrong, counts=counts))
    assert words in doubt


@pytest.mark.parametrize(
    ("first", "right", "wrong", "words"),
    [
        (2.4, 1.0, -2.4, "went from 2.4 to -2.4, too far for going from 240 to 480 patients"),
        ((0.2, 0.13), (0.2, 0.1), (0.2, 0.14), "gives about 0.0919"),
    ],
)
def test_a_look_is_checked_against_the_last(first, right, wrong, words):
    assert doubts.of_looks(log_of(MEANS, [first, 0.0], [right])) == [[], []]
    _, (doubt,) = doubts.of_looks(log_of(MEANS, [first, 0.0], [wrong]))
    assert words in doubt


def test_what_was_planned_is_expected():
    wide, large = (Population(sd=15),) * 2, (Population(difference=1),) * 2
    for look, parts in (
        ([(4.0, 1.9), 1.0], {"populations": wide}),
        ([9.0, 7.0], {"populations": large}),
    ):
        assert doubts.of_looks(log_of(MEANS, look))[0]
        assert not doubts.of_looks(log_of(MEANS, look, **parts))[0]
    uneven = [(0.8, 1 / math.sqrt(240 * 0.1 * 0.9)), 1.0]
    assert doubts.of_looks(log_of(TIMED, uneven))[0]
    assert not doubts.of_looks(log_of(TIMED, uneven, model=Model(control_ratio=1 / 9)))[0]


def test_a_doubt_is_a_note_that_outlasts_the_file_and_an_amended_plan():
    def notes(log):
        found = pw.load(formats.to_file(Setup(log.plan, monitoring=log))).monitor()
        return [note for note in found.notes if "SE" in note]

    log = log_of(MEANS, [(0.05, 0.0169), 1.0])
    (doubt,) = notes(log)
    assert "At look 1, the SE of “A” is 0.0169" in doubt
    narrow = replace(log.plan, populations=(Population(sd=0.13),) * 2)
    assert not notes(replace(log, plan=narrow))
    (kept,) = notes(replace(doubts.with_doubts(log), plan=narrow))
    assert kept == f"Typed values were in doubt, and were confirmed as they are. {doubt}"
    assert not notes(replace(log, looks=(replace(log.looks[0], source="a file"),)))


@pytest.mark.parametrize(
    ("statistic", "words"), [(10.6, "hardly any trial"), (1.37, "give one of size 10.6")]
)
def test_without_a_plan_the_numbers_are_checked_against_each_other(statistic, words):
    look = pw.HeldLook({"A": statistic}, {"A": 240}, {"A": -0.178}, {"A": 0.0168})
    model = model_of(pw.Design({"A": 1}))
    ((doubt,),) = plausibility.of_looks(model, [look], plausibility.Outcome(sign=-1))
    assert words in doubt


@pytest.mark.parametrize(
    ("kind", "total", "right", "wrong", "words"),
    [
        (TIMED, 240, (-0.05, 0.13), (-0.05, 0.0168), "240 events"),
        (TIMED, None, (-0.05, 0.13), (-0.05, 0.0168), "give its events"),
        (TIMED, None, (-0.36, 0.13), (0.7, 0.13), "its logarithm mixed up"),
        (RATES, None, (0.12, 0.06), (12, 6), "percentage"),
        (MEANS, 240, (0.3, 0.13), (0.3, 1.0), "an SD of 7.75"),
    ],
)
def test_a_single_look_is_checked_with_or_without_its_count(kind, total, right, wrong, words):
    def doubted(estimate, se):
        found = inference.from_estimates(plan.design(), {"A": estimate}, {"A": se}, direction)
        return " ".join(doubts.of_single(plan, kind, found, total))

    plan, direction = plan_of({"A": 1}), "lower" if kind == TIMED else "higher"
    assert not doubted(*right)
    assert words in doubted(*wrong)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [MEANS, RATES, TIMED])
def test_simulated_trials_pass_and_their_variances_do_not(kind):
    plan = replace(study.DESIGNS["distinct"], looks=Schedule(study.FRACTIONS), sizing=Sizing(kind))
    logs = list(study.logs(plan, study.TRUTHS[kind](1), 800, 3))
    assert len(logs) == 3
    for log in logs:
        assert doubts.of_looks(log) == [[], [], []]
        assert doubts.of_looks(study.with_ses(log, "variance"))[0]
