"""The guide's walks, taken in the app. What the guide puts in quotation marks is on the pages."""

import re
from pathlib import Path

import pytest

GUIDE = (Path(__file__).parents[2] / "docs/guide.md").read_text(encoding="utf-8")


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)(?=^#|\Z)", GUIDE, re.DOTALL | re.MULTILINE)[1]


def not_shown(title, *pages):
    quotes = re.findall("“(.*?)”", " ".join(section(title).split()))
    assert quotes
    shown = " ".join(pages)
    return [each for each in quotes if not re.search(rf"(?<![\d.]){re.escape(each)}(?!\d)", shown)]


def enter_look(page, column):
    for label, *cells in re.findall(r"^\| (.*) \| (`.*) \| (`.*) \|$", GUIDE, re.MULTILINE):
        values = re.findall("`(.*?)`", cells[column])
        if label.startswith("Events"):
            page.set("number_input", label, int(values[0]))
            continue
        for part, value in zip(
            ("Hazard ratio", "Lower limit", "Upper limit"), values, strict=False
        ):
            page.type(label.replace("Hazard ratio", part), value)
    return page.click(f"Record look {column + 1}").text


@pytest.mark.slow
def test_exploring_a_design(app):
    page = app("design")
    first = page.text
    assert not not_shown(
        "Explore a design", first, page.set("selectbox", "Testing", "step down").text
    )


@pytest.mark.slow
def test_from_the_protocol_to_the_verdict(app):
    page = app("sample_size").set("button_group", "Endpoint", "time to event")
    page.set("toggle", "Calendar", True).type("Control median", "8")
    page.type("Rates of entry (from month: rate)", "0: 1, 6: 2")
    # Design has the same controls, and does not size the trial anew after each.
    page.go("design").set("selectbox", "Testing", "step down").set("selectbox", "Looks", 2)
    page.set("selectbox", "Futility", "z").set("multiselect", "For futility only", [1])
    assert not not_shown("Write a protocol", page.go("sample_size").text)
    page.go("monitor").set("button_group", "Start from", "typed")
    assert not not_shown("Monitor and analyse", enter_look(page, 0), enter_look(page, 1))


@pytest.mark.slow
def test_the_synthetic_patients(app):
    page = app("analyze").click("Try a synthetic sepsis trial")
    assert not not_shown("From patient data", page.text)
