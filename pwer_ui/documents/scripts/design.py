"""Scripts that reproduce the numbers. Users' text enters them as string literals only."""

import math
from collections.abc import Mapping, Sequence
from pprint import pformat

import pwer_core as pw
from pwer_core.arrays import Floats
from pwer_core.control.criteria import UNADJUSTED
from pwer_core.control.sequential import look_dfs
from pwer_core.model.design import model_of
from pwer_core.plans.intended import totals_are_events
from pwer_core.plans.overview import Overview, Sizes
from pwer_core.plans.solving import size_options, weights_for
from pwer_ui.content import assets

_COURSE_LINES = (
    '    print(f"expected {size.expected:.1f}, under the null {size.expected_under_null:.1f}")',
    '    print(size.course, size.course.power, size.course.crossing_effects, sep="\\n")',
)


def python_script(view: Overview, sizes: Sizes | None) -> str:
    """A script for pwer_core."""
    plan = view.plan
    options = {name: getattr(plan.model, name) for name in plan.model.__struct_fields__}
    lines = [
        f'"""Reproduces a design of the PWER calculator {pw.__version__}."""',
        "",
        "import sys",
        "",
        "import numpy as np",
        "",
        "import pwer_core as pw",
        "from pwer_core import Binary, Continuous, TimeToEvent",
        "",
        'sys.stdout.reconfigure(encoding="utf-8")',
        assign("strata", plan.strata.by_members()),
        assign("options", {"populations": plan.strata.names, **options}),
        assign("alpha", plan.alpha),
        assign("weights", plan.weights()),
        "design = pw.Design(strata, **options)",
        *(_boundary_lines(view) if view.bounds else _value_lines(view)),
    ]
    if sizes is not None:
        lines += [
            "",
            f"design = pw.Design(strata, **(options | {{'df': {sizes.design.df!r}}}))",
            assign("effects", plan.effects()),
            assign("targets", plan.targets()),
            assign("sizing", size_options(plan)),
            *(['sizing["looks"] = looks'] if view.bounds else []),
            "sizes = {}",
            *_for_each_method(sizes.methods),
            "    size = sizes[criterion] = pw.sample_size(",
            "        design, effects, criterion, alpha, targets, method, weights=chosen, **sizing",
            "    )",
            '    print(criterion, "total", size.total)',
            *(_course_lines(plan.timing()) if view.bounds else []),
            *_intended_lines(sizes),
        ]
    return "\n".join(lines) + "\n"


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
        method = sizes.methods[plan.criterion]
        rule = {"method": method, "weights": weights_for(plan, method)}
        lines += [
            assign(
                "rule", rule if size.course else {"critical_values": size.critical_values.to_dict()}
            ),
            'rule |= {name: value for name, value in sizing.items() if name != "outside"}',
            "trial = pw.power(design, effects, total, criterion, alpha, **rule)",
            'print("power with", total, trial.marginal.round(6).to_dict())',
        ]
    if calendar := plan.timing():
        lines += [
            f"calendar = pw.{calendar!r}",
            'table = calendar.timetable(design, effects, total, sizing.get("looks"), dropout=lost)',
            'due = table.looks.drop(columns="month")',
        ]
    elif size.course:
        last = "trial.course.table.events" if size.events and not totals_are_events(plan) else ""
        counts = f"events={last}" if last else "analysed=due.patients * (1 - lost)"
        lines += [
            'due = (total * trial.course.table.fraction).to_frame("patients")',
            f"due = due.assign({counts})",
        ]
    else:
        return lines if sizes.total_is_set else []
    return [*lines, 'print("due at the looks", np.ceil(due - 1e-9).astype(int).to_dict("list"))']


def _value_lines(view: Overview) -> list[str]:
    return [
        f"print(pw.compare_criteria(design, alpha, power={view.plan.power!r}).to_string())",
        "",
        *_for_each_method(view.methods),
        "    values = pw.critical_values(design, criterion, alpha, method, weights=chosen)",
        "    print(criterion, values.round(6).to_dict())",
        "    print(pw.error_rates(design, values))",
    ]


def _boundary_lines(view: Overview) -> list[str]:
    looks = view.plan.looks
    return [
        assign("fractions", looks.fractions),
        assign("futility", looks.futility),
        f"looks = pw.Looks(fractions, {looks.spending!r}, {looks.parameter!r}, futility=futility)",
        "",
        *_for_each_method({UNADJUSTED: "common"} | view.methods),
        "    plan = pw.boundaries(design, looks, criterion, alpha, chosen, method=method)",
        "    print(criterion, plan.critical_values.round(6).to_dict('list'))",
        '    print(plan.nominal_levels, plan.spent, plan.spent_by_population, sep="\\n")',
        f"    print(plan.inflation(power={view.plan.power!r}))",
    ]


