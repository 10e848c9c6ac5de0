"""The pages on a tablet, a phone and a projector."""

from msgspec.structs import replace
from playwright.sync_api import expect

from pwer_core.plans import Passing, Schedule, Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.learn.lessons import LESSONS
from tests.browser.legibility import faults
from tests.browser.steps import settle

ALL, SUBGROUP = "All randomised patients", "Intermediate or poor risk"
PLAN = replace(
    plan_of({ALL: 0.7, f"{ALL}&{SUBGROUP}": 0.3}),
    sizing=Sizing("time to event"),
    looks=Schedule((0.6, 1.0)),
    passing=Passing("step down"),
)


def faults_in_every_tab(page):
    found = []
    for tab in page.get_by_role("tab").all():
        settle(page)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")
        settle(page)
        found += faults(page)
    assert page.get_by_role("tab").count() > 2
    return found


def test_nothing_is_cut_or_broken_on_a_tablet(visit, page):
    page.set_viewport_size({"width": 820, "height": 1100})
    assert faults_in_every_tab(visit("", PLAN)) == []
    page.get_by_role("link", name="Sample size").click()
    expect(page.locator(".pwer-answer")).to_be_visible()
    assert faults_in_every_tab(page) == []

    # The search finds what it is meant to.
    page.add_style_tag(
        content=".pwer-table{width:90px} .pwer-answer{width:9px;word-break:break-all}"
    )
    assert {each.split(":")[0] for each in faults(page)} == {"too wide", "broken"}


def test_a_verdict_is_whole_on_a_tablet(visit, page):
    page.set_viewport_size({"width": 820, "height": 1100})
    visit("monitor", PLAN).get_by_role("radio", name="Typed results").click()
    settle(page)
    labels = "Hazard ratio", "Lower limit", "Upper limit", "Events"
    for name, numbers in (ALL, (0.85, 0.71, 1.01, 500)), (SUBGROUP, (0.55, 0.4, 0.76, 150)):
        for label, number in zip(labels, numbers, strict=True):
            page.get_by_label(f"{label} in {name}", exact=True).fill(str(number))
            page.keyboard.press("Enter")
    expect(page.get_by_text(f"a benefit is confirmed in {SUBGROUP}")).to_be_visible()
    assert faults_in_every_tab(page) == []


def test_the_size_is_on_a_phones_first_screen(visit, page):
    page.set_viewport_size({"width": 390, "height": 660})
    expect(visit("sample_size", PLAN).locator(".pwer-answer")).to_be_in_viewport(ratio=1)


def test_every_lesson_fills_a_projector_with_its_answer_in_view(visit, page):
    page.set_viewport_size({"width": 1920, "height": 1080})
    slide = visit("learn").locator(".st-key-slide:visible")
    for title, lesson in LESSONS.items():
        page.get_by_role("tab", name=title).click()
        expect(slide.get_by_role("heading").first).to_have_text(lesson.question)
        settle(page)
        slide.get_by_text("Show the answer").click()
        answer = slide.locator(".st-key-lesson_answer p")
        expect(answer).to_be_visible()
        settle(page)
        box = slide.bounding_box()
        assert box["width"] > 1700 and 850 < box["y"] + box["height"] <= 1080, title
        assert answer.evaluate("words => parseFloat(getComputedStyle(words).fontSize)") >= 28
        assert faults(page) == [], title
