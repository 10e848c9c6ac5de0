import pytest

from benchmarks import level_study
from benchmarks.level_settings import SETTINGS
from pwer_ui.content import validation

STUDY = validation.study()


def test_every_setting_is_recorded_and_the_level_holds_where_nothing_is_warned_of():
    recorded = zip(STUDY.outcome, STUDY.patients, STUDY.arms, strict=True)
    assert list(recorded) == [(each.outcome, each.patients, each.arms) for each in SETTINGS]
    assert STUDY.pwer_p[~STUDY.warns].max() <= 0.028
    assert STUDY.warns.mean() < 0.25
    assert STUDY.pwer_p[STUDY.test == "corrected log-rank"].max() <= 0.027


@pytest.mark.slow
@pytest.mark.parametrize(
    "number", [0, 21, 34, 42], ids=["robust", "score", "log-rank", "corrected"]
)
def test_the_record_is_what_the_code_gives(number):
    found = level_study.row(number, 20_000)
    for name in ("pwer_p", "warned", "planned_power", "delivered_power"):
        assert found[name] == pytest.approx(STUDY[name][number], abs=3e-4)


@pytest.mark.slow
def test_the_page_shows_the_misses(app):
    page = app("validation", validation_tab="Error rates in simulated trials")
    assert validation.summary(STUDY) in page.text
    assert page.text.count(" level ") >= STUDY.liberal.sum() > 0
