"""A protocol's words for the sample size and what it rests on."""

from pwer_core.plans import Naming, Sizes, totals_are_events
from pwer_ui.content import text
from pwer_ui.content.design import looks
from pwer_ui.content.endpoints import effect_fields, effect_value, model_assumptions, size_basis
from pwer_ui.content.sizing import calendar, results, triggers
from pwer_ui.documents import design_hypotheses

_AVERAGES = "These are averages of the effects that are assumed in the strata."
_COUNTS_ON = (
    "This power counts on the level that the other populations pass on under their assumed effects."
)
_FOLLOWED = "Every patient who does not drop out is taken to be followed until the event."
_EXPONENTIAL = "Times to event are exponential, and the event probabilities follow from that."
_EFFECTS = {
    "difference": "a difference in means of {:g}{unit}",
    "sd": "a standard deviation of {:g}{unit}",
    "treated_sd": "a standard deviation of {:g}{unit} on treatment",
    "treated_rate": "a rate of {:g} on treatment",
    "control_rate": "a rate of {:g} on control",
    "hazard_ratio": "a hazard ratio of {:g}",
    "event_probability": "an event probability of {:g}",
}


def paragraphs(sizes: Sizes, naming: Naming) -> list[str]:
    """The assumptions, the result, and when the analyses are due."""
    plan, trial = sizes.plan, sizes.intended
    assumed = [
        f"The sample size {size_basis(plan)}, and assumes {effects(sizes, naming)}.",
        _AVERAGES * plan.sizing.by_stratum,
        model_assumptions(plan),
        _EXPONENTIAL * bool(trial.timetable),
        calendar.assumptions(plan) if trial.timetable else "",
        _FOLLOWED * (plan.endpoint.counts_events and not totals_are_events(plan)),
        "Drop-out is taken to be unrelated to the outcome." * (plan.sizing.dropout > 0),
    ]
    counts = [
        due(sizes),
        triggers.expected(trial) if plan.endpoint.is_time else "",
        triggers.rough_total(plan),
        triggers.after_closing(trial),
    ]
    return [" ".join(filter(None, each)) for each in (assumed, [result(sizes)], counts)]


def effects(sizes: Sizes, naming: Naming) -> str:
    """Those of the populations that have a target power."""
    plan, unit = sizes.plan, design_hypotheses.unit(sizes.plan, naming)
    settings = plan.by_name()
    phrases = {field: _EFFECTS[field] for field in effect_fields(plan)}
    if sizes.intended.timetable:  # it then follows from the medians
        phrases.pop("event_probability", None)
    if "treated_sd" in phrases:
        phrases["sd"] += " on control"
    words = {
        name: text.joined(
            [
                phrase.format(effect_value(settings[name], field), unit=unit)
                for field, phrase in phrases.items()
            ]
        )
        for name in _targets(sizes)
    }
    return each_once(words, _everywhere(sizes), "; ")


def result(sizes: Sizes) -> str:
    """The total, and the power that it gives."""
    plan, size, unit = sizes.plan, sizes.intended.size, results.unit(sizes)
    targets, everywhere = _targets(sizes), _everywhere(sizes)
    total = "maximum" if sizes.courses and not plan.adapts else "total"
    dropout = f", which allows for {plan.sizing.dropout * 100:g}% drop-out," * (
        plan.sizing.dropout > 0
    )
    power, needed, events = f"at least {each_once(targets, everywhere)}", "", ""
    if sizes.total_is_set:
        needed = f"A power of {each_once(targets, everywhere)} takes {sizes.chosen.total:,} {unit}."
        power = each_once({name: text.percent(size.power[name]) for name in targets}, everywhere)
    if size.events and not totals_are_events(plan):
        events = f"About {size.events:,} events are expected with that {total}."
    sentences = [
        f"{'Without the adaptation, a' if plan.adapts else 'A'} {total} of {size.total:,} {unit}"
        f"{dropout} gives a power of {power}.",
        _COUNTS_ON * (plan.passing.steps and len(sizes.design.tested) > 1),
        events,
        needed,
    ]
    return " ".join(filter(None, sentences))


def due(sizes: Sizes) -> str:
    """When the analyses are; nothing for a single one without a calendar."""
    plan, trial = sizes.plan, sizes.intended
    if trial.timetable:
        return calendar.sentence(sizes, trial.timetable)
    held = "planned" if plan.adapts else "held"
    return f"The looks are {held} at {looks.due(plan, trial.due)}." if sizes.courses else ""


def each_once(words: dict[str, str], everywhere: str = "", between: str = "") -> str:
    """Words by population, said once if they are the same in all."""
    if len(set(words.values())) == 1:
        return next(iter(words.values())) + everywhere
    *first, last = (f"{own} in {name}" for name, own in words.items())
    return between.join([*first, f"and {last}"]) if between else text.joined([*first, last])


def _targets(sizes: Sizes) -> dict[str, str]:
    targets = sizes.plan.targets()
    return {name: f"{own * 100:g}%" for name in sizes.design.tested if (own := targets[name])}


def _everywhere(sizes: Sizes) -> str:
    names, aimed = sizes.design.tested, list(_targets(sizes))
    if len(aimed) < len(names):
        return f" in {text.joined(aimed)}"
    return " in each population" * (len(names) > 1)
