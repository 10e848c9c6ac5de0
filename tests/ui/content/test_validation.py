import re
from datetime import UTC, datetime

import pandas as pd
import pytest

from benchmarks import level_study
from benchmarks.level_settings import SETTINGS
from pwer_core.studies import checks
from pwer_ui.content import validation
from pwer_ui.documents.validation_report import validation_report

STUDY = validation.study()


def test_every_setting_is_recorded_and_the_level_holds_where_nothing_is_warned_of():
    recorded = zip(STUDY.outcome, STUDY.patients, STUDY.arms, strict=True)
    assert list(recorded) == [(each.outcome, each.patients, each.arms) for each in SETTINGS]
    assert STUDY.pwer_p[~STUDY.warns].max() <= 0.028
    assert STUDY.warns.mean() < 0.25
    assert STUDY.pwer_p[STUDY.test == "corrected log-rank"].max() <= 0.027


@pytest.mark.slow
@pytest.mark.parametrize(
    "number", [0, 21, 34, 42], ids=["robust", "score", "log-rank", "corrected"]
)
def test_the_record_is_what_the_code_gives(number):
    found = level_study.row(number, 20_000)
    for name in ("pwer_p", "warned", "planned_power", "delivered_power"):
        assert found[name] == pytest.approx(STUDY[name][number], abs=3e-4)


@pytest.mark.slow
def test_the_page_shows_the_misses(app):
    page = app("validation", validation_tab="Error rates in simulated trials")
    assert validation.summary(STUDY) in page.text
    assert page.text.count(" level ") >= STUDY.liberal.sum() > 0


def _record(**first):
    rows = checks.references().assign(difference=0.0, passed=True, error="")
    rows["ours"] = rows.reference
    for column, value in first.items():
        rows.loc[rows.index[rows.method == "Tests of rates"][0], column] = value
    return rows, validation_report(rows, datetime(2026, 1, 2, 3, 4, tzinfo=UTC))


def test_the_record_has_every_figure_with_its_source_and_says_what_has_no_outside_one():
    rows, record = _record()
    words = re.sub(r"<[^>]*>", "", record.html())
    assert [table.title for table in record.tables[2:]] == list(checks.METHODS)
    for table, note in validation.by_method(rows).values():
        for printed, source in zip(table.grid().rows[1:], table.data.Source, strict=True):
            assert f"({printed[-1]}) {source}." in note
    shown = pd.concat(table.data for table in record.tables[2:])
    assert shown.Reference.tolist() == rows.reference.tolist()
    assert shown.Source.str.startswith("Independent").tolist() == list(rows.kind == "independent")
    assert "2026-01-02, 03:04 UTC" in words and "no outside source exists" in words
    assert "PASSED" in words and "FAIL" not in words and "(continued)" not in words


def test_a_failure_leads_the_record():
    rows, record = _record(passed=False, error="ValueError: broken")
    assert record.title == "Validation record: FAILED" and "PASSED" not in record.html()
    assert f"FAILED. 1 of {len(rows)} figures" in (verdict := validation.verdict(rows))
    assert "Tests of rates stopped with “ValueError: broken”" in verdict
    failed, methods = (table.data for table in record.tables[:2])
    assert failed.Result.tolist() == ["FAIL"]
    assert methods.index[methods.Result == "FAIL"].tolist() == ["Tests of rates"]
