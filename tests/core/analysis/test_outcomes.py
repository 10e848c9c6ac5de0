"""What an outcome's cells mean. The right values are R's; see tests/data/faults/README.md."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pwer_core as pw
from pwer_core.analysis.data import events, times
from tests.core.analysis.synthetic import OUTCOMES, outcomes
from tests.core.analysis.trials import binary, continuous, said, timed, trial

RIGHT = pytest.approx([2.877045, 2.005028], abs=1e-6)
TRIAL = pw.read_table(OUTCOMES / "trial.csv")
START, END = (pd.to_datetime(TRIAL[name]) for name in ("rand", "last"))


def z(result):
    return result.table.statistic.tolist()


def test_the_clean_file_has_no_note():
    result = outcomes(TRIAL)
    assert (z(result), result.notes) == (RIGHT, ())


def test_a_blank_status_is_named_and_can_be_declared_censored():
    words = said(outcomes("status_1_or_blank.csv"))
    assert "80 of 240 patients (33%)" in words
    assert "most likely means censored" in words
    declared = outcomes("status_1_or_blank.csv", blank="censored")
    assert z(declared) == RIGHT
    assert declared.notes == ("A blank in “died” counts as censored, as declared (80 rows).",)


def test_a_missing_code_is_no_blank():
    frame = TRIAL.assign(died=TRIAL.died.replace(0, pd.NA).mask(TRIAL.index < 3, 9))
    assert outcomes(frame, blank="censored", missing={"died": [9]}).account["outcome missing"] == 3


def test_a_blank_time_is_named_and_can_be_censored_at_the_end_of_follow_up():
    words = said(outcomes("time_blank_if_alive.csv"))
    assert "80 of 240" in words
    assert "given only after an event" in words
    filled = outcomes(TRIAL.assign(days=TRIAL.days.mask(TRIAL.died == 0, 2000)))
    assert outcomes("time_blank_if_alive.csv", follow_up=2000).table.equals(filled.table)
    assert "are longer" in said(outcomes("time_blank_if_alive.csv", follow_up=28))
    both = TRIAL.assign(**TRIAL[["days", "died"]].mask(TRIAL.died == 0))
    assert "80 of 240" in said(outcomes(both))
    assert outcomes(both, blank="censored", follow_up=2000).table.equals(filled.table)


def test_a_blank_binary_outcome_can_be_no_event():
    frame = trial()
    marked = frame.assign(cured=frame.cured.replace(0, np.nan))
    with pytest.raises(pw.InputError, match="a blank most likely means no event"):
        binary(marked)
    assert binary(marked, blank="no event").table.equals(binary(frame).table)


@pytest.mark.parametrize(
    ("lost", "words"),
    [
        (lambda f: f.index < 30, "30 of 600 patients (5%"),
        (lambda f: (f.index < 24) & (f.arm == "T"), "The arms differ"),
        (lambda f: (f.index < 90) & ~f.A, "in “B”) have no outcome"),
    ],
)
def test_a_notable_or_uneven_loss_is_named(lost, words):
    frame = trial(600, seed=2)
    if "B" in words:
        frame["B"] = ~frame.A
    assert words in said(continuous(frame.assign(y=frame.y.mask(lost(frame)))))
    assert not continuous(frame.assign(y=frame.y.mask(frame.index < 4))).notes


def test_unknown_and_lopsided_membership_are_named():
    frame = trial()
    unknown = frame.assign(B=frame.B.astype("boolean").mask(frame.index < 30))
    assert "30 of 300 patients (10%) are left out" in said(continuous(unknown))
    stay = (frame.arm == "C") | (frame.index % 3 > 0)
    assert "in no population. The arms differ" in said(
        continuous(frame.assign(A=frame.A & stay, B=frame.B & stay))
    )


def test_a_file_of_events_alone_is_named():
    assert "All 160 analysed patients have the event" in said(outcomes(TRIAL[TRIAL.died == 1]))


def test_a_status_of_one_and_two():
    assert z(outcomes("status_1_2.csv", status="death", event=2)) == RIGHT
    assert "the other way round" in said(outcomes("status_1_2.csv", status="death"))


@pytest.mark.parametrize(
    ("name", "states", "event"),
    [
        ("died", ["0", "1"], "1"),
        ("Death", ["No", "Yes"], "Yes"),
        ("event", ["1"], "1"),
        ("CNSR", ["0", "1", "2"], "0"),
        ("death", ["1", "2"], None),
        ("event", ["0", "1", "2"], None),
        ("CNSR", ["1", "2"], None),
        ("status", ["0", "1"], None),
        ("censored", ["0", "1"], None),
    ],
)
def test_the_event_is_preset_only_without_doubt(name, states, event):
    assert events.certain(name, states) == event


def test_several_reasons_for_censoring():
    result = outcomes("status_three_values.csv", status="status", event="Dead")
    assert z(result) == RIGHT
    assert "“alive” (65), “lost” (15) counts as censored" in said(result)
    frame = pw.read_table(OUTCOMES / "status_three_values.csv")
    frame.loc[0, "status"] = "Dead."
    assert "“Dead.” (1 row) may be meant" in said(outcomes(frame, status="status", event="Dead"))


def test_several_values_as_the_event():
    frame = trial()
    best = np.where(frame.cured, np.where(frame.index % 3, "PR", "CR"), "SD")
    expected, coded = binary(frame).table, frame.assign(cured=best)
    assert binary(coded, event=["CR", "pr"]).table.equals(expected)
    assert "No row has the event “VGPR”" in said(binary(coded, event=("CR", "PR", "VGPR")))
    with pytest.raises(pw.InputError, match="does not occur"):
        binary(coded, event=["cured"])
    causes = frame.assign(died=frame.died * (1 + frame.index % 2))
    assert timed(causes, event={1, 2}).table.equals(timed(frame).table)


@pytest.mark.parametrize(
    "written",
    [
        lambda days: days,
        lambda days: days.astype(str),
        lambda days: days.map(lambda each: f"P{each.days}D"),
        lambda days: days.astype("duration[s][pyarrow]"),
    ],
)
def test_durations(written):
    result = outcomes(TRIAL.assign(days=written(END - START)))
    assert z(result) == RIGHT
    assert result.medians.equals(outcomes(TRIAL).medians)
    assert "counted in days" in said(result)


@pytest.mark.parametrize(
    "written",
    [
        lambda day: day,
        lambda day: day.dt.date,
        lambda day: day.dt.strftime("%d.%m.%Y"),
        lambda day: day.dt.strftime("%m/%d/%y"),
        lambda day: day.dt.strftime("%d%b%Y"),
        lambda day: day.dt.strftime("%Y%m%d").astype(int),
        lambda day: (day - pd.Timestamp("1960-01-01")).dt.days,
    ],
)
def test_a_start_and_an_end(written):
    frame = TRIAL.assign(rand=written(START), days=written(END))
    result = outcomes(frame, start="rand")
    assert z(result) == RIGHT
    assert result.medians.equals(outcomes(TRIAL).medians)


def test_dates_that_cannot_serve():
    with pytest.raises(pw.InputError, match="holds dates, not times"):
        outcomes(TRIAL.assign(days=END))
    with pytest.raises(pw.InputError, match="“days” less “last” holds negative times"):
        outcomes(TRIAL.assign(days=START), start="last")
    open_order = TRIAL.assign(rand="01/02/2020", days="03/04/2021")
    with pytest.raises(pw.InputError, match="more than one way"):
        outcomes(open_order, start="rand")
    assert set(outcomes(open_order, start="rand", date_order="mdy").curves.time) == {427}
    partial = TRIAL.assign(days=TRIAL["last"].mask(TRIAL.index < 2, "2024-06"))
    assert "In 2 rows a date lacks its day" in said(outcomes(partial, start="rand"))


def test_times_that_differ_by_rounding_are_ties():
    frame = pw.read_table(OUTCOMES / "near_ties.csv").rename(columns={"months": "days"})
    assert z(outcomes(frame)) == pytest.approx([2.695499, 1.869945], abs=1e-6)


@given(st.lists(st.integers(0, 3000), min_size=2), st.floats(1e-9, 1e9))
def test_ties_are_those_of_the_whole_days_in_any_unit(days, unit):
    days = np.array([*days, 500])
    start = 18_000 + 7 * np.arange(len(days))
    found = times.tied((start + days) * unit - start * unit)
    assert ((found[:, None] == found) == (days[:, None] == days)).all()
