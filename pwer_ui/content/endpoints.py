"""The words and fields that go with each kind of endpoint."""

import re
from dataclasses import dataclass

from msgspec.structs import replace

from pwer_core.plans import Assumed, Plan

CORRECTED = "with its permutation variance and a correction for skewness (Laud 2017)"


@dataclass(frozen=True)
class Kind:
    """`fields` are those of `Population`, and `switches` those of `Sizing`, with their labels.

    `direction` and `margin` name the fields of `Sizing` that hold them.
    """

    title: str
    fields: dict[str, str]
    switches: dict[str, str]
    direction: str
    better: dict[object, str]
    margin: str
    margin_help: str
    effect_scale: str
    assumptions: str


KINDS = {
    "continuous": Kind(
        title="Continuous",
        fields={"difference": "Difference", "sd": "SD", "treated_sd": "SD on treatment"},
        switches={
            "t_test": "t test: the SD is estimated in the trial",
            "textbook": "The textbook formula, for a known SD",
        },
        direction="direction",
        better={"higher": "Higher", "lower": "Lower"},
        margin="mean_margin",
        margin_help="The largest acceptable harm, as a positive difference.",
        effect_scale="difference",
        assumptions="Outcomes are taken as normal, with an arm's SD the same in every stratum of a "
        "population.",
    ),
    "binary": Kind(
        title="Binary",
        fields={"treated_rate": "Rate on treatment", "control_rate": "Rate on control"},
        switches={
            "covariates": "Covariates will be adjusted for: plan for the robust test",
            "textbook": "The textbook formula, as most other software uses",
        },
        direction="direction",
        better={"higher": "Higher", "lower": "Lower"},
        margin="rate_margin",
        margin_help="The largest acceptable harm, as a positive difference of rates such as 0.1.",
        effect_scale="difference",
        assumptions="The difference of rates is taken as normal, without a continuity "
        "correction. A population's rates hold in each of its strata.",
    ),
    "time to event": Kind(
        title="Time to event",
        fields={"hazard_ratio": "Hazard ratio", "event_probability": "Event probability"},
        switches={
            "events_only": "Count events only, not patients",
            "textbook": "Schoenfeld's formula, as most other software uses",
            "corrected": "The corrected log-rank test, for unequal arms",
        },
        direction="good_event",
        better={False: "Longer", True: "Shorter"},
        margin="ratio_margin",
        margin_help="The largest acceptable harm, as a hazard ratio above 1 such as 1.25. For a "
        "good event the limit is its inverse.",
        effect_scale="log hazard ratio",
        assumptions="Hazards are taken as proportional and censoring as non-informative. A "
        "population has one event probability, over both arms.",
    ),
}


def kind_of(plan: Plan) -> Kind:
    """The plan's kind of endpoint."""
    return KINDS[plan.sizing.endpoint]


def switches(plan: Plan) -> dict[str, str]:
    """The endpoint's switches, less those that the plan's other options leave without a use."""
    found = {}
    for field, label in kind_of(plan).switches.items():
        turned = replace(plan.sizing, **{field: not getattr(plan.sizing, field)})
        idle = (
            field in ("textbook", "corrected")
            and turned.effect(plan.populations[0]) == plan.endpoint
        )
        equal_arms = field == "corrected" and turned.corrected and plan.model.control_ratio == 1
        if not (idle or equal_arms):
            found[field] = label
    return found


def better(plan: Plan) -> str:
    """Which way is better, in a word."""
    kind = kind_of(plan)
    return kind.better[getattr(plan.sizing, kind.direction)].lower()


def effect_fields(plan: Plan, *, offered: bool = False) -> dict[str, str]:
    """The fields of `Population` that the plan uses, or that are `offered`, with their labels."""
    labels = dict(kind_of(plan).fields)
    if plan.endpoint.counts_events:
        del labels["event_probability"]
    if offered and plan.timing():
        del labels["event_probability"]
    if not offered and all(each.treated_sd is None for each in plan.by_name().values()):
        labels.pop("treated_sd", None)
    return labels


def effect_value(population: Assumed, field: str) -> float:
    """The value of one of `effect_fields`."""
    value = getattr(population, field)
    return population.sd if value is None else value


def planned_test(plan: Plan) -> str:
    """The test that the size is for. It completes "assessed by"."""
    if plan.sizing.endpoint == "time to event":
        stratified = plan.model.estimator == "stratified" and len(plan.strata.shares) > 1
        corrected = f" {CORRECTED}" * (plan.endpoint.variance == "corrected")
        return f"the {'stratified ' * stratified}log-rank test (Mantel 1966){corrected}"
    if plan.sizing.endpoint == "continuous":
        return "a test of the difference in means with a robust (sandwich) variance"
    if plan.sizing.covariates:
        return (
            "a covariate-adjusted test of the difference in rates with a robust (sandwich) variance"
        )
    return "the score test of the difference in rates (Miettinen and Nurminen 1985)"


def size_basis(plan: Plan) -> str:
    """The variance that was used. It completes "The sample size"."""
    if plan.sizing.endpoint == "continuous":
        if plan.endpoint.allows_for_small_samples and not plan.model.df:
            return "allows for the estimation of the variances and for chance in the cells' sizes"
        known = "estimated in the trial" if plan.sizing.t_test or plan.model.df else "known"
        return f"treats the variance as {known}"
    if plan.sizing.endpoint == "binary":
        if plan.sizing.covariates:
            return "takes no credit for what the covariates explain"
        if plan.sizing.textbook:
            return "uses the variance under the null hypothesis (Farrington and Manning 1990)"
        return "uses the mean and variance of the score statistic"
    if plan.endpoint.weights_by_size and not plan.endpoint.counts_events:
        return "uses the mean and variance of the log-rank statistic for exponential times"
    return "uses Schoenfeld's formula (Schoenfeld 1983)"


def model_assumptions(plan: Plan) -> str:
    """The endpoint's assumptions, less what strata or a calendar replace."""
    words = kind_of(plan).assumptions
    if plan.sizing.by_stratum or plan.timing() or plan.endpoint.counts_events:
        return re.split(r"\. |, with ", words)[0] + "."
    return words
