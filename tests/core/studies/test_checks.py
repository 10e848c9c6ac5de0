import subprocess
from importlib.resources import files

import pandas as pd
import pytest

from pwer_core.studies import checks

REFERENCES = checks.references()
SOURCES = files(checks) / "sources"


def rows_of(method):
    return REFERENCES[REFERENCES.method == method]


def test_every_method_has_references_and_every_reference_a_method():
    assert list(REFERENCES.method.unique()) == list(checks.METHODS)
    assert not REFERENCES.duplicated(["method", "check", "figure"]).any()
    assert set(REFERENCES.kind) == {"published", "software", "independent"}


@pytest.mark.slow
@pytest.mark.parametrize("method", checks.METHODS)
def test_a_method_passes_and_each_of_its_figures_can_fail(method, monkeypatch):
    rows, ours = rows_of(method), list(checks.METHODS[method]())
    monkeypatch.setitem(checks.METHODS, method, lambda: ours)
    found = checks.compared(rows)
    assert found.passed.all(), found[~found.passed].to_string()
    for side in (-2.01, 2.01):
        off = found.ours + side * rows.tolerance
        monkeypatch.setitem(checks.METHODS, method, lambda off=off: off.groupby(rows.check))
        wrong = checks.compared(rows)
        assert not wrong.passed.any() and set(wrong.error) == {""}


def test_a_fault_in_the_core_fails_its_figures(monkeypatch):
    equal_weights = "pwer_core.control.adaptive.combined"
    monkeypatch.setattr(equal_weights, lambda first, second, _: (first + second) / 2**0.5)
    found = checks.compared(rows_of("Adaptive combination test"))
    assert found[found.figure == "combined statistic"].passed.tolist() == [False, False, True]


@pytest.mark.parametrize(
    "ours",
    [list, lambda: 1 / 0, lambda: [("t test of 18 patients", 0.5)]],
    ids=["none", "raises", "too few"],
)
def test_a_figure_that_is_not_delivered_fails(ours, monkeypatch):
    monkeypatch.setitem(checks.METHODS, "Permutation tests", ours)
    assert not checks.compared(rows_of("Permutation tests")).passed.any()


@pytest.mark.slow
def test_r_makes_the_figures_and_the_trial_that_ship(rscript, tmp_path):
    subprocess.run([rscript, str(SOURCES / "figures.R"), tmp_path], check=True, timeout=600)
    trial, figures = (
        [pd.read_csv(str(folder / name)) for folder in (tmp_path, SOURCES)]
        for name in ("synthetic_trial.csv", "figures.csv")
    )
    pd.testing.assert_frame_equal(*trial)
    # The source names a version, which may be another here.
    pd.testing.assert_frame_equal(*(each.drop(columns=["source", "reference"]) for each in figures))
    made, shipped = figures
    assert ((made.reference - shipped.reference).abs() <= shipped.tolerance / 4).all()
