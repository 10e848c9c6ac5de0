"""The graph's editor, by mouse and by keyboard."""

from playwright.sync_api import expect

from tests.browser.accessibility import faults
from tests.browser.steps import cell, choose, enter, settle


def test_a_graph_is_edited_through_its_faults_and_survives_a_reload(visit):
    page = visit()
    editor = page.get_by_role("group", name="Graph editor")
    fault, drawing = editor.get_by_role("alert"), editor.get_by_role("img")
    choose(page, "Testing", "In a fixed order")
    editor.get_by_role("button", name="Test B earlier").press("Enter")
    expect(editor.get_by_role("rowheader").first).to_have_text("1. B")
    expect(editor.get_by_role("button", name="Test B earlier")).to_be_focused()

    choose(page, "Testing", "By a graph")
    expect(cell(page, "Edge from B to A")).to_have_value("1")
    editor.get_by_label("First shares as").select_option("levels")
    expect(cell(page, "First share of B")).to_have_value("0.025")
    enter(page, "First share of B", "0")
    expect(fault).to_contain_text("Every weight is zero")
    enter(page, "First share of A", "0.009")
    expect(fault).to_contain_text("No α can reach")
    editor.locator("[data-node='0']").drag_to(editor.locator("[data-node='1']"))
    expect(cell(page, "Edge from A to B")).to_have_value("1")
    expect(editor.get_by_role("status")).to_contain_text("add up to 0.009")
    enter(page, "First share of B", "0.016")
    enter(page, "Edge from A to B", "1.5")
    expect(fault).to_contain_text("add up to 1.5")
    assert not faults(page)
    editor.get_by_role("button", name="Take back").click()
    expect(fault).to_be_hidden()
    enter(page, "Edge from B to A", "half")
    expect(fault).to_contain_text("Type a number")
    expect(cell(page, "Edge from B to A")).to_have_value("half")
    enter(page, "Edge from B to A", "")
    expect(drawing.locator("[data-field='edge1-0']")).to_have_count(0)

    enter(page, "Name of population 1", "<b>High")
    expect(cell(page, "First share of <b>High")).to_have_value("0.009")
    settle(page)
    page.reload()
    expect(drawing).to_have_accessible_name(
        "How α is passed on. <b>High starts with 0.009. B starts with 0.016. <b>High passes 1 to B."
    )
    page.get_by_role("button", name="Add population").click()
    expect(fault).to_contain_text("No α can reach")
    page.get_by_role("button", name="Remove <b>High").click()
    expect(cell(page, "First share of B")).to_have_value("0.016")
