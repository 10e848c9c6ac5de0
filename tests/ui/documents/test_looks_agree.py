"""A quantity has one value: on Sample size, Simulate and Analyze, in the report and the script."""

import ast
import re
from contextlib import redirect_stdout
from io import StringIO

import numpy as np
import pytest
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.plans import Population, formats, monitoring, overview, simulating
from pwer_core.plans.by_stratum import Scenario, Simulating, Timing
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.setup import Setup, TrialLog
from pwer_core.plans.sizes import sizes_of
from pwer_core.plans.sizing import Sizing
from pwer_ui.content import text
from pwer_ui.content.examples.presets import plan_of
from pwer_ui.content.monitoring import wording
from pwer_ui.content.sizing import calendar, course, results
from pwer_ui.documents.scripts import design
from tests.ui.documents.test_methods import assert_fit_to_paste
from tests.ui.reports import methods

pytestmark = pytest.mark.slow

NESTED = replace(
    plan_of({"All": 0.6, "All&Sub": 0.4}),
    looks=Schedule((0.37, 1.0)),
    simulation=Simulating((Scenario("as planned"),), runs=1),
)
TIMED, CALENDAR = Sizing("time to event"), Timing(used=True)
SUBGROUP = replace(
    NESTED.with_settings([replace(NESTED.each_stratum()["All", "Sub"], median=30.0)]),
    sizing=TIMED,
    calendar=replace(CALENDAR, trigger="Sub"),
)
PLANS = {
    "continuous": NESTED,
    "t": replace(NESTED, sizing=Sizing(t_test=True)),
    "binary": replace(NESTED, sizing=Sizing("binary")),
    "events only": replace(NESTED, sizing=replace(TIMED, events_only=True)),
    "time": replace(NESTED, sizing=TIMED),
    "calendar": replace(NESTED, sizing=TIMED, calendar=CALENDAR),
    "trigger": SUBGROUP,
}


DESIGN = NESTED.design()  # it keeps its bounds from test to test


def solved(plan):
    view = overview.overview_of(plan, DESIGN, draft=True)
    return view, sizes_of(plan, DESIGN, draft=True)


def numbers(pattern, words):
    found = re.search(pattern, words)
    assert found, words
    return [
        int(each.replace(",", "")) for each in re.findall(r"\d[\d,]*", " ".join(found.groups()))
    ]


def run(script):
    """For the plan's criterion alone, and without its averages, which is quicker."""
    script = re.sub(r"(?m)^    print.*$", "", script)
    with redirect_stdout(StringIO()) as printed:  # as plain as a notebook's output
        exec(script.replace("in methods.items():", "in [('PWER-P', methods['PWER-P'])]:"), {})
    return printed.getvalue()


