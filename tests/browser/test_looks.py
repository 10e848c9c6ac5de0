from msgspec.structs import replace
from playwright.sync_api import expect

from benchmarks import harness
from pwer_core.plans.schedule import Schedule
from pwer_ui.content.examples.presets import TWO_OVERLAPPING
from tests.browser.steps import cell, choose, enter, settle

TABLE = ".st-key-panel_critical_values"


def test_a_draft_is_refined_and_a_bad_entry_stays_beside_its_message(visit):
    page = visit(plan=harness.biomarker_plan(harness.BIOMARKERS[3]))
    choose(page, "Looks", "3")
    page.wait_for_function(f"document.querySelector('{TABLE}')?.textContent.includes('draft')")
    expect(page.locator(TABLE)).to_contain_text("3.711 (0.000103)")  # rpact: 3.710303
    expect(page.locator(".st-key-panel_boundaries .point")).to_have_count(15)
    enter(page, "Information fractions", "0.6, 0.3")
    expect(page.get_by_role("alert")).to_contain_text("rising order")
    expect(cell(page, "Information fractions")).to_have_value("0.6, 0.3")


def test_a_population_past_the_limit_is_refused(visit):
    looks = Schedule(tuple(look / 6 for look in range(1, 7)))
    page = visit(plan=replace(harness.biomarker_plan(harness.BIOMARKERS[2]), looks=looks))
    page.get_by_role("button", name="Add population").click()
    expect(page.get_by_text("6 looks at 3 populations are past the limit")).to_be_visible()
    expect(page.locator(".st-key-panel_populations .xtick")).to_have_count(2)


def test_fields_that_two_pages_share_show_the_plan_on_both(visit):
    page = visit("sample_size", replace(TWO_OVERLAPPING, looks=Schedule((0.4, 1.0))))
    expect(cell(page, "Information fractions")).to_have_value("0.4, 1")
    settle(page)
    page.get_by_role("link", name="Design", exact=True).click()
    expect(page.locator(TABLE)).to_be_visible()
    settle(page)
    expect(cell(page, "Information fractions")).to_have_value("0.4, 1")
