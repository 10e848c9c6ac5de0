import io

import msgspec
import pandas as pd
import pytest

import pwer_core as pw
from pwer_core.analysis.data.choices import Choices, prepare
from pwer_ui.controls.data import starting
from pwer_ui.controls.data.selecting import NO_IDENTIFIER
from pwer_ui.session.source import Source
from tests.core.analysis.synthetic import FAULTS, adam, fault, run

pytestmark = pytest.mark.slow

BASE = {
    "continuous/variance": "common",
    "outcome": "y",
    "arm": "arm",
    "control": "C",
    "0/0/column": "A",
    "1/0/column": "B",
}
BASE_RESULT = "A 0.7500 2.920"
DRUG = {"0/treatment": "Drug", "1/treatment": "Drug"}
VERDICT = "Results under the"


@pytest.fixture
def analyze(app, monkeypatch):
    """The page with these files, and with the form's first values filled in."""

    def opened(*files, **defaults):
        monkeypatch.setattr(starting, "defaults", lambda *_: BASE | defaults)
        page = app("analyze")
        for serial, (place, file) in enumerate(zip(("trial", "trial_second"), files, strict=False)):
            if isinstance(file, pd.DataFrame):
                file = file.to_csv(index=False).encode()
            content = file if isinstance(file, bytes) else (FAULTS / file).read_bytes()
            page.at.session_state[place] = Source(f"file{serial}", serial, content)
        return page.run()

    return opened


def labels(page):
    kinds = ("selectbox", "number_input", "multiselect", "checkbox")
    return {each.label for kind in kinds for each in page.at.get(kind)}


def codes_asked(page):
    return [each for each in page.at.multiselect if "Missing codes" in each.label]


def pick(page, label, value, nth=0):
    [each for each in page.at.selectbox if label in each.label][nth].set_value(value)
    return page.run()


def fitted(page):
    return page.at.session_state["memo"]["trial_fit"][1]


def test_a_clean_file_meets_no_question(analyze):
    page = analyze("base.csv")
    assert BASE_RESULT in page.text
    assert not page.at.warning
    assert not codes_asked(page)
    assert not {"Patient identifier", "Sheet"} & labels(page)


@pytest.mark.parametrize(
    ("name", "outcome", "arm", "control", "treatment", "column", "limit"),
    [
        ("ACTG175.csv", "cd420", "arms", "0", "3", "cd40", "250"),
        ("gbsg.csv", "status", "hormon", "0", "1", "pgr", "10"),
        ("indo_rct.csv", "risk", "rx", "0_placebo", "1_indomethacin", "age", "45"),
        (
            "tb_trial.xlsx",
            "baseline_cavitation",
            "arm",
            "Control",
            "Streptomycin",
            "gender",
            "M",
        ),
        ("adsl.xpt", "MMSETOT", "TRT01P", "Placebo", "Xanomeline Low Dose", "AGE", "75"),
    ],
)
def test_real_trials_meet_no_question(
    analyze, shared, name, outcome, arm, control, treatment, column, limit
):
    chosen = {"0/all": True, "1/0/column": column, "1/0/value": limit, "1/0/level": limit}
    chosen["event"] = {"status": "1", "baseline_cavitation": "yes"}.get(outcome)
    chosen |= {"0/treatment": treatment, "1/treatment": treatment}
    chosen["continuous/variance"] = "robust"
    content = (shared / "trials" / name).read_bytes()
    page = analyze(content, outcome=outcome, arm=arm, control=control, **chosen)
    assert VERDICT in page.text
    assert [each.value for each in page.at.warning] == []
    assert not codes_asked(page)
    assert "Patient identifier" not in labels(page)


def test_verdicts_wait_for_one_row_a_patient(analyze):
    page = analyze("repeated_rows.csv")
    assert "No verdict yet: “USUBJID” repeats" in page.text
    assert VERDICT not in page.text
    pick(page, "Value", "2")
    assert BASE_RESULT in page.text
    assert "Left out by the row rule 96 All rows 144" in page.text
    pick(page, "Test", "is not")
    assert VERDICT not in page.text


def test_the_user_may_say_that_it_is_no_identifier(analyze):
    page = pick(analyze("repeated_rows.csv"), "Patient identifier", NO_IDENTIFIER)
    assert "Analysed 144" in page.text
    assert "each row counts as a patient" in page.text


