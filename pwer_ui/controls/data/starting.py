"""The first values of the page's widgets, from choices that were made before."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from pwer_core import analysis
from pwer_core.analysis import ByColumn, Choices, Condition, FileChoice, Request, Rule
from pwer_core.plans import Plan
from pwer_ui.controls.data import saving
from pwer_ui.controls.data.reading import DETECT
from pwer_ui.controls.data.selecting import NO_IDENTIFIER
from pwer_ui.session import state
from pwer_ui.session.source import Source

Values = dict[str, Any]

_EXAMPLE = Request(
    outcome="sofa",
    arm="arm",
    control="monotherapy",
    event=None,
    direction="lower",
    estimator="stratified",
    variance="robust",
    names=("High lactate", "High CRP"),
    treatments=("combination", "combination"),
    rules=(Rule((Condition("lactate", ">", 2.0),)), Rule((Condition("crp", ">", 128.0),))),
)


def defaults(source: Source, narrowed: Callable[[Choices], Choices] | None = None) -> Values:
    """What the page starts from with this file: the saved set-up, or else the plan.

    `narrowed` fits a set-up to the look that is being entered.
    """
    narrowed = narrowed or (lambda choices: choices)
    saved, log = state.setup().analysis, state.setup().monitoring
    found = (
        values(narrowed(saved.choices)) if saved else _planned(log.plan if log else state.plan())
    )
    if source.synthetic and not (saved and saved.choices.request.outcome == _EXAMPLE.outcome):
        found = _request(_EXAMPLE)
    if source.simulated:
        found = values(narrowed(source.simulated))
    return found | {"generation": saving.generation()}


def _planned(plan: Plan) -> Values:
    sizing, names = plan.sizing, plan.strata.names
    # Under a newcomer's plan the file tells the kind, and the form names the populations.
    binding = plan.looks.interim() is not None
    own: Values = {"kind": sizing.endpoint} if binding or sizing.endpoint != "continuous" else {}
    for at, name in enumerate(names):
        everyone = name in plan.strata.holding_everyone
        own[f"{at}/all"] = everyone
        if binding or everyone or name != chr(ord("A") + at):
            own[f"{at}/name"] = name
    return {
        "count": len(names),
        "direction": sizing.direction,
        "times": "shorter" if sizing.good_event else "longer",
        "estimator": plan.model.estimator,
        "binary/variance": "robust" if sizing.covariates else "score",
        "time to event/variance": "corrected" if sizing.test_of_times == "corrected" else "common",
        f"{sizing.endpoint}/margin": _written(plan.endpoint.margin),
        **own,
    }


def values(choices: Choices) -> Values:
    """The values with which the page gives these choices, by their paths in `Menus`."""
    found = _request(choices.request) | {"first/join": len(choices.files) > 1}
    for which, file in zip(("first", "second"), choices.files, strict=False):
        found |= _under(which, _file(file))
    return found


def _file(file: FileChoice) -> Values:
    selection = file.selection
    return {
        **{option: value or DETECT for option, value in asdict(file.reading).items()},
        "header": file.reading.header,
        "labels": file.reading.keep,
        "select": bool(selection.keep or selection.drop_copies),
        "patient": selection.patient or NO_IDENTIFIER,
        "drop_copies": selection.drop_copies,
        **_under("keep", _rule(selection.keep or Rule(())) | _missing(selection.missing)),
    }


def _request(request: Request) -> Values:
    found = {
        "outcome": request.outcome,
        "arm": request.arm,
        "control": request.control,
        "kind": request.kind,
        "event": request.event,
        "status": request.status,
        "status_event": request.event,
        "start": request.start,
        "date_order": request.date_order,
        "blank": request.blank != "missing",
        "follow_up": _written(request.follow_up),
        "direction": request.direction,
        "times": "longer" if request.direction == "higher" else "shorter",
        "estimator": request.estimator,
        "count": len(request.names),
        **_missing(request.missing),
        **_under(request.kind, _test(request)),
    }
    populations = zip(request.names, request.treatments, request.rules, strict=True)
    for at, (name, treatment, rule) in enumerate(populations):
        own = {"name": name, "treatment": treatment, "all": not rule.conditions}
        found |= _under(at, own | _rule(rule))
    return found


def _test(request: Request) -> Values:
    found: Values = {
        "variance": request.variance,
        "covariates": request.covariates,
        "categorical": request.categorical,
        "continuous": request.continuous,
        "ties": request.ties,
        "margin": _written(request.margin),
        "permute": request.permutations is not None,
        "permutations": request.permutations,
        "seed": request.seed,
    }
    if not isinstance(request.variance, str):
        found |= {"variance": "known", "sd": _written(request.variance**0.5)}
    return found


def _rule(rule: Rule) -> Values:
    found: Values = {"count": len(rule.conditions), "join": rule.joined_by}
    for at, each in enumerate(rule.conditions):
        own = {"column": each.column, "operator": each.operator, "date_order": each.date_order}
        if each.operator in analysis.COMPARISONS:
            own["value"] = _written(each.value)
        else:
            own["date" if each.operator in analysis.DATE_TESTS else "level"] = _written(each.value)
        found |= _under(at, own)
    return found


def _missing(codes: ByColumn) -> Values:
    return _under("missing", dict(codes))


def _under(step: object, found: Values) -> Values:
    return {f"{step}/{key}": value for key, value in found.items()}


def _written(value: float | str | None) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
