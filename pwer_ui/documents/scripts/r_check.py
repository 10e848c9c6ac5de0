"""A script for R that checks a design's bounds without this package."""

import math
from collections.abc import Mapping, Sequence

import pwer_core as pw
from pwer_core.arrays import Floats
from pwer_core.plans import Overview, Schedule, Sizes, graph_of
from pwer_ui.content import assets


def r_script(view: Overview, sizes: Sizes | None) -> str:
    """A script that checks the critical values with mvtnorm alone; with `sizes`, theirs."""
    # The log-rank test pools the strata, whatever the design's estimator.
    estimator = sizes.alternative.model.estimator if sizes else view.design.estimator
    if view.steps:
        what, given, parts = "bounds", _r_steps, ["_spending", "_tails", "_steps"]
    elif view.interim:
        what, given, parts = "bounds", _r_bounds, ["_spending", "_looks"]
    else:
        what, given, parts = "critical values", _r_values, ["_tails", ""]
    inputs = _r_design(view, estimator) | given(view, sizes)
    head = f"# Checks the {what} of the PWER calculator {pw.__version__} with mvtnorm.\n"
    lines = "".join(f"{name} <- {value}\n" for name, value in inputs.items())
    return head + lines + assets.read(*(f"check{part}.R" for part in ("_design", *parts)))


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
    plan, found, methods, dfs = view.plan, view.bounds, view.methods, view.dfs
    if sizes is not None:
        courses = {c: each.course for c, each in sizes.shown.items() if each.course}
        dfs, methods = courses[plan.criterion].stages.dfs(sizes.intended.size.exact), sizes.methods
        # With a t test each criterion has a size, and so degrees of freedom, of its own.
        criteria = list(found) if dfs[0] is None else [plan.criterion]
        found = {criterion: courses[criterion].boundaries for criterion in criteria}
    return _r_looks(plan.looks, dfs) | {
        "methods": _vector([_r_text(methods[criterion]) for criterion in found]),
        "bounds": _by_criterion({criterion: each.values for criterion, each in found.items()}),
    }


def _r_steps(view: Overview, sizes: Sizes | None) -> dict[str, object]:
    plan, found, graph = view.plan, view.bounds, graph_of(view.plan, view.design)
    if sizes is not None:
        # With a t test each criterion has a size, and so degrees of freedom, of its own.
        criteria = list(found) if sizes.intended.size.df is None else [plan.criterion]
        found = {c: own for c in criteria if (own := sizes.shown[c].boundaries)}
    return _r_looks(plan.looks, found[plan.criterion].dfs) | {
        "first_shares": _vector(graph.weights.tolist()),
        "edges": _vector(graph.edges.ravel().tolist()),
        "bounds": _by_criterion({c: each.rule_values for c, each in found.items()}),
    }


def _r_looks(schedule: Schedule, dfs: Sequence[float | None]) -> dict[str, object]:
    return {
        "fractions": _vector(schedule.fractions),
        "efficacy": _vector([str(on).upper() for on in (*(schedule.efficacy or ()), True)]),
        "spending": _r_text(schedule.spending),
        "parameter": "NULL" if schedule.parameter is None else schedule.parameter,
        "look_df": _vector(["Inf" if df is None else df for df in dfs]),
    }


def _by_criterion(values: Mapping[str, Floats]) -> str:
    def numbers(each: Floats) -> str:
        return _vector(["Inf" if x == math.inf else x for x in each.ravel().tolist()])

    return _vector([f"{_r_text(c)} = {numbers(each)}" for c, each in values.items()], "list")


def _vector(items: Sequence[object], kind: str = "c") -> str:
    # R's parser has a limit on the length of a line.
    rows = (items[8 * row : 8 * row + 8] for row in range(math.ceil(len(items) / 8)))
    return f"{kind}(" + ",\n  ".join(", ".join(map(str, row)) for row in rows) + ")"


def _r_text(value: str) -> str:
    """In ASCII, so that the file's encoding cannot matter."""
    plain = (c if " " <= c <= "~" and c not in '"\\' else f"\\U{{{ord(c):x}}}" for c in value)
    return '"' + "".join(plain) + '"'
