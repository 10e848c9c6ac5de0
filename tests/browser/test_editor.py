from playwright.sync_api import expect

import pwer_core as pw
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.text import critical
from tests.browser.steps import cell, enter, values

STRATA = {"A": "A only", "B": "B only", "A&B": "A & B"}


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def shapes(page):
    script = "rims => rims.map(r => [r.getAttribute('transform'), +r.getAttribute('rx')])"
    return page.locator(".rim").evaluate_all(script)


def expect_results_of_the_table(page):
    expect(page.get_by_role("group", name="Strata editor")).to_have_attribute("aria-busy", "false")
    shares = {
        key: float(cell(page, f"Share: {name}").input_value()) for key, name in STRATA.items()
    }
    expect(values(page)).to_contain_text(critical(pw.critical_values(pw.Design(shares))["A"]))
    return shares


def test_click_and_type(visit):
    page = visit()
    for mask, text in ((1, "50%"), (2, "0,2"), (3, "3/10")):
        page.locator(f".share[data-mask='{mask}']").click()
        page.keyboard.type(f"{text}\n")
        expect(page.locator(".popup")).to_be_hidden()
        if mask == 1:
            expect(page.get_by_text("so they are rescaled")).to_be_visible()
    expect(values(page)).to_contain_text("2.1318")
    expect(cell(page, "Share: B only")).to_have_value("0.2")
    expect(page.get_by_role("slider", name="Slider: A only")).to_have_value("0.5")
    expect(page.get_by_text("so they are rescaled")).to_be_hidden()


def test_results_follow_a_drag_which_ends_without_a_jump_and_undoes_as_one(visit):
    page = visit()
    x, y = centre(page.locator(".share[data-mask='2']"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y, steps=6)
    expect(values(page)).not_to_contain_text("2.1058")
    page.mouse.move(x + 50, y + 8, steps=6)
    held = shapes(page)
    page.mouse.up()
    assert expect_results_of_the_table(page)["A&B"] < 0.25
    assert shapes(page) == held
    page.get_by_role("button", name="Undo").click()
    expect(values(page)).to_contain_text("2.1058")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_dragging_a_rim_resizes(visit):
    page = visit()
    box, before = page.locator(".region[data-mask='1'] ellipse").bounding_box(), shapes(page)
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 1)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 40, steps=5)
    page.mouse.up()
    shares = expect_results_of_the_table(page)
    assert shares["A"] < 0.25 < shares["B"]
    assert shapes(page)[0][1] < before[0][1] - 20


def test_keyboard_alone(visit):
    page = visit()
    page.get_by_role("button", name="Add population").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.type("2/3\n")
    expect(cell(page, "Share: A only")).to_have_value("0.6667")
    expect(page.locator(".region[data-mask='1']")).to_be_focused()
    for key in ["Tab"] * 4 + ["Shift+ArrowRight"] * 3 + ["-"]:
        page.keyboard.press(key)
    assert expect_results_of_the_table(page)["A&B"] < 0.2
    expect(page.locator("[data-handle='1']")).to_be_focused()


def test_sliders(visit):
    page = visit()
    page.get_by_role("slider", name="Slider: A & B").fill("0.5")
    assert expect_results_of_the_table(page) == {"A": 0.25, "B": 0.25, "A&B": 0.5}
    expect(page.locator(".share[data-mask='3']")).to_have_text("50.0%")
    page.get_by_role("slider", name="One-sided α").press("ArrowRight")
    expect(values(page)).to_contain_text("1.9515")


def test_an_impossible_overlap_waits_for_the_total_that_allows_it(visit):
    page = visit(plan=plan_of({"A": 100, "B": 40, "A&B": 40}, "totals"))
    expect(page.get_by_text("100 patients in all")).to_be_visible()
    enter(page, "Total: A & B", "60")
    expect(page.get_by_text("larger than the population “B” (40)")).to_be_visible()
    expect(cell(page, "Total: A & B")).to_have_value("60")
    enter(page, "Total: B", "70")
    expect(page.get_by_text("110 patients in all")).to_be_visible()
    expect(page.get_by_text("larger than the population")).to_be_hidden()


def test_a_bad_share_is_kept_with_its_message(visit):
    page = visit()
    for text, message in (("-1", "cannot be negative"), ("NaN", "Type a number")):
        enter(page, "Share: B only", text)
        expect(page.get_by_text(message)).to_be_visible()
        expect(cell(page, "Share: B only")).to_have_value(text)
        expect(values(page)).to_contain_text("2.1058")


def test_add_rename_and_remove(visit):
    page = visit()
    enter(page, "Name of population 1", "B")
    expect(page.get_by_text("Two populations are named “B”")).to_be_visible()
    enter(page, "Name of population 1", "肺癌 R&D")
    for _ in range(2):
        page.get_by_role("button", name="Add population").click()
    page.get_by_role("button", name="UpSet", exact=True).click()
    expect(page.locator(".bar")).to_have_count(15)
    for _ in range(2):
        page.get_by_role("button", name="Add population").click()
    for name in ("肺癌 R&D", "F"):
        page.get_by_role("checkbox", name=name, exact=True).check()
    enter(page, "Its size", "0.5")
    expect(page.locator(".bar").first).to_contain_text("[肺癌 R&D] & F only: 33.3%")
    page.get_by_role("button", name="Remove B", exact=True).click()
    expect(cell(page, "Name of population 2")).to_have_value("C")


def test_a_strata_table_can_be_uploaded(visit):
    page = visit()
    page.get_by_text("Advanced options").click()
    table = {"name": "s.csv", "mimeType": "text/csv", "buffer": b"stratum;n\nA;50\nB;20\nA&B;30\n"}
    page.locator("input[type=file]").set_input_files(table)
    expect(values(page)).to_contain_text("2.1318")


def test_all_patients_and_a_subgroup_is_one_step(visit):
    page = visit(plan=plan_of({"A": 1, "B": 1}, correlation=((1, 0.1), (0.1, 1))))
    page.get_by_role("button", name="All and a subgroup").click()
    page.get_by_role("slider", name="Slider: All & Subgroup").fill("0.25")
    nested = pw.critical_values(pw.Design({"A": 3, "A&B": 1}))
    expect(values(page)).to_contain_text(critical(nested["A"]))
    expect(cell(page, "Share: Subgroup only")).to_have_value("0")