def test_copied_rows_can_be_left_out(analyze):
    base = fault("base.csv")
    page = analyze(pd.concat([base, base[:3]]))
    assert VERDICT not in page.text
    page.set("checkbox", "Leave out rows that copy another exactly", True)
    assert BASE_RESULT in page.text
    assert "Copy of another row 3" in page.text


@pytest.mark.parametrize("step", [1, -1])
def test_a_join_in_either_order(analyze, step):
    page = analyze(*adam()[::step], **{"first/join": True})
    assert VERDICT not in page.text
    pick(pick(page, "Value", "ADAS"), "Value", "Week 24", 1)
    assert BASE_RESULT in page.text
    assert "Left out by the row rule 147" in page.text
    assert "“02-001”, “02-002”" in page.text
    assert all(f"All rows {count}" in page.text for count in (50, 196))
    page.state["analysis_tab_False"] = "Report"
    assert (
        "PARAMCD is ADAS and AVISIT is Week 24 are used. The two files are joined by USUBJID"
        in page.run().text
    )


def test_saved_choices_fill_the_form_and_give_the_estimates_without_it(analyze):
    adsl, outcomes = adam()
    adsl["start"] = ["03/08/2020", "08/03/2020", "09/09/2020", "03/08/2020", "01/01/2021"] * 10
    adsl["age"] = [999, *range(30, 79)]
    outcomes.loc[outcomes.USUBJID == "01-007", "y"] = -99
    made = {
        "first/join": True,
        "first/header": 1,
        "first/select": True,
        "first/keep/0/column": "age",
        "first/keep/0/value": "30.5",
        "first/keep/missing/age": ["999"],
        "second/encoding": "cp1252",
        "second/keep/0/level": "ADAS",
        "second/keep/1/level": "Week 24",
        "0/all": True,
        "1/name": "Late",
        "1/count": 2,
        "1/join": "or",
        "1/1/column": "start",
        "1/1/date": "1 June 2020",
        "1/1/date_order": "mdy",
        "missing/y": ["-99"],
        "direction": "lower",
        "estimator": "pooled",
        "continuous/variance": "known",
        "continuous/sd": "2.3",
    }
    page = analyze(adsl, outcomes, **made)
    trial = fitted(page)
    assert trial.left_out["left out by the row rule"] == 2
    assert trial.summary.account["outcome missing"] == 1
    saved = msgspec.json.encode(trial.choices)
    assert b"01-0" not in saved
    choices = msgspec.json.decode(saved, type=Choices)
    assert fitted(analyze(adsl, outcomes, **starting.values(choices))).choices == trial.choices
    kept, keywords = prepare([adsl, outcomes], choices)
    table = pw.analyze(kept.frame, **keywords).table
    assert all(f"{value:.3f}" in page.text for value in table.statistic)


def test_a_saved_order_of_dates_is_not_carried_to_another_column(analyze):
    days = ["03/08/2020", "08/03/2020", "09/09/2020", "03/08/2020"] * 12
    rule = {"0/0/column": "start", "0/0/date": "2020-06-01", "0/0/date_order": "dmy"}
    page = analyze(fault("base.csv").assign(start=days, end=days), count=1, **rule)
    assert "Analysed 36" in page.text
    assert VERDICT not in pick(page, "Column", "end").text


def test_na_can_be_named_as_a_real_label(analyze):
    frame = fault("base.csv").replace({"arm": {"C": "NA", "T": "DRUG"}})
    page = analyze(frame, control="NA", **{"0/treatment": "DRUG", "1/treatment": "DRUG"})
    assert "“NA” was read as missing" in page.text
    page.set("multiselect", "Real labels", ["NA"]).set("selectbox", "Control", "NA")
    assert BASE_RESULT in page.text


def test_all_patients_and_a_subgroup(analyze):
    page = analyze("base.csv")
    next(box for box in page.at.checkbox if box.label == "All patients").check()
    frame = fault("base.csv")
    expected = run(frame, populations={"All": frame.id.notna(), "B": "B"}).table.loc["All"]
    assert f"All {expected.estimate:.3f} {expected.se:.3f}" in page.run().text
    assert not page.at.warning
    page.state["analysis_tab_False"] = "Report"
    assert "All (all patients) and B" in page.run().text


