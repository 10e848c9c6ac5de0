"""The methods paragraph of a design, in the words of a protocol."""

from pwer_core import Design
from pwer_core.model import strata
from pwer_core.plans import Overview, Plan, Sizes, totals_are_events
from pwer_ui.content import text, wording
from pwer_ui.content.design import looks
from pwer_ui.content.endpoints import better, effect_fields, effect_value, planned_test, size_basis
from pwer_ui.content.sizing import calendar, results, triggers
from pwer_ui.documents import design_steps

_MOST_LISTED = 7  # all the strata of three populations; more make no sentence
_EXTENSION = (
    "The criterion was defined for a single analysis, and is applied here to a false rejection at "
    "any of the analyses."
)
_AVERAGES = "These are averages of the effects that are assumed in the strata."
_COUNTS_ON = (
    "This power counts on the level that the other populations pass on under their assumed effects."
)
_FOLLOWED = "Every patient who does not drop out is taken to be followed until the event."
_ENDPOINTS = {
    "continuous": "The endpoint is continuous, and {} values are better.",
    "binary": "The endpoint is binary, and a {} rate is better.",
    "time to event": "The endpoint is a time to event, and {} times are better.",
}
_EFFECTS = {
    "difference": "a difference in means of {:g}",
    "sd": "a standard deviation of {:g}",
    "treated_sd": "a standard deviation of {:g} on treatment",
    "treated_rate": "a rate of {:g} on treatment",
    "control_rate": "a rate of {:g} on control",
    "hazard_ratio": "a hazard ratio of {:g}",
    "event_probability": "an event probability of {:g}",
}


def methods(view: Overview, sizes: Sizes | None) -> str:
    """A paragraph for a protocol. With `sizes`, it quotes the critical values used there."""
    plan, design, criterion = view.plan, view.design, view.plan.criterion
    method = (sizes or view).methods[criterion]
    several = len(design.tested) > 1
    sentences = [
        *_layout(plan, design),
        *(_endpoint(plan, design) if sizes else ()),
        wording.control(criterion, plan.alpha, method, len(design.tested)),
        _weights(plan, design) * (method == "weighted" and several),
        wording.minimal_prevalence(design.min_prevalence) * (criterion != "FWER"),
        _distribution(plan, design, sizes.intended.size.df if sizes else design.df),
        _protocol(view, sizes),
        looks.ESTIMATES * (view.interim and not plan.adapts),
        _EXTENSION * (view.interim and criterion in ("PWER-P", "PWER-U") and several),
        *(_size(sizes) if sizes else ()),
    ]
    return " ".join(filter(None, sentences))


def _layout(plan: Plan, design: Design) -> list[str]:
    names, entry, ratio = design.tested, plan.strata, f"{design.control_ratio:g}:1"
    allocated = f"allocated to control and treatment in the ratio {ratio}"
    if len(names) == 1:
        return [
            f"One treatment is compared with a control in one target population, {names[0]}.",
            f"Patients are {allocated}.",
        ]
    where = f"in each of {wording.count(len(names))} target populations: {text.joined(names)}."
    compared = f"One treatment is compared with a control {where}"
    if design.treatments != "same":
        compared = f"A separate treatment is compared with a common control {where}"
        allocated = f"allocated to control and to each treatment open to them in the ratio {ratio}"
        if design.allocation == "proportional":
            allocated += ", and every arm is sized in proportion to the stratum's prevalence"
    shares = [
        f"{text.percent(share)} ({text.stratum(strata.members(mask, entry.names), names)})"
        for mask, share in sorted(entry.shares.items(), key=lambda at: strata.reading_order(at[0]))
    ]
    planned = f"the planned prevalences are {text.joined(shares)}"
    if not 1 < len(shares) <= _MOST_LISTED:
        planned = f"the design has {len(shares):,} such {'strata' if shares[1:] else 'stratum'}"
    return [
        compared,
        f"Patients who belong to exactly the same populations form a stratum; {planned}.",
        f"Within each stratum, patients are {allocated}.",
    ]


def _endpoint(plan: Plan, design: Design) -> list[str]:
    kind, each = plan.sizing.endpoint, "In each population, " * (len(design.tested) > 1)
    aim = wording.aim(kind, better(plan), plan.endpoint.margin)
    tested = f"{each}{aim} is assessed by {planned_test(plan)}."
    return [_ENDPOINTS[kind].format(better(plan)), tested[0].upper() + tested[1:]]


