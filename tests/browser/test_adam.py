import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose, download, settle, upload
from tests.core.analysis.synthetic import adam, fault, run


@pytest.mark.slow
def test_an_outcome_file_and_adsl_lead_to_verdicts(visit):
    adsl, outcomes = (frame.to_csv(index=False).encode() for frame in adam())
    page = visit("analyze")
    results = page.locator(".st-key-panel_results")
    upload(page, "adqs.csv", outcomes)
    expect(page.get_by_text("No verdict yet")).to_contain_text("USUBJID")
    choose(page, "Value", "ADAS")
    choose(page, "Value", "Week 24", 1)
    expect(page.get_by_text("49 of 196 rows are kept")).to_be_visible()
    page.get_by_text("Join a second file").click()
    upload(page, "adsl.csv", adsl)
    expect(page.get_by_text("48 patients are in both files")).to_be_visible()
    for label, option in (("Outcome", "y"), ("Arm", "arm"), ("Control", "C")):
        choose(page, label, option)
    choose(page, "Column", "A", 2)
    choose(page, "Column", "B", 3)
    se = run(fault("base.csv"), variance="robust").table.se["A"]
    expect(results.locator("tbody tr").first).to_contain_text(re.compile(rf"0\.750+\s*{se:.3f}"))
    page.get_by_role("tab", name="Report").click()
    report = download(page, "Report (HTML)").decode()
    assert all(words in report for words in ("Left out by the row rule", "No match in the first"))
    assert "02-001" not in report
    page.get_by_role("button", name="Remove the second file").click()
    settle(page)
    expect(page.get_by_text("49 of 196 rows are kept")).to_be_visible()
    expect(results).to_be_hidden()


def test_a_visitor_is_told_when_a_widgets_code_does_not_arrive(context, server):
    with context.new_page() as page:
        page.route("**/Checkbox.*.js", lambda route: route.abort("connectionreset"), times=1)
        page.goto(f"{server.url}/analyze")
        page.get_by_role("button", name="Try a synthetic").click()
        expect(page.get_by_role("alert").filter(has_text="did not arrive")).to_be_visible()
        page.reload()
        page.get_by_role("button", name="Try a synthetic").click()
        expect(page.get_by_text("Join a second file")).to_be_visible()
        expect(page.get_by_text("did not arrive")).to_have_count(0)