@pytest.mark.parametrize(("dropout", "total"), [(0, None), (0.13, None), (0, 911), (0.13, 911)])
@pytest.mark.parametrize("name", PLANS)
def test_the_looks_are_due_at_one_size_everywhere(name, dropout, total):
    plan = replace(PLANS[name], sizing=replace(PLANS[name].sizing, dropout=dropout, total=total))
    view, sizes = solved(plan)
    table, paragraph = course.by_look(sizes).data, methods(view, sizes)
    counted = next(table[each] for each in ("Events", "Analysed", "Patients") if each in table)
    counted, patients = counted.tolist(), table.get("Patients", counted).tolist()
    waited = table["Events in Sub"].tolist() if name == "trigger" else counted
    package = pw.load(formats.to_file(Setup(plan))).sample_size()
    assert patients[-1] == (total or package.total) == numbers(r"maximum of (\S+)", paragraph)[0]
    assert total or package.events in (None, counted[-1])

    assert_fit_to_paste(paragraph)
    assert numbers(r"held at (\S+ and \S+)", paragraph) == waited
    assert name != "trigger" or numbers(r"about (\S+ and \S+) in total", paragraph) == counted
    assert re.findall(r"About (\S+) events", paragraph) in ([], [f"{counted[-1]:,}"])
    if timetable := sizes.intended.timetable:
        assert calendar.table(timetable).data["Events in total"].tolist() == counted

    target = monitoring.target_of(plan)
    for log in TrialLog(plan), TrialLog(plan, planned_total=float(target.total)):
        asked = " ".join(wording.look(log, look, target) for look in (1, 2))
        assert numbers(r"about (\S+) .* about (\S+)", asked) == counted
        assert name != "trigger" or numbers(r"due at (\S+) .* due at (\S+)", asked) == waited

    printed = run(design.python_script(view, sizes))
    due = ast.literal_eval(printed.partition("due at the looks ")[2])
    assert (due["patients"], due.get("events", due.get("analysed"))) == (patients, counted)

    # What a simulated trial really holds at its looks.
    (simulation,) = simulating.prepared(plan, sizes.design, sizes.total).values()
    cohort = simulation.protocol.world.draw(np.random.default_rng(1), 1)
    if plan.timing():
        own = slice(1, None) if name == "trigger" else slice(None)
        assert [look.information[0, own].sum() for look in cohort.looks] == waited
    else:
        assert [look.stratum.size for look in cohort.looks] == patients

    powers = [
        results.by_population(sizes).data["Power over all looks"]["Sub"],
        course.by_look_and_population(sizes).data["Power so far"]["Sub, look 2"],
        simulation.formula.power.marginal["Sub"],
    ]
    assert powers == pytest.approx([powers[0]] * 3, abs=1e-9)
    assert not total or f"{text.percent(powers[0])} in Sub" in paragraph
    assert not total or f"'Sub': {powers[0]:.5f}"[:-1] in printed


@pytest.mark.parametrize("name", ["t", "trigger"])
def test_a_total_that_is_set_is_the_trials_with_one_look_too(name):
    plan = PLANS[name].with_one_look()
    view, sizes = solved(replace(plan, sizing=replace(plan.sizing, total=60, smallest=True)))
    paragraph, power = methods(view, sizes), results.powers(sizes).data["PWER-P"]["In Sub"]
    assert "A total of 60 patients gives" in paragraph
    assert f"{text.percent(power)} in Sub" in paragraph
    assert f"takes {sizes.chosen.total:,} patients" in paragraph
    assert ("with 56 degrees of freedom" if name == "t" else "The 60 patients enter") in paragraph
    assert results.by_cell(sizes).data["At the total set"]["Total"] == 60
    assert f"'Sub': {round(power, 6)}" in run(design.python_script(view, sizes))


def test_the_pages_follow_a_total_that_is_set(app):
    plan = replace(SUBGROUP, sizing=replace(TIMED, total=911))
    pattern = r"Events Events in Sub .*? Look 1 at \S+ \S+ \S+ (\S+) (\S+) .*? 911 (\S+) (\S+)"
    first, first_own, last, last_own = map(int, app("sample_size", plan).numbers(pattern))
    words = f"{first_own} and {last_own} events in Sub (about {first} and {last} in total)"
    assert "It has 911 patients" in (simulate := app("simulations", plan).text)
    assert words in simulate
    assert (
        f"about {first} events: it is due at {first_own} events in Sub" in app("monitor", plan).text
    )


def test_a_total_too_small_for_its_test_leaves_the_page_open():
    _, sizes = solved(replace(NESTED, sizing=Sizing(t_test=True, total=5)))
    assert "The total that is set cannot be used" in sizes.warnings[-1]
    assert course.by_look(sizes).data["Patients"].iloc[-1] == sizes.chosen.total


@pytest.mark.parametrize("smallest", [False, True])
@pytest.mark.parametrize(("difference", "total"), [(2.5, 200), (0.3, 40)])
def test_a_t_test_keeps_alpha_at_a_total_far_from_the_one_needed(difference, total, smallest):
    strata, effects = {"A": 5, "B": 2, "A&B": 3}, (Population(difference=difference),) * 2
    sizing = Sizing(t_test=True, total=total, smallest=smallest)
    plan = replace(plan_of(strata), populations=effects, sizing=sizing)
    size = sizes_of(plan, plan.design()).intended.size
    rates = pw.error_rates(pw.Design(strata, df=total - 6), size.critical_values.to_dict())
    assert rates.pwer_p == pytest.approx(0.025, abs=1e-7)
