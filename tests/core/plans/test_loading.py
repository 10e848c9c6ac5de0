import json
from pathlib import Path

import pytest
from msgspec.structs import replace
from scipy.special import ndtr

import pwer_core as pw
from pwer_core.analysis.data.choices import Choices, FileChoice, Reading, Request
from pwer_core.analysis.data.membership import Condition, Rule
from pwer_core.analysis.data.rows import Selection
from pwer_core.plans import formats
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import SavedAnalysis, Setup
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of
from tests.core.analysis.trials import timed, trial

VERSION_1 = Path(__file__).parents[2] / "data" / "design_v1.json"
PLAN = replace(plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3}), sizing=Sizing(textbook=True))
RULES = tuple(Rule((Condition(name, "is yes"),)) for name in "AB")
REQUEST = Request(
    "months",
    "arm",
    "C",
    "1",
    "higher",
    "stratified",
    "common",
    ("A", "B"),
    ("T", "T"),
    RULES,
    status="died",
)
ADULTS = FileChoice(Reading(), Selection(keep=Rule((Condition("age", ">", 47.25),))))
SAVED = SavedAnalysis(Choices((ADULTS,), REQUEST))


def loaded(plan=PLAN, analysis=SAVED):
    return pw.load(formats.to_file(Setup(plan, analysis=analysis)))


def test_what_is_loaded_goes_into_the_other_functions_and_is_saved_whole(tmp_path):
    plan = pw.load(VERSION_1)
    pinned = plan.pinned.popitem()[1]
    arguments = pinned.design, pinned.effects, pinned.criterion, pinned.alpha, pinned.power
    size = pw.sample_size(*arguments, pinned.method, weights=pinned.weights)
    assert size.total == pinned.sample_size().total == 786
    pw.save(plan, tmp_path / "again.json")
    assert pw.load(str(tmp_path / "again.json")) == plan


def test_looks_are_kept_and_checked():
    plan = replace(PLAN, looks=Schedule((0.4, 1.0), "kim-demets", 3, (0.0,)))
    assert loaded(plan).looks == pw.Looks([0.4, 1], "kim-demets", 3, futility=[0])
    assert loaded().looks is None
    with pytest.raises(pw.InputError, match="cannot be opened"):
        loaded(replace(PLAN, looks=Schedule((0.6, 0.4, 1.0))))


def test_a_design_is_saved_for_the_app(tmp_path):
    matrix = [[1, 0.3], [0.3, 1]]
    design = pw.Design({("R&D",): 2, "B": 1, ("R&D", "B"): 1}, df=20, correlation=matrix)
    pw.save(design, tmp_path / "design.json")
    again = pw.load(tmp_path / "design.json").design
    assert pw.critical_values(again).to_dict() == pytest.approx(
        pw.critical_values(design).to_dict()
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda folder: pw.load(folder / "absent.json"), "cannot be read"),
        (lambda folder: pw.load(3), "is no path"),
        (lambda folder: pw.load({"format": object()}), "more than JSON"),
        (lambda folder: pw.save(loaded(), folder), "cannot be written"),
        (lambda folder: pw.save("design", folder / "design.json"), "is a str"),
        (lambda folder: pw.load(VERSION_1).analyze(trial()), "holds no analysis"),
        (lambda folder: loaded().analyze(), "Files given: 0"),
    ],
)
def test_refusals(tmp_path, call, message):
    with pytest.raises(pw.InputError, match=message):
        call(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exhaustive", "smallest"])
def test_the_saved_analysis_runs_at_the_plans_levels(tmp_path, method):
    change = (
        {"sizing": Sizing(smallest=True, textbook=True)}
        if method == "smallest"
        else {"method": method}
    )
    plan, frame = loaded(replace(PLAN, **change)), trial()
    frame.to_csv(tmp_path / "trial.csv", index=False)
    levels = ndtr(-pw.sample_size(plan.design, 0.3, method=method).critical_values)
    expected = timed(frame[frame.age > 47.25], weights=levels).table
    result = plan.analyze(tmp_path / "trial.csv")
    assert result.table.to_numpy(float) == pytest.approx(expected.to_numpy(float))
    assert result.account.sum() == len(frame)


def test_levels_of_their_own_need_the_planned_names():
    plan = replace(plan_of({"A": 1, "X": 1, "A&X": 1}), method="weighted")
    with pytest.raises(pw.InputError, match="has none for “B”"):
        loaded(plan).analyze(trial())
    assert len(loaded(plan, replace(SAVED, method="common")).analyze(trial()).table) == 2


def test_the_analysis_goes_into_a_link_only_by_choice():
    private, shared = (Setup(PLAN, analysis=replace(SAVED, in_link=on)) for on in (False, True))
    assert formats.from_file(formats.to_file(private)) == private
    assert formats.to_link(private) == formats.to_link(Setup(PLAN))
    assert formats.from_link(formats.to_link(shared)) == shared


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"covariats": ["age"]}, "unknown field “covariats”"),
        ({"treatments": ["T"]}, "one treatment and one rule"),
        ({"variance": "exact"}, "The variance is “exact”"),
        ({"rules": [{"conditions": [], "joined_by": "xor"}] * 2}, "“xor”"),
        ({"margin": "large"}, r"request\.margin"),
    ],
)
def test_a_damaged_analysis_is_named(change, message):
    document = json.loads(formats.to_file(Setup(PLAN, analysis=SAVED)))
    document["setup"]["analysis"]["choices"]["request"] |= change
    with pytest.raises(pw.InputError, match=message):
        pw.load(document)
