from datetime import date, timedelta

import pandas as pd
import pytest

import pwer_core as pw
from pwer_core.analysis.data.variables import flag
from tests.core.analysis.synthetic import FAULTS
from tests.core.tables.writers import ERROR, WORKBOOKS, Sheet, rows_of, text

pytestmark = pytest.mark.usefixtures("in_process")

BASE = pd.read_csv(FAULTS / "base.csv").sort_values(["arm", "id"], ignore_index=True)
HEADER, *PATIENTS = rows_of(BASE)
GRIDS = {"csv": lambda sheets: text(sheets["data"].rows)} | WORKBOOKS


def untidy_sheets():
    names = [*HEADER, "marker", "stay", "start"]
    body = [
        [
            *(number, None if at % 24 else arm, a, b, y),
            ERROR if number <= 4 else "Y" if a == "yes" else None,
            timedelta(hours=25.5),
            date(2020, 6, 1),
        ]
        for at, (number, arm, a, b, y) in enumerate(PATIENTS)
    ]
    title = [["Study", "Synthetic 7", "Status", "final"], ["Site", "all", "Cut-off", "June"]]
    rows = [[], *title, [], names, *body, [], ["Note: y is a score."], ["Mean", *[None] * 3, 50]]
    book = [[name, f"about {name}", "none"] for name in names + [f"lab{n}" for n in range(20)]]
    return {
        "Interim": Sheet([HEADER, *PATIENTS[:30]], hidden=True),
        "Sheet2": Sheet([["Item", "What it is", "Unit"], *book]),
        "Sheet3": Sheet([[None, *row] for row in rows], merges={(5, 2): 24, (29, 2): 24}),
    }


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "xlsb"])
def test_an_untidy_workbook(kind):
    stored = FAULTS.parent / "workbooks" / f"untidy.{kind}"
    content = WORKBOOKS[kind](untidy_sheets()) if kind in WORKBOOKS else stored.read_bytes()
    frame = pw.read_table(content)
    pd.testing.assert_frame_equal(frame[HEADER], BASE.convert_dtypes())
    marked = (BASE.A == "yes").astype("boolean").mask(BASE.id <= 4)
    assert flag(frame.marker, []).equals(marked)
    assert (frame.stay[5], frame.start[5]) == ("25:30:00", "2020-06-01")
    said = ["sheet “Sheet3”", "row 5", "“Note: y is a score.”, “Mean”", "merged", "4 in “marker”"]
    assert all(part in note for part, note in zip(said, frame.attrs["notes"], strict=True))
    assert len(pw.read_table(content, sheet="Interim")) == 30


@pytest.mark.parametrize("kind", GRIDS)
@pytest.mark.parametrize(
    "cells", [("Y", None), ("Y", "Y"), ("Y", "N"), (1, None), (1, 1), (1, 0), ("x", None)]
)
def test_an_error_cell_is_unknown_in_every_kind_of_flag(kind, cells):
    rows = [["id", "A"], *enumerate([*cells, ERROR], 1)]
    frame = pw.read_table(GRIDS[kind]({"data": Sheet(rows)}))
    assert flag(frame.A, []).equals(pd.Series([True, cells[0] == cells[1], None], dtype="boolean"))


@pytest.mark.parametrize("kind", GRIDS)
@pytest.mark.parametrize(
    ("above", "between", "below"),
    [
        ([["Study", "S-7", "Sponsor", "None", "Final"], ["Cut", 2020, "Rows", 48]], [], []),
        ([["Study:", "S-7"], ["Date:", "2020-06-01"], ["Rows:", 48], []], [], []),
        ([["Patient", None, "Biomarkers", None, "Outcome"]], [], []),
        ([], [["number", "group", "yes/no", "yes/no", "points"]], []),
        ([], [], [["Exported from the trial database"]]),
        ([], [], [["```"]]),
        ([], [], [[], ["C", "control"], ["T", "treatment"]]),
        ([], [], [["* imputed by the last value"], ["Source: synthetic"]]),
        ([], [], [["Total", None, None, None, 2400]]),
        ([], [], [[], [None, None, None, None, 49.5]]),
    ],
)
def test_what_surrounds_the_table(kind, above, between, below):
    rows = [*above, HEADER, *between, *PATIENTS, *below]
    frame = pw.read_table(GRIDS[kind]({"data": Sheet(rows)}))
    pd.testing.assert_frame_equal(frame, BASE.convert_dtypes())
    assert len(frame.attrs["notes"]) == 1


@pytest.mark.parametrize(
    "last", [[49], [49, "T"], ["49b", "T", "yes", "no", 3], [None, "T", "yes", "no", 3]]
)
@pytest.mark.parametrize("gap", [[], [[]]])
def test_an_unusual_last_patient_stays(last, gap):
    assert len(pw.read_table(text([HEADER, *PATIENTS, *gap, last]))) == 49


def test_a_short_table_keeps_a_row_that_looks_like_a_summary():
    assert pw.read_table(b"flag,y\nY,1\nN,\n").flag.tolist() == ["Y", "N"]
