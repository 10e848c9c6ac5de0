import csv
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.documents.design_report import design_report
from pwer_ui.documents.formats import spreadsheets
from pwer_ui.documents.scripts import design, r_check
from tests.oracles import AWKWARD_NAMES
from tests.ui.reports import solved

A, B, C = AWKWARD_NAMES[3], AWKWARD_NAMES[4], "\\'); stop('x"
STRATA = {(A,): 3, (B,): 2, (A, B): 1, (B, C): 2, (C,): 1, ("empty",): 0}
WEIGHTS = tuple(Population(weight=weight) for weight in (1, 2, 1, 1))
PLANS = {
    "one": plan_of({"A": 1}),
    "same": plan_of(STRATA, control_ratio=2.0),
    "stratified": replace(plan_of(STRATA, treatments="distinct", df=12.0), method="exhaustive"),
    "pooled": plan_of(STRATA, treatments="distinct", estimator="pooled", control_ratio=3.0),
    "proportional": replace(
        plan_of(STRATA, treatments="distinct", allocation="proportional", min_prevalence=0.05),
        method="weighted",
        populations=WEIGHTS,
        sizing=Sizing("binary", dropout=0.1),
    ),
    "own": plan_of({"A": 1, "A&B": 1}, correlation=((1, -0.4), (-0.4, 1)), df=7.5),
    "smallest": replace(plan_of(STRATA), sizing=Sizing(smallest=True)),
    "t at a set total": replace(
        plan_of({"A": 5, "B": 2, "A&B": 3}),
        populations=(Population(difference=2.5),) * 2,
        sizing=Sizing(t_test=True, total=200),
    ),
}


def execute(program, source, folder):
    (folder / "script").write_text(source, encoding="utf-8")
    return subprocess.run([program, folder / "script"], capture_output=True, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["proportional", "smallest"])
def test_the_python_script_reproduces_the_numbers(name, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(pw.__file__).parents[1]))
    view, sizes = solved(PLANS[name])
    output = execute(sys.executable, design.python_script(view, sizes), tmp_path).stdout
    assert f"PWER-P {view.values['PWER-P'].round(6).to_dict()}" in output
    assert f"PWER-P total {sizes.chosen.total}" in output


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANS)
def test_the_r_script_confirms_the_critical_values(name, rscript, tmp_path):
    result = execute(rscript, r_check.r_script(*solved(PLANS[name])), tmp_path)
    assert "All critical values are confirmed" in result.stdout, result.stderr


@pytest.mark.slow
def test_the_r_script_catches_a_wrong_value(rscript, tmp_path):
    view, _ = solved(PLANS["same"])
    view.values["PWER-U"] += 0.003
    assert "differs from alpha" in execute(rscript, r_check.r_script(view, None), tmp_path).stderr


def test_spreadsheets_hold_no_formula():
    frame = pd.DataFrame({"=x": [-1.5] * 5}, pd.Index(AWKWARD_NAMES, name="@name"))
    rows = list(csv.reader(io.StringIO(spreadsheets.to_csv(frame).decode("utf-8-sig"))))
    assert rows[:3] == [["'@name", "'=x"], ["<b>x</b>", "-1.5"], ["'=1+1", "-1.5"]]
    book = spreadsheets.to_xlsx({"a/b": frame})
    assert pw.read_table(book)["@name"].tolist() == list(AWKWARD_NAMES)
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml")


@pytest.mark.slow
def test_the_workbook_has_the_reports_tables():
    tables = {table.title: table.data for table in design_report(*solved(PLANS["same"])).tables}
    assert (
        len(
            pw.read_table(
                spreadsheets.to_xlsx(tables), sheet=f"{[*tables].index('Settings') + 1} Settings"
            )
        )
        > 10
    )
