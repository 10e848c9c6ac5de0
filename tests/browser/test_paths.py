"""Three users' ways through the app, with the keyboard alone, in light and in dark."""

import io

import docx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import pwer_core as pw
from tests.browser import keyboard as keys
from tests.browser.accessibility import faults_in_both_themes
from tests.browser.steps import cell, settle, values

KEYNOTE = pw.Design(
    {"All": 172, "All&CPS ≥ 10": 55, "All&Squamous": 234, "All&CPS ≥ 10&Squamous": 167}
)


def panel(page, name):
    return page.locator(f".st-key-panel_{name}")


def row(page, name, heading):
    headed = page.get_by_role("rowheader", name=heading, exact=True)
    return panel(page, name).locator("tr", has=headed)


def shows_the_value_of(page, design, criterion="PWER-P", alpha=0.025):
    value = pw.critical_values(design, criterion, alpha).iloc[0]
    expect(values(page).locator(".chosen")).to_have_text(f"{np.ceil(value * 1e4) / 1e4:.4f}")


def load_keynote(page):
    keys.press(page.get_by_role("button", name="Example:"))
    keys.reach(page.get_by_role("menuitem", name="KEYNOTE-181"), ("ArrowDown", "ArrowUp"))
    page.keyboard.press("Enter")
    shows_the_value_of(page, KEYNOTE)
    settle(page)


def test_a_lecturers_first_minute(visit):
    page = visit()
    shows_the_value_of(page, pw.Design({"A": 1, "B": 1, "A&B": 1}))
    for name, share in (("A only", "0.1"), ("B only", "0.1"), ("A & B", "0.8")):
        keys.write(cell(page, f"Share: {name}"), share)
    design = pw.Design({"A": 0.1, "B": 0.1, "A&B": 0.8})
    shows_the_value_of(page, design)
    keys.press(slider := page.get_by_role("slider", name="One-sided α"), "ArrowRight")
    alpha = float(slider.input_value())
    assert alpha > 0.025
    keys.pick(page, "radio", "FWER")
    shows_the_value_of(page, design, "FWER", alpha)
    keys.pick(page, "radio", "PWER-P")
    keys.press(slider, "ArrowLeft")
    load_keynote(page)
    page.keyboard.press("Home")
    for name in ("populations", "first_inflation"):
        expect(panel(page, name).locator(".js-plotly-plot")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("4 fewer than the FWER's 1,014")).to_be_visible()
    assert faults_in_both_themes(page) == []


