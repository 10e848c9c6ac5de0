"""The fixed set-up stays, each look keeps its own, and every departure is told."""

import dataclasses
import json

import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.analysis.analyze import fit
from pwer_core.analysis.data.choices import Choices, Reading, Request, prepare
from pwer_core.analysis.data.membership import Condition, Rule
from pwer_core.analysis.data.rows import Selection
from pwer_core.plans import departures, formats, monitoring, summaries
from pwer_core.plans.records import Record, Result
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup, TrialLog
from pwer_core.plans.sizing import Sizing
from tests.core.analysis.trials import timed, trial
from tests.core.plans.test_loading import ADULTS, PLAN, REQUEST, RULES, SAVED

TIMED = replace(PLAN, looks=Schedule((0.3, 0.6, 1.0)), sizing=Sizing("time to event"))
FRAME = trial(900)
FIXED = SAVED.choices


def changed(files=FIXED.files, **parts):
    return Choices(files, dataclasses.replace(REQUEST, **parts))


OTHER = changed(rules=(RULES[0], Rule((*RULES[1].conditions, Condition("age", ">", 48.125)))))
TOLD = (
    "Look 2 departs from the fixed set-up in: rule of “B”, from “B is yes” to "
    "“B is yes and age > 48.125”."
)


def entered(log, look, choices, saved=SAVED):
    rows, arguments = prepare([FRAME[: 300 * look]], choices)
    test = fit(rows.frame, **arguments)[1].test
    record = replace(summaries.of_test(TIMED, test, (), "file"), choices=choices)
    return monitoring.with_look(departures.with_fixed(log, saved, choices), record, look, False)


@pytest.fixture(scope="module")
def two():
    return entered(entered(TrialLog(TIMED), 1, FIXED), 2, OTHER)


@pytest.mark.slow
def test_a_look_is_reproduced_by_its_own_set_up_and_the_next_by_the_fixed_one(two):
    plan = pw.load(formats.to_file(Setup(TIMED, (), SAVED, two)))
    assert TOLD in plan.monitor().notes
    adults = FRAME.query("age > 47.25")
    early = adults.loc[:599]
    own = timed(early, populations={"A": "A", "B": early.B & (early.age > 48.125)}).table.statistic
    assert own["B"] != timed(early).table.statistic["B"]
    again = plan.analyze(FRAME[:600], look=2)
    assert again.path.statistic[2].tolist() == pytest.approx(own.tolist())
    last = plan.analyze(FRAME)
    assert last.path.statistic[3].tolist() == pytest.approx(timed(adults).table.statistic.tolist())
    assert [note for note in last.notes if "set-up" in note] == [TOLD]


def test_no_later_set_up_takes_the_place_of_the_fixed_one(two):
    third = entered(two, 3, OTHER, replace(SAVED, choices=OTHER))
    assert departures.notes(third) == [TOLD, TOLD.replace("Look 2", "Look 3")]
    assert departures.notes(entered(two, 2, FIXED, None)) == []


def test_without_a_saved_set_up_the_first_looks_is_fixed_and_outlasts_its_correction():
    first = entered(TrialLog(TIMED), 1, FIXED, None)
    unplanned, departed = departures.notes(entered(first, 1, OTHER, None))
    assert "fixed when look 1 was known" in unplanned
    assert departed == TOLD.replace("Look 2", "Look 1")


def test_a_typed_correction_keeps_the_set_up_of_the_statistics_that_it_keeps(two):
    before = two.looks[1]
    results = (Result("A", 0.5), Result("B", float(f"{before.results[1].statistic:.12g}")))
    assert Record(results, before.information).correcting(before).choices == OTHER
    assert Record(results[:1], before.information).correcting(before).choices is None


def test_a_link_says_what_departed_and_names_no_column_unless_asked(two):
    setup = Setup(TIMED, (), SAVED, replace(two, in_link=True))
    opened = formats.from_link(formats.to_link(setup))
    assert not any(word in formats.to_file(opened) for word in (b"48.125", b"months", b"is yes"))
    assert formats.from_link(formats.to_link(opened)) == opened
    unknown, late, departed = departures.notes(entered(opened.monitoring, 3, OTHER, None))
    assert "looks 1, 2 is not on record" in unknown
    assert "when look 3 was known" in late
    assert departed.startswith("Look 2 departs from the fixed set-up in: rule of “B”.")
    with pytest.raises(pw.InputError, match="which a link left out"):
        pw.load(formats.to_file(replace(opened, analysis=SAVED))).analyze(FRAME, look=2)
    whole = replace(setup, analysis=replace(SAVED, in_link=True))
    assert formats.from_link(formats.to_link(whole)) == whole


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda log: log["fixed"]["request"].update(margn=1), "margn"),
        (lambda log: log["looks"][1]["choices"]["request"]["rules"].pop(), "one rule for each"),
    ],
)
def test_a_damaged_set_up_in_the_log_is_refused(two, damage, message):
    document = json.loads(formats.to_file(Setup(TIMED, (), SAVED, two)))
    damage(document["setup"]["monitoring"])
    with pytest.raises(pw.InputError, match=message):
        pw.load(document)


def test_every_field_of_a_request_is_compared():
    for field in dataclasses.fields(Request):
        value = ("x", "y") if field.name in ("names", "treatments", "rules") else "x"
        assert departures.changes(FIXED, changed(**{field.name: value})), field.name


def dated(order):
    rule = Rule((Condition("start", "after", "2020-06-01", order),))
    return changed((dataclasses.replace(ADULTS, selection=Selection(keep=rule)),))


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (FIXED, changed(event=("1", "2")), ["event, from “1” to “1”, “2”"]),
        (FIXED, changed(margin=1.3), ["margin, from none to 1.3"]),
        (FIXED, changed((ADULTS, ADULTS)), ["number of files, from 1 to 2"]),
        (
            FIXED,
            changed((dataclasses.replace(ADULTS, reading=Reading("PP")),)),
            ["sheet, from detected to “PP”"],
        ),
        (
            dated("dmy"),
            dated("mdy"),
            [
                "row rule, from “start after 2020-06-01” (dates as dmy) to "
                "“start after 2020-06-01” (dates as mdy)"
            ],
        ),
        (FIXED, changed(event=("1",), names=("B", "A"), rules=RULES[::-1]), []),
        (changed(covariates=("a", "b")), changed(covariates=("b", "a")), []),
    ],
)
def test_a_change_is_told_from_what_to_what_and_a_new_order_is_none(before, after, words):
    assert [str(each) for each in departures.changes(before, after)] == words