def test_stray_arms_and_a_censored_time_are_named(analyze):
    assert "“Plazebo” (" in analyze("arm_near_miss.csv", control="Placebo", **DRUG).text
    assert "“CNSR”" in analyze("censored.csv", outcome="AVAL", kind="continuous").text


def test_a_code_is_offered_and_counts_only_once_declared(analyze):
    page = analyze("code_minus99.csv")
    assert "-99 (6 rows) stands apart" in page.text
    codes_asked(page)[0].set_value(["-99"])
    assert "A 0.1536" in page.run().text
    assert "stands apart" not in page.text


def test_a_word_or_a_code_that_was_not_noticed_can_be_declared(analyze):
    frame = fault("base.csv")
    page = analyze(frame.assign(y=["ND", *frame.y[1:]]))
    assert VERDICT not in page.text
    assert codes_asked(page)[0].options == ["ND"]
    assert "Outcome missing 1 " in page.set("multiselect", "Missing codes in “y”", ["ND"]).text
    page = analyze(frame).set("checkbox", "Declare missing codes in any column used", True)
    assert len(codes_asked(page)) == len(["y", "A", "B", "arm"])


@pytest.mark.parametrize("name", ["date_dmy.csv", "date_rule.csv"])
def test_a_date_rule_asks_what_an_ambiguous_value_means(analyze, name):
    page = analyze(name, **{"count": 1, "0/0/column": "start", "0/0/date": "2020-06-01"})
    assert "Analysed 26" in page.text
    assert VERDICT not in page.type("Date", "01/06/2020").text
    assert "Analysed 26" in pick(page, "Which day", pd.Timestamp("2020-06-01").toordinal()).text
    assert "Give a day" in page.type("Date", "soon").text


def test_an_ambiguous_column_is_asked_about(analyze):
    frame = fault("base.csv").assign(
        start=["03/08/2020", "08/03/2020", "09/09/2020", "03/08/2020"] * 12
    )
    page = analyze(frame, **{"count": 1, "0/0/column": "start", "0/0/date": "2020-06-01"})
    assert VERDICT not in page.text
    assert "Analysed 36" in pick(page, "which day is", "dmy").text
    assert "Analysed 24" in pick(page, "which day is", "mdy").text


def test_an_empty_arm_column_is_named_at_once(analyze):
    assert "“arm” is empty" in analyze(fault("base.csv").assign(arm=None)).text


def test_sheet_and_header_stay_reachable_when_the_read_fails(analyze):
    book = io.BytesIO()
    with pd.ExcelWriter(book, engine="xlsxwriter") as writer:
        fault("base.csv").to_excel(writer, sheet_name="data", startrow=2, index=False)
        pd.DataFrame(columns=["a", "b"]).to_excel(writer, sheet_name="empty", index=False)
    page = analyze(book.getvalue())
    assert "“data”, column names in row 3" in page.text
    assert "Encoding" not in labels(page)
    assert pick(page, "Sheet", "empty").at.error
    assert BASE_RESULT in pick(page, "Sheet", "data").text
    assert fitted(page).name == "file0 (data)"
    assert page.set("number_input", "Header row", 500).at.error
    assert BASE_RESULT in page.set("number_input", "Header row", 3).text


def test_a_typed_file_offers_an_encoding_but_no_header_or_decimal_mark(analyze):
    offered = labels(analyze("two_members.xpt"))
    assert "Encoding" in offered
    assert not {"Header row", "Decimal mark"} & offered


def test_removal_leaves_nothing_of_the_data(analyze):
    page = analyze(*adam(), **{"first/join": True})
    pick(pick(page, "Value", "ADAS"), "Value", "Week 24", 1).click("Remove the data")
    left = repr(page.at.session_state.to_dict())
    assert not any(word in left for word in ("USUBJID", "ADAS", "01-001"))


def test_a_file_that_cannot_be_read_is_tried_once(analyze, monkeypatch):
    tries = []

    def refuse(content, **options):
        tries.append(options)
        raise pw.InputError("There is no table in it.")

    monkeypatch.setattr(pw, "read_table", refuse)
    assert "There is no table in it." in analyze("base.csv").run().text
    assert len(tries) == 1
