"""The committee's report and the tables in it, by plain calls on synthetic trials."""

import html
import re
from datetime import date

import numpy as np
import pytest
from msgspec.structs import replace

from pwer_core import plans
from pwer_core.analysis import fit
from pwer_core.plans import monitoring
from pwer_ui.content.analysis.trial import Trial
from pwer_ui.content.examples.presets import TWO_OVERLAPPING, plan_of
from pwer_ui.content.monitoring import futility, paths, results, unadjusted, wording
from pwer_ui.documents.document import Document
from pwer_ui.documents.monitoring_report import report
from tests.core.analysis.trials import trial
from tests.ui import reports

pytestmark = pytest.mark.slow


def timed_looks(names=("A", "B")):
    """Two looks of three under a step-down rule, the first for futility only; the last's data."""
    *_, first = reports.analysed("timed", names=names)
    plan = plan_of({names[:1]: 0.4, names[1:]: 0.25, names: 0.35})
    plan = replace(
        plan,
        looks=plans.Schedule((0.3, 0.7, 1.0), efficacy=(False, True), beta=0.2),
        sizing=replace(plan.sizing, endpoint="time to event"),
        passing=plans.Passing("step down"),
    )
    log, target = plans.TrialLog(plan), monitoring.target_of(plan)
    for look, patients in enumerate((300, 700), 1):
        frame = trial(700, 5, ("Placebo", "Drug"))[:patients]
        summary, estimates = fit(frame, **first.request.arguments())
        record = plans.record_of_test(plan, estimates.test, (), "synthetic.csv")
        record = replace(record, cutoff=date(2029 + look, 3, 31))
        log = monitoring.with_look(log, record, look, False)
        verdict = monitoring.verdict(log, target, test=estimates.test)
        log = verdict.log
    data = Trial(first.name, first.files, first.request, summary, estimates, {}, {}, (None,))
    return verdict, data


def record_of(plan, scores, counts, se):
    given = tuple(
        plans.Result(n, z, z * se, se) for n, z in zip(plan.strata.names, scores, strict=True)
    )
    sizes = tuple(
        plans.Size(s.populations, n) for s, n in zip(plan.strata.sizes, counts, strict=True)
    )
    return plans.Record(given, sizes)


def typed(plan, scores, counts, se=0.2):
    log = plans.TrialLog(plan, (record_of(plan, scores, counts, se),))
    return monitoring.verdict(log, monitoring.target_of(plan))


