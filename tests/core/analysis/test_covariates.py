"""Which covariates are categories."""

import numpy as np
import pandas as pd
import pytest

import pwer_core as pw
from pwer_core.analysis.data import rows
from pwer_core.analysis.data.membership import Condition, Rule
from pwer_core.tables import columns
from tests.core.analysis.synthetic import OUTCOMES, outcomes
from tests.core.analysis.trials import binary, continuous, said, timed, trial

SITES = pw.read_table(OUTCOMES / "site_character.xpt")
FRAME = trial(600).assign(code=lambda f: 101 + f.index % 15)


def adjusted(frame, name, **options):
    given = frame, "y", "arm", "Control", "Drug", {"A": "A", "B": "B"}
    return pw.analyze(*given, variance="robust", covariates=[name], **options)


def test_text_in_a_typed_file_is_categories_unless_said_otherwise():
    assert adjusted(SITES, "SITEID").table.statistic.round(2).tolist() == [5.68, 4.18]
    line = adjusted(SITES, "SITEID", continuous=["SITEID"])
    assert line.table.statistic["B"] == pytest.approx(1.42, abs=0.005)


def test_it_stays_so_through_a_row_rule_and_a_join():
    both = SITES.assign(id=range(len(SITES)))
    parts = both.drop(columns="SITEID"), both[["id", "SITEID"]]
    parts[0].attrs = {}
    joined = rows.join(*(rows.select(each, rows.Selection("id")) for each in parts)).frame
    assert adjusted(joined, "SITEID").table.equals(adjusted(SITES, "SITEID").table)


@pytest.mark.parametrize("run", [continuous, timed])
def test_digits_as_text_are_categories_and_it_is_said(run):
    result = run(FRAME.astype({"code": str}), covariates=["code"])
    assert result.table.equals(run(FRAME, covariates=["code"], categorical=["code"]).table)
    assert "its 15 values count as categories" in said(result)


def test_a_measurement_that_a_missing_code_made_text_stays_one():
    ages = FRAME.age.round().astype(int)
    coded = FRAME.assign(age=ages.astype(str).mask(FRAME.index < 5, "ND"))
    expected = continuous(FRAME.assign(age=ages.mask(FRAME.index < 5)), covariates=["age"])
    assert continuous(coded, covariates=["age"], missing=["ND"]).table.equals(expected.table)


@pytest.mark.parametrize(
    "run", [continuous, timed, lambda *a, **k: binary(*a, variance="robust", **k)]
)
@pytest.mark.parametrize("name", ["SITEID", "centre", "Center_No", "inst", "study site"])
def test_whole_numbers_named_like_a_site_get_a_note(run, name):
    frame = FRAME.drop(columns="site").rename(columns={"code": name})
    assert f"“{name}” was adjusted for as a straight line" in said(run(frame, covariates=[name]))
    assert "straight line" not in said(run(frame, covariates=[name], categorical=[name]))


@pytest.mark.parametrize("name", ["composite", "parasites", "age"])
def test_other_numbers_get_none(name):
    frame = FRAME.drop(columns="age").rename(columns={"code": name})
    assert "straight line" not in said(continuous(frame, covariates=[name]))


def test_a_near_miss_among_the_labels_is_named():
    clean, typo = (
        outcomes(
            pw.read_table(OUTCOMES / f"covariate_{kind}.csv").rename(columns={"months": "days"}),
            populations={"marker": "marker"},
            covariates=["region"],
        )
        for kind in ("clean", "typo")
    )
    assert clean.table.statistic["marker"] == pytest.approx(0.5095, abs=1e-4)
    assert "may be meant" not in said(clean)
    assert "“North.” (1 row) may be meant as “North”" in said(typo)


def test_serial_labels_are_no_near_misses():
    labels = np.array(["Site A", "Site B", "Stage II", "Stage III", "male", "female", "S01", "S02"])
    frame = FRAME.assign(site=labels[FRAME.index % 8])
    assert "may be meant" not in said(continuous(frame, covariates=["site"]))


def test_a_duration_is_its_days_as_a_covariate_and_in_a_rule():
    waited = FRAME.assign(age=pd.to_timedelta(FRAME.age.round(), "D"))
    options = {"covariates": ["age"], "populations": {"Old": Rule((Condition("age", ">", 55),))}}
    expected = continuous(FRAME.assign(age=FRAME.age.round()), **options).table
    assert continuous(waited, **options).table.equals(expected)


@pytest.mark.parametrize("analyse", [continuous, timed])
def test_a_measurement_is_not_labelled_value_by_value(analyse, monkeypatch):
    folded, fold = [], columns.fold
    monkeypatch.setattr(columns, "fold", lambda value: folded.append(value) or fold(value))
    analyse(trial(3000), covariates=["age"])
    assert 0 < len(folded) < 1000