def _weights(plan: Plan, design: Design) -> str:
    weights = [f"{plan.weights()[name]:g} for {name}" for name in design.tested]
    return f"Their weights are {text.joined(weights)}."


def _distribution(plan: Plan, design: Design, df: float | None) -> str:
    law = "normal distribution"
    if df is not None:
        law = f"t distribution with {text.degrees(df)} degrees of freedom"
    if len(design.tested) == 1:
        return f"The test statistic is taken to follow a {law}."
    source = "a prespecified correlation matrix"
    if not plan.model.correlation:
        over = "stratified" if design.estimator == "stratified" else "pooled over the strata"
        source = f"the correlation that this design implies when the comparisons are {over}"
    return f"The test statistics are taken to follow a multivariate {law}, with {source}."


def _protocol(view: Overview, sizes: Sizes | None) -> str:
    if view.steps and len(view.design.tested) > 1:
        return design_steps.protocol(view, sizes)
    return looks.protocol(view, sizes) if view.interim else _rule(view, sizes)


def _rule(view: Overview, sizes: Sizes | None) -> str:
    values, levels = view.values[view.plan.criterion], view.local_levels[view.plan.criterion]
    if sizes is not None:
        values, levels = sizes.intended.size.critical_values, sizes.local_levels
    rules = {
        name: f"{text.critical(value, view.error)} (one-sided p ≤ {text.level(level)})"
        for (name, value), level in zip(values.items(), levels, strict=True)
    }
    which = "A" if len(rules) > 1 else "The"
    return f"{which} null hypothesis is rejected if its statistic is at least {_each(rules)}."


def _size(sizes: Sizes) -> list[str]:
    plan, names = sizes.plan, sizes.design.tested
    settings, targets = plan.by_name(), plan.targets()
    powers = {name: f"{target * 100:g}%" for name in names if (target := targets[name])}
    phrases = {field: _EFFECTS[field] for field in effect_fields(plan)}
    if "treated_sd" in phrases:
        phrases["sd"] += " on control"
    effects = {
        name: text.joined(
            [words.format(effect_value(settings[name], field)) for field, words in phrases.items()]
        )
        for name in powers
    }
    everywhere = " in each population" * (len(names) > 1)
    if len(powers) < len(names):
        everywhere = f" in {text.joined(list(powers))}"
    trial, unit = sizes.intended, results.unit(sizes)
    total, size = "maximum" if sizes.courses and not plan.adapts else "total", trial.size
    dropout = f", which allows for {plan.sizing.dropout * 100:g}% drop-out," * (
        plan.sizing.dropout > 0
    )
    power, needed = f"at least {_each(powers, everywhere)}", ""
    if sizes.total_is_set:
        needed = f"A power of {_each(powers, everywhere)} takes {sizes.chosen.total:,} {unit}."
        power = _each({name: text.percent(size.power[name]) for name in powers}, everywhere)
    events, when = "", ""
    if size.events and not totals_are_events(plan):
        events = f"About {size.events:,} events are expected with that {total}."
    if trial.timetable:
        when = calendar.sentence(sizes, trial.timetable)
    elif sizes.courses:
        held = "planned" if plan.adapts else "held"
        when = f"The looks are {held} at {looks.due(plan, trial.due)}."
    return [
        f"The sample size {size_basis(plan)}, and assumes {_each(effects, everywhere, '; ')}.",
        _AVERAGES * plan.sizing.by_stratum,
        calendar.assumptions(plan) if trial.timetable else "",
        _FOLLOWED * (plan.endpoint.counts_events and not totals_are_events(plan)),
        f"{'Without the adaptation, a' if plan.adapts else 'A'} {total} of {size.total:,} {unit}"
        f"{dropout} gives a power of {power}.",
        _COUNTS_ON * (plan.passing.steps and len(names) > 1),
        events,
        needed,
        when,
        triggers.expected(trial) if plan.endpoint.is_time else "",
        triggers.rough_total(plan),
        triggers.after_closing(trial),
        looks.expected_size(sizes, unit) if sizes.courses else "",
    ]


def _each(words: dict[str, str], everywhere: str = "", between: str = "") -> str:
    """Said once if it is the same in all populations."""
    if len(set(words.values())) == 1:
        return next(iter(words.values())) + everywhere
    *first, last = (f"{own} in {name}" for name, own in words.items())
    return between.join([*first, f"and {last}"]) if between else text.joined([*first, last])
