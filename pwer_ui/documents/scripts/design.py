"""A script that reproduces a design and its sizes."""

from collections.abc import Mapping, Sequence
from pprint import pformat

from msgspec.structs import asdict

import pwer_core as pw
from pwer_core.control import UNADJUSTED
from pwer_core.plans import (
    Overview,
    Plan,
    Schedule,
    Sizes,
    sharing,
    size_options,
    totals_are_events,
)

PRINT_IN_UTF8 = (
    'if hasattr(sys.stdout, "reconfigure"):  # a notebook has no need of it\n'
    '    sys.stdout.reconfigure(encoding="utf-8")'
)
_COURSE_LINES = (
    '    print(f"expected {size.expected:.1f}, under the null {size.expected_under_null:.1f}")',
    '    print(size.course, size.course.power, size.course.crossing_effects, sep="\\n")',
)
_RUNS = 1000  # of an adaptive trial: a few seconds
_STEP_LINES = (
    '    for count in range(1, len(design.tested) if rule["method"] == "step-down" else 0):',
    "        for rejected in combinations(design.tested, count):",
    "            later = plan.after(rejected).round(6).to_dict('list')",
    '            print(criterion, "after", rejected, later)',
)


def python_script(view: Overview, sizes: Sizes | None) -> str:
    """A script for pwer_core."""
    plan = view.plan
    options = {name: getattr(plan.model, name) for name in plan.model.__struct_fields__}
    lines = [
        f'"""Reproduces a design of the PWER calculator {pw.__version__}."""',
        "",
        "import sys",
        *["from dataclasses import replace"] * (bool(sizes) and _stops(plan)),
        *["from itertools import combinations"] * view.steps,
        "",
        "import numpy as np",
        "",
        "import pwer_core as pw",
        "from pwer_core import Binary, Continuous, TimeToEvent",
        "",
        PRINT_IN_UTF8,
        assign("strata", plan.strata.by_members()),
        assign("options", {"populations": plan.strata.names, **options}),
        assign("alpha", plan.alpha),
        "design = pw.Design(strata, **options)",
        *(_boundary_lines(view) if view.interim or view.steps else _value_lines(view)),
    ]
    if sizes is not None:
        lines += [
            "",
            f"design = pw.Design(strata, **(options | {{'df': {sizes.design.df!r}}}))",
            assign("effects", plan.effects()),
            assign("targets", plan.targets()),
            assign("sizing", size_options(plan)),
            *(['sizing["looks"] = looks'] if view.interim else []),
            "sizes = {}",
            *_for_each_rule(plan, sizes.methods),
            "    size = sizes[criterion] = pw.sample_size(",
            "        design, effects, criterion, alpha, targets, **rule, **sizing",
            "    )",
            '    print(criterion, "total", size.total)',
            *(_course_lines(plan.timing()) if view.interim else []),
            *_rival_lines(sizes),
            *_intended_lines(sizes),
            *(_adaptation_lines(sizes) if plan.adapts else []),
        ]
    return "\n".join(lines) + "\n"


def _rival_lines(sizes: Sizes) -> list[str]:
    """The totals by the other rules that the report compares with."""
    plan, lines = sizes.plan, []
    others = {name: ("FWER", size) for name, size in sizes.rivals.items()}
    if sizes.counterpart and (plan.passing.steps or plan.criterion != "FWER"):
        way = "one step" if plan.passing.steps else "step-down"
        others[f"{plan.criterion}, {way}"] = plan.criterion, sizes.counterpart
    for name, (criterion, size) in others.items():
        rule = {}
        if size.boundaries:
            used = size.boundaries.sequential.procedure
            rule = {key: getattr(used, key) for key in ("method", "weights", "transitions")}
        lines += [
            assign("rule", rule),
            assign("criterion", criterion),
            "size = pw.sample_size(design, effects, criterion, alpha, targets, **rule, **sizing)",
            f"print({name!r}, size.total)",
        ]
    return lines


def _course_lines(calendar: pw.Calendar | None) -> Sequence[str]:
    if calendar is None:
        return _COURSE_LINES
    return (
        f"    calendar = pw.{calendar!r}",
        '    lost = sizing["dropout"]',
        "    table = calendar.timetable(design, effects, size.total, looks, dropout=lost)",
        '    print(table, f"expected {table.expected(size.course)}", sep="\\n")',
        _COURSE_LINES[-1],
    )