def words(markup):
    markup = re.sub(r"<(svg|script).*?</\1>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def test_the_first_page_and_what_follows_it():
    verdict, data = timed_looks()
    page = report(verdict, trial=data, times=[6, 500]).html().partition("<main>")[2]
    first, rest = map(words, page.split("<h2 class='new-page'>"))
    assert "31 March 2031" in first and wording.sentence(verdict) in first
    assert re.findall(r"(?:Table|Figure) \d+\. \w+", first) == [
        "Table 1. Decisions",
        "Figure 1. The",
    ]
    order = "Median follow-up", "past the follow-up", "Kaplan-Meier curves", "History of the looks"
    assert sorted(order, key=rest.index) == list(order)
    assert "need the data of look 2" not in rest

    stored = plans.from_file(plans.to_file(plans.Setup(verdict.log.plan, monitoring=verdict.log)))
    reopened = monitoring.verdict(stored.monitoring, None)
    assert "curves need the data of look 2" in words(report(reopened).html())
    kept, fresh = plans.effects_at_looks(reopened), data.paper.effects
    assert kept[fresh.columns].to_numpy() == pytest.approx(fresh.to_numpy(), rel=1e-9)
    shown = [each.table.data for each in unadjusted.tables(reopened, None)]
    assert shown[1]["Unadjusted 95% interval"].isin(shown[0]["Unadjusted 95% interval"]).all()
    assert np.allclose(shown[1]["Median-unbiased"], shown[1]["Hazard ratio"])


def test_a_stop_at_a_later_look_moves_the_estimate_towards_no_effect():
    plan = replace(TWO_OVERLAPPING, looks=plans.Schedule((0.4, 0.7, 1.0), "pocock"))
    first = typed(plan, (2.0, 0.5), (60, 60, 60))
    assert not unadjusted.stopped(first)
    second = record_of(plan, (3.4, 0.5), (105, 105, 105), 0.15)
    verdict = monitoring.verdict(monitoring.with_look(first.log, second, 2, False), None)
    (row,) = unadjusted.stopped(verdict)[0].table.data.to_dict("records")
    assert row["Unadjusted 95% interval"] == "0.2160 to 0.8040"  # 0.51 ± 1.96 × 0.15
    assert 0.3 < row["Median-unbiased"] < row["Difference"] == pytest.approx(0.51)


def test_a_look_for_futility_only():
    looks = plans.Schedule(
        (0.3, 1.0), futility=(0.2,), futility_scale="conditional power", efficacy=(False,)
    )
    verdict = typed(replace(TWO_OVERLAPPING, looks=looks), (4.0, 0.1), (60, 60, 60))
    assert "which is for futility only" in wording.sentence(verdict)
    assert results.summary(verdict).grid().rows[1][:5] == [
        "A",
        "Continue",
        "1",
        "4.000",
        "futility only",
    ]
    assert "∞" not in results.table(verdict).html() + results.path(verdict).html()
    assert "Futile" in [trace["name"] for trace in paths.chart(verdict).traces]
    assert "for futility only" in wording.look(verdict.log, 1, None)


def test_at_the_planned_information_the_futility_scales_are_the_plans():
    plan = replace(TWO_OVERLAPPING, looks=plans.Schedule((0.4, 0.7, 1.0), beta=0.2))
    target, design = monitoring.target_of(plan), plan.design()
    course = plans.sizes_of(plan, design).intended.size.course
    counts = 0.4 * course.total * design.prevalences.to_numpy()
    se = 2 / np.sqrt(0.4 * target.information["A"])
    verdict = typed(plan, (1.5, 1.5), counts, se)
    found, planned = plans.futility_at_looks(verdict, target), course.futility_scales
    own = found.xs("A", level=1).to_numpy()
    assert own == pytest.approx(planned.xs("A", level=1).to_numpy(), abs=2e-3)
    assert futility.tables(verdict, target)[0].table.data.Status.tolist().count("Held") == 2


def test_a_dropped_population_has_words_and_a_mark():
    plan = replace(
        TWO_OVERLAPPING, looks=plans.Schedule((0.4, 1.0)), adapting=plans.Adapting(True, "best")
    )
    log, target = typed(plan, (0.3, 1.4), (60, 60, 60)).log, monitoring.target_of(plan)
    second = plans.Record(
        (plans.Result("B", 1.7, 0.17, 0.1),), (plans.Size(("B",), 150), plans.Size(("A", "B"), 150))
    )
    log = plans.with_decision(monitoring.verdict(log, target), target, ["B"], target.total, "Test")
    for each in log, monitoring.with_look(log, second, 2, True):
        verdict = monitoring.verdict(each, target)
        assert "the second stage drops A" in wording.sentence(verdict)
        assert "A Dropped 1" in words(report(verdict).html())
        (mark,) = (trace for trace in paths.chart(verdict).traces if trace["name"] == "Dropped")
        assert mark["y"] == [0.3]
    assert plans.effects_at_looks(verdict).low.isna().tolist() == [False, True]
    assert report(verdict).docx()


def test_a_number_with_a_hyphen_stays_on_its_line():
    document = Document("Numbers")
    document.text("A one-sided p of 1.2e-05 at z = -0.5 on 2030-03-31, in CD-4 & COVID-19.")
    kept = re.findall("<span class='number'>(.*?)</span>", document.html())
    assert kept[1:] == ["1.2e-05", "-0.5", "2030-03-31"]
