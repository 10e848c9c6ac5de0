"""The files of tests/data/faults, with the results that its README gives."""

import pytest

import pwer_core as pw
from tests.core.analysis.synthetic import BASE_ESTIMATES, FAULTS, fault, run


def assert_base(result):
    assert result.table.estimate.tolist() == pytest.approx(BASE_ESTIMATES)
    assert (result.table.estimate / result.table.statistic).tolist() == pytest.approx(
        [2.920385] * 2
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("base.csv", ""),
        ("redcap_checked.csv", ""),
        ("dataset.json", ""),
        ("portable.por", ""),
        ("old.xls", ""),
        ("two_line_title.xlsx", "The header is row 3"),
        ("codebook_first.xlsx", "Read the sheet “Data”"),
        ("merged_arm.xlsx", "In “arm”, the value of merged cells"),
        ("date_out_of_range.xpt", "missing in “VISDT”"),
    ],
)
def test_the_base_result(name, said):
    frame = fault(name)
    assert len(frame) == 48
    assert_base(run(frame))
    assert [said in note for note in frame.attrs["notes"]] == [True] * bool(said)


@pytest.mark.parametrize("arms", [("01", "02"), (1, 2), ("1", "2")])
def test_codes_as_written(arms):
    assert_base(run(fault("arm_01.csv"), control=arms[0], treatments=arms[1]))


@pytest.mark.parametrize("name", ["region_NA.csv", "region_NA.xpt"])
def test_north_america(name):
    frame = fault(name)
    assert (frame.region == "NA").sum() == 16
    assert_base(run(frame, populations={"A": frame.region == "EU", "B": "B"}))


@pytest.mark.slow
def test_two_members():
    frame = fault("two_members.xpt")
    assert len(frame) == 48
    assert frame.attrs["notes"] == ["Read the data set “ADSL”, of “ADSL”, “ADVS”."]
    result = run(frame, populations={"A": frame.age < 55, "B": frame.crp < 12})
    assert result.table.estimate["A"] == pytest.approx(1.445539)
    assert pw.read_table(FAULTS / "two_members.xpt", sheet="advs").attrs["sheet"] == "ADVS"
    with pytest.raises(pw.InputError, match="no data set “ADAE”. Choose from “ADSL”, “ADVS”"):
        pw.read_table(FAULTS / "two_members.xpt", sheet="ADAE")


def test_error_cells():
    assert run(fault("flag_error_cells.xlsx")).table.estimate["B"] == pytest.approx(2.698733)


@pytest.mark.slow
def test_an_anchored_scale():
    table = run(fault("anchored_scale.sav")).table
    assert table.estimate.tolist() == pytest.approx([0.375, 0.625])
    assert (table.estimate / table.statistic).tolist() == pytest.approx([0.861071] * 2)


@pytest.mark.slow
def test_real_files_raise_no_alarm(shared):
    paths = [path for path in (shared / "trials").iterdir() if path.suffix != ".md"]
    notes = [note for path in paths for note in pw.read_table(path).attrs["notes"]]
    assert [note[:14] for note in notes] == ["Read the sheet"]
