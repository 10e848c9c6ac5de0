import pytest

from pwer_core.studies.checks import validate


@pytest.mark.slow
def test_validation_passes_and_can_fail(monkeypatch):
    assert set(validate().Result) == {"pass"}
    monkeypatch.setattr("pwer_core.studies.checks._TVPACK", {5: 3.03585})
    assert (validate().Result == "FAIL").sum() == 1