def _intended_lines(sizes: Sizes) -> list[str]:
    """The trial as the report describes it: its power if its total is set, and its looks."""
    plan, size = sizes.plan, sizes.intended.size
    total = str(size.total) if sizes.total_is_set else "trial.total"
    lines = [
        "",
        assign("criterion", plan.criterion),
        "trial = sizes[criterion]",
        f'total, lost = {total}, sizing["dropout"]',
    ]
    if sizes.total_is_set:
        rule = sharing(plan, sizes.methods[plan.criterion])
        lines += [
            assign(
                "rule", rule if size.stages else {"critical_values": size.critical_values.to_dict()}
            ),
            'rule |= {name: value for name, value in sizing.items() if name != "outside"}',
            "trial = pw.power(design, effects, total, criterion, alpha, **rule)",
            'print("power with", total, trial.marginal.round(6).to_dict())',
        ]
    if _stops(plan):
        lines.append("print(replace(trial.course, total=total).futility_scales.round(6))")
    if calendar := plan.timing():
        lines += [
            f"calendar = pw.{calendar!r}",
            'table = calendar.timetable(design, effects, total, sizing.get("looks"), dropout=lost)',
            'due, own = table.looks.drop(columns="month"), table.events',
        ]
    elif size.course:
        last = "trial.course.table.events" if size.events and not totals_are_events(plan) else ""
        counts = f"events={last}" if last else "analysed=due.patients * (1 - lost)"
        lines += [
            'due = (total * trial.course.table.fraction).to_frame("patients")',
            f"due = due.assign({counts})",
            "own = due.iloc[:, -1].apply(lambda count: count * trial.course.shares)",
        ]
    else:
        return lines if sizes.total_is_set else []
    return [
        *lines,
        'print("by population", np.ceil(own - 1e-9).astype(int).to_dict("list"))',
        'print("due at the looks", np.ceil(due - 1e-9).astype(int).to_dict("list"))',
    ]


def _adaptation_lines(sizes: Sizes) -> list[str]:
    """No formula knows of the adaptation, so its power is simulated."""
    plan, total = sizes.plan, sizes.intended.size.total
    settings = {"runs": _RUNS, "seed": plan.simulation.seed}
    lines = [
        "",
        "# The trial with its adaptation, under the planned effects and prevalences.",
        f"adaptation = pw.{plan.adaptation(total)!r}",
        assign("settings", settings | {"randomisation": plan.simulation.randomisation}),
        'settings |= rules[criterion] | {"dropout": lost, "t_test": sizing["t_test"]}',
    ]
    if plan.timing():
        lines.append('settings |= {"calendar": calendar, "events": due.trigger_events.iloc[-1]}')
    return [
        *lines,
        "trials = pw.simulate_trials(",
        "    design, effects, total, criterion=criterion, alpha=alpha, looks=looks,",
        "    adaptation=adaptation, **settings",
        ")",
        "print(trials.figures.iloc[:, :3].to_string())",
    ]


def _value_lines(view: Overview) -> list[str]:
    return [
        f"print(pw.compare_criteria(design, alpha, power={view.plan.power!r}).to_string())",
        "",
        *_for_each_rule(view.plan, view.methods),
        "    values = pw.critical_values(design, criterion, alpha, **rule)",
        "    print(criterion, values.round(6).to_dict())",
        "    print(pw.error_rates(design, values))",
    ]


def _boundary_lines(view: Overview) -> list[str]:
    usual = asdict(Schedule())
    given = {name: x for name, x in asdict(view.plan.looks).items() if x != usual[name]}
    futility = '    print(criterion, "futility", plan.futility[:-1].round(6).tolist())'
    return [
        assign("schedule", {"fractions": view.plan.looks.fractions} | given),
        "looks = pw.Looks(**schedule)",
        "",
        *_for_each_rule(view.plan, {UNADJUSTED: "common"} | view.methods),
        "    plan = pw.boundaries(design, looks, criterion, alpha, **rule)",
        "    print(criterion, plan.critical_values.round(6).to_dict('list'))",
        '    print(plan.nominal_levels, plan.spent, plan.spent_by_population, sep="\\n")',
        f"    print(plan.inflation(power={view.plan.power!r}))",
        *[futility] * _stops(view.plan),
        *(_STEP_LINES if view.steps else ()),
    ]


def _stops(plan: Plan) -> bool:
    looks = plan.looks.interim()
    return looks is not None and looks.stops_for_futility


def _for_each_rule(plan: Plan, methods: Mapping[str, str]) -> list[str]:
    rules = {
        criterion: {key: value for key, value in sharing(plan, method).items() if value is not None}
        for criterion, method in methods.items()
    }
    return [assign("rules", rules), "for criterion, rule in rules.items():"]


def assign(name: str, value: object) -> str:
    """A line of Python that gives `name` this value."""
    shown = pformat(value, width=96 - len(name), sort_dicts=False)
    return f"{name} = " + shown.replace("\n", "\n" + " " * (len(name) + 3))