def test_a_statistician_goes_from_a_real_trial_to_a_word_file(visit):
    looks, calendar = pw.Looks([0.5, 1]), pw.Calendar(8, accrual=24, follow_up=12)
    effects = calendar.effects(KEYNOTE, pw.TimeToEvent(0.7, test="log-rank"))
    size = pw.sample_size(KEYNOTE, effects, looks=looks)
    course = calendar.timetable(KEYNOTE, effects, size.total, looks)
    bounds = [f"{np.ceil(z * 1e3) / 1e3:.3f}" for z in size.critical_values["All"]]
    months = "expected at month {:.1f} and {:.1f}".format(*course.looks.month)
    average = f"On average the trial takes {course.expected(size.course)['patients']:,.0f} patients"

    page = visit()
    load_keynote(page)
    keys.select(page.get_by_role("combobox", name="Looks"), "2")
    expect(panel(page, "critical_values")).to_contain_text("in turn {} and {}".format(*bounds))
    expect(page.get_by_text("Source: Kojima")).to_be_visible()

    keys.press(page.get_by_role("link", name="Sample size"))
    keys.pick(page, "radio", "Time to event")
    keys.press(page.get_by_role("switch", name="Calendar"), "Space")
    keys.write(cell(page, "Control median"), "8")
    expect(page.locator(".pwer-answer")).to_contain_text(f"needs at most {size.total:,} patients")
    expect(page.get_by_text(average)).to_be_visible()
    keys.pick(page, "tab", "Calendar")
    expect(panel(page, "calendar")).to_contain_text(months)
    assert faults_in_both_themes(page) == []

    keys.press(page.get_by_role("link", name="Simulation studies"))
    keys.write(cell(page, "Runs"), "300")
    keys.press(page.get_by_role("button", name="Run 300 trials a scenario"))
    expect(panel(page, "scenarios")).to_be_visible(timeout=120_000)
    keys.press(page.get_by_role("button", name="Save or open"))
    saved = keys.save(page.get_by_role("button", name="Save the design file"))
    simulated = pw.load(saved).simulate()
    page.keyboard.press("Escape")
    power = simulated["As planned"].rejected["CPS ≥ 10"]
    assert power == pytest.approx(0.8, abs=0.07)  # three standard errors
    expect(row(page, "scenarios", "Rejected in CPS ≥ 10")).to_contain_text(f"{power:.1%} (80.0%)")
    assert faults_in_both_themes(page) == []

    keys.pick(page, "tab", "Report")
    report = docx.Document(io.BytesIO(keys.save(page.get_by_role("button", name="Report (Word)"))))
    words = " ".join(" ".join(each.text for each in report.paragraphs).split())
    sentences = [" ".join(each.sentence.split()) for each in simulated.values()]
    for part in (*bounds, f"{size.total:,} patients", months, average, *sentences):
        assert part in words
    assert "The median time on control, in months, is taken as 8." in words
    headings = {each.text for each in report.paragraphs if each.style.name.startswith("Heading")}
    assert {"Synopsis", "6. Sample size", "Appendix: simulated trials"} <= headings


def synthetic_adtte(patients=400):
    random = np.random.default_rng(3)
    treated, positive = np.arange(patients) % 2 == 1, random.random(patients) < 0.4
    event = random.exponential(300 / np.where(treated & positive, 0.5, 1))
    seen = random.uniform(200, 900, patients)
    return pd.DataFrame(
        {
            "USUBJID": [f"SYN-{number:03}" for number in range(patients)],
            "PARAMCD": "OS",
            "TRTP": np.where(treated, "Drug", "Placebo"),
            "PDL1FL": np.where(positive, "Y", "N"),
            "AVAL": np.ceil(np.minimum(event, seen)),
            "CNSR": (event > seen).astype(int),
        }
    )


def test_an_analyst_goes_from_an_adam_file_to_verdicts(visit):
    frame = synthetic_adtte()
    populations = {"All": frame.AVAL > 0, "B": frame.PDL1FL == "Y"}
    table = pw.analyze(frame, "AVAL", "TRTP", "Placebo", "Drug", populations, status="CNSR").table
    assert table.rejected.tolist() == [False, True]

    page = visit("analyze")
    with page.expect_file_chooser() as dialog:
        keys.press(page.get_by_test_id("stFileUploaderDropzone").locator("button"))
    content = frame.to_csv(index=False).encode()
    dialog.value.set_files({"name": "adtte.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.get_by_text("400 rows and 6 columns")).to_be_visible()
    settle(page)
    for label, option in (("Outcome", "AVAL"), ("Arm", "TRTP"), ("Control", "Placebo")):
        keys.select(page.get_by_role("combobox", name=label), option)
    keys.press(page.get_by_role("checkbox", name="All patients").first, "Space")
    columns = page.get_by_role("combobox", name="Column")
    expect(columns).to_have_count(1)
    keys.select(columns, "PDL1FL")
    for name, result in table.iterrows():
        shown = row(page, "results", name)
        expect(shown).to_contain_text(f"{result.statistic:.3f}")
        expect(shown).to_contain_text(f"{np.exp(result.estimate):.4f}")
        expect(shown).to_contain_text("Rejected" if result.rejected else "Not rejected")
    expect(panel(page, "kaplan_meier").locator(".trace").first).to_be_attached()
    assert faults_in_both_themes(page) == []