def _for_each_method(methods: Mapping[str, str]) -> list[str]:
    return [
        assign("methods", methods),
        "for criterion, method in methods.items():",
        '    chosen = weights if method == "weighted" else None',
    ]


def assign(name: str, value: object) -> str:
    """A line of Python that gives `name` this value."""
    shown = pformat(value, width=96 - len(name), sort_dicts=False)
    return f"{name} = " + shown.replace("\n", "\n" + " " * (len(name) + 3))


def r_script(view: Overview, sizes: Sizes | None) -> str:
    """A script that checks the critical values with mvtnorm alone; with `sizes`, theirs."""
    # The log-rank test pools the strata, whatever the design's estimator.
    estimator = sizes.alternative.model.estimator if sizes else view.design.estimator
    inputs = _r_design(view, estimator) | (_r_bounds if view.bounds else _r_values)(view, sizes)
    what, script = ("bounds", "check_looks.R") if view.bounds else ("critical values", "check.R")
    head = f"# Checks the {what} of the PWER calculator {pw.__version__} with mvtnorm.\n"
    lines = "".join(f"{name} <- {value}\n" for name, value in inputs.items())
    return head + lines + assets.read("check_design.R", script)


def _r_design(view: Overview, estimator: str) -> dict[str, object]:
    design, plan = view.design, view.plan
    position = {name: index for index, name in enumerate(design.tested, 1)}
    strata = {
        each: size for each, size in plan.strata.by_members().items() if set(each) <= set(position)
    }
    own = design.correlation.to_numpy().ravel().tolist() if plan.model.correlation else None
    return {
        "populations": _vector([_r_text(name) for name in design.tested]),
        "strata": _vector([_vector([position[n] for n in each]) for each in strata], "list"),
        "prevalence": _vector([size / plan.strata.total for size in strata.values()]),
        "treatments": _r_text(design.treatments),
        "estimator": _r_text(estimator),
        "allocation": _r_text(design.allocation),
        "control_ratio": design.control_ratio,
        "min_prevalence": design.min_prevalence,
        "own_correlation": "NULL" if own is None else _vector(own),
        "alpha": plan.alpha,
        "weights": _vector([plan.weights()[name] for name in design.tested]),
    }


def _r_values(view: Overview, sizes: Sizes | None) -> dict[str, object]:
    plan, df, methods = view.plan, view.design.df, view.methods
    checked = {criterion: values.to_numpy() for criterion, values in view.values.items()}
    if sizes is not None:
        # The smallest trial and the t test have critical values of their own.
        own = sizes.intended.size.df != df or plan.sizing.smallest
        criteria = [plan.criterion] if own else list(checked)
        checked = {c: sizes.shown[c].critical_values.to_numpy() for c in criteria}
        df, methods = sizes.intended.size.df, sizes.methods
    return {
        "df": "Inf" if df is None else df,
        "methods": _vector([_r_text(methods[criterion]) for criterion in checked]),
        "critical_values": _by_criterion(checked),
    }


def _r_bounds(view: Overview, sizes: Sizes | None) -> dict[str, object]:
    plan, schedule, found, methods = view.plan, view.plan.looks, view.bounds, view.methods
    dfs = look_dfs(model_of(view.design), view.design.df, found[plan.criterion].fractions)
    if sizes is not None:
        courses = {c: each.course for c, each in sizes.shown.items() if each.course}
        dfs, methods = courses[plan.criterion].stages.dfs(sizes.intended.size.exact), sizes.methods
        # With a t test each criterion has a size, and so degrees of freedom, of its own.
        criteria = list(found) if dfs[0] is None else [plan.criterion]
        found = {criterion: courses[criterion].boundaries for criterion in criteria}
    return {
        "fractions": _vector(schedule.fractions),
        "spending": _r_text(schedule.spending),
        "parameter": "NULL" if schedule.parameter is None else schedule.parameter,
        "look_df": _vector(["Inf" if df is None else df for df in dfs]),
        "methods": _vector([_r_text(methods[criterion]) for criterion in found]),
        "bounds": _by_criterion({criterion: each.values for criterion, each in found.items()}),
    }


def _by_criterion(values: Mapping[str, Floats]) -> str:
    items = [f"{_r_text(c)} = {_vector(each.ravel().tolist())}" for c, each in values.items()]
    return _vector(items, "list")


def _vector(items: Sequence[object], kind: str = "c") -> str:
    # R's parser has a limit on the length of a line.
    rows = (items[8 * row : 8 * row + 8] for row in range(math.ceil(len(items) / 8)))
    return f"{kind}(" + ",\n  ".join(", ".join(map(str, row)) for row in rows) + ")"


def _r_text(value: str) -> str:
    """In ASCII, so that the file's encoding cannot matter."""
    plain = (c if " " <= c <= "~" and c not in '"\\' else f"\\U{{{ord(c):x}}}" for c in value)
    return '"' + "".join(plain) + '"'
