"""From the bytes of a file, through the form as a visitor finds it, to verdicts and the report."""

import re

import pytest

import pwer_core as pw
from pwer_core.analysis.example import synthetic_sepsis_trial
from pwer_ui.controls import reports
from pwer_ui.session.source import Source
from tests.core.analysis.synthetic import adam, fault, run

pytestmark = pytest.mark.slow


@pytest.fixture
def report(monkeypatch):
    """The HTML report that the page offers on its report tab."""
    offered = []
    monkeypatch.setattr(reports, "report_downloads", lambda make, name: offered.append(make))

    def of(page):
        page.state["analysis_tab_False"] = "Report"
        page.run()
        return offered[-1]().html()

    return of


def give(page, content, place="trial", serial=0):
    page.at.session_state[place] = Source(f"{place}.csv", serial, content)
    page.run()


def choose(page, label, option, nth=0):
    [each for each in page.at.selectbox if label in each.label][nth].set_value(option)
    page.run()


def test_an_outcome_file_and_adsl_lead_to_verdicts(app, report):
    adsl, outcomes = (frame.to_csv(index=False).encode() for frame in adam())
    page = app("analyze")
    give(page, outcomes)
    assert "No verdict yet: “USUBJID”" in page.text
    choose(page, "Value", "ADAS")
    choose(page, "Value", "Week 24", 1)
    assert "49 of 196 rows are kept" in page.text
    page.set("checkbox", "Join a second file", True)
    give(page, adsl, "trial_second", 1)
    assert "48 patients are in both files" in page.text
    for label, option in (("Outcome", "y"), ("Arm", "arm"), ("Control", "C")):
        choose(page, label, option)
    choose(page, "Column", "A", 2)
    choose(page, "Column", "B", 3)
    se = run(fault("base.csv"), variance="robust").table.se["A"]
    assert re.search(rf"A 0\.750+ {se:.3f}", page.text)
    assert "Results under the" in page.text
    written = report(page)
    assert all(words in written for words in ("Left out by the row rule", "No match in the first"))
    assert "02-001" not in written
    page.click("Remove the second file")
    assert "49 of 196 rows are kept" in page.text
    assert "Results under the" not in page.text


def test_a_large_file_in_utf_16_with_decimal_commas(app, report):
    frame = synthetic_sepsis_trial(100_000)
    populations = {"A": frame.lactate > 2, "B": frame.crp > 128}
    expected = pw.analyze(
        frame, "sofa", "arm", "monotherapy", "combination", populations, variance="robust"
    )
    page = app("analyze")
    give(page, frame.to_csv(sep=";", decimal=",", index=False).encode("utf-16"))
    for label, option in (("Outcome", "sofa"), ("Arm", "arm"), ("Control", "monotherapy")):
        choose(page, label, option)
    for index, (column, limit) in enumerate((("lactate", "2"), ("crp", "128"))):
        choose(page, "Column", column, index)
        [each for each in page.at.text_input if each.label == "Value"][index].set_value(limit)
        page.run()
    assert f"{expected.table.statistic['B']:.3f}" in page.text
    assert f"{expected.account['analysed']:,}" in report(page)
