"""The log of a trial's looks: kept in the design file, and run as it was planned."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from msgspec.structs import replace
from scipy.special import ndtr, ndtri

import pwer_core as pw
from pwer_core.analysis.analyze import fit
from pwer_core.plans import amending, formats, monitoring, summaries
from pwer_core.plans.entry import Size
from pwer_core.plans.plan import Model
from pwer_core.plans.records import Record, Result
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup, TrialLog
from pwer_core.plans.sizing import Population, Sizing
from pwer_ui.content.examples.presets import plan_of
from tests.core.analysis.test_uneven_looks import simulated_power
from tests.core.analysis.trials import binary, continuous, in_r, timed, trial
from tests.core.plans.test_loading import ADULTS, PLAN, REQUEST, SAVED

THREE = replace(PLAN, looks=Schedule((0.4, 0.7, 1.0)))
TIMED = replace(THREE, sizing=Sizing("time to event"))
STRATA = ("A",), ("B",), ("A", "B")
FAULTS = Path(__file__).parents[2] / "data" / "faults" / "outcomes"


def record(statistics, counts, strata=STRATA):
    results = tuple(Result(name, z) for name, z in zip("AB", statistics, strict=False))
    return Record(results, tuple(map(Size, strata, counts)))


def added(log, new, final=False):
    return monitoring.verdict(monitoring.with_look(log, new, len(log.looks) + 1, final), None)


@pytest.fixture(scope="module")
def first():
    return added(TrialLog(THREE), record([2.0, 1.0], [150, 70, 85]))


def test_one_population_spends_by_its_plan_or_by_its_share():
    plan = replace(plan_of({"A": 1}), looks=Schedule((1 / 3, 2 / 3, 1.0)), model=Model(df=60))
    log = TrialLog(plan)
    for count in 100, 200, 300:
        log, found = added(log, record([0.0], [count]))
    # rpact's. A z statistic stays one, though the plan has degrees of freedom.
    assert found.path.critical_value.tolist() == pytest.approx([3.710303, 2.511427, 1.993047], 1e-6)
    early = added(TrialLog(plan, planned_total=300), record([0.0], [240]))
    spent = 2 * ndtr(ndtri(0.0125) / 0.8**0.5)
    assert early.log.looks[0].results[0].critical_value == pytest.approx(-ndtri(spent))
    # It is past the planned second look, which does not stand in the way of the next.
    assert added(early.log, record([0.0], [270])).log.looks[1].fraction == 0.9


def test_a_final_look_spends_the_rest_and_none_follows(first):
    log, found = added(first.log, record([2.3, 1.0], [250, 110, 150]), final=True)
    assert found.boundaries.spent["PWER-P"][2] == pytest.approx(0.025, abs=1e-6)
    assert found.table.decision.tolist() == ["reject", "retain"]
    assert log.looks[0] == first.log.looks[0]
    with pytest.raises(pw.InputError, match="Look 2 was the final one"):
        added(log, record([2.3, 1.0], [300, 150, 190]))


@pytest.mark.parametrize(
    ("sizing", "estimate", "statistic"),
    [
        (Sizing(), 0.5, 2.5),
        (Sizing(direction="lower", mean_margin=0.1), -0.5, 3),
        (Sizing("binary", rate_margin=0.1, mean_margin=7), -0.02, 0.4),
        (Sizing("time to event", ratio_margin=1.3), 0.9, np.log(1.3 / 0.9) / 0.2),
        (Sizing("time to event", good_event=True), 1.4, np.log(1.4) / 0.2),
    ],
)
def test_the_plans_direction_and_margin_apply(sizing, estimate, statistic):
    plan = replace(plan_of({"A": 1}), looks=THREE.looks, sizing=sizing)
    result = summaries.Aim(plan).of_estimate("A", estimate, 0.2, None)
    assert result.statistic == pytest.approx(statistic)
    found = added(TrialLog(plan), Record((result,), (Size(("A",), 99),))).found
    row, timed_ = found.table.loc["A"], sizing.endpoint == "time to event"
    # An estimate at the bound's distance from the null hypothesis is just rejected.
    sign = np.sign(row.estimate - row.bound)
    moved = row.estimate - row.bound - sign * summaries.Aim(plan).harm
    again = summaries.Aim(plan).of_estimate("A", np.exp(moved) if timed_ else moved, 0.2, None)
    assert again.statistic == pytest.approx(row.critical_value)
    assert not found.notes


def test_the_plans_criterion_and_weights_apply():
    weights = (Population(weight=3), Population())
    plan = replace(THREE, criterion="PWER-U", alpha=0.05, method="weighted", populations=weights)
    found = added(TrialLog(plan), record([2.0, 1.0], [150, 70, 85])).found
    levels = found.path.nominal_level[1]
    assert levels["A"] / levels["B"] == pytest.approx(3)
    assert found.boundaries.spent["PWER-U"][1] == pytest.approx(2 * ndtr(ndtri(0.025) / 0.4**0.5))


def test_the_file_keeps_the_looks_and_a_link_only_by_choice(first):
    setup = Setup(replace(THREE, alpha=0.05), monitoring=first.log)
    assert formats.from_file(formats.to_file(setup)) == setup
    assert formats.from_link(formats.to_link(setup)).monitoring is None
    shared = replace(setup, monitoring=replace(first.log, in_link=True))
    assert formats.from_link(formats.to_link(shared)) == shared
    loaded = pw.load(formats.to_file(setup))
    assert loaded.history[0].statistics == (("A", 2.0), ("B", 1.0))
    assert loaded.monitor().table.critical_value.equals(first.found.table.critical_value)
    assert "changed after a look was recorded: α." in loaded.monitor().notes[0]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda log: log["looks"].clear(), "at least one"),
        (lambda log: log["looks"].append(log["looks"][0]), "rising order"),
        (lambda log: log["looks"][0].update(fraction=1.5), "at most 1"),
        (lambda log: log["looks"][0].update(fractoin=0.5), "fractoin"),
        (lambda log: log["looks"][0]["information"].pop(), "lacks stratum"),
        (lambda log: log["looks"][0]["results"][1].update(population="A"), "twice"),
        (lambda log: log["looks"][0]["results"][1].update(population="C"), "result for .C."),
        (lambda log: log["looks"][0]["results"][1].update(se=-1), "standard error"),
        (lambda log: log["plan"].pop("looks"), "no interim look"),
        (lambda log: log.update(planned_total=0), "planned total"),
    ],
)
def test_a_damaged_log_is_refused_on_opening(first, damage, message):
    document = json.loads(formats.to_file(Setup(THREE, monitoring=first.log)))
    damage(document["setup"]["monitoring"])
    with pytest.raises(pw.InputError, match=message):
        pw.load(document)


def test_a_plan_is_amended_only_for_the_looks_to_come(first):
    def amended(*schedule, **parts):
        plan = replace(THREE, looks=Schedule(*schedule), **parts)
        return monitoring.verdict(amending.amended(first.log, plan), None)

    path = amended((0.3, 0.6, 0.8, 1.0)).found.path
    assert path.fraction[:, "A"].tolist() == [0.4, 0.6, 0.8, 1]
    assert path.z_bound[1, "A"] == pytest.approx(first.found.path.z_bound[1, "A"])
    with pytest.raises(pw.InputError, match="cannot move"):
        amended((0.4, 0.7, 1.0), "pocock")
    with pytest.raises(pw.InputError, match="reaches back"):
        amended((0.4, 1.0), "obrien-fleming", None, (1.5,))
    with pytest.raises(pw.InputError, match="reaches back"):
        amended((0.4, 1.0), sizing=Sizing(direction="lower"))


def test_the_target_is_the_planned_size_with_its_looks():
    plan = replace(plan_of({"A": 1}), looks=Schedule((1 / 3, 2 / 3, 1.0)))
    target = monitoring.target_of(replace(plan, sizing=Sizing(dropout=0.2, textbook=True)))
    assert target.total == 354  # rpact: 353.3024 are analysed
    assert target.statistics["A"] == pytest.approx(0.3 * 353.3024**0.5 / 2, 2e-4)
    events = Sizing("time to event", textbook=True)
    assert monitoring.target_of(replace(plan, sizing=events)).total == 250  # rpact: 249.9447
    assert monitoring.target_of(replace(plan, populations=(Population(difference=0),))) is None


def test_after_an_early_look_the_trial_is_projected_to_its_planned_size():
    plan = pw.load(FAULTS / "early_look.json")
    found = plan.monitor()
    assert found.path.information[:, "All"].tolist() == pytest.approx([120, 505, 758])
    assert plan.sample_size().events == 758
    assert found.table.conditional_power.tolist() == pytest.approx([0.826, 0.836], abs=0.002)
    z, limits = found.table.statistic["All"], found.path.z_bound[:, "All"].to_numpy()[1:]
    # A hazard ratio of 0.7 adds about a half of its logarithm with each event.
    planned = simulated_power(z, np.array([120, 505, 758]), limits, -np.log(0.7) / 2)
    assert found.table.conditional_power_planned["All"] == pytest.approx(planned, abs=0.002)
    assert "it counts 120 events, where 253 were planned" in found.notes[0]
    alone = pw.boundaries(plan.design, plan.looks, information=[dict(plan.history[0].information)])
    assert found.table.critical_value.tolist() == alone.values[0].tolist()


@pytest.mark.parametrize("planned_total", [None, 600])
def test_the_planned_effect_is_that_of_each_patient_whatever_the_share(planned_total):
    plan = replace(THREE, sizing=Sizing(total=600, textbook=True))
    # B has a quarter of the patients, and not the half that was planned.
    log = TrialLog(plan, (record([1.0, 1.0], [180, 30, 30]),), planned_total)
    found = monitoring.verdict(log, monitoring.target_of(plan)).found
    limits = found.path.z_bound[:, "B"].to_numpy()[1:]
    expected = simulated_power(1.0, np.array([60, 105, 150]), limits, 0.3 / 2)
    assert found.table.conditional_power_planned["B"] == pytest.approx(expected, abs=0.003)


def test_a_statistic_that_is_not_a_number_gives_no_result():
    test = fit(trial(), **REQUEST.arguments())[1].test
    test = SimpleNamespace(
        bounds=lambda values: values * np.nan,
        **{name: getattr(test, name) * [1, np.nan] for name in ("statistic", "estimate", "se")},
        df=test.df,
        patients=test.patients,
    )
    found = added(TrialLog(TIMED), summaries.of_test(TIMED, test, (), "data")).found
    assert found.table.statistic.isna().tolist() == [False, True]
    assert "“B” has no statistic at look 1" in found.notes[0]


def entered(log, frame, stopped=()):
    flags = {"A": "A", "B": "B"}
    test = fit(frame, "AVAL", "arm", "Control", "Drug", flags, status="CNSR")[1].test
    new = summaries.of_test(log.plan, test, stopped, "data")
    return monitoring.verdict(
        monitoring.with_look(log, new, len(log.looks) + 1, False), None, test=test
    )


def test_a_corrected_biomarker_does_not_end_the_trial():
    first = entered(TrialLog(TIMED), pd.read_csv(FAULTS / "look1.csv"))
    log, found = entered(first.log, pd.read_csv(FAULTS / "look2_marker_corrected.csv"))
    assert found.path.statistic[2].tolist() == pytest.approx([3.281019, 1.330343], abs=1e-6)
    assert found.path.critical_value[1].equals(first.found.path.critical_value[1])
    assert "“A&B” falls from 7 at look 1 to 6 at look 2" in found.notes[0]
    assert (
        pw.load(formats.to_file(Setup(TIMED, monitoring=log)))
        .monitor()
        .table.decision.equals(found.table.decision)
    )


def test_a_population_without_patients_at_a_look_is_tested_at_the_next():
    first = entered(TrialLog(TIMED), pd.read_csv(FAULTS / "look1.csv").query("B == 0"))
    assert first.found.table.statistic.isna().tolist() == [False, True]
    assert monitoring.stopped_by(first.log, 2) == []
    assert (
        formats.from_file(formats.to_file(Setup(TIMED, monitoring=first.log))).monitoring
        == first.log
    )
    later = pd.read_csv(FAULTS / "look2_marker_corrected.csv")
    assert entered(first.log, later).found.table.statistic["B"] == pytest.approx(1.330343, abs=1e-6)
    assert monitoring.stopped_by(entered(first.log, later, ["A"]).log, 3) == ["A"]


def saved(plan, log=None, **changes):
    choices = type(SAVED.choices)((ADULTS,), type(REQUEST)(**vars(REQUEST) | changes))
    return pw.load(formats.to_file(Setup(plan, (), replace(SAVED, choices=choices), log)))


@pytest.mark.slow
def test_a_saved_analysis_follows_the_looks(rscript):
    frame = trial(600)
    early = frame[:250].query("age > 47.25")
    found = saved(TIMED).analyze(frame[:250])
    events = early[early.died == 1].groupby(["A", "B"]).size()
    counts = {"A": events[True, False], "B": events[False, True], "A&B": events[True, True]}
    planned = pw.boundaries(PLAN.design(), THREE.looks.interim(), information=[counts])
    assert found.table.critical_value.tolist() == pytest.approx(planned.values[0].tolist())
    assert found.table.statistic.equals(timed(early).table.statistic)
    # At the repeated bound, R's score test is just at the critical value.
    (score,) = in_r(
        rscript,
        early,
        f"""library(survival); out(sqrt(coxph(Surv(months, died) ~ (arm == "T") + strata(B),
        d[d$A == 1, ], init = {found.table.bound["A"]}, iter.max = 0)$score))""",
    )
    assert score[0] == pytest.approx(found.table.critical_value["A"], abs=1e-6)

    test = fit(early, **REQUEST.arguments())[1].test
    log = monitoring.with_look(TrialLog(TIMED), summaries.of_test(TIMED, test, (), "x"), 1, False)
    plan = saved(TIMED, monitoring.verdict(log, None, test=test).log)
    for again in plan.monitor(), plan.analyze(frame[:250], look=1):
        assert again.table.equals(found.table)
    with pytest.raises(pw.InputError, match="no more information than look 1"):
        plan.analyze(frame[:250])
    last = plan.analyze(frame.query("A"), final=True, stopped=["B"])
    assert last.table.look.tolist() == [2, 1]
    assert last.finished
    assert last.path.bound[1].equals(found.path.bound[1])
    once = plan.analyze(frame, single_look=True)
    assert once.table.equals(timed(frame.query("age > 47.25")).table)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "one_look", "changes"),
    [
        ("continuous", continuous, {"outcome": "y", "event": None, "variance": "robust"}),
        ("binary", binary, {"outcome": "cured", "variance": "score"}),
    ],
)
def test_each_test_brings_its_degrees_of_freedom(kind, one_look, changes):
    frame = trial(120).query("age > 47.25")
    frame.loc[frame.index[:7], ["y", "cured"]] = np.nan
    found = saved(replace(THREE, sizing=Sizing(kind)), status=None, **changes).analyze(frame)
    path, alone = found.path.loc[1], one_look(frame).table
    assert ndtr(-path.z.to_numpy(float)) == pytest.approx(alone.p_raw.to_numpy())
    assert path.information.tolist() == frame[7:][["A", "B"]].sum().tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"direction": "lower"}, "better is shorter; in the plan, longer"),
        ({"margin": 1.3}, "margin is 1.3; in the plan, none"),
        ({"status": None}, "outcome is binary"),
        ({"names": ("A", "C")}, "the populations are"),
        ({"treatments": ("T", "U")}, "treatments are distinct"),
        ({"permutations": 1000}, "single look"),
    ],
)
def test_another_analysis_than_the_planned_one_is_refused(changes, message):
    with pytest.raises(pw.InputError, match=message):
        saved(TIMED, **changes).analyze(trial())
